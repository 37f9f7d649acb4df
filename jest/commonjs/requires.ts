// Extends Jest's `require()`. It evaluates converted modules, and honours the markers.

import { types } from 'node:util';
import { defaultFor } from '../../src/runtime/values/default-interop.js';
import { requiredValue } from '../../src/runtime/values/markers.js';
import type { JestRuntime } from '../internals/jest-types.js';
import { override } from '../internals/patch.js';
import type { Registry } from '../sandbox/registry.js';
import { OWN_SPECIFIER, type Sandbox } from '../sandbox/sandbox.js';
import { requireUsage } from './auto-interop.js';
import type { ConvertedModuleLinker } from './linker.js';
import { hasMarker, wasModule } from './markers.js';
import { isWrittenImportCall, isWrittenRequire, mayHaveCompiledImportCall } from './written-calls.js';

export class RequireHandler {
  private readonly runtime: JestRuntime;
  private readonly sandbox: Sandbox;
  private readonly registry: Registry;
  private readonly linker: ConvertedModuleLinker;

  constructor(sandbox: Sandbox, runtime: JestRuntime, registry: Registry, linker: ConvertedModuleLinker) {
    this.runtime = runtime;
    this.sandbox = sandbox;
    this.registry = registry;
    this.linker = linker;
  }

  /** `ownModule` is what the code that we generate gets for `OWN_SPECIFIER`. */
  install(ownModule: object): void {
    const { runtime } = this;
    override(runtime, 'requireModule', (requireModule) => (from, name, options, isActual) => {
      if (options) return requireModule(from, name, options, isActual);
      const exported = this.registry.load({ from, name, reason: 'require', isActual });
      const awaitError = this.linker.evaluateRequired(exported);
      if (awaitError) throw awaitError;
      return exported;
    });
    override(runtime, 'requireModuleOrMock', (require) => (from, name) => {
      if (name === OWN_SPECIFIER) return ownModule;
      const caller = this.sandbox.files.get(from);
      const exported = mayHaveCompiledImportCall(caller)
        ? this.registry.mockOr(from, name, () => this.loadOrWait(from, name)).exported
        : require(from, name);
      return this.valueForCaller(exported, from, name);
    });
    override(runtime, 'requireActual', (requireActual) => (from, name) => {
      if (name === OWN_SPECIFIER) return ownModule;
      const exported = requireActual(from, name);
      return hasMarker(exported) && this.isESModule(exported, from, name) ? requiredValue(exported) : exported;
    });
  }

  /** Loads the real module for a `require()` that a compiler may have made of an `import()`. */
  private loadOrWait(from: string, name: string): unknown {
    const exported = this.registry.load({ from, name, reason: 'require' });
    const awaitError = this.linker.evaluateRequired(exported);
    if (!awaitError) return exported;
    if (!isWrittenImportCall(name, from, this.sandbox.files.get(from), this.runtime)) throw awaitError;
    // The compiler wrote `promise.then(() => interop(require(name)))`. Its interop passes this on, and the promise waits.
    const imported = this.linker.import(name, from);
    return Object.defineProperties(
      {},
      { __esModule: { value: true }, ['then' as string]: { value: imported.then.bind(imported) } },
    );
  }

  /** Returns what the `require()` of `from` gives for a module with these exports. */
  private valueForCaller(exported: unknown, from: string, name: string): unknown {
    const caller = this.sandbox.files.get(from);
    const isRequiredModule = (): boolean =>
      this.isESModule(exported as object, from, name) && isWrittenRequire(name, from, caller, this.runtime);
    if (hasMarker(exported) && isRequiredModule()) return requiredValue(exported);
    const usage = this.sandbox.options.interop === 'auto' ? requireUsage(exported, name, caller) : undefined;
    return usage && isRequiredModule() ? defaultFor(exported, usage) : exported;
  }

  /** Whether these exports are an ES module's, whether we, Jest or a compiler has made them. */
  private isESModule(exported: object, from: string, name: string): boolean {
    const { files, resolution } = this.sandbox;
    if (this.linker.modules.has(exported) || types.isModuleNamespaceObject(exported)) return true;
    return wasModule(
      files.get(resolution.resolve(name, from, 'require') ?? resolution.resolve(name, from, 'import') ?? ''),
    );
  }
}
