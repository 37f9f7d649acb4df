// Decides whether a `require()` that "exports" have refused gets the file that `import` would.

import { readFileSync } from 'node:fs';
import { isRequiredUnguarded } from '../../../../src/ast/usage/require-usages.js';
import { scanLeniently } from '../../../../src/imports/scan.js';
import { debug } from '../../../../src/platform/diagnostics/log.js';
import { resolveAsNode } from '../../../../src/resolve/files/files.js';

/** Whether a caller can only die of the error. One that expects it may well work, and has to go on as it does. */
function cannotRecover(source: string, specifier: string): boolean {
  const requests = scanLeniently(source).requests.filter((request) => request.specifier === specifier);
  if (requests.some(({ isDynamic }) => isDynamic) || source.includes('ERR_PACKAGE_')) return false;
  // A compiler such as ts-node has made the `require()` of a statement.
  return requests.length > 0 || isRequiredUnguarded(source, specifier);
}

export function importOnlyFile(specifier: string, caller: string): string | undefined {
  try {
    const file = resolveAsNode(specifier, caller, 'import');
    if (file === undefined || !cannotRecover(readFileSync(caller, 'utf8'), specifier)) return undefined;
    debug?.(`require(${JSON.stringify(specifier)}) in ${caller}: repaired to ${file}`);
    return file;
  } catch {
    // The caller is no file.
    return undefined;
  }
}
