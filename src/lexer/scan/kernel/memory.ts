// Defines the addresses in the kernel's memory, and the character codes. ../simd.ts repeats the addresses that it
// needs.

// The state is kept between calls. The lengths of the spans and the sites count 32-bit integers.
export const POSITION: usize = 0;
export const SPANS_LENGTH: usize = 4;
export const SITES_LENGTH: usize = 8;
/** These hold the innermost open span, and the one that the last bracket closed. Both are set only when a call ends. */
export const OPEN: usize = 12;
export const CLOSED: usize = 16;
/** This holds the address of the stack's top entry. */
export const STACK_TOP: usize = 20;
/** This counts the template literals that are open. */
export const TEMPLATES: usize = 24;
export const LENGTH: usize = 28;
/** These two hold the addresses of the tape's arrays. */
export const SITES: usize = 32;
export const SPANS: usize = 36;

export const CLASS_TABLES: usize = 48;
export const BRACKET_TABLES: usize = 128;
/** The stack of open spans starts here. It has room for the deepest nesting that is allowed. */
export const STACK: i32 = 1024;
export const SOURCE: usize = 49152;

export const COMMENT_MARK = 1;
export const LINE_FEED = 10;
export const CARRIAGE_RETURN = 13;
export const DOUBLE_QUOTE = 34;
export const HASH = 35;
export const DOLLAR = 36;
export const SINGLE_QUOTE = 39;
export const OPEN_PAREN = 40;
export const CLOSE_PAREN = 41;
export const STAR = 42;
export const MINUS = 45;
export const DOT = 46;
export const SLASH = 47;
export const LESS_THAN = 60;
export const BACKSLASH = 92;
export const UNDERSCORE = 95;
export const BACKTICK = 96;
export const LOWER_D = 100;
export const LOWER_E = 101;
export const LOWER_G = 103;
export const LOWER_H = 104;
export const LOWER_P = 112;
export const LOWER_S = 115;
export const OPEN_BRACE = 123;
export const CLOSE_BRACE = 125;
export const NO_BREAK_SPACE = 160;

export function byteAt(position: i32): i32 {
  return load<u8>(position + <i32>SOURCE);
}
