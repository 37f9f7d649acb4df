// Puts the hooks into this thread, by the means that is sound on this Node.

import Module from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { debug } from '../../src/log.js';
import { flagValues } from '../../src/node-flags.js';
import { nodeHas } from '../../src/node-versions.js';
import { appOptions, type Options } from '../../src/options.js';
import { isInNodeModules } from '../../src/packages.js';
import { configure, type Settings } from './hooks.js';
import { hookRequire } from './require-esm.js';
import { learnLookups, load, resolve } from './sync-hooks.js';

declare const DIST_FOLDER: string;

/** Holds the first registration's way to change the options, so that a second one adds no hooks. */
const REGISTERED = Symbol.for('cjs-named.registered');

/** The app is where its entry is, unless that is an installed tool such as a test runner. */
export function settingsFor(given: Options | undefined): Settings {
  const evalText = flagValues('--eval', '-e', '--print', '-p', '-pe').at(-1);
  const entry = evalText === undefined ? process.argv[1] : undefined;
  const folder = entry && !isInNodeModules(entry) ? dirname(entry) : process.cwd();
  const hasOtherPreloads = flagValues('--import', '--require', '-r', '--loader', '--experimental-loader').length > 1;
  return { options: appOptions(folder, given, 'register()'), evalText, hasOtherPreloads };
}

function install(first: Settings): (settings: Settings) => void {
  let current = first;
  hookRequire(() => current.options);
  const isSync = nodeHas('soundSyncHooks');
  debug?.(`registering with ${isSync ? 'module.registerHooks' : 'module.register'}`);
  const apply = isSync
    ? configure
    : (data: Settings): void => Module.register(pathToFileURL(join(DIST_FOLDER, 'hooks.mjs')), { data });
  apply(first);
  if (isSync) {
    Module.registerHooks({ resolve, load });
    learnLookups();
  }
  return (settings) => {
    if (JSON.stringify(settings) !== JSON.stringify(current)) apply(settings);
    current = settings;
  };
}

/**
 * Makes named imports from CommonJS work in the modules that this thread imports from now on. A further call
 * with options replaces the options.
 */
export function register(options?: Options): void {
  const reconfigure = Reflect.get(Module, REGISTERED) as ((settings: Settings) => void) | undefined;
  if (!reconfigure) Object.defineProperty(Module, REGISTERED, { value: install(settingsFor(options)) });
  else if (options !== undefined) reconfigure(settingsFor(options));
}
