// 'cjs-named/loader': `register(options)`, and the hooks for `module.register('cjs-named/loader')`.

import type { Options } from '../src/options.js';
import { initialize as initializeHooks } from './node/async-hooks.js';
import { settingsFor } from './node/settings.js';

export { load, resolve } from './node/async-hooks.js';
export { register } from './node/install.js';
export type { Options };

/** Takes the options as the `data` of `module.register`. */
export function initialize(options?: Options): void {
  initializeHooks(settingsFor(options));
}
