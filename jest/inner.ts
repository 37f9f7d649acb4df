// The transformers that do the compiling: babel-jest, ts-jest, @swc/jest or others.

import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Transformer, TransformerFactory } from '@jest/transform';
import { distPath } from '../src/platform/chunks/build.js';
import { codedError } from '../src/platform/diagnostics/errors.js';

export interface Inner {
  transformer: Transformer;
  path: string;
  config: object;
}

const transformerError = (message: string): Error => codedError('ERR_CJS_NAMED_TRANSFORMER', message);

/** From the project, from us, or from Jest, which brings babel-jest along. */
export function resolveInner(name: string, rootDir: string): string {
  const through =
    (start: string, ...names: string[]) =>
    (): string =>
      names.reduce((from, next) => createRequire(from).resolve(next), start);
  const given = name.replace('<rootDir>', rootDir);
  const [inRoot, inWorkingFolder, besideUs] = [rootDir, process.cwd(), distPath()].map((folder) =>
    join(folder, 'index.js'),
  );
  const fromJest = [
    through(process.argv[1], 'jest-config', name),
    through(inRoot, 'jest', 'jest-cli', 'jest-config', name),
  ];
  const fromProject = [inRoot, inWorkingFolder, besideUs].map((start) => through(start, given));
  for (const way of name === 'babel-jest' ? [...fromJest, ...fromProject] : fromProject) {
    try {
      return way();
    } catch {
      // The next way may find it.
    }
  }
  throw transformerError(
    `cjs-named/jest cannot find the transformer "${name}" from ${rootDir}. Install it, or give its absolute path`,
  );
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
