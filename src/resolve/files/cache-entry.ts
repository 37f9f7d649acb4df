// Keeps the answer to one question on disk. Whatever is wrong with the cache costs time and nothing else.
//
// An entry is one file with the same line of JSON twice, which shows damage at a fraction of a checksum's cost.

import { existsSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { cacheEntryPath, writeCacheFile } from '../../platform/cache/cache-files.js';
import { buildId } from '../../platform/chunks/build.js';
import { debug } from '../../platform/diagnostics/log.js';
import { packageType } from '../../platform/fs/packages.js';
import { type Files, type RecordedResolution, stampOf } from './files.js';

/** A file that an answer depends on. It is hashed again only if its stamp has changed. */
type Dependency = [path: string, stamp: string, hash: string];

interface StoredEntry<Answer> {
  version: string;
  question: string;
  files: Dependency[];
  /** The resolutions that led to those files. */
  resolutions: RecordedResolution[];
  answer: Answer;
}

const hashOf = (bytes: Buffer): string => process.getBuiltinModule('node:crypto').hash('sha1', bytes, 'base64');

/** Returns the start of any question about a module. Its package's "type" has a say in its format. */
export const aboutModule = (path: string): unknown[] => [path, packageType(dirname(path))];

/** Returns a dependency with its current stamp, or undefined if its contents have changed. */
function revalidate([path, storedStamp, hash]: Dependency): Dependency | undefined {
  const stamp = stampOf(path);
  const isUnchanged = (stamp !== '' && stamp === storedStamp) || hashOf(readFileSync(path)) === hash;
  return isUnchanged ? [path, stamp, hash] : undefined;
}

export class CacheEntry<Answer> {
  private readonly path: string;
  private readonly question: string;

  /** `question` is any JSON that tells this entry from all others. */
  constructor(directory: string, question: unknown[]) {
    this.question = JSON.stringify(question);
    this.path = cacheEntryPath(directory, this.question);
  }

  /** Returns the stored answer, unless a file or a resolution that it depends on has changed. */
  read(files: Files): Answer | undefined {
    try {
      const entry = this.readStored();
      const current = entry?.files.map(revalidate);
      if (!entry || !current?.every((file) => file !== undefined)) return undefined;
      for (const [specifier, from, kind, target] of entry.resolutions) {
        if ((files.resolver(specifier, from, kind) ?? null) !== target) return undefined;
      }
      const hasNewStamps = current.some(([, stamp], index) => stamp !== '' && stamp !== entry.files[index][1]);
      if (hasNewStamps) this.store({ ...entry, files: current });
      return entry.answer;
    } catch (error) {
      debug?.(`cache entry ${this.path} is not used: ${error}`);
      return undefined;
    }
  }

  /** Stores an answer that depends on all that `files` has read and resolved. */
  write(answer: Answer, files: Files): void {
    this.store({
      version: buildId,
      question: this.question,
      files: [...files.contents].map(([path, contents]) => {
        contents.hash ??= hashOf(contents.bytes);
        return [path, contents.stamp, contents.hash];
      }),
      resolutions: [...files.resolutions.values()],
      answer,
    });
  }

  /** Returns undefined if the file is missing or damaged, or belongs to another build or another question. */
  private readStored(): StoredEntry<Answer> | undefined {
    if (!existsSync(this.path)) return undefined;
    const [json, copy] = readFileSync(this.path, 'utf8').split('\n');
    const entry: StoredEntry<Answer> | undefined = json === copy ? JSON.parse(json) : undefined;
    return entry?.version === buildId && entry.question === this.question ? entry : undefined;
  }

  private store(entry: StoredEntry<Answer>): void {
    try {
      const json = JSON.stringify(entry);
      writeCacheFile(this.path, `${json}\n${json}`);
    } catch (error) {
      debug?.(`cache entry ${this.path} is not written: ${error}`);
    }
  }
}
