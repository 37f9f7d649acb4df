// Finds a word in the code of the text on the tape: not in a comment, a string, a template's text or a regex.

import { BACKTICK, COMMENT_MARK, isQuote, REGEX_MARK } from './characters.js';
import { bytes, endOf, parentOf, ROOT, spanFrom, startOf, text } from './tape.js';
import { isMemberName, isWord, isWordAt, stringEnd } from './tokens.js';

/** The position of each `word` that is neither part of a longer one nor a member's name. */
export function positionsOfWord(word: string): number[] {
  const found: number[] = [];
  /** No string is open here. */
  let settled = 0;
  for (let start = text.indexOf(word); start >= 0; start = text.indexOf(word, start + word.length)) {
    if (start < settled || isWordAt(start - 1) || !isWord(start, word)) continue;
    // Strings are no spans, so they are followed from the last place at which a span began or ended.
    let span = spanFrom(start);
    let edge = span === ROOT ? 0 : startOf(span) + 1;
    for (; span !== ROOT && endOf(span) <= start; span = parentOf(span)) edge = endOf(span);
    if (span !== ROOT && [COMMENT_MARK, REGEX_MARK, BACKTICK].includes(bytes[startOf(span)])) continue;
    settled = Math.max(settled, edge);
    while (settled < start) settled = isQuote(bytes[settled]) ? stringEnd(settled) : settled + 1;
    if (settled === start && !isMemberName(start)) found.push(start);
  }
  return found;
}
