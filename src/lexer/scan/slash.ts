// Whether a slash starts a regex or divides. Both forms of stage one ask here.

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
import { bytes, noteUnusual, parentOf, ROOT, searchNear, setTops, spanClosedAt, startOf, text } from './tape.js';
import { byteAt, hasLineEnd, isWordAt, keywordBefore, previous, wordBefore, wordStart } from './tokens.js';

const BEFORE_OPERAND = new Set(
  'await case delete extends in instanceof new of return throw typeof void yield'.split(' '),
);
const BEFORE_STATEMENT = new Set('break continue debugger default do else'.split(' '));
const STATEMENT_HEADS = new Set('catch for if switch while with'.split(' '));
/** How far back a decision may look, in tokens or in enclosing braces. It keeps the scan linear. */
const MAX_LOOK_BACK = 32;

/** The keyword of the statement that a (…) is the head of, as in `if (…)`; else ''. */
export function statementHead(paren: number): string {
  const before = previous(startOf(paren));
  const word = keywordBefore(before);
  if (word !== 'await') return STATEMENT_HEADS.has(word) ? word : '';
  return keywordBefore(previous(wordStart(before))) === 'for' ? 'for await' : '';
}

function endsOperand(last: number): boolean {
  const byte = byteAt(last);
  if (isWordAt(last)) return !BEFORE_OPERAND.has(keywordBefore(last));
  return isQuote(byte) || [CLOSE_PAREN, CLOSE_BRACKET, CLOSE_BRACE, BACKTICK, REGEX_MARK].includes(byte);
}

/** Whether a statement can start at `start`, which lies directly inside the span `within`. */
function startsStatement(start: number, within: number, budget: number): boolean {
  const before = previous(start);
  const byte = byteAt(before);
  if (within !== ROOT && (bytes[startOf(within)] !== OPEN_BRACE || byteAt(startOf(parentOf(within))) === BACKTICK)) {
    return false;
  }
  if (before < 0 || byte === SEMICOLON || byte === OPEN_BRACE) return true;
  if (byte === COLON) return budget > 0 && endsLabel(before, within, budget - 1);
  if (/^(?:return|yield)$/.test(keywordBefore(before))) return hasLineEnd(before, start);
  return endsOperand(before) || ((byte === PLUS || byte === MINUS) && isPostfix(before));
}

/** Whether a colon ends `label:` or `case x:`, and not a key or the first arm of a conditional. */
function endsLabel(colon: number, within: number, budget: number): boolean {
  if (within !== ROOT) {
    const before = previous(startOf(within));
    if (byteAt(before) === CLOSE_PAREN) {
      if (statementHead(spanClosedAt(before)) === 'switch') return true;
    } else if (!isArrow(before) && !startsStatement(startOf(within), parentOf(within), budget)) return false;
  }
  const label = previous(colon);
  return isWordAt(label) && startsStatement(wordStart(label), within, budget);
}

export const isArrow = (last: number): boolean => byteAt(last) === GREATER_THAN && byteAt(last - 1) === EQUALS;

/** The start of `async function* name` before a parameter list, or -1. */
export function functionStart(paren: number): number {
  let at = previous(startOf(paren));
  if (isWordAt(at) && keywordBefore(at) !== 'function') at = previous(wordStart(at));
  if (byteAt(at) === STAR) at = previous(at);
  if (keywordBefore(at) !== 'function') return -1;
  const modifier = wordBefore(previous(wordStart(at)), 'async');
  return modifier < 0 ? wordStart(at) : modifier;
}

/** The start of `class A extends b.c(…)` where it ends on `last`, or -1. */
export function classStart(last: number): number {
  let at = last;
  for (let tokens = 0; tokens < MAX_LOOK_BACK; tokens++) {
    if (keywordBefore(at) === 'class') return wordStart(at);
    if (isWordAt(at)) at = previous(wordStart(at));
    else if (byteAt(at) === CLOSE_PAREN) at = previous(startOf(spanClosedAt(at)));
    else if (byteAt(at) === DOT) at = previous(at);
    else break;
  }
  return -1;
}

