// Stage one, a character at a time: for hosts without WebAssembly, and the reference for the kernel.

import {
  BACKSLASH,
  BACKTICK,
  CARRIAGE_RETURN,
  CLOSE_BRACE,
  CLOSE_PAREN,
  COMMENT_MARK,
  DOLLAR,
  DOT,
  HASH,
  isLineEnd,
  isQuote,
  LESS_THAN,
  LINE_FEED,
  MINUS,
  NO_BREAK_SPACE,
  OPEN_BRACE,
  OPEN_PAREN,
  OTHER_LETTER,
  SLASH,
  STAR,
  WORD_BYTES,
} from './characters.js';
import { lexErrorAt, MAX_DEPTH, MAX_TEMPLATES } from './errors.js';
import { skipAmbiguous } from './slash.js';
import { blankHashbang, requireClosed, type StageOne, skipString } from './stage-one.js';
import {
  bytes,
  parentOf,
  ROOT,
  SITE_EVAL,
  SITE_EXPORT,
  SITE_EXPORT_STAR,
  SITE_EXPORTS,
  SITE_IMPORT,
  SITE_MODULE,
  SITE_THIS,
  STRIDE,
  setTops,
  sites,
  spans,
  startOf,
  text,
  useLists,
} from './tape.js';
import { byteAt } from './tokens.js';

const PADDING = 32;

let spanTop = 0;
let siteTop = 0;
let open = ROOT;
/** The span that the last bracket closed. */
let closed = ROOT;
let depth = 0;
let templates = 0;

/** A space becomes a no-break space, a line separator a line feed, and all else above U+00FF a letter. */
function narrowUnit(unit: number): number {
  if (unit < 256) return unit;
  if (unit === 0x2028 || unit === 0x2029) return LINE_FEED;
  return /\s/.test(String.fromCharCode(unit)) ? NO_BREAK_SPACE : OTHER_LETTER;
}

function withRoom(list: Int32Array, top: number): Int32Array {
  if (top + STRIDE <= list.length) return list;
  const larger = new Int32Array(list.length * 2 + 64);
  larger.set(list);
  return larger;
}

function addSpan(start: number, end: number): number {
  useLists(bytes, withRoom(spans, spanTop), sites);
  spans[spanTop] = start;
  spans[spanTop + 1] = end;
  spans[spanTop + 2] = open;
  spanTop += STRIDE;
  return spanTop - STRIDE;
}

function openBracket(start: number): void {
  if (++depth > MAX_DEPTH) throw lexErrorAt('NESTING_TOO_DEEP', text, start);
  open = addSpan(start, 0);
}

function closeSpan(end: number): void {
  spans[open + 1] = end;
  open = parentOf(open);
}

function siteKind(start: number, end: number): number {
  const word = text.slice(start, end);
  if (word === '__export' || word === '__exportStar') return bytes[end] === OPEN_PAREN ? SITE_EXPORT_STAR : 0;
  const before = byteAt(start - 1);
  if (before === HASH || (before === DOT && (byteAt(start - 2) !== DOT || byteAt(start - 3) !== DOT))) return 0;
  switch (word) {
    case 'exports':
      return SITE_EXPORTS;
    case 'module':
      return SITE_MODULE;
    case 'import':
      return SITE_IMPORT;
    case 'export':
      return SITE_EXPORT;
    case 'eval':
      return SITE_EVAL;
    default:
      return word === 'this' || word === 'arguments' ? SITE_THIS : 0;
  }
}

function skipWord(start: number): number {
  let end = start;
  while (WORD_BYTES[bytes[end]] === 1) end++;
  const kind = end - start >= 4 && end - start <= 12 ? siteKind(start, end) : 0;
  if (kind !== 0) {
    useLists(bytes, spans, withRoom(sites, siteTop));
    sites[siteTop++] = start * 8 + kind;
    sites[siteTop++] = open;
    sites[siteTop++] = spanTop;
  }
  return end;
}

