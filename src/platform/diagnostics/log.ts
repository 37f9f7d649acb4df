// Prints debug lines and warnings. Both go straight to the file descriptor, as the streams of Node's hooks thread may never be flushed.

import { writeSync } from 'node:fs';
import { debuglog } from 'node:util';

/** Prints a decision under `NODE_DEBUG=cjs-named`. It is undefined otherwise, so `debug?.(…)` builds no message. */
export const debug: ((message: string) => void) | undefined =
  process.env.NODE_DEBUG && debuglog('cjs-named').enabled
    ? (message) => void writeSync(2, `CJS-NAMED ${process.pid}: ${message}\n`)
    : undefined;

const warned = new Set<string>();

export function warnOnce(message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  writeSync(2, `cjs-named: ${message}\n`);
}
