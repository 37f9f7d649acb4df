// Classifies 64 bytes of the source at once, to find those at which the scan has to stop.

import { CLASS_TABLES, SOURCE } from './memory';

/**
 * These four tables are indexed by a byte's low four bits. The first holds the brackets, and the second the quotes and
 * the slash. Within each table, the characters all differ in those bits.
 *
 * We spot a word by a trigram, which is three of its bytes that are rare in other code: "por" (export, import), "dul"
 * (module), "eva" (eval), "gum" (arguments), "his" (this), "<!-" and "-->". For a trigram's first byte, the third table
 * holds its second byte and the fourth table its third. The mask for the low four bits comes last.
 */
store<v128>(CLASS_TABLES, i8x16(1, 0, 0, 0, 0, 0, 0, 0, 40, 41, 0, 123, 0, 125, 0, 0));
store<v128>(CLASS_TABLES, i8x16(96, 0, 34, 0, 0, 0, 0, 39, 0, 0, 0, 0, 0, 0, 0, 47), 16);
store<v128>(CLASS_TABLES, i8x16(111, -1, -1, -1, 117, 118, -1, 117, 105, -1, -1, -1, 33, 45, -1, -1), 32);
store<v128>(CLASS_TABLES, i8x16(114, -1, -1, -1, 108, 97, -1, 109, 115, -1, -1, -1, 45, 62, -1, -1), 48);
store<v128>(CLASS_TABLES, i8x16.splat(15), 64);

/** Replaces each byte of `block` with its entry in the table at the offset `table`. */
function tableEntries(block: v128, table: usize): v128 {
  return i8x16.swizzle(v128.load(CLASS_TABLES + table), v128.and(block, v128.load(CLASS_TABLES, 64)));
}

function bracketBits(block: v128): u64 {
  return <u32>i8x16.bitmask(i8x16.eq(tableEntries(block, 0), block));
}

/** `second` and `third` are the same 16 bytes as `block`, moved on by one byte and by two. */
function otherBits(block: v128, second: v128, third: v128): u64 {
  const words = v128.and(i8x16.eq(tableEntries(block, 32), second), i8x16.eq(tableEntries(block, 48), third));
  return <u32>i8x16.bitmask(v128.or(words, i8x16.eq(tableEntries(block, 16), block)));
}

/** Returns a mask of the 64 bytes from `at`, with a bit set for each of `(`, `)`, `{` and `}`. */
export function bracketsFrom(at: i32): u64 {
  return (
    bracketBits(v128.load(at, SOURCE)) |
    (bracketBits(v128.load(at, SOURCE + 16)) << 16) |
    (bracketBits(v128.load(at, SOURCE + 32)) << 32) |
    (bracketBits(v128.load(at, SOURCE + 48)) << 48)
  );
}

/** Returns a mask of the 64 bytes from `at`, with a bit set for each quote, slash and possible start of a trigram. */
export function othersFrom(at: i32): u64 {
  return (
    otherBits(v128.load(at, SOURCE), v128.load(at, SOURCE + 1), v128.load(at, SOURCE + 2)) |
    (otherBits(v128.load(at, SOURCE + 16), v128.load(at, SOURCE + 17), v128.load(at, SOURCE + 18)) << 16) |
    (otherBits(v128.load(at, SOURCE + 32), v128.load(at, SOURCE + 33), v128.load(at, SOURCE + 34)) << 32) |
    (otherBits(v128.load(at, SOURCE + 48), v128.load(at, SOURCE + 49), v128.load(at, SOURCE + 50)) << 48)
  );
}
