// Reads names and specifiers off the tape, and decodes their escapes.

import { BACKSLASH, BACKTICK, CLOSE_PAREN, DOT, isQuote, OPEN_PAREN } from '../scan/characters.js';
import { bytes, noteUnusual, skipSpan, spanFrom, startOf, text } from '../scan/tape.js';
import { isWord, next, stringEnd } from '../scan/tokens.js';

const ESCAPE =
  /\\(?:u\{([\da-fA-F]+)\}|u([\da-fA-F]{4})|x([\da-fA-F]{2})|([0-3][0-7]{0,2}|[4-7][0-7]?)|(\r\n|[\s\S]))/g;
const SINGLE_ESCAPES = new Map([
  ...Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }),
  ...['\r\n', '\r', '\n', '\u2028', '\u2029'].map((lineEnd) => [lineEnd, ''] as const),
]);

/** The text that an identifier or the inside of a string stands for; nothing where that is no valid name. */
export function decodeEscapes(raw: string): string | undefined {
  let valid = true;
  const decoded = raw.replace(ESCAPE, (_, braced, unit, hex, octal, single) => {
    if (single === 'u' || single === 'x') valid = false;
    if (single !== undefined) return SINGLE_ESCAPES.get(single) ?? single;
    const point = octal === undefined ? Number.parseInt(braced ?? unit ?? hex, 16) : Number.parseInt(octal, 8);
    if (point > 0x10ffff) valid = false;
    return valid ? String.fromCodePoint(point) : '';
  });
  return valid && decoded.isWellFormed() ? decoded : undefined;
}

/** The name that the text between two positions spells. */
export function nameBetween(start: number, end: number): string | undefined {
  const raw = text.slice(start, end);
  for (let at = start; at < end; at++) {
    if (bytes[at] === BACKSLASH || bytes[at] > 127) {
      noteUnusual();
      return decodeEscapes(raw);
    }
  }
  return raw;
}

/** The position after a string, or a template without substitutions, at `start`; else -1. */
export function constantEnd(start: number): number {
  if (isQuote(bytes[start])) return stringEnd(start);
  if (bytes[start] !== BACKTICK) return -1;
  const end = skipSpan(start);
  return startOf(spanFrom(end - 1)) === start ? end : -1;
}

/** The value of the string or template between two positions. */
export function constantValue(start: number, end: number): string | undefined {
  if (bytes[start] !== BACKTICK) return nameBetween(start + 1, end - 1);
  return decodeEscapes(text.slice(start + 1, end - 1).replace(/\r\n?/g, '\n'));
}

/** The position of the specifier's quote in a `require('x')` at `start`, or -1. */
export function requiredAt(start: number): number {
  if (!isWord(start, 'require')) return -1;
  const paren = next(start + 7);
  if (bytes[paren] !== OPEN_PAREN) return -1;
  const quote = next(paren + 1);
  const end = constantEnd(quote);
  return end >= 0 && bytes[next(end)] === CLOSE_PAREN ? quote : -1;
}

/** The position after the `require('x')` whose specifier starts at `quote`. */
export const requireEnd = (quote: number): number => next(constantEnd(quote)) + 1;

export const specifierAt = (quote: number): string | undefined => constantValue(quote, constantEnd(quote));

/** The position after the `exports` or `module.exports` at `start`, or -1. */
export function exportsEnd(start: number): number {
  if (isWord(start, 'exports')) return start + 7;
  return isWord(start, 'module') ? moduleExportsEnd(start) : -1;
}

/** The same, where `module` is known to stand at `start`. */
export function moduleExportsEnd(start: number): number {
  const dot = next(start + 6);
  if (bytes[dot] !== DOT) return -1;
  const member = next(dot + 1);
  return isWord(member, 'exports') ? member + 7 : -1;
}
