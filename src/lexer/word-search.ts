// Finds where some words stand in the code on the tape. Comments, strings, regexes and the text of templates are no code.

import {
  BACKSLASH,
  BACKTICK,
  COMMENT_MARK,
  DOUBLE_QUOTE,
  OTHER_LETTER,
  REGEX_MARK,
  SINGLE_QUOTE,
  WORD_BYTES,
} from './scan/characters.js';
import {
  bytes,
  endOf,
  parentOf,
  STRIDE,
  skipSpan,
  source,
  spanAfter,
  spanAtOrBefore,
  spansLength,
  startOf,
} from './scan/tape.js';
import { isMemberName, wordEnd } from './scan/tokens.js';

/** For each first byte, this has a bit for each length of a wanted word. So most words need no closer look. */
const lengthsByInitial = new Int32Array(256);

const initialOf = (word: string): number => (word.charCodeAt(0) > 0xff ? OTHER_LETTER : word.charCodeAt(0));

/**
 * Returns the start of the next word that may be wanted, or of the next comment, regex or template. Nearly every byte
 * goes through this loop. It calls nothing, so that V8 can optimise it early and cheaply.
 */
function nextStop(tapeBytes: Uint8Array, from: number, to: number): number {
  for (let at = from; at < to; ) {
    const start = at;
    const first = tapeBytes[at++];
    if (WORD_BYTES[first] === 1) {
      let byte = first;
      while (byte !== BACKSLASH && WORD_BYTES[tapeBytes[at]] === 1) byte = tapeBytes[at++];
      if (byte === BACKSLASH || lengthsByInitial[first] & (1 << (at - start))) return start;
    } else if (first === SINGLE_QUOTE || first === DOUBLE_QUOTE) {
      while (at < to && tapeBytes[at] !== first) at += tapeBytes[at] === BACKSLASH ? 2 : 1;
      at++;
    } else if (first === COMMENT_MARK || first === REGEX_MARK || first === BACKTICK) return start;
  }
  return to;
}

function search(from: number, to: number, words: Set<string>, found: number[]): void {
  for (let start = nextStop(bytes, from, to); start < to; ) {
    const isWord = WORD_BYTES[bytes[start]] === 1;
    const end = isWord ? wordEnd(start) : skipSpan(start);
    if (isWord && isWanted(start, end, words)) found.push(start);
    else if (bytes[start] === BACKTICK) searchSubstitutions(spanAtOrBefore(start), words, found);
    start = nextStop(bytes, end, to);
  }
}

/** An escape, as in `\u0061`, may spell any word. */
function isWanted(start: number, end: number, words: Set<string>): boolean {
  const word = source.slice(start, end);
  return words.has(word) ? !isMemberName(start) : word.includes('\\');
}

function searchSubstitutions(template: number, words: Set<string>, found: number[]): void {
  for (let span = template + STRIDE; span < spansLength && parentOf(span) === template; span = spanAfter(span))
    search(startOf(span), endOf(span), words, found);
}

/** Returns the positions in order. The `b` of `a.b` does not count, and any word with an escape does. */
export function positionsOfWords(words: Set<string>): number[] {
  lengthsByInitial.fill(0);
  for (const word of words) lengthsByInitial[initialOf(word)] |= 1 << word.length;
  const found: number[] = [];
  search(0, source.length, words, found);
  return found;
}
