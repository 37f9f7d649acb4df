// Keeps a cache folder below a size.

import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

const MAX_BYTES = 32 * 1024 * 1024;
/** Pruning goes this far, so that it is seldom needed. */
const PRUNED_BYTES = 24 * 1024 * 1024;
/** A file takes at least one block of the disk. */
const BLOCK_BYTES = 4096;
/** The folder may be the user's choice, so nothing else in it is touched. A `.tmp` is left by a process that was killed. */
const OWN_FILE = /^(?:[\da-f]{8}\.entry|[\w-]+-v\d[\w.-]*\.code)(?:\.\d+-\w+\.tmp)?$/;

/** The size of each folder, as far as this process knows. */
const sizes = new Map<string, number>();

/** Removes the files that were written longest ago until the rest fit, and returns their size. */
function prune(folder: string): number {
  const files = readdirSync(folder)
    .filter((name) => OWN_FILE.test(name))
    .flatMap((name) => {
      const path = join(folder, name);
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

/** To be called after each write. The folder is measured at the first, and again when it should be full. */
export function noteWritten(folder: string, bytes: number): void {
  const size = (sizes.get(folder) ?? MAX_BYTES) + Math.max(bytes, BLOCK_BYTES);
  sizes.set(folder, size > MAX_BYTES ? prune(folder) : size);
}
