// Steps over the tokens of the tape, forwards and backwards.

import {
  BACKSLASH,
  BACKTICK,
  CLOSE_BRACKET,
  COMMENT_MARK,
  DOT,
  HASH,
  isAsciiSpace,
  isDigit,
  isLineEnd,
  isQuote,
  NO_BREAK_SPACE,
  OPEN_BRACE,
  OPEN_BRACKET,
  OPEN_PAREN,
  REGEX_MARK,
  SPACE,
  WORD_BYTES,
} from './characters.js';
import { bytes, endOf, noteUnusual, skipSpan, spanFrom, startOf, text } from './tape.js';

/** The start of the first token at or after `position`. */
export function next(position: number): number {
  const first = bytes[position];
  return first > SPACE && first !== NO_BREAK_SPACE ? position : skipGap(position);
}

function skipGap(position: number): number {
  for (let at = position; ; ) {
    const byte = bytes[at];
    if (isAsciiSpace(byte)) at++;
    else if (byte === COMMENT_MARK) at = skipSpan(at);
    else if (byte === NO_BREAK_SPACE) {
      noteUnusual();
      at++;
    } else return at;
  }
}

/** The last byte of the token before `position`, or -1. */
export function previous(position: number): number {
  let at = position - 1;
  while (at >= 0) {
    const byte = bytes[at];
    if (byte === COMMENT_MARK) {
      const span = spanFrom(at);
      // The text may have this character too, inside a span whose end is not set yet.
      if (bytes[startOf(span)] === COMMENT_MARK && endOf(span) === at + 1) at = startOf(span);
    } else if (byte === NO_BREAK_SPACE) noteUnusual();
    else if (!isAsciiSpace(byte)) break;
    at--;
  }
  return at < 0 ? -1 : at;
}

/** The byte at a position from `previous`; 0 before the text. */
export const byteAt = (position: number): number => (position < 0 ? 0 : bytes[position]);

export const isWordAt = (position: number): boolean => WORD_BYTES[byteAt(position)] === 1;

export const isIdentifierAt = (position: number): boolean => isWordAt(position) && !isDigit(bytes[position]);

export function wordEnd(start: number): number {
  // Locals spare each turn of the loop a look at the module's variables.
  const source = bytes;
  const classes = WORD_BYTES;
  let at = start;
  for (;;) {
    while (classes[source[at]] === 1) at++;
    // \u{61}
    if (bytes[at] !== OPEN_BRACE || at - start < 2 || bytes[at - 2] !== BACKSLASH) return at;
    at = skipSpan(at);
  }
}

export function wordStart(last: number): number {
  let at = last;
  while (at > 0 && WORD_BYTES[bytes[at - 1]] === 1) at--;
  return at;
}

/** Whether the whole word `word` starts at `start`. */
export function isWord(start: number, word: string): boolean {
  for (let i = 0; i < word.length; i++) if (bytes[start + i] !== word.charCodeAt(i)) return false;
  return WORD_BYTES[bytes[start + word.length]] === 0;
}

/** The start of the whole word `word` where it ends on `last`, or -1. */
export function wordBefore(last: number, word: string): number {
  const start = last - word.length + 1;
  return start >= 0 && isWord(start, word) && !isWordAt(start - 1) ? start : -1;
}

/** Whether the word at `start` follows a `.` or `#`. */
export function isMemberName(start: number): boolean {
  const before = previous(start);
  const byte = byteAt(before);
  return byte === HASH || (byte === DOT && byteAt(before - 1) !== DOT);
}

/** The word that ends on `last`, where it could be a keyword; else ''. */
export function keywordBefore(last: number): string {
  if (!isWordAt(last)) return '';
  const start = wordStart(last);
  return last - start > 9 || isMemberName(start) ? '' : text.slice(start, last + 1);
}

export function stringEnd(start: number): number {
  const quote = bytes[start];
  let at = start + 1;
  while (at < text.length && bytes[at] !== quote) at += bytes[at] === BACKSLASH ? 2 : 1;
  return Math.min(at + 1, text.length);
}

/** The position after the token at `start`. A (…), {…}, template or regex counts as one token. */
export function tokenEnd(start: number): number {
  const byte = bytes[start];
  if (WORD_BYTES[byte] === 1) return wordEnd(start);
  if (isQuote(byte)) return stringEnd(start);
  if (byte === OPEN_PAREN || byte === OPEN_BRACE || byte === BACKTICK || byte === REGEX_MARK) return skipSpan(start);
  return start + 1;
}

/** The position after the […] at `start`. Stage one does not track square brackets. */
export function bracketEnd(start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at = next(tokenEnd(at))) {
    if (bytes[at] === OPEN_BRACKET) depth++;
    else if (bytes[at] === CLOSE_BRACKET && --depth === 0) return at + 1;
  }
  return text.length;
}

export function hasLineEnd(from: number, to: number): boolean {
  for (let at = to - 1; at >= from; at--) if (isLineEnd(byteAt(at))) return true;
  return false;
}
