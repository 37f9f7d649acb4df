// Makes `jest.unstable_mockModule` hold for the imports that we serve.

import { types } from 'node:util';
import type { JestRuntime } from '../internals/jest-types.js';
import { moduleMockFactory } from '../internals/module-mocks.js';
import { override } from '../internals/patch.js';
import { ForeignModule } from './link/foreign-module.js';

export class ModuleMocks {
  private readonly runtime: JestRuntime;
  /** This has what each factory gave. */
  private readonly results = new Map<object, unknown>();

  constructor(runtime: JestRuntime) {
    this.runtime = runtime;
    override(runtime, 'resetModules', (resetModules) => () => {
      this.results.clear();
      resetModules();
    });
  }

  /** Returns the mock for an `import` statement, or undefined if the module has none. */
  atOnce(name: string, from: string): ForeignModule | undefined {
    const factory = this.runFactory(name, from);
    if (!factory) return undefined;
    if (!types.isPromise(this.results.get(factory))) return new ForeignModule(this.results.get(factory), 'module');
    throw new Error(
      `${from} imports '${name}', whose mock has an asynchronous factory. Import that mock first, or run Jest with --experimental-vm-modules`,
    );
  }

  /** The same, for an `import()`. */
  awaited(name: string, from: string): Promise<ForeignModule> | undefined {
    const factory = this.runFactory(name, from);
    if (!factory) return undefined;
    return Promise.resolve(this.results.get(factory)).then((exported) => {
      this.results.set(factory, exported);
      return new ForeignModule(exported, 'module');
    });
  }

  /** Returns the module's factory if it has one, which has then run. */
  private runFactory(name: string, from: string): object | undefined {
    const factory = moduleMockFactory(this.runtime, from, name);
    if (factory && !this.results.has(factory)) this.results.set(factory, factory());
    return factory;
  }
}
