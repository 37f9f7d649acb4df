// Says what a file's extension means. Every test for a script goes by the one table here.

import { extname } from 'node:path';

interface ScriptKind {
  /** The format that the extension settles. Without one, package.json and the file's syntax decide. */
  format?: 'commonjs' | 'module';
  isTypeScript?: boolean;
  hasJSX?: boolean;
}

const SCRIPT_KINDS = new Map<string, ScriptKind>([
  ['.js', {}],
  ['.cjs', { format: 'commonjs' }],
  ['.mjs', { format: 'module' }],
  ['.jsx', { hasJSX: true }],
  ['.ts', { isTypeScript: true }],
  ['.cts', { isTypeScript: true, format: 'commonjs' }],
  ['.mts', { isTypeScript: true, format: 'module' }],
  ['.tsx', { isTypeScript: true, hasJSX: true }],
  // Node runs a file without an extension, such as bin/tool, as it runs .js.
  ['', {}],
]);

/** Returns undefined for a file that is no script, such as JSON or a stylesheet. */
export const scriptKindOf = (path: string): ScriptKind | undefined => SCRIPT_KINDS.get(extname(path));

/** Whether Node or a compiler would take a file for a script, once something imports it. */
export const isScriptPath = (path: string): boolean => scriptKindOf(path) !== undefined;

/** The same for a file that nothing is known to import: `LICENSE` is no script. */
export const hasScriptExtension = (path: string): boolean => extname(path) !== '' && isScriptPath(path);

export const isTypeScriptPath = (path: string): boolean => !!scriptKindOf(path)?.isTypeScript;

const COMPILED_FROM = new Map([
  ['.js', ['.ts', '.tsx']],
  ['.jsx', ['.tsx']],
  ['.mjs', ['.mts']],
  ['.cjs', ['.cts']],
]);

/** Returns the TypeScript files that a path or a specifier may stand for: `a.ts` and `a.tsx` for `a.js`. */
export function typeScriptSourcesOf(path: string): string[] {
  const extension = extname(path);
  return (COMPILED_FROM.get(extension) ?? []).map((each) => path.slice(0, -extension.length) + each);
}

/** Whether a file is a component, whose `<script>` elements hold its code. */
export const isComponentPath = (path: string): boolean => ['.vue', '.svelte'].includes(extname(path));

/** Whether a file has imports in a syntax that we do not parse. */
export const isUnreadSourcePath = (path: string): boolean => ['.astro', '.mdx'].includes(extname(path));

/** Whether a file of a project may have imports. */
export const isSourcePath = (path: string): boolean =>
  hasScriptExtension(path) || isComponentPath(path) || isUnreadSourcePath(path);

export const isDeclarationPath = (path: string): boolean => /\.d\.[cm]?ts$/.test(path);

/** Whether Node can load a file as CommonJS, with its types stripped if it has any. */
export function mayBeCommonJSPath(path: string): boolean {
  const kind = scriptKindOf(path);
  return !!kind && kind.format !== 'module' && !kind.hasJSX;
}

/** Whether every supported Node can load a file as CommonJS, just as it is written. */
export const mayBePlainCommonJSPath = (path: string): boolean => mayBeCommonJSPath(path) && !isTypeScriptPath(path);
