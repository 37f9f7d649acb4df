// Whether a text may define a getter.

import { withTape } from './lex.js';
import { CLOSE_BRACE, COLON, COMMA, isQuote, OPEN_BRACE, OPEN_BRACKET, OPEN_PAREN } from './scan/characters.js';
import { bytes } from './scan/tape.js';
import { byteAt, isWordAt, next, previous } from './scan/tokens.js';
import { positionsOfWord } from './scan/words.js';

/** `get name() {`, or the key of a descriptor: `{ get: read }`, `{ get() {`, `{ get }`. */
function startsGetter(start: number): boolean {
  const after = next(start + 'get'.length);
  if (isWordAt(after) || isQuote(bytes[after]) || bytes[after] === OPEN_BRACKET) return true;
  const before = byteAt(previous(start));
  return (before === OPEN_BRACE || before === COMMA) && [COLON, OPEN_PAREN, COMMA, CLOSE_BRACE].includes(bytes[after]);
}

const RARE_SPELLINGS = ['__defineGetter__', '"get":', "'get':"];

/** Throws a `LexError`. */
export function mayDefineGetter(text: string): boolean {
  if (RARE_SPELLINGS.some((spelling) => text.includes(spelling))) return true;
  return text.includes('get') && withTape(text, () => positionsOfWord('get').some(startsGetter));
}
