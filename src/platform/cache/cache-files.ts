// Where the cache is, and how its files are named and written.

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomically } from '../fs/atomic-write.js';
import { directoriesUp } from '../fs/packages.js';
import { noteWritten } from './pruning.js';

const knownFolders = new Map<string, string | undefined>();

function folderAbove(start: string): string | undefined {
  if (!knownFolders.has(start)) {
    let found: string | undefined;
    for (const folder of directoriesUp(start)) {
      if (!existsSync(join(folder, 'node_modules'))) continue;
      found = join(folder, 'node_modules', '.cache', 'cjs-named');
      break;
    }
    knownFolders.set(start, found);
  }
  return knownFolders.get(start);
}

/** The cache of the project around the working folder, or else around the file. */
export function cacheDirectory(choice: boolean | string | undefined, file: string): string | undefined {
  if (typeof choice === 'string') return choice;
  if (choice === false) return undefined;
  return folderAbove(process.cwd()) ?? folderAbove(dirname(file).replace(/[\\/]node_modules(?:[\\/].*)?$/s, ''));
}

/** FNV-1a. It only names files; loading node:crypto for that would take longer than a whole hit. */
export function entryPath(folder: string, key: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return join(folder, `${(hash >>> 0).toString(16).padStart(8, '0')}.entry`);
}

export function writeCacheFile(path: string, contents: string | Uint8Array): void {
  writeAtomically(path, contents);
  noteWritten(dirname(path), contents.length);
}
