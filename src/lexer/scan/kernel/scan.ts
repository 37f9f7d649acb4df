// Stage one in AssemblyScript. It writes the tape that ../tape.ts describes, and must agree with ../scalar.ts.

export { countLines, narrow } from './text';

// Byte addresses of the state that lives on between calls. ../simd.ts has the same layout.
const POSITION: usize = 0;
const SPAN_TOP: usize = 4;
const SITE_TOP: usize = 8;
const OPEN: usize = 12;
const CLOSED: usize = 16;
const DEPTH: usize = 20;
const TEMPLATES: usize = 24;
const TABLES: usize = 32;
const TEXT: usize = 128;

const MAX_DEPTH = 10000;
const MAX_TEMPLATES = 1024;

// Why a call stops early. The rare decisions are left to TypeScript, so that they exist once; and a kernel that
// calls nothing keeps its state in registers. Faults index FAULTS in ../errors.ts.
const AT_AMBIGUOUS = -1;
const AT_ODD_STRING = -2;
const UNEXPECTED_PAREN = 1;
const UNEXPECTED_BRACE = 2;
const UNTERMINATED_TEMPLATE_STRING = 3;
const TEMPLATE_NEST_OVERFLOW = 4;
const NESTING_TOO_DEEP = 5;

// Kinds of open span. A brace is 2; the root and a template, which no bracket closes, are 0.
const PAREN = 1;
const SUBSTITUTION = 3;

const SITE_EXPORTS = 1;
const SITE_MODULE = 2;
const SITE_IMPORT = 3;
const SITE_EXPORT = 4;
const SITE_EXPORT_STAR = 5;
const SITE_EVAL = 6;
const SITE_THIS = 7;

const COMMENT_MARK = 1;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const DOUBLE_QUOTE = 34;
const HASH = 35;
const DOLLAR = 36;
const SINGLE_QUOTE = 39;
const OPEN_PAREN = 40;
const STAR = 42;
const MINUS = 45;
const DOT = 46;
const SLASH = 47;
const LESS_THAN = 60;
const BACKSLASH = 92;
const UNDERSCORE = 95;
const BACKTICK = 96;
const LOWER_D = 100;
const LOWER_E = 101;
const LOWER_G = 103;
const LOWER_H = 104;
const LOWER_P = 112;
const LOWER_S = 115;
const OPEN_BRACE = 123;
const NO_BREAK_SPACE = 160;

// Words as little-endian integers.
const WORD_EXPO: u32 = 0x6f707865;
const WORD_IMPO: u32 = 0x6f706d69;
const WORD_RT: u32 = 0x7472;
const WORD_MODU: u32 = 0x75646f6d;
const WORD_LE: u32 = 0x656c;
const WORD_THIS: u32 = 0x73696874;
const WORD_EVAL: u32 = 0x6c617665;
const WORD_ARGU: u32 = 0x75677261;
const WORD_MENT: u32 = 0x746e656d;
const WORD_STAR: u32 = 0x72617453;

/**
 * Four tables, indexed by a byte's low four bits. The first two hold the brackets, and the quotes and the slash,
 * which all differ there. The others hold the two bytes that follow in a telling part of each word:
 * "por" (export, import), "dul", "eva", "gum", "his", "<!-" and "-->".
 */
store<v128>(TABLES, i8x16(1, 0, 0, 0, 0, 0, 0, 0, 40, 41, 0, 123, 0, 125, 0, 0));
store<v128>(TABLES, i8x16(96, 0, 34, 0, 0, 0, 0, 39, 0, 0, 0, 0, 0, 0, 0, 47), 16);
store<v128>(TABLES, i8x16(111, -1, -1, -1, 117, 118, -1, 117, 105, -1, -1, -1, 33, 45, -1, -1), 32);
store<v128>(TABLES, i8x16(114, -1, -1, -1, 108, 97, -1, 109, 115, -1, -1, -1, 45, 62, -1, -1), 48);
store<v128>(TABLES, i8x16.splat(15), 64);

/** A bit for each of 16 bytes that is a bracket. */
function bracketBits(at: i32): u64 {
  const block = v128.load(at, TEXT);
  const index = v128.and(block, v128.load(TABLES, 64));
  return <u32>i8x16.bitmask(i8x16.eq(i8x16.swizzle(v128.load(TABLES), index), block));
}

