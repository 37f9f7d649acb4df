// A file of the user's that is to be rewritten.

import { readFileSync, statSync } from 'node:fs';
import { sourceText } from '../lexer/scan/decode.js';
import { codedError } from '../platform/diagnostics/errors.js';
import { writeAtomically } from '../platform/fs/atomic-write.js';

export class SourceFile {
  readonly path: string;
  readonly text: string;
  private readonly encoding: 'utf8' | 'latin1';

  /** Bytes that are no UTF-8 are read one for one, so that they are written back as they were. */
  constructor(path: string) {
    const bytes = readFileSync(path);
    const decoded = sourceText(bytes);
    this.path = path;
    this.encoding = Buffer.from(decoded).equals(bytes) ? 'utf8' : 'latin1';
    this.text = this.encoding === 'utf8' ? decoded : bytes.toString('latin1');
  }

  get lineEnd(): string {
    return /\r\n?|\n/.exec(this.text)?.[0] ?? '\n';
  }

  /** It puts a new file in the old one's place, so a hard link to that, as in pnpm's store, keeps the old text. */
  replaceWith(text: string): void {
    const { mode } = statSync(this.path);
    if ((mode & 0o200) === 0) throw codedError('EACCES', 'it is read-only');
    writeAtomically(this.path, Buffer.from(text, this.encoding), mode & 0o7777);
  }
}
