// Loads the parts of the build that most runs never need.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Set by the build: the folder of the bundles, and the parts that an entry point and its own parts share. */
declare const DIST_FOLDER: string;
declare const LOADED_PARTS: Map<string, unknown>;

interface Parts {
  analyser: typeof import('./analyser/index.js');
  'esm-lexer': typeof import('es-module-lexer');
  'esm-lexer-js': typeof import('es-module-lexer');
  evaluation: typeof import('./evaluation/index.js');
  linker: typeof import('./linking/index.js');
  listing: typeof import('./listing/index.js');
  resolver: typeof import('./resolve-import.js');
  stubs: typeof import('./stubs.js');
}

export const partPath = (name: keyof Parts | 'evaluation-child'): string => join(DIST_FOLDER, 'parts', `${name}.cjs`);

/** The ES module that the loader's generated modules import. */
export const runtimePath = (): string => join(DIST_FOLDER, 'runtime.mjs');

/**
 * A part is compiled directly. `require` would show it to the program in `require.cache`, and send it
 * through other tools' hooks.
 */
export function loadPart<Name extends keyof Parts>(name: Name): Parts[Name] {
  if (!LOADED_PARTS.has(name)) {
    // Loading node:vm takes longer than loading the lexer.
    const { compileFunction } = process.getBuiltinModule('node:vm');
    const filename = partPath(name);
    const part = { exports: {} };
    const parameters = ['module', 'require', 'DIST_FOLDER', 'LOADED_PARTS'];
    const run = compileFunction(readFileSync(filename, 'utf8'), parameters, { filename });
    run(part, process.getBuiltinModule, DIST_FOLDER, LOADED_PARTS);
    LOADED_PARTS.set(name, part.exports);
  }
  return LOADED_PARTS.get(name) as Parts[Name];
}

/** Lets the garbage collector have a part and its memory. */
export function unloadPart(name: keyof Parts): void {
  LOADED_PARTS.delete(name);
}
