// These two passes over the source need no knowledge of its tokens.

import { CARRIAGE_RETURN, LINE_FEED, NO_BREAK_SPACE } from './memory';

const OTHER_LETTER = 128;

/** Maps a UTF-16 unit to its byte on the tape, as `narrowUnit` in ../scalar.ts does. */
function narrowUnit(unit: u32): u32 {
  if (unit < 256) return unit;
  if (unit === 0x2028 || unit === 0x2029) return LINE_FEED;
  const isSpace =
    unit - 0x2000 <= 10 || unit === 0x1680 || unit === 0x202f || unit === 0x205f || unit === 0x3000 || unit === 0xfeff;
  return isSpace ? NO_BREAK_SPACE : OTHER_LETTER;
}

/** Turns `count` UTF-16 units into one byte each. It may write up to 15 bytes more. */
export function narrow(from: usize, to: usize, count: usize): void {
  const highBytes = i16x8.splat(<i16>0xff00);
  for (let done: usize = 0; done < count; done += 16) {
    const low = v128.load(from + done * 2);
    const high = v128.load(from + done * 2, 16);
    if (v128.any_true(v128.and(v128.or(low, high), highBytes))) {
      for (let unit = done; unit < done + 16; unit++) store<u8>(to + unit, narrowUnit(load<u16>(from + unit * 2)));
    } else {
      v128.store(to + done, i8x16.narrow_i16x8_u(low, high));
    }
  }
}

/** Returns the number of line ends between two addresses. CRLF counts once, at its line feed. */
export function countLines(from: usize, to: usize): i32 {
  const feeds = i8x16.splat(<i8>LINE_FEED);
  const returns = i8x16.splat(<i8>CARRIAGE_RETURN);
  let lines = 0;
  let start = from;
  // Most sources have no carriage return, and then we can count 32 bytes in one step.
  for (; start + 32 <= to; start += 32) {
    const low = v128.load(start);
    const high = v128.load(start, 16);
    if (v128.any_true(v128.or(i8x16.eq(low, returns), i8x16.eq(high, returns)))) break;
    lines += popcnt(i8x16.bitmask(i8x16.eq(low, feeds)) | (i8x16.bitmask(i8x16.eq(high, feeds)) << 16));
  }
  for (let at = start; at < to; at += 16) {
    const block = v128.load(at);
    const loneReturns = v128.andnot(i8x16.eq(block, returns), i8x16.eq(v128.load(at, 1), feeds));
    const ends = i8x16.bitmask(v128.or(i8x16.eq(block, feeds), loneReturns));
    lines += popcnt(to - at < 16 ? ends & ((1 << (<i32>(to - at))) - 1) : ends);
  }
  return lines;
}
