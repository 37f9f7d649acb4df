// A native bundler leaves our thread idle while it works. That time can go to loading what `BundleOutputs.link` will need.

import { parseOutline } from '../ast/outline.js';
import { resolveAsNode } from '../files/files.js';

let isDone = false;

/** The first call of each function loads its chunks. A chunk that cannot be loaded is reported when it is really needed. */
function warmUp(): void {
  try {
    resolveAsNode('data:,', process.execPath, 'import');
    parseOutline('import { a } from "b"', []);
  } catch {
    // Here, an error would end the process.
  }
}

export function warmUpSoon(): void {
  if (!isDone) setImmediate(warmUp);
  isDone = true;
}
