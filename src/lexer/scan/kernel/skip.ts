// Finds the end of a string, a comment, or the text of a template.

import {
  BACKSLASH,
  BACKTICK,
  byteAt,
  CARRIAGE_RETURN,
  DOLLAR,
  LINE_FEED,
  OPEN_BRACE,
  SLASH,
  SOURCE,
  STAR,
} from './memory';

/** Returns the position after the string that opens at `start`, or -1 if its line or the source ends first. */
export function skipString(start: i32, quote: i32, length: i32): i32 {
  const quotes = i8x16.splat(<i8>quote);
  let at = start + 1;
  while (at < length) {
    const block = v128.load(at, SOURCE);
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

/** Returns the position of the closing backtick or of the brace in the next `${`, or -1 if there is neither. */
export function skipTemplateText(start: i32, length: i32): i32 {
  let at = start;
  while (at < length) {
    const block = v128.load(at, SOURCE);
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

export function skipLineComment(start: i32, length: i32): i32 {
  const feeds = i8x16.splat(<i8>LINE_FEED);
  const returns = i8x16.splat(<i8>CARRIAGE_RETURN);
  for (let at = start + 2; at < length; at += 32) {
    const low = v128.load(at, SOURCE);
    const high = v128.load(at, SOURCE + 16);
    const found =
      i8x16.bitmask(v128.or(i8x16.eq(low, feeds), i8x16.eq(low, returns))) |
      (i8x16.bitmask(v128.or(i8x16.eq(high, feeds), i8x16.eq(high, returns))) << 16);
    if (found !== 0) return at + ctz(found);
  }
  return length;
}

/** Returns the position after the comment that opens at `start`, or -1 if it is never closed. */
export function skipBlockComment(start: i32, length: i32): i32 {
  const stars = i8x16.splat(<i8>STAR);
  const slashes = i8x16.splat(<i8>SLASH);
  for (let at = start + 2; at < length; at += 32) {
    const low = v128.and(i8x16.eq(v128.load(at, SOURCE), stars), i8x16.eq(v128.load(at, SOURCE + 1), slashes));
    const high = v128.and(i8x16.eq(v128.load(at, SOURCE + 16), stars), i8x16.eq(v128.load(at, SOURCE + 17), slashes));
    const found = i8x16.bitmask(low) | (i8x16.bitmask(high) << 16);
    if (found !== 0) return at + ctz(found) + 2;
  }
  return -1;
}
