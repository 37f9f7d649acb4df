// This is the entry point 'cjs-named/jest': a Jest transformer that leaves the compiling to an inner transformer such
// as babel-jest, and brings our runtime into a config that does not name it.

import type { SyncTransformer, TransformOptions } from '@jest/transform';
import { checkOptions } from '../src/platform/options.js';
import { JEST_OPTION_RULES, type JestOptions, OPTIONS_ORIGIN } from './config/options.js';
import type { ProjectConfig } from './internals/jest-types.js';
import { extendDefaultRuntime } from './runtime/default-runtime.js';
import { serveOutsideSandbox } from './runtime/outside-sandbox.js';
import { FileTransform } from './transform/file-transform.js';
import { InnerTransformers } from './transform/inner-transformers.js';
import { nameAndConfig, type Routing, routingFor } from './transform/routing.js';

export type { JestOptions };

function buildTransformer(options: JestOptions, inners: InnerTransformers): SyncTransformer<JestOptions> {
  const routings = new WeakMap<ProjectConfig, Routing>();
  let canInstrument = false;

  function forFile(source: string, path: string, transformOptions: TransformOptions): FileTransform {
    const { config } = transformOptions;
    if (!routings.has(config)) routings.set(config, routingFor(config, options, inners));
    const inner = routings.get(config)?.(path, transformOptions);
    return new FileTransform(inner, source, path, transformOptions, (value) => {
      canInstrument = value;
    });
  }

  return {
    get canInstrument() {
      return canInstrument;
    },
    getCacheKey: (...args) => forFile(...args).getCacheKey(),
    getCacheKeyAsync: (...args) => forFile(...args).getCacheKeyAsync(),
    process: (...args) => forFile(...args).process(),
    processAsync: (...args) => forFile(...args).processAsync(),
  };
}

/** Checks the options, and loads the inner transformer while we can still wait for one that starts asynchronously. */
async function start(given: JestOptions | undefined, inners: InnerTransformers): Promise<void> {
  const { transformer, packages, ...options } = checkOptions(given, OPTIONS_ORIGIN, JEST_OPTION_RULES);
  const choice = nameAndConfig(transformer);
  if (choice) await inners.preload(...choice);
  await serveOutsideSandbox(options);
}

export function createTransformer(options?: JestOptions): Promise<SyncTransformer<JestOptions>> {
  extendDefaultRuntime();
  const inners = new InnerTransformers();
  const transformer = buildTransformer(options ?? {}, inners);
  const ready = start(options, inners).then(() => transformer);
  // An old Jest does not await the promise, but takes it for the transformer. So the promise gets the transformer's
  // methods too, and the runtime tells the user that this Jest is too old.
  return Object.defineProperties(ready, Object.getOwnPropertyDescriptors(transformer));
}

export default { createTransformer };
