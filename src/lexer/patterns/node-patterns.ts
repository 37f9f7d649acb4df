// These are the frozen patterns of Node's own lexer, with its quirks. They must find no more and no less than Node
// does.
//
// `parentSpan` is the span around a word, and every other number is a position in the source.

import {
  BACKTICK,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DOT,
  EQUALS,
  isQuote,
  OPEN_BRACE,
  OPEN_BRACKET,
  OPEN_PAREN,
} from '../scan/characters.js';
import {
  bytes,
  noteUnusual,
  ROOT,
  SITE_EXPORT_STAR,
  SITE_EXPORTS,
  SITE_MODULE,
  STRIDE,
  searchNear,
  sites,
  sitesLength,
  source,
  startOf,
} from '../scan/tape.js';
import {
  byteAt,
  isIdentifierAt,
  isWordAt,
  matchWordEndingAt,
  nextToken,
  previousToken,
  stringEnd,
  wordEnd,
} from '../scan/tokens.js';
import { type Findings, FoundKeys } from './findings.js';
import { grammar } from './grammar.js';
import { throwOnModuleSyntax } from './module-syntax.js';
import { exportsEnd, nameBetween, requireEnd, requireSpecifierStart, specifierAt } from './names.js';
import { ExportStarLoops } from './star-loop.js';

/** Node accepts a descriptor only if it has a `value`, or a getter as plain as `get() { return a.b; }`. */
const matchSafeDescriptor = grammar(`
  { < enumerable : true , >? <
    value :
  | get < : function < ID >? >? ( ) { return ID < . ID | [ STRING ] >? < ; >? } < , >? } )
  >`);

/** Node sees a word only after a space or an operator. */
function startsToken(start: number): boolean {
  const before = byteAt(start - 1);
  return start >= 0 && before !== DOT && before !== BACKTICK && !isQuote(before);
}

/** Adds the re-export of a `require('x')` at `start` and returns its end, or returns -1. */
function readRequire(start: number, findings: Findings): number {
  const quote = requireSpecifierStart(start);
  if (quote < 0 || !isQuote(bytes[quote])) return -1;
  findings.addReexport(specifierAt(quote), quote);
  return requireEnd(quote);
}

/** Reads what follows the dots in `...require('f')` or `...word`. Returns the position after it, or -1. */
function readSpread(operand: number, findings: Findings): number {
  const end = readRequire(operand, findings);
  if (end >= 0) return nextToken(end);
  return isIdentifierAt(operand) ? nextToken(wordEnd(operand)) : -1;
}

/** Reads `a`, `b: c` or `'d': e` in an object literal. Returns the position after it, or -1. */
function readProperty(key: number, findings: Findings): number {
  const isQuoted = isQuote(bytes[key]);
  if (!isQuoted && !isIdentifierAt(key)) return -1;
  const keyEnd = isQuoted ? stringEnd(key) : wordEnd(key);
  let at = nextToken(keyEnd);
  if (bytes[at] === COLON) {
    const value = nextToken(at + 1);
    if (!isIdentifierAt(value)) return -1;
    at = wordEnd(value);
  } else if (isQuoted) return -1;
  // Node's lexers disagree on whether `get x() {}` exports "get".
  else if (isWordAt(at) || isQuote(bytes[at]) || bytes[at] === OPEN_BRACKET) noteUnusual();
  findings.addName(isQuoted ? nameBetween(key + 1, keyEnd - 1) : nameBetween(key, keyEnd), key);
  return at;
}

/** Reads `{ a, b: c, 'd': e, ...require('f') }`, and stops at the first value that is more than one word. */
function readLiteral(brace: number, findings: Findings): void {
  let at = brace;
  do {
    const key = nextToken(at + 1);
    at = source.startsWith('...', key) ? readSpread(key + 3, findings) : readProperty(key, findings);
  } while (byteAt(at) === COMMA);
}

function isDefinePropertyCall(paren: number): boolean {
  const dot = previousToken(matchWordEndingAt(previousToken(paren), 'defineProperty'));
  return byteAt(dot) === DOT && startsToken(matchWordEndingAt(previousToken(dot), 'Object'));
}

