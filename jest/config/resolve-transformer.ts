// Finds the file of a transformer that the user has named.

import { createRequire } from 'node:module';
import { join } from 'node:path';
import { distPath } from '../../src/platform/chunks/build.js';
import { codedError } from '../../src/platform/diagnostics/errors.js';

export const transformerError = (message: string): Error => codedError('ERR_CJS_NAMED_TRANSFORMER', message);

/** From the project, from us, or from Jest, which brings babel-jest along. */
export function resolveInner(name: string, rootDir: string): string {
  const through =
    (start: string, ...names: string[]) =>
    (): string =>
      names.reduce((from, next) => createRequire(from).resolve(next), start);
  const given = name.replace('<rootDir>', rootDir);
  const [inRoot, inWorkingFolder, besideUs] = [rootDir, process.cwd(), distPath()].map((folder) =>
    join(folder, 'index.js'),
  );
  const fromJest = [
    through(process.argv[1], 'jest-config', name),
    through(inRoot, 'jest', 'jest-cli', 'jest-config', name),
  ];
  const fromProject = [inRoot, inWorkingFolder, besideUs].map((start) => through(start, given));
  for (const way of name === 'babel-jest' ? [...fromJest, ...fromProject] : fromProject) {
    try {
      return way();
    } catch {
      // The next way may find it.
    }
  }
  throw transformerError(
    `cjs-named/jest cannot find the transformer "${name}" from ${rootDir}. Install it, or give its absolute path`,
  );
}
