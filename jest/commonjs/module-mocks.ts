// Makes `jest.unstable_mockModule` hold for the imports that we serve.

import { types } from 'node:util';
import type { JestRuntime } from '../internals/jest-types.js';
import { moduleMocksOf } from '../internals/module-mocks.js';
import { override } from '../internals/patch.js';
import type { Resolution } from '../sandbox/resolution.js';
import { ForeignModule } from './link/foreign-module.js';

export class ModuleMocks {
  private readonly runtime: JestRuntime;
  private readonly resolution: Resolution;
  /** This has what each factory gave. The key is Jest's id of the module. */
  private readonly results = new Map<string, unknown>();

  constructor(runtime: JestRuntime, resolution: Resolution) {
    this.runtime = runtime;
    this.resolution = resolution;
    override(runtime, 'resetModules', (resetModules) => () => {
      this.results.clear();
      resetModules();
    });
  }

  /** Returns the mock for an `import` statement, or undefined if the module has none. */
  atOnce(name: string, from: string): ForeignModule | undefined {
    const key = this.runFactory(name, from);
    if (key === undefined) return undefined;
    if (!types.isPromise(this.results.get(key))) return new ForeignModule(this.results.get(key), 'module');
    throw new Error(
      `${from} imports '${name}', whose mock has an asynchronous factory. Import that mock first, or run Jest with --experimental-vm-modules`,
    );
  }

  /** The same, for an `import()`. */
  awaited(name: string, from: string): Promise<ForeignModule> | undefined {
    const key = this.runFactory(name, from);
    if (key === undefined) return undefined;
    return Promise.resolve(this.results.get(key)).then((exported) => {
      this.results.set(key, exported);
      return new ForeignModule(exported, 'module');
    });
  }

  /** Returns the key of the result, if the module is mocked. */
  private runFactory(name: string, from: string): string | undefined {
    const mocks = moduleMocksOf(this.runtime);
    const key = mocks && this.resolution.moduleMockKey(name, from, mocks.virtual);
    const factory = key !== undefined && mocks?.isMocked.get(key) ? mocks.factories.get(key) : undefined;
    if (key === undefined || !factory) return undefined;
    if (!this.results.has(key)) this.results.set(key, factory());
    return key;
  }
}
