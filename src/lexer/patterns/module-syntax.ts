// Refuses the syntax that only an ES module may have.

import { DOT, isQuote, OPEN_BRACE, STAR } from '../scan/characters.js';
import { lexErrorAt } from '../scan/errors.js';
import { bytes, noteUnusual, ROOT, SITE_EXPORT, text } from '../scan/tape.js';
import { isMemberName, isWord, isWordAt, next } from '../scan/tokens.js';

/** Throws where the `import` or `export` at `start` is a statement or `import.meta`. */
export function refuseModuleSyntax(kind: number, start: number, within: number): void {
  const after = next(start + 6);
  const byte = bytes[after];
  const isMeta = kind !== SITE_EXPORT && byte === DOT && isWord(next(after + 1), 'meta');
  if (!isMeta && within !== ROOT) return;
  if (isMemberName(start) || (byte === DOT && !isMeta)) {
    noteUnusual();
    return;
  }
  if (isMeta) throw lexErrorAt('UNEXPECTED_ESM_IMPORT_META', text, start);
  if (isWordAt(after) || isQuote(byte) || byte === OPEN_BRACE || byte === STAR) {
    throw lexErrorAt(kind === SITE_EXPORT ? 'UNEXPECTED_ESM_EXPORT' : 'UNEXPECTED_ESM_IMPORT', text, start);
  }
}
