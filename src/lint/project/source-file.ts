// Reads a source file so that it can be written back with every other byte as it was.

import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { sourceText } from '../../lexer/scan/decode.js';
import { codedError } from '../../platform/diagnostics/errors.js';
import { writeAtomically } from '../../platform/fs/atomic-write.js';

export class SourceFile {
  readonly path: string;
  readonly source: string;
  private readonly encoding: 'utf8' | 'latin1';

  /** Bytes that are not UTF-8 are read one for one. Throws if the file cannot be read, or is UTF-16. */
  constructor(path: string, bytes: Buffer = readFileSync(path)) {
    const decoded = sourceText(bytes);
    this.path = path;
    this.encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
    this.source = this.encoding === 'utf8' ? decoded : bytes.toString('latin1');
  }

  /** Returns the line break that ends the line at `position`, or else the one that the file has first. */
  lineEndAt(position: number): string {
    const lineEnd = /\r\n?|\n/g;
    lineEnd.lastIndex = position;
    return (lineEnd.exec(this.source) ?? lineEnd.exec(this.source))?.[0] ?? '\n';
  }

  /**
   * Puts a new file in the old one's place, with its mode, owner and group. A hard link to the old file, as in pnpm's
   * store, keeps the old source.
   */
  replaceWith(source: string): void {
    const { mode, uid, gid, nlink } = statSync(this.path);
    if ((mode & 0o200) === 0) throw codedError('EACCES', 'it is read-only');
    if (new SourceFile(this.path).source !== this.source) throw new Error('it has changed in the meantime');
    const bytes = Buffer.from(source, this.encoding);
    try {
      writeAtomically(this.path, bytes, mode & 0o7777, { uid, gid });
    } catch (error) {
      // Only root can give a file away. For someone else's file, the owner stays only if it is written in place.
      if ((error as { syscall?: string }).syscall !== 'fchown' || nlink > 1) throw error;
      writeFileSync(this.path, bytes);
    }
  }
}