/** A bit for each of 16 bytes that is a quote or a slash, or may be the telling part of a word. */
function otherBits(at: i32): u64 {
  const block = v128.load(at, TEXT);
  const index = v128.and(block, v128.load(TABLES, 64));
  const words = v128.and(
    i8x16.eq(i8x16.swizzle(v128.load(TABLES, 32), index), v128.load(at, TEXT + 1)),
    i8x16.eq(i8x16.swizzle(v128.load(TABLES, 48), index), v128.load(at, TEXT + 2)),
  );
  return <u32>i8x16.bitmask(v128.or(words, i8x16.eq(i8x16.swizzle(v128.load(TABLES, 16), index), block)));
}

function byteAt(position: i32): i32 {
  return load<u8>(position + <i32>TEXT);
}

function fourAt(position: i32): u32 {
  return load<u32>(position + <i32>TEXT);
}

function twoAt(position: i32): u32 {
  return load<u16>(position + <i32>TEXT);
}

function isWordByte(byte: i32): bool {
  return (
    <u32>((byte | 32) - 97) < 26 ||
    <u32>(byte - 48) < 10 ||
    byte === DOLLAR ||
    byte === UNDERSCORE ||
    byte === BACKSLASH ||
    (byte > 127 && byte !== NO_BREAK_SPACE)
  );
}

/** Whether the text from `start` to `end` is a whole word, and no member name such as `a.exports`. */
function standsAlone(start: i32, end: i32): bool {
  const before = byteAt(start - 1);
  if (before === DOT) return byteAt(start - 2) === DOT && byteAt(start - 3) === DOT && !isWordByte(byteAt(end));
  return before !== HASH && !isWordByte(before) && !isWordByte(byteAt(end));
}

/** The site whose telling part starts at `at`, as `start * 8 + kind`, or 0. */
function siteAt(at: i32, byte: i32): i32 {
  const start = at - 2;
  if (byte === LOWER_H) {
    return fourAt(at - 1) === WORD_THIS && standsAlone(at - 1, at + 3) ? ((at - 1) << 3) | SITE_THIS : 0;
  }
  const head = fourAt(start);
  if (byte === LOWER_P && twoAt(at + 2) === WORD_RT) {
    if (head === WORD_IMPO) return standsAlone(start, start + 6) ? (start << 3) | SITE_IMPORT : 0;
    if (head !== WORD_EXPO) return 0;
    if (byteAt(start + 6) === LOWER_S) return standsAlone(start, start + 7) ? (start << 3) | SITE_EXPORTS : 0;
    if (byteAt(start - 1) === UNDERSCORE && byteAt(start - 2) === UNDERSCORE && !isWordByte(byteAt(start - 3))) {
      const end = fourAt(start + 6) === WORD_STAR ? start + 10 : start + 6;
      return byteAt(end) === OPEN_PAREN ? ((start - 2) << 3) | SITE_EXPORT_STAR : 0;
    }
    return standsAlone(start, start + 6) ? (start << 3) | SITE_EXPORT : 0;
  }
  if (byte === LOWER_D && head === WORD_MODU && twoAt(at + 2) === WORD_LE) {
    return standsAlone(start, start + 6) ? (start << 3) | SITE_MODULE : 0;
  }
  if (byte === LOWER_G && head === WORD_ARGU && fourAt(at + 2) === WORD_MENT && byteAt(at + 6) === LOWER_S) {
    return standsAlone(start, start + 9) ? (start << 3) | SITE_THIS : 0;
  }
  return byte === LOWER_E && fourAt(at) === WORD_EVAL && standsAlone(at, at + 4) ? (at << 3) | SITE_EVAL : 0;
}

/** The position after the string that opens at `start`, or -1. */
function skipString(start: i32, quote: i32, length: i32): i32 {
  const quotes = i8x16.splat(<i8>quote);
  let at = start + 1;
  while (at < length) {
    const block = v128.load(at, TEXT);
    const stops = v128.or(i8x16.eq(block, quotes), i8x16.eq(block, i8x16.splat(<i8>BACKSLASH)));
    const found = i8x16.bitmask(v128.or(stops, i8x16.le_u(block, i8x16.splat(<i8>CARRIAGE_RETURN))));
    if (found === 0) {
      at += 16;
      continue;
    }
    at += ctz(found);
    const byte = byteAt(at);
    if (byte === quote) return at + 1;
    if (byte === BACKSLASH) at += byteAt(at + 1) === CARRIAGE_RETURN && byteAt(at + 2) === LINE_FEED ? 3 : 2;
    else if (byte === CARRIAGE_RETURN || byte === LINE_FEED) return -1;
    else at++;
  }
  return -1;
}

