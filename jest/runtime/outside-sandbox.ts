// Jest loads `globalSetup`, `globalTeardown` and test environments with Node's own loader. This starts our loader for
// Node just before one of them that is an ES module, so that no other run pays for it.

import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { startsAsModule } from '../../src/importers/statements/read-statements.js';
import { distPath } from '../../src/platform/chunks/build.js';
import { scriptKindOf } from '../../src/platform/fs/extensions.js';
import { packageType } from '../../src/platform/fs/packages.js';
import { appOptions, type Options } from '../../src/platform/options.js';
import { loadedCopiesOf, requireFile } from '../internals/jest-packages.js';
import type { ScriptTransformer } from '../internals/jest-types.js';
import { hasMethods } from '../internals/patch.js';

interface TransformPackage {
  createScriptTransformer(config: object): Promise<ScriptTransformer>;
}

/** The key is a copy of @jest/transform. The options are those of the project whose transformers were loaded last. */
const optionsByCopy = new Map<string, Options>();

/** TypeScript that has `import` is compiled to CommonJS for these, unless its extension or its package forbids that. */
function isESModule(path: string): boolean {
  const kind = scriptKindOf(path);
  if (kind?.format) return kind.format === 'module';
  return packageType(dirname(path)) === 'module' || (!kind?.isTypeScript && startsAsModule(readFileSync(path, 'utf8')));
}

function registerLoaderFor(path: string, options: Options | undefined): void {
  if (!isESModule(path)) return;
  const { register } = requireFile(distPath('loader.cjs')) as { register(options: Options): void };
  register(appOptions(dirname(path), options, 'withCjsNamed()'));
}

export async function serveOutsideSandbox(options: Options): Promise<void> {
  for (const copy of loadedCopiesOf('@jest/transform')) {
    const isPatched = optionsByCopy.has(copy);
    optionsByCopy.set(copy, options);
    if (isPatched) continue;
    // The package does not export the class, so we get at it through an instance that has nothing to load.
    const { createScriptTransformer } = requireFile(copy) as TransformPackage;
    const instance = await createScriptTransformer?.({ transform: [], transformIgnorePatterns: [] });
    if (!hasMethods(instance, ['requireAndTranspileModule'], 'globalSetup and test environments get no names'))
      continue;
    const prototype: ScriptTransformer = Object.getPrototypeOf(instance);
    const original = prototype.requireAndTranspileModule;
    prototype.requireAndTranspileModule = function (path, ...rest) {
      registerLoaderFor(path, optionsByCopy.get(copy));
      return original.call(this, path, ...rest);
    };
  }
}
