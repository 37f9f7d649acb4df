// Saves V8's bytecode for our own chunks. bytecode.ts reads it, and describes the file.

import { chunks } from '../chunks/build.js';
import { debug } from '../diagnostics/log.js';
import { writeCacheFile } from './cache-files.js';

/** V8 compiles a function at its first call, so the bytecode grows for a while. It is saved after these steps. */
const SAVING_STEPS = new Set([1, 4, 16, 64]);

let steps = 0;

/** The loader calls this after each step of linking, and a plugin after each build. Now and then it saves the bytecode of newly compiled chunks. */
export function saveBytecodeIfDue(): void {
  const { unsaved } = chunks;
  if (unsaved.size === 0 || !SAVING_STEPS.has(++steps)) return;
  try {
    for (const [path, chunk] of unsaved) {
      const bytecode = chunk.script.createCachedData();
      if (bytecode.length <= chunk.savedBytes) continue;
      writeCacheFile(path, Buffer.concat([...chunk.header, bytecode, bytecode]));
      chunk.savedBytes = bytecode.length;
    }
  } catch (error) {
    debug?.(`no bytecode is saved after ${error}`);
    unsaved.clear();
  }
}
