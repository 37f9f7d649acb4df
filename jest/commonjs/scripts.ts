// Makes a file that Jest is about to run as a script fit for that. An ES module is converted, and a test's `import()` of
// one is redirected. Both would fail without us, and any other code is left as it is.

import { mayHaveModuleSyntax } from '../../src/files/file-info.js';
import { Files } from '../../src/files/files.js';
import { errorDocsLink } from '../../src/platform/diagnostics/errors.js';
import { debug } from '../../src/platform/diagnostics/log.js';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import { packChanges } from '../../src/platform/syntax/changes.js';
import { lineFinder } from '../../src/platform/syntax/lines.js';
import { isESMMode } from '../internals/capabilities.js';
import type { TransformResult } from '../internals/jest-types.js';
import { editedResult } from '../sandbox/edited-code.js';
import { dependsOnConditions } from '../sandbox/resolution.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { redirectImportCalls } from './convert/import-calls.js';
import type { ModuleShape } from './link/shape.js';
import { cachedReading } from './script-cache.js';

const MAY_CALL_IMPORT = /\bimport\s*\(/;

/** The linker needs the shape of a converted module. As a literal in the code, it would cost far more to read. */
export type RunnableScript = TransformResult & { shape?: ModuleShape };

/** This spares the further test files of a worker all the work. The key is Jest's own result. */
const runnableResults = new WeakMap<TransformResult, RunnableScript>();

function topLevelAwaitError(path: string, { code, originalCode }: TransformResult, position: number): Error {
  const place = code === originalCode ? `${path}:${lineFinder(code)(position)}` : path;
  const cure = isESMMode
    ? 'Load it with import()'
    : 'Mock it, or run Jest with --experimental-vm-modules and import() it';
  const message = `${place} has a top-level await, so it cannot be loaded synchronously, as CommonJS tests load every module. ${cure}. ${errorDocsLink('has-a-top-level-await')}`;
  // In ESM mode, Jest would have thrown the first code, on which callers fall back on `import()`. The second is Node's.
  return Object.assign(new Error(message), { code: isESMMode ? 'ERR_REQUIRE_ESM' : 'ERR_REQUIRE_ASYNC_MODULE' });
}

/** This asks Node's resolver, so that a call which never runs leaves no trace in the caches of Jest's. */
function leadsToESPackage(specifier: string, from: string): boolean {
  if (!dependsOnConditions(specifier)) return false;
  const files = new Files();
  const path = files.resolve(specifier, from, 'import');
  try {
    return path !== undefined && files.info(path).format === 'module';
  } catch {
    return false;
  }
}

function makeRunnable(path: string, result: TransformResult, sandbox: Sandbox): RunnableScript {
  const { code } = result;
  const mayNeedRedirect = !isInNodeModules(path) && !isESMMode && MAY_CALL_IMPORT.test(code);
  if (!mayNeedRedirect && !mayHaveModuleSyntax(code)) return result;
  const reading = cachedReading(path, result, sandbox);
  if ('awaitPosition' in reading) throw topLevelAwaitError(path, result, reading.awaitPosition);
  if ('changes' in reading) {
    debug?.(`${path}: converted to CommonJS`);
    const converted: RunnableScript = editedResult(result, reading.changes);
    converted.shape = reading.shape;
    return converted;
  }
  const calls = mayNeedRedirect ? reading.importCalls.filter(({ specifier }) => leadsToESPackage(specifier, path)) : [];
  if (calls.length === 0) return result;
  return editedResult(result, packChanges(redirectImportCalls(code, calls).sortedChanges()));
}

export function runnableScript(path: string, result: TransformResult, sandbox: Sandbox): RunnableScript {
  if (!runnableResults.has(result)) runnableResults.set(result, makeRunnable(path, result, sandbox));
  return runnableResults.get(result) as RunnableScript;
}
