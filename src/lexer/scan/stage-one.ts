// Stage one of the lexer fills the tape. It has two forms, simd.ts and scalar.ts, and this file holds what they share.

import {
  BACKSLASH,
  BACKTICK,
  BANG,
  CARRIAGE_RETURN,
  HASH,
  isLineEnd,
  LINE_FEED,
  NO_BREAK_SPACE,
  OPEN_PAREN,
  SPACE,
} from './characters.js';
import { lexErrorAt } from './errors.js';
import { bytes, noteUnusual, parentOf, ROOT, source, startOf } from './tape.js';

export interface StageOne {
  /** Fills the tape from its source, or throws a `LexError`. */
  scan(): void;
  /** Returns the number of line ends between two positions. */
  countLines(from: number, to: number): number;
  /** Frees the memory that a large source needed. */
  release(): void;
}

/** Overwrites a `#!` line, which may follow a byte order mark, with spaces. */
export function blankHashbang(): void {
  let at = 0;
  if (bytes[0] === NO_BREAK_SPACE) {
    noteUnusual();
    at++;
  }
  if (bytes[at] !== HASH || bytes[at + 1] !== BANG) return;
  while (at < source.length && !isLineEnd(bytes[at])) bytes[at++] = SPACE;
}

/**
 * Returns the position after the string at `start`. A line feed on the tape may stand for U+2028 or U+2029, which a
 * string may contain, so this checks the source itself.
 */
export function skipString(start: number): number {
  for (let at = start + 1; at < source.length; at++) {
    const byte = bytes[at];
    if (byte === bytes[start]) return at + 1;
    if (byte === BACKSLASH) at += bytes[at + 1] === CARRIAGE_RETURN && bytes[at + 2] === LINE_FEED ? 2 : 1;
    else if (byte === CARRIAGE_RETURN || (byte === LINE_FEED && source[at] === '\n')) break;
  }
  throw lexErrorAt('UNTERMINATED_STRING_LITERAL', source, start);
}

/** Takes the span that is still open at the end of the source, and throws unless that is the root. */
export function throwIfUnclosed(openSpan: number): void {
  if (openSpan === ROOT) return;
  const parent = parentOf(openSpan);
  if (parent !== ROOT && bytes[startOf(parent)] === BACKTICK) {
    throw lexErrorAt('UNTERMINATED_TEMPLATE_STRING', source, startOf(parent));
  }
  const code = bytes[startOf(openSpan)] === OPEN_PAREN ? 'UNTERMINATED_PAREN' : 'UNTERMINATED_BRACE';
  throw lexErrorAt(code, source, startOf(openSpan));
}
