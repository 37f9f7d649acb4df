// A file of cache entries, to which all of Jest's workers append. Each line has a key, a checksum and a JSON value. One
// such file for a whole package costs far less than a file for each of its modules.

import { appendText, readBytes, sha1, sizeOf } from '../sandbox/cache-files.js';

/** After this many new entries, a worker shares them, and looks for those of the others. */
const BATCH_LENGTH = 32;

export class CacheLog<Value> {
  private readonly path: string;
  /** Each value is the rest of its line, which is checked and parsed when it is asked for. */
  private readonly entries = new Map<string, string>();
  private readonly batch: string[] = [];
  private readBytes = 0;
  /** This is the file's size unless another process has changed it. */
  private expectedBytes = 0;

  constructor(path: string) {
    this.path = path;
  }

  /** An entry that is damaged, half-written or unreadable counts as missing. */
  get(key: string): Value | undefined {
    try {
      if (!this.entries.has(key) && this.batch.length === 0) this.readNewLines();
      const text = this.entries.get(key) ?? '';
      const json = text.slice(text.indexOf(' ') + 1);
      return text !== '' && text.startsWith(`${sha1(key + json)} `) ? JSON.parse(json) : undefined;
    } catch {
      return undefined;
    }
  }

  /** The entry is written with the rest of its batch, and at the latest when the running code has returned. */
  add(key: string, value: Value): void {
    const json = JSON.stringify(value);
    const text = `${sha1(key + json)} ${json}`;
    this.entries.set(key, text);
    // The line break comes first, so that a line which another writer left unfinished does not spoil this one.
    this.batch.push(`\n${key} ${text}`);
    if (this.batch.length === 1) Promise.resolve().then(() => this.writeBatch());
    else if (this.batch.length === BATCH_LENGTH) this.writeBatch();
  }

  private writeBatch(): void {
    const lines = this.batch.splice(0).join('');
    if (lines === '') return;
    try {
      this.expectedBytes += appendText(this.path, lines);
    } catch {
      // The run does not depend on the cache.
    }
  }

  private readNewLines(): void {
    const size = sizeOf(this.path);
    if (size === this.expectedBytes) return;
    const start = size < this.readBytes ? 0 : this.readBytes;
    this.readBytes = this.expectedBytes = size;
    for (const line of readBytes(this.path, start, size).toString().split('\n')) {
      const space = line.indexOf(' ');
      if (space > 0) this.entries.set(line.slice(0, space), line.slice(space + 1));
    }
  }
}
