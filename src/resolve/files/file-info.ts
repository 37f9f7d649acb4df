// Finds a file's module format, and runs the lexer over it if that is CommonJS.

import { readFileSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { compileFunction } from 'node:vm';
import { startsAsModule } from '../../imports/statements/read-statements.js';
import { type Lexed, lexBoth } from '../../lexer/lex.js';
import { isESMError, LexError } from '../../lexer/scan/errors.js';
import { scriptKindOf } from '../../platform/fs/extensions.js';
import { withoutBOM } from '../../platform/fs/package-json.js';
import { packageType } from '../../platform/fs/packages.js';
import { WRAPPER_VARIABLES } from '../../text/names.js';

export type FileInfo =
  // `node` is what Node's own patterns find, and `extended` what ours do.
  | { format: 'commonjs'; node: Lexed; extended: Lexed }
  | { format: 'module' | 'json' | 'addon' }
  | { format: 'unreadable'; error: LexError };

/** Even without `import` or `export`, Node takes a file for an ES module if it has one of these and only compiles so. */
const MAY_NEED_MODULE = /\bawait\b|\b(?:const|let|class)\s+(?:require|module|exports|__filename|__dirname)\b/;

export function compilesAsCommonJS(source: string): boolean {
  try {
    compileFunction(withoutBOM(source), WRAPPER_VARIABLES);
    return true;
  } catch {
    return false;
  }
}

/** Throws a `LexError` if the source is not CommonJS. */
export function lexCommonJS(source: string): FileInfo & { format: 'commonjs' } {
  const [node, extended] = lexBoth(source);
  return { format: 'commonjs', node, extended };
}

/** Returns the format that a file's extension or its package.json settles. Otherwise its syntax decides. */
function declaredFormat(path: string): Exclude<FileInfo['format'], 'unreadable'> | undefined {
  if (extname(path) === '.json') return 'json';
  if (extname(path) === '.node') return 'addon';
  return scriptKindOf(path)?.format ?? (packageType(dirname(path)) === 'module' ? 'module' : undefined);
}

export function fileInfoOf(path: string, readSource: () => string): FileInfo {
  const declared = declaredFormat(path);
  if (declared !== undefined && declared !== 'commonjs') return { format: declared };
  try {
    const source = readSource();
    if (startsAsModule(source)) return { format: 'module' };
    const info = lexCommonJS(source);
    const exportsNothing = info.extended.exports.length === 0 && info.extended.findings.assignments === 0;
    const needsModule = !declared && exportsNothing && MAY_NEED_MODULE.test(source) && !compilesAsCommonJS(source);
    return needsModule ? { format: 'module' } : info;
  } catch (error) {
    if (isESMError(error)) return { format: 'module' };
    if (error instanceof LexError) return { format: 'unreadable', error };
    throw error;
  }
}

/** Matches a dot, or a comment or an unusual space that may stand before one. */
const MAY_BE_MEMBER = /\s*[./\x80-\xff]/y;

/** Whether the word `import` or `export` at `start` could begin a statement, or be `import.meta`. */
function mayBeModuleKeyword(source: string, start: number): boolean {
  let before = start - 1;
  while (source[before] === ' ' || source[before] === '\t') before--;
  const isCommentedOut = source.startsWith('//', before - 1);
  const isWithinStatement = source[before] > ' ' && source[before] <= '~' && !';})/'.includes(source[before]);
  MAY_BE_MEMBER.lastIndex = start + 'import'.length;
  return MAY_BE_MEMBER.test(source) || !(isCommentedOut || isWithinStatement);
}

/** A quick test that needs no lexer. False means that the source has no `import` or `export` statement and no `import.meta`. */
export function mayHaveModuleSyntax(source: string): boolean {
  const keyword = /\b(?:import|export)\b/g;
  while (keyword.test(source)) if (mayBeModuleKeyword(source, keyword.lastIndex - 'import'.length)) return true;
  return false;
}

/** A quick test that needs no lexer. True means that Node takes the file for CommonJS; false means nothing. */
export function isPlainlyCommonJS(path: string): boolean {
  if (declaredFormat(path) !== undefined) return false;
  // Only ASCII matters here, and this decoding is the fastest.
  const source = readFileSync(path, 'latin1');
  return !mayHaveModuleSyntax(source) && !MAY_NEED_MODULE.test(source);
}
