// 'cjs-named/loader': `register(options)`, and the hooks for `module.register('cjs-named/loader')`.

import type { LoadHook, ResolveHook } from 'node:module';
import type { Options } from '../../src/platform/options.js';
import { initialize as initializeHooks, load as loadHook, resolve as resolveHook } from './hooks/async-hooks.js';
import { settingsFor } from './settings.js';

export { register } from './hooks/install.js';
export type { Options };

export const resolve: ResolveHook = resolveHook;
export const load: LoadHook = loadHook;

/** Takes the options as the `data` of `module.register`. */
export function initialize(options?: Options): void {
  initializeHooks(settingsFor(options));
}
