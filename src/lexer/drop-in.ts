// This is the entry point 'cjs-named/lexer'. It has the interface of cjs-module-lexer.

import { withTape } from './lex.js';
import { Findings } from './patterns/findings.js';
import { readNodePatterns } from './patterns/node-patterns.js';
import { sourceText } from './scan/decode.js';
import { isESMError, LexError, positionOf } from './scan/errors.js';

export interface Exports {
  exports: string[];
  reexports: string[];
}

function readExports(): Exports {
  const findings = new Findings();
  readNodePatterns(findings);
  return { exports: findings.names.keys, reexports: findings.reexports?.keys ?? [] };
}

/** Finds what Node's own lexer does. `name` is put in the message of an error. */
export function parse(source: string, name = '@'): Exports {
  try {
    return withTape(sourceText(source), readExports);
  } catch (error) {
    if (!(error instanceof LexError)) throw error;
    error.message += `\n  at ${name}:${error.line}:${error.column}`;
    // The WebAssembly build of cjs-module-lexer calls the position idx, and its JavaScript build loc.
    const position = positionOf(error, typeof source === 'string' ? source : '');
    const code = isESMError(error) ? 'ERR_LEXER_ESM_SYNTAX' : error.code;
    throw Object.assign(error, { code, reason: error.code, idx: position, loc: position });
  }
}

/** Compiles the kernel now. `parse` does so by itself where this was not called. */
export function initSync(): void {
  parse('');
}

export async function init(): Promise<void> {
  initSync();
}