/** The position of the closing backtick, or of the brace in the next `${`, or -1. */
function skipTemplateText(start: i32, length: i32): i32 {
  let at = start;
  while (at < length) {
    const block = v128.load(at, TEXT);
    const stops = v128.or(i8x16.eq(block, i8x16.splat(<i8>BACKTICK)), i8x16.eq(block, i8x16.splat(<i8>DOLLAR)));
    const found = i8x16.bitmask(v128.or(stops, i8x16.eq(block, i8x16.splat(<i8>BACKSLASH))));
    if (found === 0) {
      at += 16;
      continue;
    }
    at += ctz(found);
    const byte = byteAt(at);
    if (byte === BACKTICK) return at;
    if (byte === DOLLAR && byteAt(at + 1) === OPEN_BRACE) return at + 1;
    at += byte === BACKSLASH ? 2 : 1;
  }
  return -1;
}

function skipLineComment(start: i32, length: i32): i32 {
  const feeds = i8x16.splat(<i8>LINE_FEED);
  const returns = i8x16.splat(<i8>CARRIAGE_RETURN);
  for (let at = start + 2; at < length; at += 32) {
    const low = v128.load(at, TEXT);
    const high = v128.load(at, TEXT + 16);
    const found =
      i8x16.bitmask(v128.or(i8x16.eq(low, feeds), i8x16.eq(low, returns))) |
      (i8x16.bitmask(v128.or(i8x16.eq(high, feeds), i8x16.eq(high, returns))) << 16);
    if (found !== 0) return at + ctz(found);
  }
  return length;
}

/** The position after the comment that opens at `start`, or -1. */
function skipBlockComment(start: i32, length: i32): i32 {
  const stars = i8x16.splat(<i8>STAR);
  const slashes = i8x16.splat(<i8>SLASH);
  for (let at = start + 2; at < length; at += 32) {
    const low = v128.and(i8x16.eq(v128.load(at, TEXT), stars), i8x16.eq(v128.load(at, TEXT + 1), slashes));
    const high = v128.and(i8x16.eq(v128.load(at, TEXT + 16), stars), i8x16.eq(v128.load(at, TEXT + 17), slashes));
    const found = i8x16.bitmask(low) | (i8x16.bitmask(high) << 16);
    if (found !== 0) return at + ctz(found) + 2;
  }
  return -1;
}

function stop(reason: i32, position: i32, spanTop: i32, top: i32, depth: i32): i32 {
  store<i32>(POSITION, position);
  store<i32>(SPAN_TOP, spanTop);
  store<i32>(OPEN, top);
  store<i32>(DEPTH, depth);
  return reason;
}

function fail(fault: i32, position: i32): i32 {
  store<i32>(POSITION, position);
  return fault;
}

/** Starts on a text that has just been copied in: zeros after it, a fresh state, and the root span. */
export function begin(length: i32, spans: i32): void {
  const zeros = i8x16.splat(0);
  for (let offset = 0; offset < 80; offset += 16) v128.store(length + offset, zeros, TEXT);
  v128.store(POSITION, zeros);
  v128.store(POSITION, zeros, 16);
  store<i32>(SPAN_TOP, 3);
  store<i32>(spans, -1);
  store<i32>(spans, length + 1, 4);
  store<i32>(spans, 0, 8);
}

/**
 * Scans from where the last call stopped to about `limit`, and returns 0 or why it stopped early. `sites` and `spans` are
 * the addresses of the two lists; positions in them count 32-bit words.
 */
