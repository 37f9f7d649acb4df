// What one file is, and what the lexer finds in it.

import { dirname, extname } from 'node:path';
import { compileFunction } from 'node:vm';
import { isESMError, LexError } from '../lexer/errors.js';
import { type Lexed, lexBoth } from '../lexer/lex.js';
import { packageType, withoutBOM } from '../packages.js';

export type Facts =
  | { format: 'commonjs'; node: Lexed; extended: Lexed }
  | { format: 'module' | 'json' | 'addon' }
  | { format: 'unreadable'; error: LexError };

/** A first statement that settles the matter, after any comments. */
const STARTS_AS_MODULE =
  /^(?:\s|#!.*(?!.)|\/\/.*(?!.)|\/\*(?:[^*]|\*(?!\/))*\*\/){0,400}(?:import\s*["'{*]|(?:import|export)\s+[\w$]|export\s*[{*])/;
/** Without `import` or `export`, Node still takes a file for an ES module where only that can compile. */
const MAY_NEED_MODULE = /\bawait\b|\b(?:const|let|class)\s+(?:require|module|exports|__filename|__dirname)\b/;

function compilesAsCommonJS(text: string): boolean {
  try {
    compileFunction(withoutBOM(text), ['exports', 'require', 'module', '__filename', '__dirname']);
    return true;
  } catch {
    return false;
  }
}

/** Throws a `LexError` where the text is no CommonJS. */
export function commonJSFacts(text: string): Facts & { format: 'commonjs' } {
  const [node, extended] = lexBoth(text);
  return { format: 'commonjs', node, extended };
}

export function factsOf(path: string, readText: () => string): Facts {
  const extension = extname(path);
  if (extension === '.json') return { format: 'json' };
  if (extension === '.node') return { format: 'addon' };
  if (extension === '.mjs' || extension === '.mts') return { format: 'module' };
  const isDeclared = extension === '.cjs' || extension === '.cts';
  if (!isDeclared && packageType(dirname(path)) === 'module') return { format: 'module' };
  try {
    const text = readText();
    if (STARTS_AS_MODULE.test(text.slice(0, 8000))) return { format: 'module' };
    const facts = commonJSFacts(text);
    const exportsNothing = facts.extended.exports.length === 0 && facts.extended.findings.assignments === 0;
    if (!isDeclared && exportsNothing && MAY_NEED_MODULE.test(text) && !compilesAsCommonJS(text)) {
      return { format: 'module' };
    }
    return facts;
  } catch (error) {
    if (isESMError(error)) return { format: 'module' };
    if (error instanceof LexError) return { format: 'unreadable', error };
    throw error;
  }
}
