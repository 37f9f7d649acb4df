// Finds out whether another tool has registered a synchronous load hook before us. Node has no way to ask.

import { createRequire, Module } from 'node:module';
import { getCallSites } from 'node:util';
import { warnOfUnknownHost } from '../../../src/platform/diagnostics/host-versions.js';

/** Node calls each hook of a chain, and then its own loader, from a function of this name. */
const CHAIN_FUNCTION = 'nextStep';
/** With no other hook there are two such frames: one for our probe, and one for Node's own loader. */
const OWN_FRAMES = 2;

/** Sends one `require()` of a built-in module through the chain, and counts the frames where Node reads its format. */
export function hasEarlierLoadHook(): boolean {
  let frames = 0;
  const probe = Module.registerHooks({
    load(url, context, nextLoad) {
      const { format } = context;
      const get = (): typeof format => {
        // Unlike an error's stack, this does not depend on `Error.stackTraceLimit` or `prepareStackTrace`.
        frames = Math.max(
          frames,
          getCallSites(50).filter(({ functionName }) => functionName === CHAIN_FUNCTION).length,
        );
        return format;
      };
      return nextLoad(url, Object.defineProperty(context, 'format', { get, set() {} }));
    },
  });
  try {
    createRequire(process.execPath)('node:path');
  } finally {
    probe.deregister();
  }
  if (frames === 0)
    warnOfUnknownHost(
      'Node',
      `${CHAIN_FUNCTION}()`,
      "another tool's synchronous hooks have to be registered after ours",
    );
  return frames > OWN_FRAMES;
}
