// Compiles our own chunks from V8's cached bytecode, which spares a start most of that work.
//
// V8 runs such data unchecked: it does not even compare the source. So a file holds the chunk's path and whole source,
// and then the bytecode twice, and all of that has to match. (To load node:crypto for a hash would take longer than
// the cache saves.) A file that another user could have written is never run.

import { closeSync, constants, existsSync, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { sep } from 'node:path';
import { Script } from 'node:vm';
import { chunks } from '../chunks/build.js';
import { debug } from '../diagnostics/log.js';
import { isInWatchMode } from '../node/private-api.js';
import type { Options } from '../options.js';

/** These are bits of a file's mode. */
const OPEN_TO_GROUP_OR_OTHERS = 0o077;
const WRITABLE_BY_OTHERS = 0o002;

const PIECE_BYTES = 32 * 1024;

/** Bytecode is code, so it is kept in the node_modules that holds us, and never taken from the working directory. */
function bytecodeDirectory(): string {
  const installedAt = chunks.directory.indexOf(`${sep}node_modules${sep}`);
  const project = chunks.directory.slice(0, installedAt < 0 ? chunks.directory.lastIndexOf(sep) : installedAt);
  return [project, 'node_modules', '.cache', 'cjs-named'].join(sep);
}

/** Whether the user or root owns a file, and it has none of the `forbidden` permissions. Windows shows neither. */
function isOwned({ uid, mode }: Stats, forbidden: number): boolean {
  return !process.geteuid || ((uid === process.geteuid() || uid === 0) && (mode & forbidden) === 0);
}

/** Whether other users are kept from putting files into a directory. One that does not exist yet will be ours. */
function isTrustedDirectory(directory: string): boolean {
  if (process.platform === 'win32') {
    // Node cannot read an access control list. By default, only the user and administrators may write to a profile.
    const profile = process.env.USERPROFILE?.toLowerCase();
    return !!profile && directory.toLowerCase().startsWith(profile + sep);
  }
  try {
    const stats = statSync(directory, { throwIfNoEntry: false });
    return !stats || isOwned(stats, WRITABLE_BY_OTHERS);
  } catch {
    // Node's permission model may deny the look.
    return false;
  }
}

/** Whether a file has these bytes at `position`. It is read in pieces, as fresh memory costs a start more than a read does. */
function hasBytesAt(descriptor: number, position: number, expected: Buffer, piece: Buffer): boolean {
  for (let start = 0; start < expected.length; start += piece.length) {
    const length = Math.min(piece.length, expected.length - start);
    if (readSync(descriptor, piece, 0, length, position + start) !== length) return false;
    if (piece.compare(expected, start, start + length, 0, length) !== 0) return false;
  }
  return true;
}

/** Returns the bytecode in an open cache file, if the file starts with the `header` and both copies are the same. */
function checkedBytecode(descriptor: number, size: number, header: Buffer[]): Buffer | undefined {
  const piece = Buffer.allocUnsafeSlow(PIECE_BYTES);
  let position = 0;
  for (const part of header) {
    if (!hasBytesAt(descriptor, position, part, piece)) return undefined;
    position += part.length;
  }
  const length = (size - position) / 2;
  if (!Number.isInteger(length)) return undefined;
  // V8 would make a copy of bytes that are not aligned, so they get a buffer of their own.
  const bytecode = Buffer.allocUnsafeSlow(length);
  const isWhole = readSync(descriptor, bytecode, 0, length, position) === length;
  return isWhole && hasBytesAt(descriptor, position + length, bytecode, piece) ? bytecode : undefined;
}

/** Reads only a file that is private to the user or to root. The open file is checked, so that it cannot be swapped. */
function readBytecode(path: string, header: Buffer[]): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    if (!existsSync(path)) return undefined;
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const stats = fstatSync(descriptor);
    return isOwned(stats, OPEN_TO_GROUP_OR_OTHERS) ? checkedBytecode(descriptor, stats.size, header) : undefined;
  } catch (error) {
    debug?.(`the bytecode in ${path} is not used: ${error}`);
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function compileWithBytecode(name: string, source: Buffer, filename: string, isSaved: boolean): Script {
  const path = `${bytecodeDirectory()}${sep}${name.replaceAll('/', '-')}-${process.version}.code`;
  const header = [Buffer.from(`${process.arch} ${filename}\n`), source];
  const cachedData = readBytecode(path, header);
  const script = new Script(source.toString(), { filename, cachedData });
  // V8 rejects bytecode that was made under other flags.
  if (isSaved && (!cachedData || script.cachedDataRejected))
    chunks.unsaved.set(path, { name, script, header, savedBytes: 0 });
  return script;
}

/** Says whether the chunks that this thread loads from now on use cached bytecode, and whether theirs is saved. */
export function configureBytecode(mode: 'off' | 'read' | 'read-write'): void {
  const isOn = mode !== 'off' && isTrustedDirectory(bytecodeDirectory());
  chunks.compile = isOn ? (...chunk) => compileWithBytecode(...chunk, mode === 'read-write') : undefined;
  if (!isOn) chunks.unsaved.clear();
}

/** A bundler's plugin calls this before a build. To compile our chunks would take a twentieth of a fast one. */
export function useBytecodeInBuild({ cache = true }: Options): void {
  if (cache === true && !chunks.compile) configureBytecode(isInWatchMode() ? 'read' : 'read-write');
}
