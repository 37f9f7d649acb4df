// Reads and writes files in Jest's cache directory while tests run.
//
// `appendFileSync`, and `readFileSync` for bytes, are avoided: they call functions of `fs` that a test may be spying on.

import { hash } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, readSync, statSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FILE_MODE } from '../../src/platform/cache/cache-files.js';
import { buildId } from '../../src/platform/chunks/build.js';
import type { Sandbox } from './sandbox.js';

export const isCacheOn = ({ config, options }: Sandbox): boolean => config.cache && options.cache !== false;

export const cacheDirectoryOf = ({ config }: Sandbox): string => join(config.cacheDirectory, 'cjs-named');

export const sha1 = (text: string): string => hash('sha1', text);

/** Each build of cjs-named has files of its own, so their formats need no version. */
export const cacheFilePath = (directory: string, owner: string, extension: string): string =>
  join(directory, `${sha1(buildId + owner)}${extension}`);

function withFile<Result>(path: string, flags: string, action: (descriptor: number) => Result): Result {
  const descriptor = openSync(path, flags, FILE_MODE);
  try {
    return action(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Returns 0 if there is no such file. */
export const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** Returns fewer bytes if the file ends before `end`. */
export function readBytes(path: string, start: number, end: number): Buffer {
  const bytes = Buffer.allocUnsafe(end - start);
  const length = withFile(path, 'r', (descriptor) => readSync(descriptor, bytes, 0, bytes.length, start));
  return bytes.subarray(0, length);
}

/** Node reads UTF-8 in one native call, which no spy sees. */
export const readText = (path: string): string => readFileSync(path, 'utf8');

/** Returns the number of bytes written. */
export function appendText(path: string, text: string): number {
  if (!existsSync(dirname(path))) mkdirSync(dirname(path), { recursive: true });
  return withFile(path, 'a', (descriptor) => writeSync(descriptor, text));
}
