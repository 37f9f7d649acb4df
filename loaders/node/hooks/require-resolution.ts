// Lets `require()` find a package whose "exports" have only an "import" condition.

import { existsSync } from 'node:fs';
import { Module } from 'node:module';
import { dirname, join } from 'node:path';
import { directoriesUp } from '../../../src/platform/fs/packages.js';
import type { Options } from '../../../src/platform/options.js';
import { isBareSpecifier, packageNameIn } from '../../../src/resolve/specifiers.js';
import { importOnlyFile } from './required/import-only.js';

/** A resolve hook puts at most this many frames on the stack: four of ours, and four of Node's. */
const ADDED_FRAMES = 8;

/** Returns the file for a `require()` that has failed, if it can be repaired. Most such calls probe for a package that is not there. */
export function repairedRequire(
  specifier: string,
  caller: string | undefined,
  { repair }: Options,
): string | undefined {
  if (repair === false || caller === undefined || !process.features.require_module) return undefined;
  const isInstalledIn = (directory: string): boolean =>
    existsSync(join(directory, 'node_modules', packageNameIn(specifier)));
  const mayHaveConditions =
    specifier.startsWith('#') || (isBareSpecifier(specifier) && directoriesUp(dirname(caller)).some(isInstalledIn));
  return mayHaveConditions ? importOnlyFile(specifier, caller) : undefined;
}

/**
 * Runs Node's resolution of a `require()`, and `fallback` if that throws. Where that has no answer, the error goes on as
 * Node threw it: its stack reaches as far, and Node prints its own line above it, which it would not after a `catch`.
 */
export function resolveRequire<Result>(resolve: () => Result, fallback: () => Result | undefined): Result {
  const limit = Error.stackTraceLimit;
  if (limit > 0) Reflect.set(Error, 'stackTraceLimit', limit + ADDED_FRAMES);
  let result: Result | undefined;
  try {
    result = resolve();
    return result;
  } finally {
    if (limit > 0) Reflect.set(Error, 'stackTraceLimit', limit);
    const repaired = result === undefined ? fallback() : undefined;
    // biome-ignore lint/correctness/noUnsafeFinally: a repair takes the error's place
    if (repaired !== undefined) return repaired;
  }
}

/** This is for the Nodes on which no hook of ours sees `require()`. */
export function wrapRequireResolution(currentOptions: () => Options): void {
  const original = Reflect.get(Module, '_resolveFilename');
  Reflect.set(Module, '_resolveFilename', function (this: unknown, ...args: [string, Module | undefined]): string {
    const [specifier, parent] = args;
    return resolveRequire(
      () => original.apply(this, args),
      () => repairedRequire(specifier, parent?.filename ?? undefined, currentOptions()),
    );
  });
}
