// This is stage one of the lexer in AssemblyScript, which the build compiles to WebAssembly. It writes the tape that
// ../tape.ts describes, and must agree with ../scalar.ts.

import { bracketsFrom, othersFrom } from './classes';
import {
  BACKTICK,
  byteAt,
  CLOSE_BRACE,
  CLOSE_PAREN,
  CLOSED,
  COMMENT_MARK,
  DOUBLE_QUOTE,
  LENGTH,
  LESS_THAN,
  MINUS,
  OPEN,
  OPEN_BRACE,
  OPEN_PAREN,
  POSITION,
  SINGLE_QUOTE,
  SITES,
  SLASH,
  SOURCE,
  SPANS,
  STACK,
  STACK_TOP,
  STAR,
  TEMPLATES,
} from './memory';
import { addSite, siteAt } from './sites';
import { skipBlockComment, skipLineComment, skipString, skipTemplateText } from './skip';
import { addBrackets, addSpan, close, closedSpan, isInSubstitution, isTooDeep, open, openSpan, startOf } from './spans';

export { countLines, narrow } from './text';

const MAX_TEMPLATES = 1024;

// `scan` returns one of these when it stops early. It leaves the rare decisions to ../simd.ts, so that they are written
// only once, and because a kernel that calls nothing keeps its state in registers. A positive number is an error from
// KERNEL_ERRORS in ../errors.ts.
const AT_AMBIGUOUS = -1;
const AT_STRING_WITH_LINE_END = -2;
/** `scanCommon` has met something that it leaves to `scanRare`. This never leaves the kernel. */
const AT_RARE = -3;
const UNEXPECTED_PAREN = 1;
const UNEXPECTED_BRACE = 2;
const UNTERMINATED_TEMPLATE_STRING = 3;
const TEMPLATE_NEST_OVERFLOW = 4;
const NESTING_TOO_DEEP = 5;

function stopAt(position: i32, reason: i32): i32 {
  store<i32>(POSITION, position);
  return reason;
}

/**
 * Prepares for a source that has just been copied in. It writes zeros after it, resets the state, and adds the root
 * span.
 */
export function begin(length: i32, sites: i32, spans: i32): void {
  const zeros = i8x16.splat(0);
  for (let offset = 0; offset < 80; offset += 16) v128.store(length + offset, zeros, SOURCE);
  v128.store(POSITION, zeros);
  v128.store(POSITION, zeros, 16);
  store<i32>(STACK_TOP, STACK);
  store<i32>(LENGTH, length);
  store<i32>(SITES, sites);
  store<i32>(SPANS, spans);
  addSpan(-1, length + 1);
}

/** Adds the comment that the slash at `at` opens and returns the position after it, or returns -1 if it opens none. */
function scanComment(at: i32): i32 {
  const second = byteAt(at + 1);
  if (second !== SLASH && second !== STAR) return -1;
  const length = load<i32>(LENGTH);
  let end = second === SLASH ? skipLineComment(at, length) : skipBlockComment(at, length);
  if (end < 0) end = length;
  else store<u8>(end - 1, COMMENT_MARK, SOURCE);
  store<u8>(at, COMMENT_MARK, SOURCE);
  addSpan(at, end);
  return end;
}

/**
 * Scans the string, comment or trigram (see classes.ts) at `at`, and returns the position after it. For anything rarer
 * it returns -1.
 */
function scanOther(at: i32): i32 {
  const byte = <i32>load<u8>(at, SOURCE);
  if (byte === DOUBLE_QUOTE || byte === SINGLE_QUOTE) return skipString(at, byte, load<i32>(LENGTH));
  if (byte === SLASH) return scanComment(at);
  if (byte > BACKTICK) {
    const site = siteAt(at, byte);
    if (site !== 0) addSite(site, openSpan());
    return at + 1;
  }
  return byte === BACKTICK || byte === LESS_THAN || byte === MINUS ? -1 : at + 1;
}

/** Scans what is common, 64 bytes a step, up to about `limit`. Returns 0, or `AT_RARE`. */
function scanCommon(limit: i32): i32 {
  let base = load<i32>(POSITION);
  while (base < limit) {
    let brackets = bracketsFrom(base);
    // The tables see only the low four bits of a byte, so they would take `(is` for the `his` of `this`.
    let others = othersFrom(base) & ~brackets;
    let end = base + 64;
    while (true) {
      // This keeps the brackets that lie before the lowest bit of `others`, or all of them if there is none.
      const beforeOther = brackets & (others - 1) & ~others;
      if (beforeOther !== 0) {
        const rare = addBrackets(beforeOther, base);
        if (rare >= 0) return stopAt(rare, AT_RARE);
      }
      if (others === 0) break;
      const at = base + <i32>ctz(others);
      const after = scanOther(at);
      if (after < 0) return stopAt(at, AT_RARE);
      if (after >= end) {
        end = after;
        break;
      }
      const rest = (<u64>-1) << (after - base);
      brackets &= rest;
      others &= rest;
    }
    base = end;
  }
  return stopAt(base, 0);
}

/** Scans the open template's text from `start`, up to its end or into its next `${`. */
function scanTemplateText(start: i32): i32 {
  const last = skipTemplateText(start, load<i32>(LENGTH));
  if (last < 0) return stopAt(startOf(openSpan()), UNTERMINATED_TEMPLATE_STRING);
  if (byteAt(last) === BACKTICK) {
    close(last + 1);
    store<i32>(TEMPLATES, load<i32>(TEMPLATES) - 1);
  } else open(last);
  return isTooDeep() ? stopAt(last, NESTING_TOO_DEEP) : stopAt(last + 1, 0);
}

/**
 * Scans the start of a template or the `}` of a `${…}`, and returns 0. For anything else, it returns why `scan` must
 * stop.
 */
function scanRare(at: i32): i32 {
  const byte = byteAt(at);
  if (byte === OPEN_PAREN || byte === OPEN_BRACE) return NESTING_TOO_DEEP;
  if (byte === CLOSE_PAREN) return UNEXPECTED_PAREN;
  if (byte === DOUBLE_QUOTE || byte === SINGLE_QUOTE) return AT_STRING_WITH_LINE_END;
  if (byte === CLOSE_BRACE) {
    if (!isInSubstitution()) return UNEXPECTED_BRACE;
    close(at + 1);
  } else if (byte === BACKTICK) {
    store<i32>(TEMPLATES, load<i32>(TEMPLATES) + 1);
    if (load<i32>(TEMPLATES) > MAX_TEMPLATES) return TEMPLATE_NEST_OVERFLOW;
    open(at);
  } else return AT_AMBIGUOUS;
  return scanTemplateText(at + 1);
}

/** Scans from where the last call stopped to about `limit`, and returns 0 or why it stopped early. */
export function scan(limit: i32): i32 {
  let reason = 0;
  while (reason === 0 && scanCommon(limit) === AT_RARE) reason = scanRare(load<i32>(POSITION));
  store<i32>(OPEN, openSpan());
  store<i32>(CLOSED, closedSpan());
  // `addBrackets` overwrites the root's end, so we restore it.
  store<i32>(load<i32>(SPANS), load<i32>(LENGTH) + 1, 4);
  return reason;
}
