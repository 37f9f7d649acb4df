// Finds the file that a static import means, even if plain Node would not find it.

import { fileURLToPath, pathToFileURL } from 'node:url';
import { completeSpecifier } from './complete-specifier.js';
import type { Files } from './files/files.js';
import { runResolving } from './resolving.js';
import { isPackageSubpath, isRelative } from './specifiers.js';

export interface ResolvedFile {
  /** This is undefined if nothing is found. */
  path?: string;
  /** This is set if Node refuses the specifier as it is written, and holds the one that it needs. */
  completed?: string;
}

export function resolveFile(specifier: string, from: string, files: Files): ResolvedFile {
  const path = files.resolve(specifier, from, 'import');
  if (path !== undefined || !(isRelative(specifier) || isPackageSubpath(specifier))) return { path };

  const completion = runResolving(completeSpecifier(specifier, pathToFileURL(from).href), (candidate) => {
    const found = files.resolve(candidate, from, 'import');
    return found === undefined ? undefined : { url: pathToFileURL(found).href };
  });
  return completion ? { path: fileURLToPath(completion[1].url), completed: completion[0] } : {};
}
