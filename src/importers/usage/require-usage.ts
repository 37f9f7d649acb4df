// What a CommonJS text does with `require` and `module`.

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

export type WordUse = { start: number } & (
  | {
      kind: 'call' /** Undefined where it is computed. */;
      specifier: string | undefined;
      isStatement: boolean /** False after `new`, and in TypeScript's `import x = require('x')`. */;
      isPlain: boolean;
    }
  | { kind: 'member'; name: string; isOnlyTested: boolean }
  /** `var` or its kin stands before it. */
  | { kind: 'declared'; isTopLevel: boolean }
  /** `function`: it is the name of one. `value`: any other use, a parameter too. */
  | { kind: 'key' | 'tested' | 'function' | 'value' }
);

/** Whether the expression between two positions is only compared or tested. */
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

/** `import x =` or `import type x =`, where `last` is the end of that. */
function followsImportEquals(last: number): boolean {
  if (byteAt(last) !== EQUALS || !isWordAt(previousToken(last))) return false;
  return ['import', 'type'].includes(keywordEndingAt(previousToken(wordStart(previousToken(last)))));
}

function callAt(start: number, paren: number): WordUse {
  const before = previousToken(start);
  if (keywordEndingAt(before) === 'function') return { start, kind: 'function' };
  const quote = requireSpecifierStart(start);
  const end = quote < 0 ? skipSpan(paren) : requireEnd(quote);
  const after = nextToken(end);
  // require(id) { is a method.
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

/** The uses of a word in the text on the tape. */
export const usesOnTape = (word: string): WordUse[] => positionsOfWord(word).map(useAt);

const HARMLESS_MEMBERS = new Set(['exports', 'resolve', 'id', 'filename', 'path', 'paths', 'loaded', 'hot']);

export interface RequireUsage {
  /** The specifier of each `require()` that has a fixed one. */
  specifiers: string[];
  /** One of the package's own files is required only for what it does. */
  hasBareRequire: boolean;
  /** It may get at other modules than those: by a computed specifier, `require.cache` or `module.parent`, say. */
  reachesAny: boolean;
  /** It names a way to the module that required it. */
  looksBack: boolean;
}

/** Throws a `LexError`. */
export function requireUsageOf(commonJS: string): RequireUsage {
  const uses = withTape(commonJS, () => ['require', 'module', 'eval'].flatMap(usesOnTape));
  const calls = uses.filter((use) => use.kind === 'call');
  const members = uses.flatMap((use) => (use.kind === 'member' && !use.isOnlyTested ? [use.name] : []));
  return {
    specifiers: calls.flatMap(({ specifier }) => specifier ?? []),
    hasBareRequire: calls.some(({ specifier, isStatement }) => isStatement && specifier?.startsWith('.')),
    reachesAny:
      calls.some(({ specifier }) => specifier === undefined) ||
      uses.some(({ kind }) => kind === 'value') ||
      members.some((name) => !HARMLESS_MEMBERS.has(name)),
    looksBack: members.includes('parent') || members.includes('cache'),
  };
}
