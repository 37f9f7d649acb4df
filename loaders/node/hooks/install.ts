// Puts the hooks into this thread, by the means that is sound on this Node, and keeps them outside all others.

import { Module, type ModuleHooks } from 'node:module';
import { errorDocsLink } from '../../../src/platform/diagnostics/errors.js';
import { debug, warnOnce } from '../../../src/platform/diagnostics/log.js';
import { nodeHas } from '../../../src/platform/node/versions.js';
import type { Options } from '../../../src/platform/options.js';
import type { ThreadSettings } from './async-hooks.js';
import { hasEarlierLoadHook } from './earlier-hooks.js';
import { hooksURL, type Settings } from './hooks.js';
import { hookRequire } from './require-esm.js';
import { settingsFor } from '../settings.js';
import { configureSyncHooks, moveOutermost, removeSyncHooks } from './sync-hooks.js';

/** Holds the first registration's way to change the options, so that a second one adds no hooks. */
const REGISTERED = Symbol.for('cjs-named.registered');

/** Lets `after` see, and replace, the result of each later call of one of the two ways to register hooks. */
function afterEach<Name extends 'register' | 'registerHooks'>(
  name: Name,
  after: (result: ReturnType<(typeof Module)[Name]>) => unknown,
): void {
  const original = Module[name];
  if (!original) return;
  Reflect.set(Module, name, new Proxy(original, { apply: (...call) => after(Reflect.apply(...call)) }));
}

function installSync(first: Settings): (settings: Settings) => void {
  configureSyncHooks(first);
  moveOutermost();
  // Hooks on the hooks thread always lie inside these.
  afterEach('registerHooks', (theirs) => {
    moveOutermost();
    return theirs;
  });
  return configureSyncHooks;
}

function installAsync(first: Settings): (settings: Settings) => void {
  const { register: registerOnThread } = Module;
  let current = first;
  let foreignLoadHooks = 0;
  const registerAgain = (): void => {
    configureSyncHooks(current);
    const data: ThreadSettings = { ...current, isRelieved: foreignLoadHooks > 0 };
    try {
      registerOnThread(hooksURL(), { data });
    } catch (error) {
      debug?.(`a later hook stays outside ours after ${error}`);
    }
  };
  registerOnThread(hooksURL(), { data: first });
  afterEach('register', registerAgain);

  // Synchronous hooks run before all on the hooks thread. What is unsound about them on this Node comes with the
  // first load hook, so while another tool has one, ours can be synchronous too.
  const countLoadHooks = (change: number): void => {
    foreignLoadHooks += change;
    if (foreignLoadHooks > 0) moveOutermost();
    else removeSyncHooks();
    if (change !== 0) registerAgain();
  };
  afterEach('registerHooks', (theirs: ModuleHooks) => {
    let count = Reflect.get(theirs, 'load') ? 1 : 0;
    countLoadHooks(count);
    const deregister = (): void => {
      theirs.deregister();
      countLoadHooks(-count);
      count = 0;
    };
    return Object.create(theirs, { deregister: { value: deregister } });
  });
  return (settings) => {
    current = settings;
    registerAgain();
  };
}

/** Node runs each `--require` on its hooks thread too, where there is no program to serve. */
function isHooksThread(): boolean {
  // Node marks what a thread cannot do. To load node:worker_threads takes a millisecond.
  if (nodeHas('soundSyncHooks') && !('disabled' in process.abort)) return false;
  const { isMainThread, parentPort } = process.getBuiltinModule('node:worker_threads');
  return !isMainThread && !parentPort;
}

function install(first: Settings): (settings: Settings) => void {
  if (isHooksThread()) return () => {};
  const isSync = nodeHas('soundSyncHooks') || (nodeHas('syncHooks') && hasEarlierLoadHook());
  if (!isSync && process.permission?.has('worker') === false) {
    warnOnce(
      `On this Node the loader needs a thread, which the permission model denies, so it is off. Add --allow-worker. ${errorDocsLink('the-loader-needs-a-thread')}`,
    );
    return () => {};
  }
  let current = first;
  hookRequire(() => current.options);
  debug?.(`registering with ${isSync ? 'module.registerHooks' : 'module.register'}`);
  const apply = isSync ? installSync(first) : installAsync(first);
  // For `import { register } from 'node:module'`.
  Module.syncBuiltinESMExports();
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
