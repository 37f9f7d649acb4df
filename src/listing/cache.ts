// Results on disk. Whatever is wrong with the cache costs time and nothing else, and it is safe to delete.
//
// An entry is one file: the same line of JSON twice, which shows damage at a fraction of a checksum's cost.
// It holds our version, the question, a hash of each file that the answer depends on,
// and each resolution that led to them. A file whose stamp is unchanged is not hashed again.

import { chmodSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { debug } from '../log.js';
import { foldersUp, packageType } from '../packages.js';
import { type Files, type Resolution, stampOf } from './files.js';
import { noteWritten } from './pruning.js';

/** The package's version and a hash of its source, put in by the build. */
declare const BUILD_ID: string;

interface Entry<T> {
  version: string;
  question: string;
  files: [path: string, stamp: string, hash: string][];
  resolutions: Resolution[];
  answer: T;
}

const hashOf = (bytes: Buffer): string => process.getBuiltinModule('node:crypto').hash('sha1', bytes, 'base64');

/** FNV-1a. It only names files; loading node:crypto for that would take longer than a whole hit. */
function quickHash(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** The cache of the project around the working folder, or else around the file. */
export function cacheFolder(choice: boolean | string | undefined, file: string): string | undefined {
  if (typeof choice === 'string') return choice;
  if (choice === false) return undefined;
  for (const start of [process.cwd(), dirname(file).replace(/[\\/]node_modules(?:[\\/].*)?$/s, '')]) {
    for (const folder of foldersUp(start)) {
      if (existsSync(join(folder, 'node_modules'))) return join(folder, 'node_modules', '.cache', 'cjs-named');
    }
  }
  return undefined;
}

/** Writes a file so that no reader ever sees a part of it. */
export function writeAtomically(path: string, text: string | Uint8Array, mode?: number): void {
  const temporary = `${path}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(temporary, text);
    if (mode !== undefined) chmodSync(temporary, mode);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

export class CacheSlot<T> {
  private readonly path: string;
  private readonly question: string;

  /** The place for one question about the module at `path`. */
  constructor(folder: string, path: string, question: unknown[]) {
    this.question = JSON.stringify([path, packageType(dirname(path)), ...question]);
    this.path = join(folder, `${quickHash(this.question)}.entry`);
  }

  /** The stored answer, unless anything that it depends on has changed. */
  read(files: Files): T | undefined {
    try {
      if (!existsSync(this.path)) return undefined;
      const [json, copy] = readFileSync(this.path, 'utf8').split('\n');
      if (json !== copy) return undefined;
      const entry: Entry<T> = JSON.parse(json);
      if (entry.version !== BUILD_ID || entry.question !== this.question) return undefined;

      let hasNewStamps = false;
      for (const file of entry.files) {
        const stamp = stampOf(file[0]);
        if (stamp !== '' && stamp === file[1]) continue;
        if (hashOf(readFileSync(file[0])) !== file[2]) return undefined;
        hasNewStamps ||= stamp !== '';
        file[1] = stamp;
      }
      for (const [specifier, from, kind, target] of entry.resolutions) {
        if ((files.resolver(specifier, from, kind) ?? null) !== target) return undefined;
      }
      if (hasNewStamps) this.store(entry);
      return entry.answer;
    } catch (error) {
      debug?.(`cache entry ${this.path} is not used: ${error}`);
      return undefined;
    }
  }

  write(answer: T, files: Files): void {
    this.store({
      version: BUILD_ID,
      question: this.question,
      files: [...files.contents].map(([path, { stamp, bytes }]) => [path, stamp, hashOf(bytes)]),
      resolutions: [...files.resolutions.values()],
      answer,
    });
  }

  private store(entry: Entry<T>): void {
    try {
      const json = JSON.stringify(entry);
      writeAtomically(this.path, `${json}\n${json}`);
      noteWritten(dirname(this.path), 2 * json.length);
    } catch (error) {
      debug?.(`cache entry ${this.path} is not written: ${error}`);
    }
  }
}
