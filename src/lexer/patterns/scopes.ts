// The little that the lexer knows of scope: where `this` is not the exports object, and which functions
// have a parameter that hides `exports` or `module`.

import { CLOSE_PAREN, COMMA, OPEN_BRACE, OPEN_PAREN } from '../scan/characters.js';
import { classStart, functionStart, statementHead } from '../scan/slash.js';
import { bytes, endOf, parentOf, ROOT, skipSpan, spanClosedAt, startOf } from '../scan/tape.js';
import { byteAt, hasLineEnd, isWordAt, next, previous } from '../scan/tokens.js';

/** Whether a span is the body of a function, a method or a class. An arrow's body has no `this` of its own. */
function bindsThis(span: number): boolean {
  const brace = startOf(span);
  if (bytes[brace] !== OPEN_BRACE) return false;
  const before = previous(brace);
  if (byteAt(before) !== CLOSE_PAREN) return isWordAt(before) && classStart(before) >= 0;
  const paren = spanClosedAt(before);
  // call() ⏎ { is a block.
  return hasLineEnd(before, brace) ? functionStart(paren) >= 0 : statementHead(paren) === '';
}

/** The end of the outermost span around `within` that has a `this` of its own, or -1. */
export function ownThisEnd(within: number): number {
  const path: number[] = [];
  for (let span = within; span !== ROOT; span = parentOf(span)) path.push(span);
  for (let i = path.length - 1; i >= 0; i--) if (bindsThis(path[i])) return endOf(path[i]);
  return -1;
}

/** The end of the function that has the word between two positions as a plain parameter, or -1. */
export function parameterScopeEnd(start: number, end: number, within: number): number {
  if (byteAt(startOf(within)) !== OPEN_PAREN) return -1;
  const before = byteAt(previous(start));
  const after = bytes[next(end)];
  if ((before !== OPEN_PAREN && before !== COMMA) || (after !== CLOSE_PAREN && after !== COMMA)) return -1;
  const body = next(endOf(within));
  return bytes[body] === OPEN_BRACE && functionStart(within) >= 0 ? skipSpan(body) : -1;
}
