// Saves V8's bytecode for our own parts, so that the next start need not compile them. parts.ts reads it.

import { chunks } from '../chunks/build.js';
import { debug } from '../diagnostics/log.js';
import { writeCacheFile } from './cache-files.js';

/** V8 compiles a function at its first call, so the bytecode grows for a while. It is saved after these steps. */
const SAVING_STEPS = new Set([1, 4, 16, 64]);

const savedBytes = new Map<string, number>();
let steps = 0;

export function saveBytecode(): void {
  if (!SAVING_STEPS.has(++steps)) return;
  try {
    for (const { script, path, key } of chunks.compiled.values()) {
      const code = script.createCachedData();
      if (code.length > (savedBytes.get(path) ?? 0))
        writeCacheFile(path, Buffer.concat([Buffer.from(key), code, code]));
      savedBytes.set(path, code.length);
    }
  } catch (error) {
    debug?.(`no bytecode is saved after ${error}`);
    chunks.onStep = undefined;
  }
}
