// Node's frozen patterns, quirks included: these recognisers must find no more and no less than it does.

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
  siteTop,
  startOf,
  text,
} from '../scan/tape.js';
import { byteAt, isIdentifierAt, isWordAt, next, previous, stringEnd, wordBefore, wordEnd } from '../scan/tokens.js';
import { type Findings, Found } from './findings.js';
import { grammar } from './grammar.js';
import { refuseModuleSyntax } from './module-syntax.js';
import { exportsEnd, nameBetween, requiredAt, requireEnd, specifierAt } from './names.js';
import { StarLoops } from './star-loop.js';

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
  const quote = requiredAt(start);
  if (quote < 0 || !isQuote(bytes[quote])) return -1;
  findings.addReexport(specifierAt(quote), quote);
  return requireEnd(quote);
}

/** `...require('f')` or `...word`. Returns the position after it, or -1. */
function readSpread(operand: number, findings: Findings): number {
  const end = readRequire(operand, findings);
  if (end >= 0) return next(end);
  return isIdentifierAt(operand) ? next(wordEnd(operand)) : -1;
}

/** `a`, `b: c` or `'d': e`. Returns the position after it, or -1. */
function readProperty(key: number, findings: Findings): number {
  const isQuoted = isQuote(bytes[key]);
  if (!isQuoted && !isIdentifierAt(key)) return -1;
  const keyEnd = isQuoted ? stringEnd(key) : wordEnd(key);
  let at = next(keyEnd);
  if (bytes[at] === COLON) {
    const value = next(at + 1);
    if (!isIdentifierAt(value)) return -1;
    at = wordEnd(value);
  } else if (isQuoted) return -1;
  // Node's lexers disagree on whether `get x() {}` exports "get".
  else if (isWordAt(at) || isQuote(bytes[at]) || bytes[at] === OPEN_BRACKET) noteUnusual();
  findings.addName(isQuoted ? nameBetween(key + 1, keyEnd - 1) : nameBetween(key, keyEnd), key);
  return at;
}

/** `{ a, b: c, 'd': e, ...require('f') }`, up to the first value that is more than one word. */
function readLiteral(brace: number, findings: Findings): void {
  let at = brace;
  do {
    const key = next(at + 1);
    at = text.startsWith('...', key) ? readSpread(key + 3, findings) : readProperty(key, findings);
  } while (byteAt(at) === COMMA);
}

function isDefinePropertyCall(paren: number): boolean {
  const dot = previous(wordBefore(previous(paren), 'defineProperty'));
  return byteAt(dot) === DOT && startsToken(wordBefore(previous(dot), 'Object'));
}

/** `'name', { … })` after `Object.defineProperty(exports,`. Any other descriptor withdraws the name. */
function readDefinition(key: number, findings: Findings): void {
  const keyEnd = stringEnd(key);
  const name = nameBetween(key + 1, keyEnd - 1);
  const comma = next(keyEnd);
  if (bytes[comma] === COMMA && matchSafeDescriptor(text, next(comma + 1))) findings.addName(name, key);
  else findings.guard(name);
}

/** Reads one use of the exports object. Returns true where it has a computed key, as a star loop does. */
function readUse(start: number, end: number, within: number, findings: Findings): boolean {
  const at = next(end);
  const operand = next(at + 1);
  switch (bytes[at]) {
    case DOT: {
      const nameEnd = wordEnd(operand);
      if (isIdentifierAt(operand) && bytes[next(nameEnd)] === EQUALS) {
        findings.addName(nameBetween(operand, nameEnd), operand);
      }
      return false;
    }
    case OPEN_BRACKET: {
      if (!isQuote(bytes[operand])) return true;
      const keyEnd = stringEnd(operand);
      const close = next(keyEnd);
      if (bytes[close] === CLOSE_BRACKET && bytes[next(close + 1)] === EQUALS) {
        findings.addName(nameBetween(operand + 1, keyEnd - 1), operand);
      }
      return false;
    }
    case EQUALS:
      if (end - start === 'exports'.length) return false;
      findings.reexports = undefined;
      if (bytes[operand] === OPEN_BRACE) readLiteral(operand, findings);
      else readRequire(operand, findings);
      return false;
    case COMMA: {
      const paren = startOf(within);
      if (byteAt(paren) !== OPEN_PAREN || previous(start) !== paren || !isDefinePropertyCall(paren)) return false;
      if (!isQuote(bytes[operand])) return true;
      readDefinition(operand, findings);
      return false;
    }
    default:
      return false;
  }
}

/** Reads `exports` or `module.exports`, and returns the position up to which the text has been read. */
function readReference(start: number, within: number, findings: Findings, loops: () => StarLoops): number {
  const end = startsToken(start) ? exportsEnd(start) : -1;
  if (end < 0) return start;
  if (byteAt(start - 1) > 127) noteUnusual();
  return readUse(start, end, within, findings) ? Math.max(end, loops().read(within, findings)) : end;
}

function withoutGuarded({ keys, positions }: Found, guarded: Set<string>): Found {
  const kept = new Found();
  for (const [index, name] of keys.entries()) if (!guarded.has(name)) kept.add(name, positions[index]);
  return kept;
}

export function readNodePatterns(findings: Findings): void {
  let knownLoops: StarLoops | undefined;
  const loops = (): StarLoops => {
    knownLoops ??= new StarLoops();
    return knownLoops;
  };
  let resume = 0;
  for (let site = 0; site < siteTop; site += STRIDE) {
    const kind = sites[site] & 7;
    const start = sites[site] >> 3;
    const within = sites[site + 1];
    if (kind > SITE_EXPORT_STAR || start < resume) continue;
    searchNear(sites[site + 2]);
    if (kind === SITE_EXPORTS || kind === SITE_MODULE) resume = readReference(start, within, findings, loops);
    else if (within === ROOT && kind === SITE_EXPORT_STAR) readRequire(wordEnd(start) + 1, findings);
    else if (within === ROOT) refuseModuleSyntax(kind, start, within);
  }
  if (findings.guarded) findings.names = withoutGuarded(findings.names, findings.guarded);
  // These patterns pass over too much to promise anything.
  findings.complete = false;
}
