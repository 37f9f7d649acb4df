// 'cjs-named/lexer': the interface of cjs-module-lexer.

import { LexError } from './errors.js';
import { lex } from './lex.js';

export interface Exports {
  exports: string[];
  reexports: string[];
}

/** Finds what Node's own lexer does. `name` is put in the message of an error. */
export function parse(source: string, name = '@'): Exports {
  try {
    const { exports, reexports } = lex(source, 'node');
    return { exports: exports.map((entry) => entry.name), reexports: reexports.map((entry) => entry.specifier) };
  } catch (error) {
    if (error instanceof LexError) error.message += `\n  at ${name}:${error.line}:${error.column}`;
    throw error;
  }
}

/** Compiles the kernel now. `parse` does so by itself where this was not called. */
export function initSync(): void {
  lex('', 'node');
}

export async function init(): Promise<void> {
  initSync();
}
