// Resolves an `import` as Node does, for the places where there is no hook to ask.

import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { moduleResolve } from 'import-meta-resolve';
import { readPackageJSON } from '../fs/package-json.js';
import { packageScopeOf } from '../fs/packages.js';
import { nodeConditions, nodeFlags } from './flags.js';
import { targetIn } from './package-targets.js';
import { withoutDeprecations } from './private-api.js';
import { nodeHas } from './versions.js';

/** Returns the URL that `specifier` leads to, or throws the error that Node would. */
export function resolveImport(specifier: string, parentURL: string, conditions = nodeConditions('import')): string {
  const keepsSymlinks = nodeFlags().includes('--preserve-symlinks') || process.env.NODE_PRESERVE_SYMLINKS === '1';
  const resolve = (name: string, from: URL): string =>
    withoutDeprecations(() => moduleResolve(name, from, new Set(conditions), keepsSymlinks).href);
  // The library refuses `#/a`, as older Nodes do.
  const isHashSlash = specifier.startsWith('#/') && nodeHas('hashSlashImports');
  const scope = isHashSlash ? packageScopeOf(dirname(fileURLToPath(parentURL))) : undefined;
  const target = scope && targetIn(Object(readPackageJSON(scope)?.imports), specifier, conditions);
  return scope && target
    ? resolve(target, pathToFileURL(join(scope, 'package.json')))
    : resolve(specifier, new URL(parentURL));
}
