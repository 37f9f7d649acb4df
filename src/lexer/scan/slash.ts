// Decides whether a slash starts a regex or divides, by looking back at the tokens before it. Both forms of stage one
// call this code. A parameter named `last` is the position of a token's last byte, and `paren` and `brace` are spans.

import {
  BACKSLASH,
  BACKTICK,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  CLOSE_PAREN,
  COLON,
  COMMENT_MARK,
  DOT,
  EQUALS,
  GREATER_THAN,
  isDigit,
  isLineEnd,
  isQuote,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  OPEN_PAREN,
  PLUS,
  REGEX_MARK,
  SEMICOLON,
  SLASH,
  STAR,
} from './characters.js';
import { lexErrorAt } from './errors.js';
import { bytes, noteUnusual, parentOf, ROOT, searchNear, setLengths, source, spanClosedAt, startOf } from './tape.js';
import {
  byteAt,
  hasLineEnd,
  isWordAt,
  keywordEndingAt,
  matchWordEndingAt,
  previousToken,
  wordStart,
} from './tokens.js';

/** An operand follows each of these keywords, so a slash after one starts a regex. */
const BEFORE_OPERAND = new Set(
  'await case delete extends in instanceof new of return throw typeof void yield'.split(' '),
);
const BEFORE_STATEMENT = new Set('break continue debugger default do else'.split(' '));
const STATEMENT_HEADS = new Set('catch for if switch while with'.split(' '));
/** A decision looks back over at most this many tokens or enclosing braces. That keeps the scan linear. */
const MAX_LOOK_BACK = 32;

/**
 * Returns 'if' for the parentheses of `if (…)`, and likewise for `for`, `while` and the rest. Otherwise it returns ''.
 */
export function statementHead(paren: number): string {
  const before = previousToken(startOf(paren));
  const word = keywordEndingAt(before);
  if (word !== 'await') return STATEMENT_HEADS.has(word) ? word : '';
  return keywordEndingAt(previousToken(wordStart(before))) === 'for' ? 'for await' : '';
}

/** Returns true if an expression can end with this token, as it can with `a`, `)` or a string. */
function endsOperand(last: number): boolean {
  const byte = byteAt(last);
  if (isWordAt(last)) return !BEFORE_OPERAND.has(keywordEndingAt(last));
  return isQuote(byte) || [CLOSE_PAREN, CLOSE_BRACKET, CLOSE_BRACE, BACKTICK, REGEX_MARK].includes(byte);
}

/** Returns true if a statement can start at `start`, which lies directly inside `parentSpan`. */
function startsStatement(start: number, parentSpan: number, depthLeft: number): boolean {
  const before = previousToken(start);
  const byte = byteAt(before);
  if (
    parentSpan !== ROOT &&
    (bytes[startOf(parentSpan)] !== OPEN_BRACE || byteAt(startOf(parentOf(parentSpan))) === BACKTICK)
  ) {
    return false;
  }
  if (before < 0 || byte === SEMICOLON || byte === OPEN_BRACE) return true;
  if (byte === COLON) return depthLeft > 0 && endsLabel(before, parentSpan, depthLeft - 1);
  if (/^(?:return|yield)$/.test(keywordEndingAt(before))) return hasLineEnd(before, start);
  return endsOperand(before) || ((byte === PLUS || byte === MINUS) && isPostfix(before));
}

/** Returns true for the colon of `label:` or `case x:`, and false for that of `{ key: … }` or `a ? b : c`. */
function endsLabel(colon: number, parentSpan: number, depthLeft: number): boolean {
  if (parentSpan !== ROOT) {
    const before = previousToken(startOf(parentSpan));
    if (byteAt(before) === CLOSE_PAREN) {
      if (statementHead(spanClosedAt(before)) === 'switch') return true;
    } else if (!isArrow(before) && !startsStatement(startOf(parentSpan), parentOf(parentSpan), depthLeft)) return false;
  }
  const label = previousToken(colon);
  return isWordAt(label) && startsStatement(wordStart(label), parentSpan, depthLeft);
}

export const isArrow = (last: number): boolean => byteAt(last) === GREATER_THAN && byteAt(last - 1) === EQUALS;

/**
 * Given the parameter list of `async function* name(…)`, this returns where the function starts. Otherwise it returns
 * -1.
 */
export function functionStart(paren: number): number {
  let at = previousToken(startOf(paren));
  if (isWordAt(at) && keywordEndingAt(at) !== 'function') at = previousToken(wordStart(at));
  if (byteAt(at) === STAR) at = previousToken(at);
  if (keywordEndingAt(at) !== 'function') return -1;
  const modifier = matchWordEndingAt(previousToken(wordStart(at)), 'async');
  return modifier < 0 ? wordStart(at) : modifier;
}

/** If a class head such as `class A extends b.c(…)` ends at `last`, this returns its start. Otherwise it returns -1. */
export function classStart(last: number): number {
  let at = last;
  for (let tokens = 0; tokens < MAX_LOOK_BACK; tokens++) {
    if (keywordEndingAt(at) === 'class') return wordStart(at);
    if (isWordAt(at)) at = previousToken(wordStart(at));
    else if (byteAt(at) === CLOSE_PAREN) at = previousToken(startOf(spanClosedAt(at)));
    else if (byteAt(at) === DOT) at = previousToken(at);
    else break;
  }
  return -1;
}

