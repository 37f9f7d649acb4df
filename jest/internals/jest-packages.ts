// Reaches the packages that Jest is made of. They are no public API, and Jest hands none of them to a transformer.

import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import type { TransformOptions } from '@jest/transform';
import { isSupportedHost } from '../../src/platform/diagnostics/host-versions.js';

export type ProjectConfig = TransformOptions['config'];

/**
 * Returns a `require` that loads Jest's own packages. It starts from the test runner, because that depends on the
 * jest-runtime in use, whatever the layout of node_modules.
 */
export const jestRequire = (config: ProjectConfig): NodeJS.Require =>
  createRequire(createRequire(config.testRunner).resolve('jest-runtime'));

export const jestVersion = (config: ProjectConfig): string => jestRequire(config)('jest-runtime/package.json').version;

export function isSupportedJest(config: ProjectConfig): boolean {
  try {
    return isSupportedHost('Jest', '29.7', jestVersion(config));
  } catch {
    // A third-party test runner may not depend on jest-runtime. The version is then unknown, and we assume it will do.
    return true;
  }
}

/** Does to `transformIgnorePatterns` what Jest does when it reads a config: it fills in `<rootDir>` and adapts `/`. */
export function normalizeIgnorePatterns(patterns: string[], config: ProjectConfig): string[] {
  const { replacePathSepForRegex } = jestRequire(config)('jest-regex-util');
  return patterns.map((pattern) => replacePathSepForRegex(pattern.replaceAll('<rootDir>', config.rootDir)));
}

/** A file to start from, and specifiers. Each specifier is resolved from the file that the one before it led to. */
export type ResolutionChain = [start: string, ...specifiers: string[]];

/** Returns the ways to the babel-jest that Jest depends on: from the running command, and from the project's Jest. */
export const chainsToBabelJest = (rootDir: string): ResolutionChain[] => [
  [process.argv[1], 'jest-config', 'babel-jest'],
  [join(rootDir, 'index.js'), 'jest', 'jest-cli', 'jest-config', 'babel-jest'],
];

/** Returns the id of the process that runs the `jest` command. In a child of jest-worker, that is the parent. */
export function mainProcessId(): number {
  const isWorkerProcess =
    isMainThread &&
    process.send !== undefined &&
    process.env.JEST_WORKER_ID !== undefined &&
    /processChild/.test(process.argv[1]);
  return isWorkerProcess ? process.ppid : process.pid;
}
