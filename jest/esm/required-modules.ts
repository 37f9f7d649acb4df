// In ESM mode, a Jest that cannot `require()` an ES module loads one for `import`, and we convert one for `require()`.
// This keeps a module from existing in both forms, and leaves to Jest whatever worked without us.

import { SourceTextModule, SyntheticModule, type Module as VMModule } from 'node:vm';
import { PartialTree } from '../../src/ast/partial-tree.js';
import { isGuarded } from '../../src/ast/surroundings.js';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import { Files } from '../../src/resolve/files/files.js';
import type { ConvertedNamespace, ModuleShape } from '../commonjs/convert/shape.js';
import type { ConvertedModule } from '../commonjs/link/converted-module.js';
import type { ConvertedModuleLinker } from '../commonjs/linker.js';
import type { ESMLoader, JestRuntime, ScriptTransformer, TransformResult } from '../internals/jest-types.js';
import { override } from '../internals/patch.js';
import type { LoadRequest, Registry } from '../sandbox/registry.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { syntheticModule } from './synthetic-module.js';

const fallsBackByCaller = new WeakMap<TransformResult, boolean>();

/** Whether a script has the likes of `try { require(name) } catch { import(name) }`, which works without us. */
function fallsBackOnImport(caller: TransformResult): boolean {
  const { code } = caller;
  const hasGuardedRequire = (): boolean =>
    !!new PartialTree(code).ask(
      ['import', 'require'],
      (scopes) => scopes.importCalls.length > 0 && scopes.globalReferences('require').some(isGuarded),
    );
  if (!fallsBackByCaller.has(caller))
    fallsBackByCaller.set(
      caller,
      code.includes('ERR_REQUIRE_ESM') || (/\bimport\s*\(/.test(code) && hasGuardedRequire()),
    );
  return !!fallsBackByCaller.get(caller);
}

/** Whether a file has module syntax, although neither its extension nor its package says so. */
function isUndeclaredModule(path: string): boolean {
  try {
    return path.endsWith('.js') && new Files().info(path).format === 'module';
  } catch {
    return false;
  }
}

export class RequiredModules {
  private readonly sandbox: Sandbox;
  private readonly linker: ConvertedModuleLinker;
  private readonly transformer: ScriptTransformer;
  /** The key of all three is a path. They are emptied with Jest's registry. */
  private readonly loadedByJest = new Map<string, VMModule>();
  private readonly converted = new Map<string, ConvertedModule>();
  private readonly standIns = new Map<string, Promise<VMModule>>();

  constructor(sandbox: Sandbox, linker: ConvertedModuleLinker, transformer: ScriptTransformer) {
    this.sandbox = sandbox;
    this.linker = linker;
    this.transformer = transformer;
  }

  install(runtime: JestRuntime, loader: ESMLoader, registry: Registry): void {
    const isESModuleToJest = runtime.unstable_shouldLoadAsEsm.bind(runtime);
    override(registry, 'load', (load) => (request) => this.load(load, request, isESModuleToJest));
    override(loader, 'resolveModule', (resolveModule) => async (specifier, from, context) => {
      const module = await resolveModule(specifier, from, context);
      return module && (specifier.includes('?') ? module : this.moduleForImport(module));
    });
    override(runtime, 'resetModules', (resetModules) => () => {
      for (const modules of [this.loadedByJest, this.converted, this.standIns]) modules.clear();
      resetModules();
    });
    // A newer Jest finds this out itself, when the file fails as CommonJS.
    if (!runtime.esmLoader)
      runtime.unstable_shouldLoadAsEsm = (path) =>
        isESModuleToJest(path) || (this.isOurs(path) && isUndeclaredModule(path));
  }

  /** A file that a transformer takes is left out, as Jest 29 would keep its CommonJS form for a later `import` too. */
  private mayConvert(path: string): boolean {
    return !path.endsWith('.wasm') && !this.transformer.shouldTransform(path);
  }

  private isOurs(path: string): boolean {
    return isInNodeModules(path) && this.mayConvert(path);
  }

  private load(load: Registry['load'], request: LoadRequest, isESModuleToJest: (path: string) => boolean): unknown {
    const { from, name, reason } = request;
    const caller = reason === 'require' ? this.sandbox.files.get(from)?.compiled : undefined;
    if (reason === 'unchanged' || (caller && fallsBackOnImport(caller)))
      return load({ ...request, reason: 'unchanged', isESModule: isESModuleToJest });
    const adopted = name === undefined ? undefined : this.adopt(name, from);
    if (adopted) return adopted.exports;
    const isConverted = (path: string): boolean => (reason === 'import' ? this.mayConvert(path) : this.isOurs(path));
    const exported = load({ ...request, isESModule: (path) => isESModuleToJest(path) && !isConverted(path) });
    const module = this.linker.modules.get(exported as object);
    if (module) this.converted.set(module.definition.path, module);
    return exported;
  }

  /** If Jest has run the module for an `import`, this returns a converted one that only passes its exports on. */
  private adopt(name: string, from: string): ConvertedModule | undefined {
    const { resolve } = this.sandbox.resolution;
    const path =
      this.loadedByJest.size > 0 ? (resolve(name, from, 'require') ?? resolve(name, from, 'import')) : undefined;
    const module = path === undefined ? undefined : this.loadedByJest.get(path);
    if (path === undefined || module?.status !== 'evaluated' || !this.isOurs(path)) return undefined;
    const namespace = module.namespace as ConvertedNamespace;
    const names = Object.keys(namespace);
    const shape: ModuleShape = { requests: [], locals: names.map((each) => [each]), reexports: [], stars: [] };
    function* code(): Generator<(() => unknown)[]> {
      yield names.map((each) => () => namespace[each]);
    }
    if (!this.converted.has(path)) this.converted.set(path, this.linker.add({ path, shape, code }));
    return this.converted.get(path);
  }

  /** If the module has been required, an `import` gets its values in place of a second instance. */
  private moduleForImport(module: VMModule): VMModule | Promise<VMModule> {
    const { identifier: path, context } = module;
    const converted = this.converted.get(path);
    const isUnused = module.status === 'unlinked' || (module instanceof SyntheticModule && this.wrapsConverted(module));
    if (isUnused && converted?.state.status === 'evaluated') {
      if (!this.standIns.has(path)) this.standIns.set(path, syntheticModule(converted.namespace(), path, context));
      return this.standIns.get(path) as Promise<VMModule>;
    }
    if (module instanceof SourceTextModule) this.loadedByJest.set(path, module);
    return module;
  }

  /** Jest takes a converted module for CommonJS if it finds that in its registry. */
  private wrapsConverted(module: SyntheticModule): boolean {
    return (
      module.status === 'evaluated' &&
      this.linker.modules.has((module.namespace as ConvertedNamespace).default as object)
    );
  }
}