/**
 * Returns true if a {…} is a block or the body of a declaration, as in `function f() {} /regex/`. Returns false if it
 * ends an expression, as in `x = {} / 2`.
 */
function endsStatement(brace: number): boolean {
  const before = previousToken(startOf(brace));
  if (isArrow(before)) return true;
  let start = byteAt(before) === CLOSE_PAREN ? functionStart(spanClosedAt(before)) : -1;
  if (start < 0) start = classStart(before);
  return startsStatement(start < 0 ? startOf(brace) : start, parentOf(brace), MAX_LOOK_BACK);
}

/** Returns true if the `+` or `-` at `last` ends a postfix operator, as in `a++ / 2`. */
function isPostfix(last: number): boolean {
  let first = last;
  while (byteAt(first - 1) === bytes[last]) first--;
  const before = previousToken(first);
  return last - first === 1 && endsOperand(before) && !hasLineEnd(before, first);
}

/** Tells `return /regex/` from `total / 2`. */
function regexFollowsWord(last: number, openSpan: number): boolean {
  const word = keywordEndingAt(last);
  // `of` is a keyword in `for (a of /regex/)`, and a variable anywhere else.
  if (word === 'of') {
    noteUnusual();
    const inLoopHead = byteAt(startOf(openSpan)) === OPEN_PAREN && statementHead(openSpan).startsWith('for');
    return inLoopHead && endsOperand(previousToken(wordStart(last)));
  }
  if (BEFORE_OPERAND.has(word) || BEFORE_STATEMENT.has(word)) {
    if (word !== 'return') noteUnusual();
    return true;
  }
  // A regex also starts on the line after `break label` or `continue label`.
  const before = previousToken(wordStart(last));
  const isLabel = matchWordEndingAt(before, 'break') >= 0 || matchWordEndingAt(before, 'continue') >= 0;
  if (!isLabel || keywordEndingAt(before) === '' || hasLineEnd(before, last)) return false;
  noteUnusual();
  return true;
}

/**
 * Returns true if a slash after the token that ends at `last` starts a regex. `openSpan` is the span around the slash,
 * and `closedSpan` is the one that the last bracket closed.
 */
function startsRegex(last: number, openSpan: number, closedSpan: number): boolean {
  if (isWordAt(last)) return regexFollowsWord(last, openSpan);
  const byte = byteAt(last);
  switch (byte) {
    case CLOSE_PAREN:
      if (statementHead(closedSpan) === '') return false;
      noteUnusual();
      return true;
    case CLOSE_BRACE:
      noteUnusual();
      return endsStatement(closedSpan);
    case PLUS:
    case MINUS:
      if (byteAt(last - 1) !== byte) return true;
      noteUnusual();
      return !isPostfix(last);
    // `1. / 2` divides, but `.../regex/` does not.
    case DOT:
      return !isDigit(byteAt(last - 1));
    case CLOSE_BRACKET:
    case BACKTICK:
    case REGEX_MARK:
      return false;
    default:
      return !isQuote(byte);
  }
}

/**
 * Returns the position after the regex's closing slash. If there is none and `yield` or `await` stands before it, that
 * word was a variable and the slash divides, so this returns 0.
 */
function regexEnd(start: number, last: number): number {
  let inClass = false;
  for (let at = start + 1; at < source.length; at++) {
    const byte = bytes[at];
    if (byte === SLASH && !inClass) return at + 1;
    if (byte === BACKSLASH) at += isLineEnd(bytes[at + 1]) ? 0 : 1;
    else if (byte === OPEN_BRACKET) inClass = true;
    else if (byte === CLOSE_BRACKET) inClass = false;
    else if (isLineEnd(byte)) break;
  }
  if (/^(?:yield|await)$/.test(keywordEndingAt(last))) return 0;
  throw lexErrorAt(inClass ? 'UNTERMINATED_REGEX_CHARACTER_CLASS' : 'UNTERMINATED_REGEX', source, start);
}

/** In a script, `<!--` starts a line comment anywhere, and `-->` does at the start of a line. Returns its end, or 0. */
function htmlCommentEnd(start: number, last: number): number {
  const isComment = source[start] === '<' ? source[start - 1] !== '<' : last < 0 || hasLineEnd(last, start);
  if (!isComment) return 0;
  noteUnusual();
  let end = start;
  while (end < source.length && !isLineEnd(bytes[end])) end++;
  return end;
}

/**
 * If a regex or an HTML comment starts at `start`, this marks its bytes and returns its end. For an operator it returns
 * 0.
 */
export function skipAmbiguous(start: number, openSpan: number, closedSpan: number, spansLength: number): number {
  setLengths(spansLength, 0);
  searchNear(spansLength);
  const isSlash = bytes[start] === SLASH;
  if (!isSlash && !source.startsWith('<!--', start) && !source.startsWith('-->', start)) return 0;
  const last = previousToken(start);
  if (isSlash && !startsRegex(last, openSpan, closedSpan)) return 0;
  const end = isSlash ? regexEnd(start, last) : htmlCommentEnd(start, last);
  if (end > 0) bytes[start] = bytes[end - 1] = isSlash ? REGEX_MARK : COMMENT_MARK;
  return end;
}
