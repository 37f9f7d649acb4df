// The transformers that do the compiling: babel-jest, ts-jest, @swc/jest or others.

import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Transformer, TransformerFactory } from '@jest/transform';
import { resolveInner, transformerError } from '../config/resolve-transformer.js';

export interface Inner {
  transformer: Transformer;
  path: string;
  config: object;
}

function create(loaded: { default?: unknown }, config: object): Transformer | Promise<Transformer> {
  const exported = (loaded.default ?? loaded) as Transformer | TransformerFactory<Transformer>;
  return 'createTransformer' in exported ? exported.createTransformer(config) : exported;
}

function checked(transformer: Transformer, path: string, config: object): Inner {
  if (transformer?.process || transformer?.processAsync) return { transformer, path, config };
  throw transformerError(`${path} is no Jest transformer: it has neither process nor processAsync`);
}

/**
 * Jest shows a transformer the project's root only with the first file, when there may be no time to wait. So what
 * can be found from the working folder is loaded ahead, and anything else has to load synchronously.
 */
export class Inners {
  private readonly loaded = new Map<string, Inner>();

  async loadAhead(name: string, config: object = {}): Promise<void> {
    let path: string;
    try {
      path = resolveInner(name, process.cwd());
    } catch {
      return;
    }
    let exports: { default?: unknown };
    try {
      exports = createRequire(path)(path);
    } catch (error) {
      if (!/^ERR_REQUIRE_(?:ESM|ASYNC_MODULE)$/.test((error as { code?: string }).code ?? '')) throw error;
      exports = await import(pathToFileURL(path).href);
    }
    this.loaded.set(JSON.stringify([path, config]), checked(await create(exports, config), path, config));
  }

  at(path: string, config: object = {}): Inner {
    const key = JSON.stringify([path, config]);
    if (!this.loaded.has(key)) {
      const transformer = create(createRequire(path)(path), config);
      if (transformer instanceof Promise)
        throw transformerError(
          `The transformer ${path} starts asynchronously. Give its absolute path, or start Jest in the project's root`,
        );
      this.loaded.set(key, checked(transformer, path, config));
    }
    return this.loaded.get(key) as Inner;
  }
}
