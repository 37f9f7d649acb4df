// A file with the converted code of a package's modules, so that a later run need not read and edit each source again.
//
// Its first line is a JSON list with a `Header` for each module. Their code follows, one after another.

import { stampOf } from '../../src/files/files.js';
import { FILE_MODE } from '../../src/platform/cache/cache-files.js';
import { writeAtomically } from '../../src/platform/fs/atomic-write.js';
import type { ModuleShape } from '../commonjs/link/shape.js';
import { readBytes, sizeOf } from './cache-files.js';

export interface Copy {
  /** The copy holds for as long as the source file has this stamp. */
  stamp: string;
  shape: ModuleShape;
  /** These are bytes until the module is first loaded. */
  code: string | Buffer;
}

/** `name` is what follows the package's directory in the module's path. */
type Header = [name: string, stamp: string, shape: ModuleShape, byteLength: number];

/** Returns '' for a file that is gone, or too fresh to have a stamp. */
export function currentStamp(path: string): string {
  try {
    return stampOf(path);
  } catch {
    return '';
  }
}

/** A file that cannot be read, or that is not whole, has no copies. */
function readCopies(file: string): Map<string, Copy> {
  const copies = new Map<string, Copy>();
  try {
    const size = sizeOf(file);
    if (size === 0) return copies;
    const bytes = readBytes(file, 0, size);
    let start = bytes.indexOf('\n') + 1;
    const headers: Header[] = JSON.parse(bytes.toString('utf8', 0, start));
    for (const [name, stamp, shape, byteLength] of headers) {
      copies.set(name, { stamp, shape, code: bytes.subarray(start, start + byteLength) });
      start += byteLength;
    }
    return start === bytes.length ? copies : new Map();
  } catch {
    return new Map();
  }
}

function writeCopies(file: string, copies: [name: string, copy: Copy][]): void {
  const headers = copies.map(([name, { stamp, shape, code }]): Header => [name, stamp, shape, Buffer.byteLength(code)]);
  const firstLine = `${JSON.stringify(headers)}\n`;
  // The code is encoded straight into one buffer, as it may be megabytes long.
  const bytes = Buffer.allocUnsafe(headers.reduce((sum, [, , , length]) => sum + length, Buffer.byteLength(firstLine)));
  let end = bytes.write(firstLine);
  for (const [, { code }] of copies) end += typeof code === 'string' ? bytes.write(code, end) : code.copy(bytes, end);
  writeAtomically(file, bytes, FILE_MODE);
}

export class PackageCopies {
  private readonly file: string;
  private readonly root: string;
  private readonly copies: Map<string, Copy>;
  private readonly unsaved = new Map<string, Copy>();

  /** `root` is the package's directory. */
  constructor(file: string, root: string) {
    this.file = file;
    this.root = root;
    this.copies = readCopies(file);
  }

  get(path: string, stamp: string): Copy | undefined {
    const copy = this.copies.get(path.slice(this.root.length));
    return copy?.stamp === stamp ? copy : undefined;
  }

  add(path: string, copy: Copy): void {
    const name = path.slice(this.root.length);
    this.copies.set(name, copy);
    this.unsaved.set(name, copy);
  }

  /** Keeps what other workers have saved meanwhile, and drops the copies of files that have changed or gone. */
  save(): void {
    if (this.unsaved.size === 0) return;
    const kept = [...readCopies(this.file)].filter(
      ([name, { stamp }]) => !this.unsaved.has(name) && stamp === currentStamp(this.root + name),
    );
    try {
      writeCopies(this.file, [...kept, ...this.unsaved]);
    } catch {
      // The run does not depend on the cache.
    }
    this.unsaved.clear();
  }
}
