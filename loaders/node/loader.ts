// 'cjs-named/loader': `register(options)`, and the hooks for `module.register('cjs-named/loader')`.

import type { LoadHook, ResolveHook } from 'node:module';
import type { Options } from '../../src/platform/options.js';
import { settingsFor } from './settings.js';
import { initialize as initializeHooks, load as loadHook, resolve as resolveHook } from './thread.js';

export { register } from './start.js';
export type { Options };

export const resolve: ResolveHook = resolveHook;
export const load: LoadHook = loadHook;

/** Takes the options as the `data` of `module.register`. */
export function initialize(options?: Options): void {
  initializeHooks(settingsFor(options));
}
