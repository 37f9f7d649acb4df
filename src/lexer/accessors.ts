// Tells whether a source may define a getter.

import { withTape } from './lex.js';
import { CLOSE_BRACE, COLON, COMMA, isQuote, OPEN_BRACE, OPEN_BRACKET, OPEN_PAREN } from './scan/characters.js';
import { bytes } from './scan/tape.js';
import { byteAt, isWordAt, nextToken, previousToken } from './scan/tokens.js';
import { positionsOfWord } from './scan/words.js';

/**
 * Returns true if the `get` at `start` begins `get name() {`, or is a descriptor's key: `{ get: read }`, `{ get() {`,
 * `{ get }`.
 */
function startsGetter(start: number): boolean {
  const after = nextToken(start + 'get'.length);
  if (isWordAt(after) || isQuote(bytes[after]) || bytes[after] === OPEN_BRACKET) return true;
  const before = byteAt(previousToken(start));
  return (before === OPEN_BRACE || before === COMMA) && [COLON, OPEN_PAREN, COMMA, CLOSE_BRACE].includes(bytes[after]);
}

const RARE_GETTER_FORMS = ['__defineGetter__', '"get":', "'get':"];

/** Returns true if the source has a getter in any of the forms above, on whatever object. Throws a `LexError`. */
export function mayDefineGetter(source: string): boolean {
  if (RARE_GETTER_FORMS.some((form) => source.includes(form))) return true;
  return source.includes('get') && withTape(source, () => positionsOfWord('get').some(startsGetter));
}
