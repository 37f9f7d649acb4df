// 'cjs-named/loader': `register(options)`, and the hooks for `module.register('cjs-named/loader')`.

import type { Options } from '../../src/platform/options.js';
import { initialize as initializeHooks } from './async-hooks.js';
import { settingsFor } from './settings.js';

export { load, resolve } from './async-hooks.js';
export { register } from './install.js';
export type { Options };

/** Takes the options as the `data` of `module.register`. */
export function initialize(options?: Options): void {
  initializeHooks(settingsFor(options));
}