/**
 * Reads the `'name', { … })` after `Object.defineProperty(exports,`. An unsafe descriptor withdraws the name, even if
 * another pattern finds it.
 */
function readDefineProperty(key: number, findings: Findings): void {
  const keyEnd = stringEnd(key);
  const name = nameBetween(key + 1, keyEnd - 1);
  const comma = nextToken(keyEnd);
  if (bytes[comma] === COMMA && matchSafeDescriptor(source, nextToken(comma + 1))) findings.addName(name, key);
  else findings.guard(name);
}

/**
 * Reads what is done with the `exports` or `module.exports` between `start` and `end`. Returns true if it is given a
 * computed key, as in the loop that compilers write for `export *`.
 */
function readExportsUse(start: number, end: number, parentSpan: number, findings: Findings): boolean {
  const at = nextToken(end);
  const operand = nextToken(at + 1);
  switch (bytes[at]) {
    // exports.a = …
    case DOT: {
      const nameEnd = wordEnd(operand);
      if (isIdentifierAt(operand) && bytes[nextToken(nameEnd)] === EQUALS) {
        findings.addName(nameBetween(operand, nameEnd), operand);
      }
      return false;
    }
    // exports['a'] = …
    case OPEN_BRACKET: {
      if (!isQuote(bytes[operand])) return true;
      const keyEnd = stringEnd(operand);
      const close = nextToken(keyEnd);
      if (bytes[close] === CLOSE_BRACKET && bytes[nextToken(close + 1)] === EQUALS) {
        findings.addName(nameBetween(operand + 1, keyEnd - 1), operand);
      }
      return false;
    }
    // `module.exports = …` replaces the earlier re-exports. Node ignores `exports = …`.
    case EQUALS:
      if (end - start === 'exports'.length) return false;
      findings.reexports = undefined;
      if (bytes[operand] === OPEN_BRACE) readLiteral(operand, findings);
      else readRequire(operand, findings);
      return false;
    // Object.defineProperty(exports, …)
    case COMMA: {
      const paren = startOf(parentSpan);
      if (byteAt(paren) !== OPEN_PAREN || previousToken(start) !== paren || !isDefinePropertyCall(paren)) return false;
      if (!isQuote(bytes[operand])) return true;
      readDefineProperty(operand, findings);
      return false;
    }
    default:
      return false;
  }
}

/** Reads the site of an `exports` or a `module`, and returns the position up to which the source has been read. */
function readReference(start: number, parentSpan: number, findings: Findings, loops: () => ExportStarLoops): number {
  const end = startsToken(start) ? exportsEnd(start) : -1;
  if (end < 0) return start;
  if (byteAt(start - 1) > 127) noteUnusual();
  return readExportsUse(start, end, parentSpan, findings) ? Math.max(end, loops().read(parentSpan, findings)) : end;
}

function withoutGuarded({ keys, positions }: FoundKeys, guarded: Set<string>): FoundKeys {
  const kept = new FoundKeys();
  for (const [index, name] of keys.entries()) if (!guarded.has(name)) kept.add(name, positions[index]);
  return kept;
}

/** Adds to `findings` what Node would find in the source on the tape. */
export function readNodePatterns(findings: Findings): void {
  let cachedLoops: ExportStarLoops | undefined;
  const loops = (): ExportStarLoops => {
    cachedLoops ??= new ExportStarLoops();
    return cachedLoops;
  };
  let resumeAt = 0;
  for (let site = 0; site < sitesLength; site += STRIDE) {
    const kind = sites[site] & 7;
    const start = sites[site] >> 3;
    const parentSpan = sites[site + 1];
    if (kind > SITE_EXPORT_STAR || start < resumeAt) continue;
    searchNear(sites[site + 2]);
    if (kind === SITE_EXPORTS || kind === SITE_MODULE) resumeAt = readReference(start, parentSpan, findings, loops);
    else if (parentSpan === ROOT && kind === SITE_EXPORT_STAR) readRequire(wordEnd(start) + 1, findings);
    else if (parentSpan === ROOT) throwOnModuleSyntax(kind, start, parentSpan);
  }
  if (findings.hiddenGetters) findings.names = withoutGuarded(findings.names, findings.hiddenGetters);
  // These patterns ignore too much to promise that no name is missing.
  findings.complete = false;
}
