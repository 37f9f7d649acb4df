// This is a transformer for no file. runtime/projects.ts adds it so that we are loaded before a test environment is.

import type { SyncTransformer } from '@jest/transform';
import type { Options } from '../src/platform/options.js';
import { serveOutsideSandbox } from './runtime/outside-sandbox.js';

export async function createTransformer(options: Options): Promise<SyncTransformer> {
  await serveOutsideSandbox(options);
  return { process: (code) => ({ code }) };
}

/** A chunk of our build cannot call `import()`, so it gets this function from here. */
export const importModule = (url: string): Promise<unknown> => import(url);

export default { createTransformer };
