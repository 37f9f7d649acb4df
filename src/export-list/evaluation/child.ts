// This runs in the child process. It requires one module, reports its keys, and exits.

import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runtimeNames } from '../result/runtime-names.js';
import { type EvaluationRequest, type EvaluationResult, RESULT_DESCRIPTOR } from './protocol.js';
import { watchInputs } from './watch.js';

const { path, simulatesBrowser }: EvaluationRequest = JSON.parse(process.argv.splice(2)[0]);
const { exit } = process;
const load = createRequire(path);

/** Writes the result and exits at once, whatever timers, servers or exit handlers the module has left. */
function finish(result: EvaluationResult): never {
  const bytes = Buffer.from(JSON.stringify(result));
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(RESULT_DESCRIPTOR, bytes, written);
    } catch (error) {
      if ((error as { code?: string }).code !== 'EAGAIN') throw error;
    }
  }
  process.removeAllListeners('exit');
  return exit(0);
}

/** Returns a window from happy-dom or jsdom, whichever is installed beside the module, in the project or beside us. */
function createWindow(): Record<string, unknown> | undefined {
  const url = 'http://localhost/';
  for (const from of [path, join(process.cwd(), 'index.js'), process.argv[1]]) {
    for (const name of ['happy-dom', 'jsdom']) {
      let resolved: string;
      try {
        resolved = createRequire(from).resolve(name);
      } catch {
        continue;
      }
      const { Window, JSDOM } = load(resolved);
      return JSDOM ? new JSDOM('<!doctype html>', { url, pretendToBeVisual: true }).window : new Window({ url });
    }
  }
  return undefined;
}

/** Copies the members of such a window to the global object. */
function simulateBrowser(): void {
  const window = createWindow() ?? finish({ outcome: 'no-browser' });
  const define = (name: string, value: unknown): boolean =>
    Reflect.defineProperty(globalThis, name, { value, writable: true, configurable: true });
  for (let holder = window; holder && holder !== Object.prototype; holder = Object.getPrototypeOf(holder)) {
    for (const name of Object.getOwnPropertyNames(holder)) {
      if (name in globalThis && !/^(?:navigator|(?:local|session)Storage)$/.test(name)) continue;
      const value = window[name];
      define(name, typeof value === 'function' && /^[a-z]/.test(name) ? value.bind(window) : value);
    }
  }
  // In a browser the window is the global object.
  for (const name of ['window', 'self', 'top', 'parent']) define(name, globalThis);
}

try {
  if (simulatesBrowser) simulateBrowser();
  const inputsOf = watchInputs(path);
  const earlier = new Set(Object.keys(load.cache));
  const exported: unknown = load(path);
  const files = Object.keys(load.cache).filter((file) => !earlier.has(file));
  const inputs = inputsOf(files);
  const isObject = (typeof exported === 'object' && exported !== null) || typeof exported === 'function';
  const names = isObject ? Object.keys(exported).filter((name) => name.isWellFormed()) : [];
  if (isObject && !names.includes('__esModule') && Object.hasOwn(exported, '__esModule')) names.push('__esModule');
  const isEmpty = isObject && names.length === 0 && Object.getPrototypeOf(exported) === Object.prototype;
  const gettersWithSideEffects = runtimeNames(exported).flatMap(({ name, mayHaveSideEffects }) =>
    mayHaveSideEffects ? [name] : [],
  );
  finish({
    outcome: 'loaded',
    names,
    gettersWithSideEffects,
    isEmpty,
    files,
    ...inputs,
  });
} catch (error) {
  finish({ outcome: 'threw', message: String(error).split('\n')[0] });
}
