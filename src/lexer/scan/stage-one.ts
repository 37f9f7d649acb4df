// What the two forms of stage one share.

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
import { bytes, noteUnusual, parentOf, ROOT, startOf, text } from './tape.js';

export interface StageOne {
  /** Fills the tape from its text, or throws a LexError. */
  scan(): void;
  /** The number of line ends between two positions. */
  countLines(from: number, to: number): number;
  /** Lets go of the memory that a large text needed. */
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
  while (at < text.length && !isLineEnd(bytes[at])) bytes[at++] = SPACE;
}

/** The position after the string at `start`. A line feed on the tape may stand for U+2028, which a string can hold. */
export function skipString(start: number): number {
  for (let at = start + 1; at < text.length; at++) {
    const byte = bytes[at];
    if (byte === bytes[start]) return at + 1;
    if (byte === BACKSLASH) at += bytes[at + 1] === CARRIAGE_RETURN && bytes[at + 2] === LINE_FEED ? 2 : 1;
    else if (byte === CARRIAGE_RETURN || (byte === LINE_FEED && text[at] === '\n')) break;
  }
  throw lexErrorAt('UNTERMINATED_STRING_LITERAL', text, start);
}

/** Throws unless the text ends with every bracket closed. */
export function requireClosed(open: number): void {
  if (open === ROOT) return;
  const parent = parentOf(open);
  if (parent !== ROOT && bytes[startOf(parent)] === BACKTICK) {
    throw lexErrorAt('UNTERMINATED_TEMPLATE_STRING', text, startOf(parent));
  }
  const code = bytes[startOf(open)] === OPEN_PAREN ? 'UNTERMINATED_PAREN' : 'UNTERMINATED_BRACE';
  throw lexErrorAt(code, text, startOf(open));
}
