// Steps over the tokens of the tape, forwards and backwards. A token is only a position here: a step forwards gives its
// first byte, and a step backwards gives its last. A "word" is an identifier, a keyword or a number.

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
import { bytes, endOf, noteUnusual, skipSpan, source, spanAtOrBefore, startOf } from './tape.js';

/** Returns the start of the first token at or after `position`. */
export function nextToken(position: number): number {
  const first = bytes[position];
  return first > SPACE && first !== NO_BREAK_SPACE ? position : skipTrivia(position);
}

/** Skips white space and comments. */
function skipTrivia(position: number): number {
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

/** Returns the position of the last byte of the token before `position`, or -1 if there is none. */
export function previousToken(position: number): number {
  let at = position - 1;
  while (at >= 0) {
    const byte = bytes[at];
    if (byte === COMMENT_MARK) {
      const span = spanAtOrBefore(at);
      // The source itself may contain this byte, inside a span whose end is not set yet.
      if (bytes[startOf(span)] === COMMENT_MARK && endOf(span) === at + 1) at = startOf(span);
    } else if (byte === NO_BREAK_SPACE) noteUnusual();
    else if (!isAsciiSpace(byte)) break;
    at--;
  }
  return at < 0 ? -1 : at;
}

/** Returns 0 for the -1 that `previousToken` gives at the start of the source. */
export const byteAt = (position: number): number => (position < 0 ? 0 : bytes[position]);

export const isWordAt = (position: number): boolean => WORD_BYTES[byteAt(position)] === 1;

export const isIdentifierAt = (position: number): boolean => isWordAt(position) && !isDigit(bytes[position]);

export function wordEnd(start: number): number {
  // With these locals, the loop does not load the module's variables on each turn.
  const tapeBytes = bytes;
  const classes = WORD_BYTES;
  let at = start;
  for (;;) {
    while (classes[tapeBytes[at]] === 1) at++;
    // A word goes on after the braces of an escape such as `\u{61}`.
    if (bytes[at] !== OPEN_BRACE || at - start < 2 || bytes[at - 2] !== BACKSLASH) return at;
    at = skipSpan(at);
  }
}

export function wordStart(last: number): number {
  let at = last;
  while (at > 0 && WORD_BYTES[bytes[at - 1]] === 1) at--;
  return at;
}

/** Returns true if `word` starts at `start`, and no further letter follows it. */
export function isWord(start: number, word: string): boolean {
  for (let i = 0; i < word.length; i++) if (bytes[start + i] !== word.charCodeAt(i)) return false;
  return WORD_BYTES[bytes[start + word.length]] === 0;
}

/** If the whole word `word` has its last byte at `last`, this returns its start. Otherwise it returns -1. */
export function matchWordEndingAt(last: number, word: string): number {
  const start = last - word.length + 1;
  return start >= 0 && isWord(start, word) && !isWordAt(start - 1) ? start : -1;
}

/** Returns true if the word at `start` is the `b` of `a.b` or `#b`, but not of `...b`. */
export function isMemberName(start: number): boolean {
  const before = previousToken(start);
  const byte = byteAt(before);
  return byte === HASH || (byte === DOT && byteAt(before - 1) !== DOT);
}

/** Returns the word whose last byte is at `last`, or '' if that is too long for a keyword or is a member's name. */
export function keywordEndingAt(last: number): string {
  if (!isWordAt(last)) return '';
  const start = wordStart(last);
  return last - start > 9 || isMemberName(start) ? '' : source.slice(start, last + 1);
}

/** Returns the position after the string whose opening quote is at `start`. */
export function stringEnd(start: number): number {
  const quote = bytes[start];
  let at = start + 1;
  while (at < source.length && bytes[at] !== quote) at += bytes[at] === BACKSLASH ? 2 : 1;
  return Math.min(at + 1, source.length);
}

/** Returns the position after the token at `start`. A whole (…), {…}, template or regex counts as one token. */
export function tokenEnd(start: number): number {
  const byte = bytes[start];
  if (WORD_BYTES[byte] === 1) return wordEnd(start);
  if (isQuote(byte)) return stringEnd(start);
  if (byte === OPEN_PAREN || byte === OPEN_BRACE || byte === BACKTICK || byte === REGEX_MARK) return skipSpan(start);
  return start + 1;
}

/** Returns the position after the […] at `start`. It has to count, because stage one does not track square brackets. */
export function bracketEnd(start: number): number {
  let depth = 0;
  for (let at = start; at < source.length; at = nextToken(tokenEnd(at))) {
    if (bytes[at] === OPEN_BRACKET) depth++;
    else if (bytes[at] === CLOSE_BRACKET && --depth === 0) return at + 1;
  }
  return source.length;
}

export function hasLineEnd(from: number, to: number): boolean {
  for (let at = to - 1; at >= from; at--) if (isLineEnd(byteAt(at))) return true;
  return false;
}
