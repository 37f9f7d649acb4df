// Reaches the packages that Jest is made of. They are no public API, and Jest hands none of them to us.

import { createRequire } from 'node:module';
import { join, sep } from 'node:path';
import { distPath } from '../../src/platform/chunks/build.js';
import type { ProjectConfig } from './jest-types.js';

/** A file to start from, and specifiers. Each specifier is resolved from the file that the one before it led to. */
export type ResolutionChain = [start: string, ...specifiers: string[]];

/** Returns the file at the end of the first chain that resolves. */
export function firstResolved(chains: ResolutionChain[]): string | undefined {
  for (const [start, ...specifiers] of chains) {
    try {
      return specifiers.reduce((from, specifier) => createRequire(from).resolve(specifier), start);
    } catch {
      // The next chain may find it.
    }
  }
  return undefined;
}

/** Returns the ways to the babel-jest that Jest depends on: from the running command, and from the project's Jest. */
export const chainsToBabelJest = (rootDir: string): ResolutionChain[] => [
  [process.argv[1], 'jest-config', 'babel-jest'],
  [join(rootDir, 'index.js'), 'jest', 'jest-cli', 'jest-config', 'babel-jest'],
];

export const requireFile = (path: string): unknown => createRequire(distPath('index.cjs'))(path);

/** Returns the main file of each copy of one of Jest's packages that this process has loaded. */
export function loadedCopiesOf(name: string): string[] {
  const ending = join(sep, 'node_modules', name, 'build', 'index.js');
  return Object.keys(createRequire(distPath('index.cjs')).cache).filter((path) => path.endsWith(ending));
}

/** Returns the main file of the jest-runtime that Jest would use, whatever the layout of node_modules. */
export function jestRuntimePath({ runner, testRunner, rootDir }: ProjectConfig): string {
  const chains: ResolutionChain[] = [
    [runner, 'jest-runtime'],
    [testRunner, 'jest-runtime'],
    [join(rootDir, 'index.js'), 'jest', '@jest/core', 'jest-runtime'],
  ];
  return firstResolved(chains) ?? loadedCopiesOf('jest-runtime')[0];
}
