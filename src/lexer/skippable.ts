// The stretches of a text that a parser can leave out until they are needed.

import { withTape } from './lex.js';
import { CLOSE_PAREN, COMMENT_MARK, OPEN_BRACE, STAR } from './scan/characters.js';
import { classStart, functionStart, isArrow, statementHead } from './scan/slash.js';
import { bytes, endOf, STRIDE, searchNear, spanClosedAt, spanTop, startOf } from './scan/tape.js';
import { byteAt, hasLineEnd, previous } from './scan/tokens.js';

/** Leaving out less than this saves no time. */
const MIN_LENGTH = 32;

function isFunctionBody(span: number): boolean {
  const before = previous(startOf(span));
  if (byteAt(before) !== CLOSE_PAREN) return isArrow(before);
  const paren = spanClosedAt(before);
  if (functionStart(paren) >= 0) return true;
  return !hasLineEnd(before, startOf(span)) && statementHead(paren) === '' && classStart(before) < 0;
}

/** The start and end of each function body and block comment, nested ones too, in order of start. */
export function skippableSpans(text: string): number[] {
  return withTape(text, () => {
    const found: number[] = [];
    for (let span = STRIDE; span < spanTop; span += STRIDE) {
      const start = startOf(span);
      if (endOf(span) - start < MIN_LENGTH) continue;
      searchNear(span);
      const isComment = bytes[start] === COMMENT_MARK && bytes[start + 1] === STAR;
      if (isComment || (bytes[start] === OPEN_BRACE && isFunctionBody(span))) found.push(start, endOf(span));
    }
    return found;
  });
}
