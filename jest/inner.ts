// The transformer that does the compiling: babel-jest, ts-jest, @swc/jest or another.

import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Transformer, TransformerFactory } from '@jest/transform';
import { codedError } from '../src/errors.js';

declare const DIST_FOLDER: string;

export type InnerChoice = string | [name: string, config?: object] | false | null;

export interface Inner {
  transformer: Transformer;
  path: string;
  config: object;
}

/** From the project, from us, or from Jest, which brings babel-jest along. */
function resolveInner(name: string): string {
  const fromJest = (): string => createRequire(createRequire(process.argv[1]).resolve('jest-config')).resolve(name);
  const fromJestPackage = (): string => {
    const cli = createRequire(createRequire(join(process.cwd(), 'index.js')).resolve('jest')).resolve('jest-cli');
    return createRequire(createRequire(cli).resolve('jest-config')).resolve(name);
  };
  const fromFolder = (folder: string) => (): string =>
    createRequire(join(folder, 'index.js')).resolve(name.replace('<rootDir>', process.cwd()));
  const [fromProject, fromUs] = [process.cwd(), DIST_FOLDER].map(fromFolder);
  const ways = name === 'babel-jest' ? [fromJestPackage, fromJest, fromProject, fromUs] : [fromProject, fromUs];
  for (const way of ways) {
    try {
      return way();
    } catch {
      // The next way may find it.
    }
  }
  throw codedError(
    'ERR_CJS_NAMED_TRANSFORMER',
    `cjs-named/jest cannot find the transformer "${name}" from ${process.cwd()}. Install it, or give its absolute path`,
  );
}

export async function loadInner(choice: InnerChoice = 'babel-jest'): Promise<Inner | undefined> {
  if (!choice) return undefined;
  const [name, config = {}] = typeof choice === 'string' ? [choice] : choice;
  const path = resolveInner(name);
  let loaded: { default?: unknown };
  try {
    loaded = createRequire(path)(path);
  } catch (error) {
    if (!/^ERR_REQUIRE_(?:ESM|ASYNC_MODULE)$/.test((error as { code?: string }).code ?? '')) throw error;
    loaded = await import(pathToFileURL(path).href);
  }
  const exported = (loaded.default ?? loaded) as Transformer | TransformerFactory<Transformer>;
  const transformer = 'createTransformer' in exported ? await exported.createTransformer(config) : exported;
  if (!transformer?.process && !transformer?.processAsync) {
    throw codedError(
      'ERR_CJS_NAMED_TRANSFORMER',
      `"${name}" is no Jest transformer: it has neither process nor processAsync`,
    );
  }
  return { transformer, path, config };
}
