// Starts the loader in one of Vitest's workers, and in nothing that a test starts. That has to run as it does in production.

import { createRequire } from 'node:module';
import { distPath } from '../../src/platform/chunks/build.js';
import type { Options } from '../../src/platform/options.js';

/** A thread inherits its parent's flags whatever `process.execArgv` says, and its environment data too. */
const REGISTERED = 'cjs-named in a Vitest worker';

/** `ownURL` is the `data:` URL that the worker's `--import` flag has. */
export function registerInWorker(options: Options, ownURL: string): void {
  const { getEnvironmentData, setEnvironmentData } = process.getBuiltinModule('node:worker_threads');
  process.execArgv = process.execArgv.filter((flag) => flag !== `--import=${ownURL}`);
  if (getEnvironmentData(REGISTERED)) return;
  setEnvironmentData(REGISTERED, true);
  createRequire(distPath('.'))(distPath('loader.cjs')).register(options);
}
