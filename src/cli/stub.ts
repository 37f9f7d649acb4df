// cjs-named stub <file|package>

import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { writeAtomically } from '../platform/fs/atomic-write.js';
import { createESMStub } from '../stubs/stubs.js';
import { findModule } from './inspect.js';
import { shownPath } from './terminal.js';
import { usageError } from './usage.js';

export interface StubReport {
  entry: string;
  output: string | null;
  source: string;
}

/** Two paths to one file may differ in a link, or on Windows and macOS in letter case. */
function isSameFile(path: string, entry: string): boolean {
  const [one, other] = [path, entry].map((each) => statSync(each, { bigint: true, throwIfNoEntry: false }));
  if (!one || !other) return false;
  // Some file systems number no files.
  if (one.ino === 0n) return realpathSync.native(path) === realpathSync.native(entry);
  return one.dev === other.dev && one.ino === other.ino;
}

/** Without `output`, the stub is made for the working folder, and is not written. */
export async function stub(
  argument: string,
  output: string | undefined,
  evaluate: boolean | undefined,
): Promise<StubReport> {
  const entry = findModule(argument);
  const path = resolve(output ?? 'stub.mjs');
  if (output !== undefined && isSameFile(path, entry))
    throw usageError(`--output would overwrite the entry ${shownPath(entry)}`);
  const source = await createESMStub(entry, path, { evaluate });
  if (output !== undefined) writeAtomically(path, source);
  return { entry, output: output === undefined ? null : path, source };
}
