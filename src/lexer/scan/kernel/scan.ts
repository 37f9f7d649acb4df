// Stage one in AssemblyScript. It writes the tape that ../tape.ts describes, and must agree with ../scalar.ts.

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
  SPANS,
  STACK,
  STACK_TOP,
  STAR,
  TEMPLATES,
  TEXT,
} from './memory';
import { addSite, siteAt } from './sites';
import { skipBlockComment, skipLineComment, skipString, skipTemplateText } from './skip';
import { addBrackets, addSpan, close, closedSpan, isInSubstitution, isTooDeep, open, openSpan, startOf } from './spans';

export { countLines, narrow } from './text';

const MAX_TEMPLATES = 1024;

// Why a call stops early. The rare decisions are left to TypeScript, so that they exist once; and a kernel that
// calls nothing keeps its state in registers. Faults index FAULTS in ../errors.ts.
const AT_AMBIGUOUS = -1;
const AT_ODD_STRING = -2;
/** Only within the kernel. */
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

/** Starts on a text that has just been copied in: zeros after it, a fresh state, and the root span. */
export function begin(length: i32, sites: i32, spans: i32): void {
  const zeros = i8x16.splat(0);
  for (let offset = 0; offset < 80; offset += 16) v128.store(length + offset, zeros, TEXT);
  v128.store(POSITION, zeros);
  v128.store(POSITION, zeros, 16);
  store<i32>(STACK_TOP, STACK);
  store<i32>(LENGTH, length);
  store<i32>(SITES, sites);
  store<i32>(SPANS, spans);
  addSpan(-1, length + 1);
}

/** The position after the comment that the slash at `at` opens, or -1 where it opens none. */
function passComment(at: i32): i32 {
  const second = byteAt(at + 1);
  if (second !== SLASH && second !== STAR) return -1;
  const length = load<i32>(LENGTH);
  let end = second === SLASH ? skipLineComment(at, length) : skipBlockComment(at, length);
  if (end < 0) end = length;
  else store<u8>(end - 1, COMMENT_MARK, TEXT);
  store<u8>(at, COMMENT_MARK, TEXT);
  addSpan(at, end);
  return end;
}

/** The position after the string, comment or telling part of a word at `at`; or -1 for anything rarer. */
function passOther(at: i32): i32 {
  const byte = <i32>load<u8>(at, TEXT);
  if (byte === DOUBLE_QUOTE || byte === SINGLE_QUOTE) return skipString(at, byte, load<i32>(LENGTH));
  if (byte === SLASH) return passComment(at);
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
    // The tables know a byte by four bits only, so `(is` passes for the `his` of `this`.
    let others = othersFrom(base) & ~brackets;
    let end = base + 64;
    while (true) {
      const beforeOther = brackets & (others - 1) & ~others;
      if (beforeOther !== 0) {
        const rare = addBrackets(beforeOther, base);
        if (rare >= 0) return stopAt(rare, AT_RARE);
      }
      if (others === 0) break;
      const at = base + <i32>ctz(others);
      const after = passOther(at);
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

/** Passes the open template's text from `start`, up to its end or into its next substitution. */
function passTemplateText(start: i32): i32 {
  const last = skipTemplateText(start, load<i32>(LENGTH));
  if (last < 0) return stopAt(startOf(openSpan()), UNTERMINATED_TEMPLATE_STRING);
  if (byteAt(last) === BACKTICK) {
    close(last + 1);
    store<i32>(TEMPLATES, load<i32>(TEMPLATES) - 1);
  } else open(last);
  return isTooDeep() ? stopAt(last, NESTING_TOO_DEEP) : stopAt(last + 1, 0);
}

/** Passes the start of a template, or the end of a substitution. For all else, returns why the call has to stop. */
function passRare(at: i32): i32 {
  const byte = byteAt(at);
  if (byte === OPEN_PAREN || byte === OPEN_BRACE) return NESTING_TOO_DEEP;
  if (byte === CLOSE_PAREN) return UNEXPECTED_PAREN;
  if (byte === DOUBLE_QUOTE || byte === SINGLE_QUOTE) return AT_ODD_STRING;
  if (byte === CLOSE_BRACE) {
    if (!isInSubstitution()) return UNEXPECTED_BRACE;
    close(at + 1);
  } else if (byte === BACKTICK) {
    store<i32>(TEMPLATES, load<i32>(TEMPLATES) + 1);
    if (load<i32>(TEMPLATES) > MAX_TEMPLATES) return TEMPLATE_NEST_OVERFLOW;
    open(at);
  } else return AT_AMBIGUOUS;
  return passTemplateText(at + 1);
}

/** Scans from where the last call stopped to about `limit`, and returns 0 or why it stopped early. */
export function scan(limit: i32): i32 {
  let reason = 0;
  while (reason === 0 && scanCommon(limit) === AT_RARE) reason = passRare(load<i32>(POSITION));
  store<i32>(OPEN, openSpan());
  store<i32>(CLOSED, closedSpan());
  // The root's end, which `addBrackets` writes over.
  store<i32>(load<i32>(SPANS), load<i32>(LENGTH) + 1, 4);
  return reason;
}
