// Decides whether a `require()` that "exports" have refused gets the file that `import` would.

import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { ModuleRequest } from '../../../../src/ast/requests.js';
import { isRequiredUnguarded } from '../../../../src/ast/usage/require-usages.js';
import { scanLeniently } from '../../../../src/imports/scan.js';
import { debug } from '../../../../src/platform/diagnostics/log.js';
import { resolveAsNode } from '../../../../src/resolve/files/files.js';

const requestsIn = (source: string, specifier: string): ModuleRequest[] =>
  source.includes(specifier) ? scanLeniently(source).requests.filter((each) => each.specifier === specifier) : [];

const fallsBackOnImport = (source: string, specifier: string): boolean =>
  requestsIn(source, specifier).some(({ isDynamic }) => isDynamic);

/** Whether a caller can only die of the error. One that expects it may well work, and has to go on as it does. */
function cannotRecover(caller: string, specifier: string): boolean {
  const source = readFileSync(caller, 'utf8');
  if (source.includes('ERR_PACKAGE_') || fallsBackOnImport(source, specifier)) return false;
  // The files that have required the caller are still running.
  const running = Object.entries(createRequire(caller).cache).filter(
    ([path, module]) => !module?.loaded && existsSync(path),
  );
  if (running.some(([path]) => fallsBackOnImport(readFileSync(path, 'utf8'), specifier))) return false;
  // A compiler such as ts-node has made the `require()` of a statement.
  return requestsIn(source, specifier).length > 0 || isRequiredUnguarded(source, specifier);
}

export function importOnlyFile(specifier: string, caller: string): string | undefined {
  try {
    const file = resolveAsNode(specifier, caller, 'import');
    if (file === undefined || !cannotRecover(caller, specifier)) return undefined;
    debug?.(`require(${JSON.stringify(specifier)}) in ${caller}: repaired to ${file}`);
    return file;
  } catch {
    // The caller is no file.
    return undefined;
  }
}
