// Tells, for 64 bytes at once, which of them matter.

import { CLASS_TABLES, TEXT } from './memory';

/**
 * Four tables, indexed by a byte's low four bits. The first two hold the brackets, and the quotes and the slash,
 * which all differ there. The others hold the two bytes that follow in a telling part of each word:
 * "por" (export, import), "dul", "eva", "gum", "his", "<!-" and "-->".
 */
store<v128>(CLASS_TABLES, i8x16(1, 0, 0, 0, 0, 0, 0, 0, 40, 41, 0, 123, 0, 125, 0, 0));
store<v128>(CLASS_TABLES, i8x16(96, 0, 34, 0, 0, 0, 0, 39, 0, 0, 0, 0, 0, 0, 0, 47), 16);
store<v128>(CLASS_TABLES, i8x16(111, -1, -1, -1, 117, 118, -1, 117, 105, -1, -1, -1, 33, 45, -1, -1), 32);
store<v128>(CLASS_TABLES, i8x16(114, -1, -1, -1, 108, 97, -1, 109, 115, -1, -1, -1, 45, 62, -1, -1), 48);
store<v128>(CLASS_TABLES, i8x16.splat(15), 64);

function lookUp(block: v128, table: usize): v128 {
  return i8x16.swizzle(v128.load(CLASS_TABLES + table), v128.and(block, v128.load(CLASS_TABLES, 64)));
}

function bracketBits(block: v128): u64 {
  return <u32>i8x16.bitmask(i8x16.eq(lookUp(block, 0), block));
}

/** `second` and `third` are the same stretch of text, one and two bytes on. */
function otherBits(block: v128, second: v128, third: v128): u64 {
  const words = v128.and(i8x16.eq(lookUp(block, 32), second), i8x16.eq(lookUp(block, 48), third));
  return <u32>i8x16.bitmask(v128.or(words, i8x16.eq(lookUp(block, 16), block)));
}

/** A bit for each of 64 bytes that is a round or curly bracket. */
export function bracketsFrom(at: i32): u64 {
  return (
    bracketBits(v128.load(at, TEXT)) |
    (bracketBits(v128.load(at, TEXT + 16)) << 16) |
    (bracketBits(v128.load(at, TEXT + 32)) << 32) |
    (bracketBits(v128.load(at, TEXT + 48)) << 48)
  );
}

/** A bit for each of 64 bytes that is a quote or a slash, or may be the telling part of a word. */
export function othersFrom(at: i32): u64 {
  return (
    otherBits(v128.load(at, TEXT), v128.load(at, TEXT + 1), v128.load(at, TEXT + 2)) |
    (otherBits(v128.load(at, TEXT + 16), v128.load(at, TEXT + 17), v128.load(at, TEXT + 18)) << 16) |
    (otherBits(v128.load(at, TEXT + 32), v128.load(at, TEXT + 33), v128.load(at, TEXT + 34)) << 32) |
    (otherBits(v128.load(at, TEXT + 48), v128.load(at, TEXT + 49), v128.load(at, TEXT + 50)) << 48)
  );
}
