// Extends Jest's `require()`. It loads converted modules, gives their imports the build that `import` would get, and
// honours the markers.

import { isAbsolute } from 'node:path';
import { types } from 'node:util';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import { requiredValue } from '../../src/runtime/embedded/markers.js';
import { defaultFor } from '../../src/runtime/values/default-interop.js';
import { ImportedCommonJS } from '../esm/imported-commonjs.js';
import { isESMMode } from '../internals/capabilities.js';
import type { JestRuntime } from '../internals/jest-types.js';
import { override } from '../internals/patch.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Transforms } from '../sandbox/transforms.js';
import { requireUsage } from './auto-interop.js';
import { Builds } from './builds.js';
import { contextFor } from './link/converted-module.js';
import { LINKER_SPECIFIER, type ModuleBody } from './link/shape.js';
import { Linker, type PendingImport } from './linker.js';
import { hasMarker, isWrittenRequire, wasModule } from './markers.js';

type RequireModule = JestRuntime['requireModule'];
type RequireOptions = Parameters<RequireModule>[2];

export class Requires {
  readonly importedCommonJS: ImportedCommonJS;
  private readonly runtime: JestRuntime;
  private readonly sandbox: Sandbox;
  private readonly transforms: Transforms;
  private readonly builds: Builds;
  private readonly linker: Linker;
  private readonly jestRequire: JestRuntime['requireModuleOrMock'];
  private pendingImport: PendingImport | undefined;
  /** This describes the innermost `requireModule` that is under way. */
  private loading: { from: string; isImport: boolean; isLinkOnly: boolean } | undefined;
  /** This is what the last `requireModule` gave. Whatever else `require()` gives is a mock. */
  private lastReal: unknown;

  constructor(runtime: JestRuntime, sandbox: Sandbox, transforms: Transforms) {
    this.runtime = runtime;
    this.sandbox = sandbox;
    this.transforms = transforms;
    this.jestRequire = runtime.requireModuleOrMock.bind(runtime);
    this.importedCommonJS = new ImportedCommonJS(sandbox);
    this.builds = new Builds(sandbox.resolution, transforms.files);
    this.linker = new Linker(sandbox, transforms.files, this.builds, (pending) =>
      this.during(pending, () => this.jestRequire(pending.from, pending.specifier)),
    );
  }

  install(): void {
    const { runtime } = this;
    runtime.requireModuleOrMock = (from, name) => (name === LINKER_SPECIFIER ? this.api : this.require(from, name));
    override(runtime, 'requireActual', (requireActual) => (from, name) => {
      if (name === LINKER_SPECIFIER) return this.api;
      const exported = requireActual(from, name);
      return this.linker.modules.has(exported as object)
        ? requiredValue(exported as Record<string, unknown>)
        : exported;
    });
    override(runtime, 'requireModule', (requireModule) => this.requireModule.bind(this, requireModule));
    // An automock is made from what `require()` gives, whoever asks for it first.
    if (runtime._generateMock)
      override(
        runtime,
        '_generateMock',
        (generate) => (from, name) => this.during(undefined, () => generate(from, name)),
      );
    if (isESMMode && this.sandbox.converts)
      override(
        runtime,
        'unstable_shouldLoadAsEsm',
        (isESM) => (path) => isESM(path) && !this.mayConvertInESMMode(path),
      );
  }

  /** The code that we generate gets this from `require()` or `jest.requireActual()`. No test can mock it. */
  private readonly api = {
    define: (module: NodeJS.Module, body: ModuleBody): void => {
      const converted = this.linker.define(module, body);
      if (!this.loading?.isLinkOnly) converted.evaluate();
    },
    import: (specifier: string, from: string) => contextFor(from, this.linker).import(specifier),
    context: (path: string) => contextFor(path, this.linker),
    reader: () => this.importedCommonJS,
  };

  private during(pending: PendingImport | undefined, action: () => unknown): unknown {
    const { pendingImport, loading } = this;
    this.pendingImport = pending;
    this.loading = undefined;
    try {
      return action();
    } finally {
      this.pendingImport = pendingImport;
      this.loading = loading;
    }
  }

  /** This is a `require()` in the sandbox, or Jest's ESM loader getting a CommonJS module, which it does by its path. */
  private require(from: string, name: string): unknown {
    const exported =
      isESMMode && isAbsolute(String(name)) ? this.requireByPath(from, name) : this.jestRequire(from, name);
    if (hasMarker(exported) && this.isRequiredModule(exported, from, name)) return requiredValue(exported);
    const usage =
      this.sandbox.options.interop === 'auto'
        ? requireUsage(exported, name, this.transforms.files.get(from))
        : undefined;
    return usage && this.isRequiredModule(exported as object, from, name) ? defaultFor(exported, usage) : exported;
  }

  private requireByPath(from: string, path: string): unknown {
    const { probedPath } = this.transforms;
    if (this.transforms.files.get(from)?.isModule) this.transforms.probedPath = path;
    try {
      const exported = this.jestRequire(from, path);
      this.importedCommonJS.add(path, exported, Object.is(exported, this.lastReal));
      return exported;
    } finally {
      this.transforms.probedPath = probedPath;
    }
  }

  /** Whether this is an ES module, and the caller's source has a `require()` for it, and no `import`. */
  private isRequiredModule(exported: object, from: string, name: string): boolean {
    const { resolve } = this.sandbox.resolution;
    const { files } = this.transforms;
    const isModule =
      this.linker.modules.has(exported) ||
      types.isModuleNamespaceObject(exported) ||
      wasModule(files.get(resolve(name, from, 'require') ?? resolve(name, from, 'import') ?? ''));
    return isModule && isWrittenRequire(name, from, files.get(from), this.runtime);
  }

  private requireModule(
    original: RequireModule,
    from: string,
    name?: string,
    options?: RequireOptions,
    isActual?: boolean,
  ): unknown {
    const { pendingImport, loading } = this;
    const pending =
      !isActual && pendingImport?.from === from && pendingImport.specifier === name ? pendingImport : undefined;
    const isLinkOnly = !!pending?.isLinkOnly;
    if (pending) pending.isUnmocked = true;
    this.pendingImport = undefined;
    this.loading = { from, isImport: !!pending, isLinkOnly };
    this.transforms.copies.isImporting = !!pending;
    try {
      const exported = original(from, pending ? this.builds.nameFor(pending.specifier, from) : name, options, isActual);
      // The module may have been only linked so far, or may be in the middle of an import cycle.
      const converted = this.linker.modules.get(exported as object);
      if (isLinkOnly) converted?.link();
      else converted?.evaluate();
      this.lastReal = exported;
      return exported;
    } finally {
      this.pendingImport = pendingImport;
      this.loading = loading;
    }
  }

  /**
   * In ESM mode, Jest refuses to require a file that it takes for an ES module. We let an installed one through. A file
   * that a transformer takes is left out, as Jest 29 would keep its CommonJS form for a later `import` too.
   */
  private mayConvertInESMMode(path: string): boolean {
    if (!this.loading || path.endsWith('.wasm') || this.transforms.transformer.shouldTransform(path)) return false;
    // A caller that falls back on `import()` worked without us, and has to get the module that other imports get.
    const mayFallBack = this.transforms.files.get(this.loading.from)?.compiled.code.includes('ERR_REQUIRE_ESM');
    return this.loading.isImport || (isInNodeModules(path) && !mayFallBack);
  }
}
