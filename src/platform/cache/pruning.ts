// Keeps a cache directory below a maximum size.

import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

const MAX_BYTES = 32 * 1024 * 1024;
/** Pruning goes down to this size, so that it is seldom needed. */
const PRUNED_BYTES = 24 * 1024 * 1024;
/** A file takes at least one block of the disk. */
const BLOCK_BYTES = 4096;
/** The user may have chosen the directory, so only our own files are removed. A killed process leaves a `.tmp`. */
const OWN_FILE = /^(?:[\da-f]{8}\.entry|[\w-]+-v\d[\w.-]*\.code)(?:\.\d+-\w+\.tmp)?$/;

/** The size of each directory, as far as this process knows. */
const sizes = new Map<string, number>();

/** If the directory is too large, removes its oldest files until the rest fit. Returns the size that is left. */
function prune(directory: string): number {
  const files = readdirSync(directory)
    .filter((name) => OWN_FILE.test(name))
    .flatMap((name) => {
      const path = join(directory, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats ? [{ path, bytes: Math.max(stats.size, BLOCK_BYTES), written: stats.mtimeMs }] : [];
    });
  let total = files.reduce((sum, { bytes }) => sum + bytes, 0);
  if (total <= MAX_BYTES) return total;
  for (const { path, bytes } of files.sort((one, other) => one.written - other.written)) {
    if (total <= PRUNED_BYTES) break;
    rmSync(path, { force: true });
    total -= bytes;
  }
  return total;
}

/** Call this after each write. It measures the directory at the first write, and again when it should be full. */
export function pruneIfFull(directory: string, writtenBytes: number): void {
  const size = (sizes.get(directory) ?? MAX_BYTES) + Math.max(writtenBytes, BLOCK_BYTES);
  sizes.set(directory, size > MAX_BYTES ? prune(directory) : size);
}
