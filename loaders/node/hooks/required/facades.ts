// Gives the imports of a required ES module facades, on the Nodes where no hook runs for them.

import { readFileSync } from 'node:fs';
import { createRequire, type Module } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { REQUIRED_PREFIX } from '../../../../src/facades/graph/module-graph.js';
import { statementsAtLineStarts } from '../../../../src/imports/statements/read-statements.js';
import { chunks, distPath } from '../../../../src/platform/chunks/build.js';
import { debug } from '../../../../src/platform/diagnostics/log.js';
import { packageType } from '../../../../src/platform/fs/packages.js';
import type { Options } from '../../../../src/platform/options.js';
import { rewriteRequiredModule } from '../../../../src/rewrite/require-esm.js';
import { MAY_HAVE_STAR } from '../../../../src/text/names.js';
import { overrideCompile } from './override-compile.js';

function isESModule(filename: string): boolean {
  if (!filename.endsWith('.js')) return filename.endsWith('.mjs');
  try {
    const type = packageType(dirname(filename));
    if (type !== undefined) return type === 'module';
    const source = readFileSync(filename, 'utf8');
    return source.includes('from') && statementsAtLineStarts(source).length > 0;
  } catch {
    // A tool may compile a module under a name that is no file.
    return false;
  }
}

/** The hooks have to know of a barrel that has got names. `import.meta.resolve()` reaches their thread, and waits. */
function tellHooksOf(url: string): void {
  if (!chunks.importMetaResolve) createRequire(distPath('.'))(distPath('meta.mjs'));
  chunks.importMetaResolve?.(REQUIRED_PREFIX + url);
}

function linkedSource(source: string, filename: string, options: Options): string {
  try {
    const url = pathToFileURL(filename).href;
    const linked = rewriteRequiredModule(source, url, options);
    if (linked !== source && MAY_HAVE_STAR.test(source)) tellHooksOf(url);
    return linked;
  } catch (error) {
    debug?.(`the required ${filename} is left to Node after ${error}`);
    return source;
  }
}

/** Gives an ES module a `_compile` of its own, which rewrites its imports first. */
export function giveFacades(module: Module, options: Options): void {
  if (isESModule(module.filename))
    overrideCompile(module, (source, ...rest) => [linkedSource(source, module.filename, options), ...rest]);
}
