// Loads modules through Jest, which keeps the registry and decides on mocks.
//
// Jest's own calls stand between our steps: `require()` leads to `requireModule`, and that to the transform. What one
// step knows travels to the next as an argument, in Jest's options or in a view of its runtime.

import { isESMMode } from '../internals/capabilities.js';
import type { CallerOptions, JestRuntime } from '../internals/jest-types.js';
import { withMethod } from '../internals/patch.js';

/**
 * Says why a file is loaded as a script.
 *
 * require    Some code requires it.
 * import     A converted module imports it, or an `import()` that we serve.
 * unchanged  Jest has to see it fail if it is an ES module, as it then loads that in its own way.
 */
export type LoadReason = 'require' | 'import' | 'unchanged';

/** Jest hands a copy of `requireModule`'s options to the transform, which keeps this key. */
const REASON = Symbol('cjs-named.reason');

/** These are the options that Jest takes for a `require()`. */
const SCRIPT_OPTIONS = {
  isInternalModule: false,
  supportsDynamicImport: isESMMode,
  supportsExportNamespaceFrom: false,
  supportsStaticESM: false,
  supportsTopLevelAwait: false,
};

export const loadReasonIn = (options: CallerOptions): LoadReason => Reflect.get(options, REASON) ?? 'require';

export interface LoadRequest {
  from: string;
  /** Without a name, `from` itself is loaded. */
  name: string | undefined;
  reason: LoadReason;
  /** Whether it is `jest.requireActual`, which passes over a root `__mocks__` folder too. */
  isActual?: boolean;
  /** Up to 30.3, Jest asks this before it requires a file, and refuses an ES module. */
  isESModule?(path: string): boolean;
}

export class Registry {
  private readonly runtime: JestRuntime;
  private readonly jestRequire: JestRuntime['requireModuleOrMock'];
  private readonly jestRequireModule: JestRuntime['requireModule'];

  /** This takes Jest's own methods, and so has to be made before we override them. */
  constructor(runtime: JestRuntime) {
    this.runtime = runtime;
    this.jestRequire = runtime.requireModuleOrMock;
    this.jestRequireModule = runtime.requireModule;
  }

  /** Returns the real module's `module.exports`. A converted module may not have been evaluated yet. */
  load({ from, name, reason, isActual, isESModule }: LoadRequest): unknown {
    const runtime = isESModule ? withMethod(this.runtime, 'unstable_shouldLoadAsEsm', isESModule) : this.runtime;
    const options = { ...SCRIPT_OPTIONS, [REASON]: reason };
    return this.jestRequireModule.call(runtime, from, name, options, isActual);
  }

  /** Returns a module's mock if it has one, and otherwise what `loadReal` gives. */
  mockOr(from: string, name: string, loadReal: () => unknown): { exported: unknown; isMock: boolean } {
    let isMock = true;
    const view = withMethod(this.runtime, 'requireModule', () => {
      isMock = false;
      return loadReal();
    });
    const exported = this.jestRequire.call(view, from, name);
    return { exported, isMock };
  }
}
