// This is a transformer for no file. `withCjsNamed` adds it so that we are loaded before `globalSetup` is.

import type { SyncTransformer } from '@jest/transform';
import type { Options } from '../src/platform/options.js';
import { serveOutsideSandbox } from './runtime/outside-sandbox.js';

export async function createTransformer(options: Options): Promise<SyncTransformer> {
  await serveOutsideSandbox(options);
  return { process: (code) => ({ code }) };
}

export default { createTransformer };
