// Finds the ranges of a source that a parser can leave out until they are needed.

import { withTape } from './lex.js';
import { CLOSE_PAREN, COMMENT_MARK, OPEN_BRACE, STAR } from './scan/characters.js';
import { classStart, functionStart, isArrow, statementHead } from './scan/slash.js';
import { bytes, endOf, STRIDE, searchNear, spanClosedAt, spansLength, startOf } from './scan/tape.js';
import { byteAt, hasLineEnd, previousToken } from './scan/tokens.js';

/** To leave out a shorter range saves no time. */
const MIN_LENGTH = 32;

/** Returns true if the `{…}` is the body of a function, an arrow function or a method. */
function isFunctionBody(span: number): boolean {
  const before = previousToken(startOf(span));
  if (byteAt(before) !== CLOSE_PAREN) return isArrow(before);
  const paren = spanClosedAt(before);
  if (functionStart(paren) >= 0) return true;
  // `name(…) {` is a method, unless it is `if (…) {`, `class extends f(…) {`, or a call with a block on the next line.
  return !hasLineEnd(before, startOf(span)) && statementHead(paren) === '' && classStart(before) < 0;
}

const isBraces = (span: number): boolean => bytes[startOf(span)] === OPEN_BRACE;

const isBlockComment = (span: number): boolean =>
  bytes[startOf(span)] === COMMENT_MARK && bytes[startOf(span) + 1] === STAR;

/** Returns `[start, end, start, end, …]` for each function body and block comment, nested ones too, in order of start. */
export function skippableSpans(source: string): number[] {
  return withTape(source, () => {
    const found: number[] = [];
    for (let span = STRIDE; span < spansLength; span += STRIDE) {
      if (endOf(span) - startOf(span) < MIN_LENGTH) continue;
      searchNear(span);
      if (isBlockComment(span) || (isBraces(span) && isFunctionBody(span))) found.push(startOf(span), endOf(span));
    }
    return found;
  });
}
