// Names the character codes, and classifies the bytes on the tape.

/** Stage one writes these over the first and last byte of each comment and regex. */
export const COMMENT_MARK = 1;
export const REGEX_MARK = 2;

export const LINE_FEED = 10;
export const CARRIAGE_RETURN = 13;
export const SPACE = 32;
export const BANG = 33;
export const DOUBLE_QUOTE = 34;
export const HASH = 35;
export const DOLLAR = 36;
export const AMPERSAND = 38;
export const SINGLE_QUOTE = 39;
export const OPEN_PAREN = 40;
export const CLOSE_PAREN = 41;
export const STAR = 42;
export const PLUS = 43;
export const COMMA = 44;
export const MINUS = 45;
export const DOT = 46;
export const SLASH = 47;
export const COLON = 58;
export const SEMICOLON = 59;
export const LESS_THAN = 60;
export const EQUALS = 61;
export const GREATER_THAN = 62;
export const QUESTION = 63;
export const OPEN_BRACKET = 91;
export const BACKSLASH = 92;
export const CLOSE_BRACKET = 93;
export const BACKTICK = 96;
export const OPEN_BRACE = 123;
export const BAR = 124;
export const CLOSE_BRACE = 125;
/** On the tape, this byte stands for every character above U+00FF that is not white space. */
export const OTHER_LETTER = 128;
/** On the tape, this byte also stands for every other space above U+007F. */
export const NO_BREAK_SPACE = 160;

/** This table has a 1 for each byte that can be part of an identifier, a keyword or a number. */
export const WORD_BYTES: Uint8Array = new Uint8Array(256)
  .fill(1, 48, 58)
  .fill(1, 65, 91)
  .fill(1, 97, 123)
  .fill(1, 128)
  .fill(1, DOLLAR, DOLLAR + 1)
  .fill(1, BACKSLASH, BACKSLASH + 1)
  .fill(1, 95, 96)
  .fill(0, NO_BREAK_SPACE, NO_BREAK_SPACE + 1);

export const isDigit = (byte: number): boolean => byte >= 48 && byte <= 57;
export const isQuote = (byte: number): boolean => byte === SINGLE_QUOTE || byte === DOUBLE_QUOTE;
export const isLineEnd = (byte: number): boolean => byte === LINE_FEED || byte === CARRIAGE_RETURN;
export const isAsciiSpace = (byte: number): boolean => byte === SPACE || (byte >= 9 && byte <= 13);
