// Finds the sites, which are the words from which the export patterns start: `exports`, `module` and a few more.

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
  SITES,
  SITES_LENGTH,
  SOURCE,
  SPANS_LENGTH,
  UNDERSCORE,
} from './memory';

const SITE_EXPORTS = 1;
const SITE_MODULE = 2;
const SITE_IMPORT = 3;
const SITE_EXPORT = 4;
const SITE_EXPORT_STAR = 5;
const SITE_EVAL = 6;
const SITE_THIS = 7;

// Each of these holds the letters in its name as a little-endian integer, so one comparison tests up to four bytes.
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

function fourBytesAt(position: i32): u32 {
  return load<u32>(position + <i32>SOURCE);
}

function twoBytesAt(position: i32): u32 {
  return load<u16>(position + <i32>SOURCE);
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

/** Returns true if the bytes from `start` to `end` are a whole word, and not a member's name as in `a.exports`. */
function standsAlone(start: i32, end: i32): bool {
  const before = byteAt(start - 1);
  if (before === DOT) return byteAt(start - 2) === DOT && byteAt(start - 3) === DOT && !isWordByte(byteAt(end));
  return before !== HASH && !isWordByte(before) && !isWordByte(byteAt(end));
}

/**
 * `at` is the start of a trigram, such as the "por" of `exports`, and `byte` is its first byte. If the whole word is
 * one that we look for, this returns `start * 8 + kind` for it. Otherwise it returns 0.
 */
export function siteAt(at: i32, byte: i32): i32 {
  const start = at - 2;
  if (byte === LOWER_H) {
    return fourBytesAt(at - 1) === WORD_THIS && standsAlone(at - 1, at + 3) ? ((at - 1) << 3) | SITE_THIS : 0;
  }
  const head = fourBytesAt(start);
  if (byte === LOWER_P && twoBytesAt(at + 2) === WORD_RT) {
    if (head === WORD_IMPO) return standsAlone(start, start + 6) ? (start << 3) | SITE_IMPORT : 0;
    if (head !== WORD_EXPO) return 0;
    if (byteAt(start + 6) === LOWER_S) return standsAlone(start, start + 7) ? (start << 3) | SITE_EXPORTS : 0;
    if (byteAt(start - 1) === UNDERSCORE && byteAt(start - 2) === UNDERSCORE && !isWordByte(byteAt(start - 3))) {
      const end = fourBytesAt(start + 6) === WORD_STAR ? start + 10 : start + 6;
      return byteAt(end) === OPEN_PAREN ? ((start - 2) << 3) | SITE_EXPORT_STAR : 0;
    }
    return standsAlone(start, start + 6) ? (start << 3) | SITE_EXPORT : 0;
  }
  if (byte === LOWER_D && head === WORD_MODU && twoBytesAt(at + 2) === WORD_LE) {
    return standsAlone(start, start + 6) ? (start << 3) | SITE_MODULE : 0;
  }
  if (byte === LOWER_G && head === WORD_ARGU && fourBytesAt(at + 2) === WORD_MENT && byteAt(at + 6) === LOWER_S) {
    return standsAlone(start, start + 9) ? (start << 3) | SITE_THIS : 0;
  }
  return byte === LOWER_E && fourBytesAt(at) === WORD_EVAL && standsAlone(at, at + 4) ? (at << 3) | SITE_EVAL : 0;
}

/** Appends a site to the tape. `parentSpan` is the span around it. */
export function addSite(site: i32, parentSpan: i32): void {
  const top = load<i32>(SITES_LENGTH);
  const slot = load<i32>(SITES) + (top << 2);
  store<i32>(slot, site);
  store<i32>(slot, parentSpan, 4);
  store<i32>(slot, load<i32>(SPANS_LENGTH), 8);
  store<i32>(SITES_LENGTH, top + 3);
}
