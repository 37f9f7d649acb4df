// This form of stage one fills the tape one character at a time. It serves where WebAssembly is not available, and the
// tests compare the WebAssembly kernel with it.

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
import { blankHashbang, type StageOne, skipString, throwIfUnclosed } from './stage-one.js';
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
  setArrays,
  setLengths,
  sites,
  source,
  spans,
  startOf,
} from './tape.js';
import { byteAt } from './tokens.js';

const PADDING = 32;

let spansLength = 0;
let sitesLength = 0;
let openSpan = ROOT;
/** This is the span that the last bracket closed. */
let closedSpan = ROOT;
let depth = 0;
let templates = 0;

/**
 * Maps a UTF-16 unit to its byte on the tape. Above U+00FF, a space becomes a no-break space, a line separator becomes
 * a line feed, and anything else becomes a letter.
 */
function narrowUnit(unit: number): number {
  if (unit < 256) return unit;
  if (unit === 0x2028 || unit === 0x2029) return LINE_FEED;
  return /\s/.test(String.fromCharCode(unit)) ? NO_BREAK_SPACE : OTHER_LETTER;
}

/** Returns the array if one more entry fits after `length` elements, or else a larger copy. */
function withRoom(list: Int32Array, length: number): Int32Array {
  if (length + STRIDE <= list.length) return list;
  const larger = new Int32Array(list.length * 2 + 64);
  larger.set(list);
  return larger;
}

function addSpan(start: number, end: number): number {
  setArrays(bytes, withRoom(spans, spansLength), sites);
  spans[spansLength] = start;
  spans[spansLength + 1] = end;
  spans[spansLength + 2] = openSpan;
  spansLength += STRIDE;
  return spansLength - STRIDE;
}

function openBracket(start: number): void {
  if (++depth > MAX_DEPTH) throw lexErrorAt('NESTING_TOO_DEEP', source, start);
  openSpan = addSpan(start, 0);
}

function closeSpan(end: number): void {
  spans[openSpan + 1] = end;
  openSpan = parentOf(openSpan);
}

/** Returns the `SITE_…` constant for a word, or 0 if the patterns do not start from it. */
function siteKind(start: number, end: number): number {
  const word = source.slice(start, end);
  if (word === '__export' || word === '__exportStar') return bytes[end] === OPEN_PAREN ? SITE_EXPORT_STAR : 0;
  const before = byteAt(start - 1);
  // `a.exports` and `#exports` are members, but `...exports` is the variable.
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

/** Returns the position after the word at `start`, and adds a site for it if it needs one. */
function skipWord(start: number): number {
  let end = start;
  while (WORD_BYTES[bytes[end]] === 1) end++;
  const kind = end - start >= 4 && end - start <= 12 ? siteKind(start, end) : 0;
  if (kind !== 0) {
    setArrays(bytes, spans, withRoom(sites, sitesLength));
    sites[sitesLength++] = start * 8 + kind;
    sites[sitesLength++] = openSpan;
    sites[sitesLength++] = spansLength;
  }
  return end;
}

/** Skips the open template's text from `start`, and returns the position after its backtick or next `${`. */
function skipTemplateText(start: number): number {
  for (let at = start; at < source.length; at++) {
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
  throw lexErrorAt('UNTERMINATED_TEMPLATE_STRING', source, startOf(openSpan));
}

function skipComment(start: number): number {
  let end = start + 2;
  if (bytes[start + 1] === STAR) end = source.indexOf('*/', end) + 2;
  else while (end < source.length && !isLineEnd(bytes[end])) end++;
  // A block comment that is never closed runs to the end of the source.
  if (end < 2) end = source.length;
  else bytes[end - 1] = COMMENT_MARK;
  bytes[start] = COMMENT_MARK;
  addSpan(start, end);
  return end;
}

/** Closes the open span. After the `}` of a template's `${…}`, it also skips the text that follows. */
function closeBracket(at: number): number {
  const isParen = bytes[at] === CLOSE_PAREN;
  if (byteAt(startOf(openSpan)) !== (isParen ? OPEN_PAREN : OPEN_BRACE))
    throw lexErrorAt(isParen ? 'UNEXPECTED_PAREN' : 'UNEXPECTED_BRACE', source, at);
  closedSpan = openSpan;
  depth--;
  closeSpan(at + 1);
  return byteAt(startOf(openSpan)) === BACKTICK ? skipTemplateText(at + 1) : at + 1;
}

function openTemplate(at: number): number {
  if (++templates > MAX_TEMPLATES) throw lexErrorAt('TEMPLATE_NEST_OVERFLOW', source, at);
  openSpan = addSpan(at, 0);
  return skipTemplateText(at + 1);
}

/** Skips a comment, a regex, or an operator that starts like one: `/`, the `<` of `<!--`, or the `-` of `-->`. */
function skipSlashOrHTML(at: number): number {
  if (bytes[at] === SLASH && (bytes[at + 1] === SLASH || bytes[at + 1] === STAR)) return skipComment(at);
  const end = skipAmbiguous(at, openSpan, closedSpan, spansLength);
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
  const { length } = source;
  setArrays(new Uint8Array(length + PADDING), new Int32Array(0), new Int32Array(0));
  for (let at = 0; at < length; at++) bytes[at] = narrowUnit(source.charCodeAt(at));
  blankHashbang();
  spansLength = sitesLength = depth = templates = 0;
  openSpan = closedSpan = ROOT;
  addSpan(-1, length + 1);
  for (let at = 0; at < length; ) at = scanToken(at);
  setLengths(spansLength, sitesLength);
  throwIfUnclosed(openSpan);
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
  release: () => setArrays(new Uint8Array(0), new Int32Array(0), new Int32Array(0)),
};
