// Loads the inner transformers. Jest gives a file to only one transformer, so ours calls the one that compiles it:
// babel-jest, ts-jest, @swc/jest or another.

import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Transformer, TransformerFactory } from '@jest/transform';
import { resolveTransformer, transformerError } from '../config/resolve-transformer.js';

export interface InnerTransformer {
  transformer: Transformer;
  path: string;
  config: object;
}

type TransformerModule = { default?: unknown };

async function requireOrImport(path: string): Promise<TransformerModule> {
  try {
    return createRequire(path)(path);
  } catch (error) {
    if (!/^ERR_REQUIRE_(?:ESM|ASYNC_MODULE)$/.test((error as { code?: string }).code ?? '')) throw error;
    return import(pathToFileURL(path).href);
  }
}

/** A transformer's module exports either the transformer or a `createTransformer` function. */
function instantiate(loaded: TransformerModule, config: object): Transformer | Promise<Transformer> {
  const exported = (loaded.default ?? loaded) as Transformer | TransformerFactory<Transformer>;
  return 'createTransformer' in exported ? exported.createTransformer(config) : exported;
}

function validate(transformer: Transformer, path: string, config: object): InnerTransformer {
  if (transformer?.process || transformer?.processAsync) return { transformer, path, config };
  throw transformerError(`${path} is no Jest transformer: it has neither process nor processAsync`);
}

/**
 * Keeps one instance for each transformer and config.
 *
 * Jest tells a transformer the project's `rootDir` only with the first file, and may ask for that file synchronously.
 * So we preload what we can find from the working directory, and any other transformer has to load synchronously.
 */
export class InnerTransformers {
  private readonly loaded = new Map<string, InnerTransformer>();

  async preload(name: string, config: object = {}): Promise<void> {
    let path: string;
    try {
      path = resolveTransformer(name, process.cwd());
    } catch {
      // It may yet be found from `rootDir`. If not, the first file reports the error.
      return;
    }
    const transformer = await instantiate(await requireOrImport(path), config);
    this.loaded.set(JSON.stringify([path, config]), validate(transformer, path, config));
  }

  /** Returns the preloaded instance, or else loads one now. */
  get(path: string, config: object = {}): InnerTransformer {
    const key = JSON.stringify([path, config]);
    if (!this.loaded.has(key)) {
      const transformer = instantiate(createRequire(path)(path), config);
      if (transformer instanceof Promise)
        throw transformerError(
          `The transformer ${path} starts asynchronously. Give its absolute path, or start Jest in the project's root`,
        );
      this.loaded.set(key, validate(transformer, path, config));
    }
    return this.loaded.get(key) as InnerTransformer;
  }
}
