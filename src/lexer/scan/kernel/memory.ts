// What lies where in the kernel's memory, and the codes of the text's bytes. ../simd.ts has the same layout.

// The state, which lives on between calls. The two tops count 32-bit words.
export const POSITION: usize = 0;
export const SPAN_TOP: usize = 4;
export const SITE_TOP: usize = 8;
/** The innermost open span, and the one that the last bracket closed. Both are set only when a call ends. */
export const OPEN: usize = 12;
export const CLOSED: usize = 16;
/** The address of the stack's top entry. */
export const STACK_TOP: usize = 20;
export const TEMPLATES: usize = 24;
export const LENGTH: usize = 28;
/** The addresses of the two lists of the tape. */
export const SITES: usize = 32;
export const SPANS: usize = 36;

export const CLASS_TABLES: usize = 48;
export const BRACKET_TABLES: usize = 128;
/** The open spans. There is room for the deepest nesting that is allowed. */
export const STACK: i32 = 1024;
export const TEXT: usize = 49152;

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
  return load<u8>(position + <i32>TEXT);
}
