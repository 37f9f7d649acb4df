// Results on disk. Whatever is wrong with the cache costs time and nothing else, and it is safe to delete.
//
// An entry is one file: the same line of JSON twice, which shows damage at a fraction of a checksum's cost.
// It holds our version, the question, a hash of each file that the answer depends on,
// and each resolution that led to them. A file whose stamp is unchanged is not hashed again.

import { existsSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { entryPath, writeCacheFile } from '../platform/cache/cache-files.js';
import { buildId } from '../platform/chunks/build.js';
import { debug } from '../platform/diagnostics/log.js';
import { packageType } from '../platform/fs/packages.js';
import { type Files, type Resolution, stampOf } from './files.js';

interface Entry<T> {
  version: string;
  question: string;
  files: [path: string, stamp: string, hash: string][];
  resolutions: Resolution[];
  answer: T;
}

const hashOf = (bytes: Buffer): string => process.getBuiltinModule('node:crypto').hash('sha1', bytes, 'base64');

/** The start of a question about a module. Its package has a say in what format it has. */
export const aboutModule = (path: string): unknown[] => [path, packageType(dirname(path))];

export class CacheSlot<T> {
  private readonly path: string;
  private readonly question: string;

  /** The place for one question. */
  constructor(folder: string, question: unknown[]) {
    this.question = JSON.stringify(question);
    this.path = entryPath(folder, this.question);
  }

  /** The stored answer, unless anything that it depends on has changed. */
  read(files: Files): T | undefined {
    try {
      if (!existsSync(this.path)) return undefined;
      const [json, copy] = readFileSync(this.path, 'utf8').split('\n');
      if (json !== copy) return undefined;
      const entry: Entry<T> = JSON.parse(json);
      if (entry.version !== buildId || entry.question !== this.question) return undefined;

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
      version: buildId,
      question: this.question,
      files: [...files.contents].map(([path, { stamp, bytes }]) => [path, stamp, hashOf(bytes)]),
      resolutions: [...files.resolutions.values()],
      answer,
    });
  }

  private store(entry: Entry<T>): void {
    try {
      const json = JSON.stringify(entry);
      writeCacheFile(this.path, `${json}\n${json}`);
    } catch (error) {
      debug?.(`cache entry ${this.path} is not written: ${error}`);
    }
  }
}
