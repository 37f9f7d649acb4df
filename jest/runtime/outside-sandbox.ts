// Jest loads `globalSetup`, `globalTeardown` and test environments with Node's own loader. This starts our loader for
// Node just before one of them that is an ES module, so that no other run pays for it.

import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseJavaScript } from '../../src/ast/parse.js';
import { startsAsModule } from '../../src/imports/statements/read-statements.js';
import { distPath } from '../../src/platform/chunks/build.js';
import { isTypeScriptPath, scriptKindOf } from '../../src/platform/fs/extensions.js';
import { packageType } from '../../src/platform/fs/packages.js';
import { nodeHas } from '../../src/platform/node/versions.js';
import { appOptions, type Options } from '../../src/platform/options.js';
import { firstResolved, loadedCopiesOf, requireFile } from '../internals/jest-packages.js';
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

const withoutPositions = (key: string, value: unknown): unknown =>
  key === 'start' || key === 'end' ? undefined : value;

/** Whether the project's transformer leaves a module as it is, but for its spaces and comments. */
function needsNoCompiling(path: string, transformer: ScriptTransformer): boolean {
  const source = readFileSync(path, 'utf8');
  const compiled = transformer.shouldTransform(path) ? transformer.transformSource(path, source, {}).code : source;
  const treeOf = (code: string): string | undefined =>
    JSON.stringify(parseJavaScript(code, 'module'), withoutPositions);
  return !isTypeScriptPath(path) && (compiled === source || treeOf(compiled) === (treeOf(source) ?? ''));
}

async function prepareModule(
  path: string,
  transformer: ScriptTransformer,
  options: Options | undefined,
): Promise<void> {
  const { register } = requireFile(distPath('loader.cjs')) as { register(options: Options): void };
  register(appOptions(dirname(path), options, 'withCjsNamed()'));
  const { importModule } = requireFile(distPath('jest-early.cjs')) as { importModule(url: string): Promise<unknown> };
  // Jest tries `require()` first, below which an older Node runs no hook. That then finds what we have imported.
  if (!nodeHas('hooksBelowRequire') && needsNoCompiling(path, transformer))
    await importModule(pathToFileURL(path).href);
}

export async function serveOutsideSandbox(options: Options): Promise<void> {
  const ofCommand = loadedCopiesOf('@jest/core').flatMap((core) => firstResolved([[core, '@jest/transform']]) ?? []);
  for (const copy of new Set([...loadedCopiesOf('@jest/transform'), ...ofCommand])) {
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
    prototype.requireAndTranspileModule = async function (path, ...rest) {
      if (isESModule(path)) await prepareModule(path, this, optionsByCopy.get(copy));
      return original.call(this, path, ...rest);
    };
  }
}