export function scan(limit: i32, length: i32, sites: i32, spans: i32): i32 {
  let base = load<i32>(POSITION);
  let spanTop = load<i32>(SPAN_TOP);
  // The innermost open span times four, plus its kind. An open span keeps the one below it in place of its end.
  let top = load<i32>(OPEN);
  let depth = load<i32>(DEPTH);

  while (base < limit) {
    let brackets =
      bracketBits(base) |
      (bracketBits(base + 16) << 16) |
      (bracketBits(base + 32) << 32) |
      (bracketBits(base + 48) << 48);
    let others =
      otherBits(base) | (otherBits(base + 16) << 16) | (otherBits(base + 32) << 32) | (otherBits(base + 48) << 48);
    // The tables know a byte by four bits only, so `(is` passes for the `his` of `this`.
    others &= ~brackets;
    let next = base + 64;
    while (true) {
      let end = 0;
      let inTemplate = false;

      // The brackets before the next other thing. No branch tells opening from closing: it would be mispredicted.
      const before = (others - 1) & ~others;
      for (let run = brackets & before; run !== 0; run &= run - 1) {
        const bracket = base + <i32>ctz(run);
        const code = <i32>load<u8>(bracket, TEXT);
        const closes = <i32>((code & 3) === 1);
        const kind = (code >> 6) + 1;
        const outer = spans + (top & ~3);
        const fresh = spans + (spanTop << 2);
        const below = load<i32>(outer, 4);
        depth += 1 - 2 * closes;
        if ((<i32>((top & 3) !== kind) & closes) | <i32>(depth > MAX_DEPTH)) {
          if (!closes) return fail(NESTING_TOO_DEEP, bracket);
          if (kind === PAREN || (top & 3) !== SUBSTITUTION)
            return fail(kind === PAREN ? UNEXPECTED_PAREN : UNEXPECTED_BRACE, bracket);
          inTemplate = true;
          end = bracket + 1;
          store<i32>(outer, end, 4);
          top = below;
          break;
        }
        store<i32>(fresh, bracket);
        store<i32>(fresh, top >> 2, 8);
        store<i32>(select(outer, fresh, closes), select(bracket + 1, top, closes), 4);
        store<i32>(CLOSED, top >> 2);
        top = select(below, (spanTop << 2) | kind, closes);
        spanTop += 3 & (closes - 1);
      }

      if (!inTemplate && others === 0) break;
      const at = base + <i32>ctz(others);
      const byte = <i32>load<u8>(at, TEXT);
      if (inTemplate) {
        // The text after a substitution is skipped below.
      } else if (byte === DOUBLE_QUOTE || byte === SINGLE_QUOTE) {
        end = skipString(at, byte, length);
        if (end < 0) return stop(AT_ODD_STRING, at, spanTop, top, depth);
      } else if (byte > BACKTICK) {
        const site = siteAt(at, byte);
        if (site !== 0) {
          const slot = sites + (load<i32>(SITE_TOP) << 2);
          store<i32>(slot, site);
          store<i32>(slot, top >> 2, 4);
          store<i32>(slot, spanTop, 8);
          store<i32>(SITE_TOP, load<i32>(SITE_TOP) + 3);
        }
        end = at + 1;
      } else if (byte === BACKTICK) {
        end = at + 1;
        store<i32>(TEMPLATES, load<i32>(TEMPLATES) + 1);
        if (load<i32>(TEMPLATES) > MAX_TEMPLATES) return fail(TEMPLATE_NEST_OVERFLOW, at);
        const span = spans + (spanTop << 2);
        store<i32>(span, at);
        store<i32>(span, top, 4);
        store<i32>(span, top >> 2, 8);
        top = spanTop << 2;
        spanTop += 3;
        inTemplate = true;
      } else if (byte === SLASH || byte === LESS_THAN || byte === MINUS) {
        const second = byteAt(at + 1);
        if (byte !== SLASH || (second !== SLASH && second !== STAR)) return stop(AT_AMBIGUOUS, at, spanTop, top, depth);
        end = second === SLASH ? skipLineComment(at, length) : skipBlockComment(at, length);
        if (end < 0) end = length;
        else store<u8>(end - 1, COMMENT_MARK, TEXT);
        store<u8>(at, COMMENT_MARK, TEXT);
        const span = spans + (spanTop << 2);
        store<i32>(span, at);
        store<i32>(span, end, 4);
        store<i32>(span, top >> 2, 8);
        spanTop += 3;
      } else {
        end = at + 1;
      }

      if (inTemplate) {
        const template = spans + top;
        const last = skipTemplateText(end, length);
        if (last < 0) return fail(UNTERMINATED_TEMPLATE_STRING, load<i32>(template));
        end = last + 1;
        if (byteAt(last) === BACKTICK) {
          top = load<i32>(template, 4);
          store<i32>(template, end, 4);
          store<i32>(TEMPLATES, load<i32>(TEMPLATES) - 1);
        } else {
          if (++depth > MAX_DEPTH) return fail(NESTING_TOO_DEEP, last);
          const span = spans + (spanTop << 2);
          store<i32>(span, last);
          store<i32>(span, top, 4);
          store<i32>(span, top >> 2, 8);
          top = (spanTop << 2) | SUBSTITUTION;
          spanTop += 3;
        }
      }

      if (end >= next) {
        next = end;
        break;
      }
      const rest = (<u64>-1) << (end - base);
      brackets &= rest;
      others &= rest;
    }
    base = next;
  }

  return stop(0, base, spanTop, top, depth);
}
