// Adds what only Jest's ESM mode needs to the runtime of one test file.

import type { ConvertedModuleLinker } from '../commonjs/linker.js';
import type { ESMLoader, JestRuntime, ScriptTransformer } from '../internals/jest-types.js';
import { hasMethods, withMethod } from '../internals/patch.js';
import type { Registry } from '../sandbox/registry.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { DynamicImports } from './dynamic-imports.js';
import { ImportedCommonJS } from './imported-commonjs.js';
import { RequiredModules } from './required-modules.js';

/** Jest gets the CommonJS behind an `import` from `requireModuleOrMock`. This has only those calls go to `load`. */
function loadImportedCommonJSWith(loader: ESMLoader, isRuntime: boolean, load: ESMLoader['requireModuleOrMock']): void {
  if (isRuntime) loader.loadCjsAsEsm = loader.loadCjsAsEsm.bind(withMethod(loader, 'requireModuleOrMock', load));
  else loader.requireModuleOrMock = load;
}

export interface RuntimeParts {
  runtime: JestRuntime;
  registry: Registry;
  transformer: ScriptTransformer;
  linker: ConvertedModuleLinker;
}

/** Returns the reader that an edited importer calls. */
export function installESMMode(
  sandbox: Sandbox,
  { runtime, registry, transformer, linker }: RuntimeParts,
): ImportedCommonJS {
  const commonJS = new ImportedCommonJS(sandbox);
  const loader = (runtime.esmLoader ?? runtime) as ESMLoader;
  const methods = ['resolveModule', 'linkAndEvaluateModule', 'loadCjsAsEsm', 'requireModuleOrMock'];
  if (!hasMethods(loader, methods, 'a namespace gets no further names')) return commonJS;
  loadImportedCommonJSWith(loader, !runtime.esmLoader, (from, path) => {
    const { exported, isMock } = registry.mockOr(from, path, () =>
      registry.load({ from, name: path, reason: 'unchanged' }),
    );
    commonJS.add(path, exported, !isMock);
    return exported;
  });
  if (sandbox.converts) new RequiredModules(sandbox, linker, transformer).install(runtime, loader, registry);
  new DynamicImports(sandbox, commonJS).install(loader);
  return commonJS;
}
