// Writes the modules that Vite processes in place of a file that Node has to load.

import { readFileSync } from 'node:fs';
import { parseJavaScript } from '../../src/ast/parse.js';
import { ScopeAnalysis } from '../../src/ast/scopes.js';
import { isTypeofOperand } from '../../src/ast/surroundings.js';
import { Importer } from '../../src/imports/importer.js';
import { readerImport } from '../../src/rewrite/data-url-facade.js';
import type { NamespaceNeeds } from '../../src/runtime/reader.js';

const quote = JSON.stringify;

/** Returns a module that passes on all the exports of the ES module at `path`, which it imports as `specifier`. */
export function forwardingSource(path: string, specifier: string): string {
  const hasDefault = new Importer(readFileSync(path, 'utf8')).exportNames.has('default');
  return `export * from ${quote(specifier)};${hasDefault ? `export { default } from ${quote(specifier)};` : ''}`;
}

/**
 * Returns `'commonjs'` for a script that uses `module` or `exports`, and so fails as an ES module. A `'umd'` script
 * tests for them first, and would set a global variable instead.
 */
export function scriptFormatOf(source: string): 'commonjs' | 'umd' | undefined {
  const program = parseJavaScript(source, 'commonjs');
  if (!program) return undefined;
  const scopes = new ScopeAnalysis(program);
  const references = ['module', 'exports'].flatMap((name) => scopes.globalReferences(name));
  if (references.length === 0) return undefined;
  return references.some(isTypeofOperand) ? 'umd' : 'commonjs';
}

/**
 * Returns a module for the dev server that requires a CommonJS file. `__vite_ssr_exportAll__` is what Vite's module
 * runner makes of `export *`. It takes the enumerable keys of any object, as live bindings.
 */
export function requiringSource(path: string, isInterop: boolean): string {
  const needs: NamespaceNeeds = { accessed: [], getters: 'omit', defaultMode: isInterop ? 'interop' : undefined };
  return [
    `import { createRequire } from "node:module";`,
    readerImport('reader'),
    `const whole = createRequire(${quote(path)})(${quote(path)});`,
    `const namespace = reader.namespace({ default: whole }, ${quote(needs)});`,
    'export default namespace.default;',
    '__vite_ssr_exportAll__(whole);',
    '__vite_ssr_exportAll__(namespace);',
  ].join('\n');
}
