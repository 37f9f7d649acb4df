// Reads names and specifiers off the tape, and decodes their escapes.

import { BACKSLASH, BACKTICK, CLOSE_PAREN, DOT, isQuote, OPEN_PAREN } from '../scan/characters.js';
import { bytes, noteUnusual, skipSpan, source, spanAtOrBefore, startOf } from '../scan/tape.js';
import { isWord, nextToken, stringEnd } from '../scan/tokens.js';

const ESCAPE =
  /\\(?:u\{([\da-fA-F]+)\}|u([\da-fA-F]{4})|x([\da-fA-F]{2})|([0-3][0-7]{0,2}|[4-7][0-7]?)|(\r\n|[\s\S]))/g;
const SINGLE_ESCAPES = new Map([
  ...Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }),
  ...['\r\n', '\r', '\n', '\u2028', '\u2029'].map((lineEnd) => [lineEnd, ''] as const),
]);

/**
 * Decodes the escapes of an identifier or of the inside of a string. Returns undefined if the result is no valid name.
 */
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

/** Returns the name between two positions, with its escapes decoded. */
export function nameBetween(start: number, end: number): string | undefined {
  const raw = source.slice(start, end);
  for (let at = start; at < end; at++) {
    if (bytes[at] === BACKSLASH || bytes[at] > 127) {
      noteUnusual();
      return decodeEscapes(raw);
    }
  }
  return raw;
}

/**
 * If a string or a template without substitutions starts at `start`, this returns the position after it, or else -1.
 */
export function staticStringEnd(start: number): number {
  if (isQuote(bytes[start])) return stringEnd(start);
  if (bytes[start] !== BACKTICK) return -1;
  const end = skipSpan(start);
  return startOf(spanAtOrBefore(end - 1)) === start ? end : -1;
}

/** Returns the value of the string or template between two positions, which include its quotes. */
export function staticStringValue(start: number, end: number): string | undefined {
  if (bytes[start] !== BACKTICK) return nameBetween(start + 1, end - 1);
  return decodeEscapes(source.slice(start + 1, end - 1).replace(/\r\n?/g, '\n'));
}

/** If `require('x')` starts at `start`, this returns the position of the specifier's opening quote, or else -1. */
export function requireSpecifierStart(start: number): number {
  if (!isWord(start, 'require')) return -1;
  const paren = nextToken(start + 7);
  if (bytes[paren] !== OPEN_PAREN) return -1;
  const quote = nextToken(paren + 1);
  const end = staticStringEnd(quote);
  return end >= 0 && bytes[nextToken(end)] === CLOSE_PAREN ? quote : -1;
}

/** Returns the position after the `require('x')` whose specifier starts at `quote`. */
export const requireEnd = (quote: number): number => nextToken(staticStringEnd(quote)) + 1;

export const specifierAt = (quote: number): string | undefined => staticStringValue(quote, staticStringEnd(quote));

/** If `exports` or `module.exports` starts at `start`, this returns the position after it, or else -1. */
export function exportsEnd(start: number): number {
  if (isWord(start, 'exports')) return start + 7;
  return isWord(start, 'module') ? moduleExportsEnd(start) : -1;
}

/** Does the same as `exportsEnd` where the caller knows that `module` starts at `start`. */
export function moduleExportsEnd(start: number): number {
  const dot = nextToken(start + 6);
  if (bytes[dot] !== DOT) return -1;
  const member = nextToken(dot + 1);
  return isWord(member, 'exports') ? member + 7 : -1;
}