/** Whether a {…} is a block or the body of a declaration, and not the end of an expression. */
function endsStatement(brace: number): boolean {
  const before = previous(startOf(brace));
  if (isArrow(before)) return true;
  let start = byteAt(before) === CLOSE_PAREN ? functionStart(spanClosedAt(before)) : -1;
  if (start < 0) start = classStart(before);
  return startsStatement(start < 0 ? startOf(brace) : start, parentOf(brace), MAX_LOOK_BACK);
}

/** Whether the `+` or `-` on `last` ends a postfix `++` or `--`. */
function isPostfix(last: number): boolean {
  let first = last;
  while (byteAt(first - 1) === bytes[last]) first--;
  const before = previous(first);
  return last - first === 1 && endsOperand(before) && !hasLineEnd(before, first);
}

function regexFollowsWord(last: number, open: number): boolean {
  const word = keywordBefore(last);
  if (word === 'of') {
    noteUnusual();
    const inLoopHead = byteAt(startOf(open)) === OPEN_PAREN && statementHead(open).startsWith('for');
    return inLoopHead && endsOperand(previous(wordStart(last)));
  }
  if (BEFORE_OPERAND.has(word) || BEFORE_STATEMENT.has(word)) {
    if (word !== 'return') noteUnusual();
    return true;
  }
  // break label ⏎ /regex/
  const before = previous(wordStart(last));
  const isLabel = wordBefore(before, 'break') >= 0 || wordBefore(before, 'continue') >= 0;
  if (!isLabel || keywordBefore(before) === '' || hasLineEnd(before, last)) return false;
  noteUnusual();
  return true;
}

function startsRegex(last: number, open: number, closed: number): boolean {
  if (isWordAt(last)) return regexFollowsWord(last, open);
  const byte = byteAt(last);
  switch (byte) {
    case CLOSE_PAREN:
      if (statementHead(closed) === '') return false;
      noteUnusual();
      return true;
    case CLOSE_BRACE:
      noteUnusual();
      return endsStatement(closed);
    case PLUS:
    case MINUS:
      if (byteAt(last - 1) !== byte) return true;
      noteUnusual();
      return !isPostfix(last);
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

/** The position after the regex's closing slash, or 0 where `yield` or `await` turns out to be a variable. */
function regexEnd(start: number, last: number): number {
  let inClass = false;
  for (let at = start + 1; at < text.length; at++) {
    const byte = bytes[at];
    if (byte === SLASH && !inClass) return at + 1;
    if (byte === BACKSLASH) at += isLineEnd(bytes[at + 1]) ? 0 : 1;
    else if (byte === OPEN_BRACKET) inClass = true;
    else if (byte === CLOSE_BRACKET) inClass = false;
    else if (isLineEnd(byte)) break;
  }
  if (/^(?:yield|await)$/.test(keywordBefore(last))) return 0;
  throw lexErrorAt(inClass ? 'UNTERMINATED_REGEX_CHARACTER_CLASS' : 'UNTERMINATED_REGEX', text, start);
}

/** The end of the comment that `<!--` starts anywhere and `-->` at the start of a line, or 0. */
function htmlCommentEnd(start: number, last: number): number {
  const isComment = text[start] === '<' ? text[start - 1] !== '<' : last < 0 || hasLineEnd(last, start);
  if (!isComment) return 0;
  noteUnusual();
  let end = start;
  while (end < text.length && !isLineEnd(bytes[end])) end++;
  return end;
}

/** Marks the regex or HTML comment at `start` and returns its end, or returns 0 for an operator. */
export function skipAmbiguous(start: number, open: number, closed: number, spanTop: number): number {
  setTops(spanTop, 0);
  searchNear(spanTop);
  const isSlash = bytes[start] === SLASH;
  if (!isSlash && !text.startsWith('<!--', start) && !text.startsWith('-->', start)) return 0;
  const last = previous(start);
  if (isSlash && !startsRegex(last, open, closed)) return 0;
  const end = isSlash ? regexEnd(start, last) : htmlCommentEnd(start, last);
  if (end > 0) bytes[start] = bytes[end - 1] = isSlash ? REGEX_MARK : COMMENT_MARK;
  return end;
}
