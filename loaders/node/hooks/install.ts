// Installs the hooks for this thread, by the means that is sound on this Node, and keeps them outside all others.

import { Module, type ModuleHooks } from 'node:module';
import { errorDocsLink } from '../../../src/platform/diagnostics/errors.js';
import { debug, warnOnce } from '../../../src/platform/diagnostics/log.js';
import { hasLoadHook, isMainThreadAtAGlance } from '../../../src/platform/node/private-api.js';
import { nodeHas } from '../../../src/platform/node/versions.js';
import type { Options } from '../../../src/platform/options.js';
import { hasEarlierLoadHook } from './earlier-hooks.js';
import { type LoaderSettings, type ThreadSettings, threadHooksURL } from './hooks.js';
import { makeInheritedFlagsAbsolute, passFlagsToWorkers } from './inherited-flags.js';
import { configureRequire, hookRequire } from './require-esm.js';
import { wrapRequireResolution } from './require-resolution.js';
import { configureSyncHooks, registerOutermost, removeSyncHooks } from './sync-hooks.js';

/** Gives the installed hooks new settings. */
type Reconfigure = (settings: LoaderSettings) => void;

/** Wraps `module.register` or `module.registerHooks`, so that `after` sees, and replaces, the result of each call. */
function afterEachCall<Name extends 'register' | 'registerHooks'>(
  name: Name,
  after: (result: ReturnType<(typeof Module)[Name]>) => unknown,
): void {
  const original = Module[name];
  if (!original) return;
  Reflect.set(Module, name, new Proxy(original, { apply: (...call) => after(Reflect.apply(...call)) }));
}

function installSyncHooks(settings: LoaderSettings): Reconfigure {
  configureSyncHooks(settings);
  registerOutermost();
  // `module.register` needs no wrapper: hooks on the hooks thread always lie inside these.
  afterEachCall('registerHooks', (theirs) => {
    registerOutermost();
    return theirs;
  });
  return configureSyncHooks;
}

function installThreadHooks(first: LoaderSettings): Reconfigure {
  const { register: registerOnThread } = Module;
  let current = first;
  let foreignLoadHooks = 0;
  const registerAgain = (): void => {
    configureSyncHooks(current);
    const data: ThreadSettings = { ...current, isSuperseded: foreignLoadHooks > 0 };
    try {
      registerOnThread(threadHooksURL(), { data });
    } catch (error) {
      debug?.(`a later hook stays outside ours after ${error}`);
    }
  };
  registerOnThread(threadHooksURL(), { data: first });
  passFlagsToWorkers();
  afterEachCall('register', registerAgain);

  // Synchronous hooks run before all those on the hooks thread. What is unsound about them on this Node comes with the
  // first load hook, so while another tool has one, ours can be synchronous too.
  const countLoadHooks = (change: number): void => {
    foreignLoadHooks += change;
    if (foreignLoadHooks > 0) registerOutermost();
    else removeSyncHooks();
    if (change !== 0) registerAgain();
  };
  afterEachCall('registerHooks', (theirs: ModuleHooks) => {
    let count = hasLoadHook(theirs) ? 1 : 0;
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
  // To load node:worker_threads takes a millisecond, which the main thread can spare itself.
  if (nodeHas('soundSyncHooks') && isMainThreadAtAGlance()) return false;
  const { isMainThread, parentPort } = process.getBuiltinModule('node:worker_threads');
  return !isMainThread && !parentPort;
}

export function installHooks(first: LoaderSettings): Reconfigure {
  if (isHooksThread()) return () => {};
  makeInheritedFlagsAbsolute();
  const isSync = nodeHas('soundSyncHooks') || (nodeHas('syncHooks') && hasEarlierLoadHook());
  if (!isSync && process.permission?.has('worker') === false) {
    warnOnce(
      `On this Node the loader needs a thread, which the permission model denies, so it is off. Add --allow-worker. ${errorDocsLink('the-loader-needs-a-thread')}`,
    );
    return () => {};
  }
  let current = first;
  const currentOptions = (): Options => current.options;
  hookRequire(currentOptions);
  if (!isSync) wrapRequireResolution(currentOptions);
  configureRequire(currentOptions);
  debug?.(`registering with ${isSync ? 'module.registerHooks' : 'module.register'}`);
  const reconfigure = isSync ? installSyncHooks(first) : installThreadHooks(first);
  // This gives `import { register } from 'node:module'` the wrapped function.
  Module.syncBuiltinESMExports();
  return (settings) => {
    if (JSON.stringify(settings) !== JSON.stringify(current)) reconfigure(settings);
    current = settings;
    configureRequire(currentOptions);
  };
}
