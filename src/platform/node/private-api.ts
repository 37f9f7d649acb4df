// Reads the parts of Node that it does not document. Each function has a harmless answer for a Node that lacks its
// part. The hooks into such parts are in loaders/node/hooks/.

import { Module } from 'node:module';

/** Returns the CommonJS module at `path` if it has finished running. `Module._cache` is what `require.cache` shows. */
export function loadedCommonJSModule(path: string): Module | undefined {
  const module = (Reflect.get(Module, '_cache') as NodeJS.Dict<Module> | undefined)?.[path];
  return module?.loaded ? module : undefined;
}

/**
 * Runs `resolve` without leaving its answers in `Module._pathCache`. The program may yet add an extension or a file before
 * it makes the same request, and would get our old answer.
 */
export function withoutPathCache<Result>(resolve: () => Result): Result {
  const cache: unknown = Reflect.get(Module, '_pathCache');
  if (typeof cache !== 'object' || !Reflect.set(Module, '_pathCache', Object.create(cache))) return resolve();
  try {
    return resolve();
  } finally {
    Reflect.set(Module, '_pathCache', cache);
  }
}

/** Runs `resolve` without the warnings that Node prints for a faulty package.json. The program may never load that package. */
export function withoutDeprecations<Result>(resolve: () => Result): Result {
  const wasSet = Object.hasOwn(process, 'noDeprecation');
  const before = process.noDeprecation;
  if (before || !Reflect.set(process, 'noDeprecation', true)) return resolve();
  try {
    return resolve();
  } finally {
    if (wasSet) process.noDeprecation = before;
    else Reflect.deleteProperty(process, 'noDeprecation');
  }
}

/** Returns the source that Node has kept of `--eval`, or of standard input once it has read that. */
export function storedEvalSource(): string | undefined {
  const source: unknown = Reflect.get(process, '_eval');
  return typeof source === 'string' ? source : undefined;
}

/** Whether `--watch` or `--watch-path` has started this process. Node removes the flags, and sets this variable. */
export const isInWatchMode = (): boolean => process.env.WATCH_REPORT_DEPENDENCIES !== undefined;

/** Whether this is the main thread. In a worker, Node marks the functions that only that thread may call. */
export const isMainThreadAtAGlance = (): boolean => !('disabled' in process.abort);

/** Whether what `module.registerHooks` has returned includes a load hook. */
export const hasLoadHook = (registration: object): boolean => !!Reflect.get(registration, 'load');

/** Whether Node's own load hook has marked its result as one for the CommonJS loader, in spite of its `source`. */
export const isRunByCommonJSLoader = (loaded: object): boolean => !!Reflect.get(loaded, 'shouldBeReloadedByCJSLoader');
