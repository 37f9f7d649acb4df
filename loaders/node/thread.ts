// This becomes dist/hooks.mjs, the module that we give to `module.register`. It runs on Node's hooks thread.

import type { LoadHook, ResolveHook } from 'node:module';
import { configureBytecode } from '../../src/platform/cache/bytecode.js';
import type { ThreadSettings } from './hooks/hooks.js';
import { threadHooks } from './hooks/thread/async-hooks.js';

export function initialize(settings?: ThreadSettings): void {
  if (settings) configureBytecode(settings.bytecode);
  threadHooks().initialize(settings);
}

export const resolve: ResolveHook = (...request) => threadHooks().resolve(...request);
export const load: LoadHook = (...request) => threadHooks().load(...request);
