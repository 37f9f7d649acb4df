// Resolves an `import` as Node does, for the places where there is no hook to ask.

import { moduleResolve } from 'import-meta-resolve';
import { nodeConditions, nodeFlags } from './flags.js';

/** Returns the URL that `specifier` leads to, or throws the error that Node would. */
export function resolveImport(specifier: string, parentURL: string, conditions = nodeConditions('import')): string {
  const keepsSymlinks = nodeFlags().includes('--preserve-symlinks') || process.env.NODE_PRESERVE_SYMLINKS === '1';
  return moduleResolve(specifier, new URL(parentURL), new Set(conditions), keepsSymlinks).href;
}
