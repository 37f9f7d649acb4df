// Finds what a CommonJS source does with `require` and `module`.

import { withTape } from '../../lexer/lex.js';
import { requireEnd, requireSpecifierStart, specifierAt } from '../../lexer/patterns/names.js';
import {
  AMPERSAND,
  BANG,
  CLOSE_PAREN,
  COLON,
  COMMA,
  DOT,
  EQUALS,
  OPEN_BRACE,
  OPEN_PAREN,
  QUESTION,
  SEMICOLON,
} from '../../lexer/scan/characters.js';
import { bytes, enclosingSpan, ROOT, skipSpan, source } from '../../lexer/scan/tape.js';
import {
  byteAt,
  hasLineEnd,
  isWordAt,
  keywordEndingAt,
  nextToken,
  previousToken,
  wordEnd,
  wordStart,
} from '../../lexer/scan/tokens.js';
import { positionsOfWord } from '../../lexer/scan/words.js';

interface CallUse {
  kind: 'call';
  /** This is undefined if the specifier is computed. */
  specifier: string | undefined;
  /** Whether the call is a whole statement, so that its result is discarded. */
  isStatement: boolean;
  /** This is false after `new`, and in TypeScript's `import x = require('x')`. */
  isPlain: boolean;
}

/** One occurrence of a word such as `require` or `module`. The examples use `require`. */
export type WordUse = { start: number } & (
  | CallUse
  /** It is followed by a member, as in `require.cache`. */
  | { kind: 'member'; name: string; isOnlyTested: boolean }
  /** It follows `var`, `let` or `const`. */
  | { kind: 'declared'; isTopLevel: boolean }
  /** These are `{ require: 1 }`, `typeof require`, `function require() {}`, and any other use, a parameter too. */
  | { kind: 'key' | 'tested' | 'function' | 'value' }
);

/** Returns true if the expression between two positions is only compared or tested: `typeof a`, `a && b`, `a === b`. */
function isOnlyTested(start: number, end: number): boolean {
  const after = nextToken(end);
  const before = previousToken(start);
  if (bytes[after] === DOT || bytes[after] === OPEN_PAREN) return false;
  if (bytes[after] === AMPERSAND || byteAt(before) === BANG || keywordEndingAt(before) === 'typeof') return true;
  if (byteAt(before) === EQUALS) return byteAt(before - 1) === EQUALS || byteAt(before - 1) === BANG;
  if (byteAt(before) === OPEN_PAREN && bytes[after] === CLOSE_PAREN)
    return keywordEndingAt(previousToken(before)) === 'if';
  return (bytes[after] === EQUALS || bytes[after] === BANG) && bytes[after + 1] === EQUALS;
}

/** Returns true if TypeScript's `import x =` or `import type x =` ends at `last`. */
function followsImportEquals(last: number): boolean {
  if (byteAt(last) !== EQUALS || !isWordAt(previousToken(last))) return false;
  return ['import', 'type'].includes(keywordEndingAt(previousToken(wordStart(previousToken(last)))));
}

/** Classifies the word at `start`, which is followed by the `(` at `paren`. */
function callAt(start: number, paren: number): WordUse {
  const before = previousToken(start);
  if (keywordEndingAt(before) === 'function') return { start, kind: 'function' };
  const quote = requireSpecifierStart(start);
  const end = quote < 0 ? skipSpan(paren) : requireEnd(quote);
  const after = nextToken(end);
  // `require(id) {` defines a method.
  if (quote < 0 && bytes[after] === OPEN_BRACE && !hasLineEnd(end, after)) return { start, kind: 'key' };
  const isFirst = before < 0 || [SEMICOLON, OPEN_BRACE].includes(bytes[before]) || hasLineEnd(before, start);
  const isLast = bytes[after] === SEMICOLON || after >= source.length || hasLineEnd(end, after);
  const isStatement = isFirst && isLast && ![EQUALS, COLON, QUESTION].includes(byteAt(before));
  const isPlain = keywordEndingAt(before) !== 'new' && !followsImportEquals(before);
  return { start, kind: 'call', specifier: quote < 0 ? undefined : specifierAt(quote), isStatement, isPlain };
}

function useAt(start: number): WordUse {
  const end = wordEnd(start);
  const after = nextToken(end);
  const before = previousToken(start);
  if (bytes[after] === OPEN_PAREN) return callAt(start, after);
  if (bytes[after] === DOT || (bytes[after] === QUESTION && bytes[after + 1] === DOT)) {
    const name = nextToken(after + (bytes[after] === DOT ? 1 : 2));
    const nameEnd = wordEnd(name);
    return { start, kind: 'member', name: source.slice(name, nameEnd), isOnlyTested: isOnlyTested(start, nameEnd) };
  }
  if (bytes[after] === COLON && (byteAt(before) === OPEN_BRACE || byteAt(before) === COMMA))
    return { start, kind: 'key' };
  if (['const', 'let', 'var'].includes(keywordEndingAt(before)))
    return { start, kind: 'declared', isTopLevel: enclosingSpan(start) === ROOT };
  return { start, kind: isOnlyTested(start, end) ? 'tested' : 'value' };
}

/** Classifies each occurrence of a word in the source on the lexer's tape. */
export const usesOnTape = (word: string): WordUse[] => positionsOfWord(word).map(useAt);

/** These members of `require` and `module` give no access to another module. */
const HARMLESS_MEMBERS = new Set(['exports', 'resolve', 'id', 'filename', 'path', 'paths', 'loaded', 'hot']);

export interface RequireUsage {
  /** The specifier of each `require()` that has a fixed one. */
  specifiers: string[];
  /** Whether one of the package's own files is required only for its side effects: `require('./setup');`. */
  hasBareRequire: boolean;
  /**
   * Whether it may get at modules beyond `specifiers`, as by a computed specifier, `require.cache` or `module.parent`.
   */
  mayReachAnyModule: boolean;
  /** Whether it may get at the module that required it, through `module.parent` or `require.cache`. */
  mayReachParent: boolean;
}

/** Throws a `LexError` if the source cannot be lexed. */
export function requireUsageOf(source: string): RequireUsage {
  const uses = withTape(source, () => ['require', 'module', 'eval'].flatMap(usesOnTape));
  const calls = uses.filter((use) => use.kind === 'call');
  const members = uses.flatMap((use) => (use.kind === 'member' && !use.isOnlyTested ? [use.name] : []));
  return {
    specifiers: calls.flatMap(({ specifier }) => specifier ?? []),
    hasBareRequire: calls.some(({ specifier, isStatement }) => isStatement && specifier?.startsWith('.')),
    mayReachAnyModule:
      calls.some(({ specifier }) => specifier === undefined) ||
      uses.some(({ kind }) => kind === 'value') ||
      members.some((name) => !HARMLESS_MEMBERS.has(name)),
    mayReachParent: members.includes('parent') || members.includes('cache'),
  };
}
