// This is the little that the lexer knows of scopes: where `this` is not the exports object, and which functions have a
// parameter that shadows `exports` or `module`.

import { CLOSE_PAREN, COMMA, OPEN_BRACE, OPEN_PAREN } from '../scan/characters.js';
import { classStart, functionStart, statementHead } from '../scan/slash.js';
import { bytes, endOf, parentOf, ROOT, skipSpan, spanClosedAt, startOf } from '../scan/tape.js';
import { byteAt, hasLineEnd, isWordAt, nextToken, previousToken } from '../scan/tokens.js';

/** Returns true if a span is the body of a function, a method or a class. An arrow's body has no `this` of its own. */
function bindsThis(span: number): boolean {
  const brace = startOf(span);
  if (bytes[brace] !== OPEN_BRACE) return false;
  const before = previousToken(brace);
  if (byteAt(before) !== CLOSE_PAREN) return isWordAt(before) && classStart(before) >= 0;
  const paren = spanClosedAt(before);
  // `name() {` is a method, but a `{` on the line after `call()` may start a block.
  return hasLineEnd(before, brace) ? functionStart(paren) >= 0 : statementHead(paren) === '';
}

/**
 * Returns the end of the outermost body with its own `this` that is or contains `parentSpan`, or -1 if there is none.
 */
export function ownThisEnd(parentSpan: number): number {
  const path: number[] = [];
  for (let span = parentSpan; span !== ROOT; span = parentOf(span)) path.push(span);
  for (let i = path.length - 1; i >= 0; i--) if (bindsThis(path[i])) return endOf(path[i]);
  return -1;
}

/**
 * If the word between `start` and `end` is a plain parameter, as in `function (module, exports) {…}`, this returns the
 * end of that function. Otherwise it returns -1.
 */
export function parameterScopeEnd(start: number, end: number, parentSpan: number): number {
  if (byteAt(startOf(parentSpan)) !== OPEN_PAREN) return -1;
  const before = byteAt(previousToken(start));
  const after = bytes[nextToken(end)];
  if ((before !== OPEN_PAREN && before !== COMMA) || (after !== CLOSE_PAREN && after !== COMMA)) return -1;
  const body = nextToken(endOf(parentSpan));
  return bytes[body] === OPEN_BRACE && functionStart(parentSpan) >= 0 ? skipSpan(body) : -1;
}
