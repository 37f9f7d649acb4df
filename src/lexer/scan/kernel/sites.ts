// Finds the words that stage two cares about.

import {
  BACKSLASH,
  byteAt,
  DOLLAR,
  DOT,
  HASH,
  LOWER_D,
  LOWER_E,
  LOWER_G,
  LOWER_H,
  LOWER_P,
  LOWER_S,
  NO_BREAK_SPACE,
  OPEN_PAREN,
  SITE_TOP,
  SITES,
  SPAN_TOP,
  TEXT,
  UNDERSCORE,
} from './memory';

const SITE_EXPORTS = 1;
const SITE_MODULE = 2;
const SITE_IMPORT = 3;
const SITE_EXPORT = 4;
const SITE_EXPORT_STAR = 5;
const SITE_EVAL = 6;
const SITE_THIS = 7;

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
export function siteAt(at: i32, byte: i32): i32 {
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

/** `within` is the span around it. */
export function addSite(site: i32, within: i32): void {
  const top = load<i32>(SITE_TOP);
  const slot = load<i32>(SITES) + (top << 2);
  store<i32>(slot, site);
  store<i32>(slot, within, 4);
  store<i32>(slot, load<i32>(SPAN_TOP), 8);
  store<i32>(SITE_TOP, top + 3);
}
