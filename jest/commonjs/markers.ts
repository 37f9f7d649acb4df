// A marker is an export by which an ES module chooses what `require()` returns:
// `export { value as 'module.exports' }`, or `export const __cjsUnwrapDefault = true`.

import { types } from 'node:util';
import { hasModuleSyntax } from '../../src/rewrite/markers/compiled-modules.js';
import { MARKERS } from '../../src/text/names.js';
import { isCompiledScript, type LoadedFile } from '../sandbox/sandbox.js';

/** This runs for every `require()`, and no code of the module may notice it. */
export const hasMarker = (exported: unknown): exported is Record<string, unknown> =>
  typeof exported === 'object' &&
  exported !== null &&
  !types.isProxy(exported) &&
  MARKERS.some((name) => name in exported);

/** Whether a file was written as an ES module, and runs as CommonJS. */
export const wasModule = (file: LoadedFile | undefined): boolean =>
  !!file && (isCompiledScript(file) || file.edited !== file.compiled) && hasModuleSyntax(file.compiled.originalCode);
