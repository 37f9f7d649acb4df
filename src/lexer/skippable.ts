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

/**
 * Returns `[start, end, start, end, …]` for each function body and block comment, nested ones too, in order of start.
 */
export function skippableSpans(source: string): number[] {
  return withTape(source, () => {
    const found: number[] = [];
    for (let span = STRIDE; span < spansLength; span += STRIDE) {
      const start = startOf(span);
      if (endOf(span) - start < MIN_LENGTH) continue;
      searchNear(span);
      const isComment = bytes[start] === COMMENT_MARK && bytes[start + 1] === STAR;
      if (isComment || (bytes[start] === OPEN_BRACE && isFunctionBody(span))) found.push(start, endOf(span));
    }
    return found;
  });
}
