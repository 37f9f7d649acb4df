// 'cjs-named'

import { exportsOf as listedExportsOf } from './export-list/index.js';
import type { ListingOptions, StubOptions } from './platform/options.js';
import { createESMStub as createStub, writeESMStub as writeStub } from './stubs/stubs.js';

export { type ParseOptions, type ParseResult, parseCommonJS } from './lexer/parse-common-js.js';
export { LexError, type LexErrorCode } from './lexer/scan/errors.js';
export type { ListingOptions, Options } from './platform/options.js';
export { isCJSModule } from './rewrite/markers/markers.js';
export type { StubOptions };

/**
 * Returns the names that a CommonJS file exports, with those of the modules that it re-exports. The file is not
 * run, unless `evaluate` allows that. `complete` is a promise that no own name is missing.
 */
export function exportsOf(file: string | URL, options?: ListingOptions): { names: string[]; complete: boolean } {
  const { names, complete } = listedExportsOf(file, options);
  // Under Jest, the copy makes the array one of the caller's realm.
  return { names: [...names], complete };
}

/** Returns the source of an ES module at `stubPath` that wraps the CommonJS file `entry`. */
export async function createESMStub(entry: string, stubPath: string, options?: StubOptions): Promise<string> {
  return createStub(entry, stubPath, options);
}

/** Writes such a module under the `node_modules/.cache` of the entry's package, and returns its path. */
export async function writeESMStub(entry: string, options?: StubOptions): Promise<string> {
  return writeStub(entry, options);
}
