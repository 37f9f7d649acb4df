// Finds the syntax that only an ES module may have.

import { DOT, isQuote, OPEN_BRACE, STAR } from '../scan/characters.js';
import { lexErrorAt } from '../scan/errors.js';
import { bytes, noteUnusual, ROOT, SITE_EXPORT, source } from '../scan/tape.js';
import { isMemberName, isWord, isWordAt, nextToken } from '../scan/tokens.js';

type ModuleSyntax = 'UNEXPECTED_ESM_IMPORT_META' | 'UNEXPECTED_ESM_IMPORT' | 'UNEXPECTED_ESM_EXPORT';

/**
 * Returns the error's code if the `import` or `export` at `start` begins a statement or `import.meta`. `kind` is the
 * kind of its site.
 */
function moduleSyntaxAt(kind: number, start: number, parentSpan: number): ModuleSyntax | undefined {
  const after = nextToken(start + 6);
  const byte = bytes[after];
  const isMeta = kind !== SITE_EXPORT && byte === DOT && isWord(nextToken(after + 1), 'meta');
  if (!isMeta && parentSpan !== ROOT) return undefined;
  if (isMemberName(start) || (byte === DOT && !isMeta)) {
    noteUnusual();
    return undefined;
  }
  if (isMeta) return 'UNEXPECTED_ESM_IMPORT_META';
  if (!isWordAt(after) && !isQuote(byte) && byte !== OPEN_BRACE && byte !== STAR) return undefined;
  return kind === SITE_EXPORT ? 'UNEXPECTED_ESM_EXPORT' : 'UNEXPECTED_ESM_IMPORT';
}

export function throwOnModuleSyntax(kind: number, start: number, parentSpan: number): void {
  const code = moduleSyntaxAt(kind, start, parentSpan);
  if (code !== undefined) throw lexErrorAt(code, source, start);
}