/** Skips the open template's text from `start`, and returns the position after its backtick or next `${`. */
function skipTemplateText(start: number): number {
  for (let at = start; at < text.length; at++) {
    if (bytes[at] === BACKSLASH) at++;
    else if (bytes[at] === BACKTICK) {
      templates--;
      closeSpan(at + 1);
      return at + 1;
    } else if (bytes[at] === DOLLAR && bytes[at + 1] === OPEN_BRACE) {
      openBracket(at + 1);
      return at + 2;
    }
  }
  throw lexErrorAt('UNTERMINATED_TEMPLATE_STRING', text, startOf(open));
}

function skipComment(start: number): number {
  let end = start + 2;
  if (bytes[start + 1] === STAR) end = text.indexOf('*/', end) + 2;
  else while (end < text.length && !isLineEnd(bytes[end])) end++;
  if (end < 2) end = text.length;
  else bytes[end - 1] = COMMENT_MARK;
  bytes[start] = COMMENT_MARK;
  addSpan(start, end);
  return end;
}

function closeBracket(at: number): number {
  const isParen = bytes[at] === CLOSE_PAREN;
  if (byteAt(startOf(open)) !== (isParen ? OPEN_PAREN : OPEN_BRACE))
    throw lexErrorAt(isParen ? 'UNEXPECTED_PAREN' : 'UNEXPECTED_BRACE', text, at);
  closed = open;
  depth--;
  closeSpan(at + 1);
  return byteAt(startOf(open)) === BACKTICK ? skipTemplateText(at + 1) : at + 1;
}

function openTemplate(at: number): number {
  if (++templates > MAX_TEMPLATES) throw lexErrorAt('TEMPLATE_NEST_OVERFLOW', text, at);
  open = addSpan(at, 0);
  return skipTemplateText(at + 1);
}

/** A comment, a regex, or an operator that starts like one. */
function skipSlashOrHTML(at: number): number {
  if (bytes[at] === SLASH && (bytes[at + 1] === SLASH || bytes[at + 1] === STAR)) return skipComment(at);
  const end = skipAmbiguous(at, open, closed, spanTop);
  if (end > 0) addSpan(at, end);
  return end || at + 1;
}

/** Puts the token at a position on the tape, and returns the position after it. */
function scanToken(at: number): number {
  const byte = bytes[at];
  if (WORD_BYTES[byte] === 1) return skipWord(at);
  if (isQuote(byte)) return skipString(at);
  if (byte === CLOSE_PAREN || byte === CLOSE_BRACE) return closeBracket(at);
  if (byte === BACKTICK) return openTemplate(at);
  if (byte === SLASH || byte === LESS_THAN || byte === MINUS) return skipSlashOrHTML(at);
  if (byte === OPEN_PAREN || byte === OPEN_BRACE) openBracket(at);
  return at + 1;
}

function scan(): void {
  const { length } = text;
  useLists(new Uint8Array(length + PADDING), new Int32Array(0), new Int32Array(0));
  for (let at = 0; at < length; at++) bytes[at] = narrowUnit(text.charCodeAt(at));
  blankHashbang();
  spanTop = siteTop = depth = templates = 0;
  open = closed = ROOT;
  addSpan(-1, length + 1);
  for (let at = 0; at < length; ) at = scanToken(at);
  setTops(spanTop, siteTop);
  requireClosed(open);
}

function countLines(from: number, to: number): number {
  let lines = 0;
  for (let at = from; at < to; at++) {
    if (bytes[at] === LINE_FEED || (bytes[at] === CARRIAGE_RETURN && bytes[at + 1] !== LINE_FEED)) lines++;
  }
  return lines;
}

export const scalarStageOne: StageOne = {
  scan,
  countLines,
  release: () => useLists(new Uint8Array(0), new Int32Array(0), new Int32Array(0)),
};
