// Says where the cache is, and names and writes its files.

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomically } from '../fs/atomic-write.js';
import { directoriesUp } from '../fs/packages.js';
import { isInWatchMode } from '../node/private-api.js';
import { pruneIfFull } from './pruning.js';

/** Only its owner may read or write a cache file. */
export const FILE_MODE = 0o600;

const knownDirectories = new Map<string, string | undefined>();

/** Returns the cache directory in the nearest node_modules, from `start` upwards. */
function nearestCacheDirectory(start: string): string | undefined {
  if (!knownDirectories.has(start)) {
    const project = directoriesUp(start).find((directory) => existsSync(join(directory, 'node_modules')));
    knownDirectories.set(start, project && join(project, 'node_modules', '.cache', 'cjs-named'));
  }
  return knownDirectories.get(start);
}

/**
 * Returns the directory that the `cache` option stands for, or undefined if there is none. By default it belongs to the
 * project around the working directory, or else to the project that has `file` installed.
 */
export function cacheDirectory(option: boolean | string | undefined, file: string): string | undefined {
  if (typeof option === 'string') return option;
  if (option === false) return undefined;
  const outsideNodeModules = (): string => dirname(file).replace(/[\\/]node_modules(?:[\\/].*)?$/s, '');
  return nearestCacheDirectory(process.cwd()) ?? nearestCacheDirectory(outsideNodeModules());
}

/** Names the file for a key by its FNV-1a hash. To load node:crypto for that would take longer than a cache hit. */
export function cacheEntryPath(directory: string, key: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return join(directory, `${(hash >>> 0).toString(16).padStart(8, '0')}.entry`);
}

/** Writes nothing in Node's watch mode: `--watch-path=.` would take the file for a change, and restart the program. */
export function writeCacheFile(path: string, contents: string | Uint8Array): void {
  if (isInWatchMode()) return;
  writeAtomically(path, contents, FILE_MODE);
  pruneIfFull(dirname(path), contents.length);
}
