// What one file is, and what the lexer finds in it.

import { readFileSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { compileFunction } from 'node:vm';
import { startsAsModule } from '../importers/statements/read-statements.js';
import { type Lexed, lexBoth } from '../lexer/lex.js';
import { isESMError, LexError } from '../lexer/scan/errors.js';
import { packageType, withoutBOM } from '../platform/fs/packages.js';

export type FileInfo =
  | { format: 'commonjs'; node: Lexed; extended: Lexed }
  | { format: 'module' | 'json' | 'addon' }
  | { format: 'unreadable'; error: LexError };

const FORMATS_BY_EXTENSION = new Map<string, Exclude<FileInfo['format'], 'unreadable'>>([
  ['.json', 'json'],
  ['.node', 'addon'],
  ['.mjs', 'module'],
  ['.mts', 'module'],
  ['.cjs', 'commonjs'],
  ['.cts', 'commonjs'],
]);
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
export function commonJSFacts(text: string): FileInfo & { format: 'commonjs' } {
  const [node, extended] = lexBoth(text);
  return { format: 'commonjs', node, extended };
}

/** The format that a file's name and its package settle. */
function declaredFormat(path: string): Exclude<FileInfo['format'], 'unreadable'> | undefined {
  const format = FORMATS_BY_EXTENSION.get(extname(path));
  return format ?? (packageType(dirname(path)) === 'module' ? 'module' : undefined);
}

export function fileInfoOf(path: string, readText: () => string): FileInfo {
  const declared = declaredFormat(path);
  if (declared !== undefined && declared !== 'commonjs') return { format: declared };
  try {
    const text = readText();
    if (startsAsModule(text)) return { format: 'module' };
    const facts = commonJSFacts(text);
    const exportsNothing = facts.extended.exports.length === 0 && facts.extended.findings.assignments === 0;
    if (!declared && exportsNothing && MAY_NEED_MODULE.test(text) && !compilesAsCommonJS(text))
      return { format: 'module' };
    return facts;
  } catch (error) {
    if (isESMError(error)) return { format: 'module' };
    if (error instanceof LexError) return { format: 'unreadable', error };
    throw error;
  }
}

/** A dot, or a comment or an unusual space that may stand before one. */
const MAY_BE_MEMBER = /\s*[./\x80-\xff]/y;

/** Whether the `import` or `export` at this place could start a statement, or is `import.meta`. */
function mayBeModuleSyntax(text: string, start: number): boolean {
  let before = start - 1;
  while (text[before] === ' ' || text[before] === '\t') before--;
  const isCommentedOut = text.startsWith('//', before - 1);
  const isWithinStatement = text[before] > ' ' && text[before] <= '~' && !';})/'.includes(text[before]);
  MAY_BE_MEMBER.lastIndex = start + 'import'.length;
  return MAY_BE_MEMBER.test(text) || !(isCommentedOut || isWithinStatement);
}

/** True where Node is sure to take a file for CommonJS. This needs no lexer, and so is no answer for many a file. */
export function isPlainlyCommonJS(path: string): boolean {
  if (declaredFormat(path) !== undefined) return false;
  // Only ASCII matters here, and this decoding is the fastest.
  const text = readFileSync(path, 'latin1');
  const keywords = [...text.matchAll(/\b(?:import|export)\b/g)];
  return !keywords.some(({ index }) => mayBeModuleSyntax(text, index)) && !MAY_NEED_MODULE.test(text);
}
