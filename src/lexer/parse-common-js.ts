// This is the lexer's public API.

import { codedError } from '../platform/diagnostics/errors.js';
import { lex } from './lex.js';

export interface ParseOptions {
  /** `'node'` finds exactly what Node's own lexer does. The default is `'extended'`. */
  patterns?: 'extended' | 'node';
}

export interface ParseResult {
  /** In source order, each name once. Lines start at 1. */
  exports: { name: string; line: number }[];
  reexports: { specifier: string; line: number }[];
  /** False if this source passes the exports object where the lexer cannot follow. Other files do not count. */
  complete: boolean;
}

/** Finds the names that a CommonJS source exports, without running it. Throws a `LexError`. */
export function parseCommonJS(source: string | Uint8Array, options?: ParseOptions): ParseResult {
  const patterns = options?.patterns ?? 'extended';
  if (patterns !== 'extended' && patterns !== 'node') {
    const message = `The option "patterns" must be 'extended' or 'node', not ${String(patterns)}`;
    throw codedError('ERR_CJS_NAMED_OPTION', message, TypeError);
  }
  const { exports, reexports, complete } = lex(source, patterns);
  return { exports, reexports, complete };
}
