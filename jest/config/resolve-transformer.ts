// Finds the file of a transformer that the user has named.

import { join } from 'node:path';
import { distPath } from '../../src/platform/chunks/build.js';
import { codedError } from '../../src/platform/diagnostics/errors.js';
import { chainsToBabelJest, firstResolved, type ResolutionChain } from '../internals/jest-packages.js';
import { withRootDir } from './user-config.js';

export const transformerError = (message: string): Error => codedError('ERR_CJS_NAMED_TRANSFORMER', message);

/**
 * Resolves a name such as `ts-jest` or `<rootDir>/compile.js` from the project's root, the working directory or this
 * package, in that order. For `babel-jest`, the copy that comes with Jest goes first. Throws if nothing is found.
 */
export function resolveTransformer(name: string, rootDir: string): string {
  const directChains = [rootDir, process.cwd(), distPath()].map(
    (directory): ResolutionChain => [join(directory, 'index.js'), withRootDir(name, rootDir)],
  );
  const path = firstResolved(name === 'babel-jest' ? [...chainsToBabelJest(rootDir), ...directChains] : directChains);
  if (path !== undefined) return path;
  throw transformerError(
    `cjs-named/jest cannot find the transformer "${name}" from ${rootDir}. Install it, or give its absolute path`,
  );
}
