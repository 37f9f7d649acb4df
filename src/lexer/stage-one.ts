// What the two forms of stage one share.

import { BACKTICK, BANG, HASH, isLineEnd, NO_BREAK_SPACE, OPEN_PAREN, SPACE } from './characters.js';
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

/** Whether a line feed on the tape stands for U+2028 or U+2029, which a string may hold. */
export function isSeparatorAt(position: number): boolean {
  return text[position] !== '\n';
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
