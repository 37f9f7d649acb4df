// Starts the loader on this thread. The files at this level are bundled into the entry points, and so always run from
// their source: only the options tell whether the chunk with the hooks may come from cached bytecode.

import { Module } from 'node:module';
import { configureBytecode } from '../../src/platform/cache/bytecode.js';
import type { Options } from '../../src/platform/options.js';
import type { LoaderSettings } from './hooks/hooks.js';
import { installHooks } from './hooks/install.js';
import { settingsFor } from './settings.js';

/** This holds the first registration's way to change the settings, so that a second one adds no hooks. */
const REGISTERED = Symbol.for('cjs-named.registered');

/**
 * Makes named imports from CommonJS work in the modules that this thread imports from now on. A further call
 * with options replaces the options.
 */
export function register(options?: Options): void {
  const reconfigure = Reflect.get(Module, REGISTERED) as ((settings: LoaderSettings) => void) | undefined;
  if (reconfigure && options === undefined) return;
  const settings = settingsFor(options);
  configureBytecode(settings.bytecode);
  if (reconfigure) reconfigure(settings);
  else Object.defineProperty(Module, REGISTERED, { value: installHooks(settings) });
}
