// Finds a word in the code of the source on the tape. It skips comments, strings, regexes and the text of templates.

import { BACKTICK, COMMENT_MARK, isQuote, REGEX_MARK } from './characters.js';
import { bytes, endOf, parentOf, ROOT, source, spanAtOrBefore, startOf } from './tape.js';
import { isMemberName, isWord, isWordAt, stringEnd } from './tokens.js';

/** Returns the position of each `word` that is neither part of a longer word nor a member's name, as in `a.word`. */
export function positionsOfWord(word: string): number[] {
  const found: number[] = [];
  /** We have followed the strings up to this position, and none is open here. */
  let outsideString = 0;
  for (let start = source.indexOf(word); start >= 0; start = source.indexOf(word, start + word.length)) {
    if (start < outsideString || isWordAt(start - 1) || !isWord(start, word)) continue;
    // Strings are not on the tape, so we follow them from the last position at which a span began or ended.
    let span = spanAtOrBefore(start);
    let spanBoundary = span === ROOT ? 0 : startOf(span) + 1;
    for (; span !== ROOT && endOf(span) <= start; span = parentOf(span)) spanBoundary = endOf(span);
    if (span !== ROOT && [COMMENT_MARK, REGEX_MARK, BACKTICK].includes(bytes[startOf(span)])) continue;
    outsideString = Math.max(outsideString, spanBoundary);
    while (outsideString < start)
      outsideString = isQuote(bytes[outsideString]) ? stringEnd(outsideString) : outsideString + 1;
    if (outsideString === start && !isMemberName(start)) found.push(start);
  }
  return found;
}
