// Reads what `jest.unstable_mockModule` has registered. Jest itself looks there only for its own imports.

import type { JestRuntime } from './jest-types.js';

/** The keys are Jest's ids of modules. */
export interface ModuleMocks {
  isMocked: Map<string, boolean>;
  factories: Map<string, () => unknown>;
  virtual: Map<string, boolean>;
}

/** Returns undefined if there are none. From 30.4, Jest keeps them in an object of their own. */
export function moduleMocksOf(runtime: JestRuntime): ModuleMocks | undefined {
  const [holder, ...fields] = runtime.mockState
    ? ([runtime.mockState, 'explicitEsmMock', 'esmFactories', 'virtualEsmMocks'] as const)
    : ([runtime, '_explicitShouldMockModule', '_moduleMockFactories', '_virtualModuleMocks'] as const);
  const [isMocked, factories, virtual] = fields.map((field) => Reflect.get(holder, field));
  return factories?.size > 0 ? { isMocked, factories, virtual } : undefined;
}
