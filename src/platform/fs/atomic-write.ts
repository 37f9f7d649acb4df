import {
  closeSync,
  existsSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  statSync,
  unlinkSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';

interface Owner {
  uid: number;
  gid: number;
}

/** Windows gives one of these codes while another process has the file open. */
const BUSY_CODES: unknown[] = ['EPERM', 'EACCES', 'EBUSY'];
/** A virus scanner lets go of a file within moments. A reader that stays is not waited for. */
const PAUSES_MS = [5, 15, 40, 100];

function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Returns false if Windows refuses because the target is open. */
function tryRename(from: string, to: string): boolean {
  try {
    renameSync(from, to);
    return true;
  } catch (error) {
    if (process.platform === 'win32' && BUSY_CODES.includes((error as { code?: string }).code)) return false;
    throw error;
  }
}

/** Puts the temporary file in the place of `path`. On Windows, it tries again for as long as the target is open. */
function replace(path: string, temporary: string, bytes: Uint8Array): void {
  if (tryRename(temporary, path) || readFileSync(path).equals(bytes)) return;
  for (const milliseconds of PAUSES_MS) {
    pause(milliseconds);
    if (tryRename(temporary, path)) return;
  }
  // Writing into a file that has further hard links, as in pnpm's store, would change those too.
  if (statSync(path).nlink > 1) renameSync(temporary, path);
  else writeFileSync(path, bytes);
}

/** This avoids `writeFileSync`, which would call the functions of `fs` that the program may have mocked. */
function writeAndClose(
  descriptor: number,
  bytes: Uint8Array,
  mode: number | undefined,
  owner: Owner | undefined,
): void {
  try {
    for (let written = 0; written < bytes.length; ) written += writeSync(descriptor, bytes, written);
    const stats = owner && fstatSync(descriptor);
    if (owner && (stats?.uid !== owner.uid || stats.gid !== owner.gid)) fchownSync(descriptor, owner.uid, owner.gid);
    // The umask, or the change of owner, may have taken bits away.
    if (mode !== undefined && (mode & ~fstatSync(descriptor).mode) !== 0) fchmodSync(descriptor, mode);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Writes a file so that no reader sees it half written. On Windows, a file that another process keeps open is written
 * in place. With `mode`, the file never has wider permissions than that, not even while it is written.
 */
export function writeAtomically(path: string, contents: string | Uint8Array, mode?: number, owner?: Owner): void {
  // `Math.random()` would take a number from a program that has seeded it.
  const temporary = `${path}.${process.pid}-${process.hrtime.bigint().toString(36)}.tmp`;
  const bytes = typeof contents === 'string' ? Buffer.from(contents) : contents;
  mkdirSync(dirname(path), { recursive: true });
  const descriptor = openSync(temporary, 'wx', mode);
  try {
    writeAndClose(descriptor, bytes, mode, owner);
    replace(path, temporary, bytes);
  } finally {
    if (existsSync(temporary)) unlinkSync(temporary);
  }
}
