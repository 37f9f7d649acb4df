// Reads what `jest.unstable_mockModule` has registered. Jest itself looks there only for its own imports.

import type { JestResolver, JestRuntime } from './jest-types.js';

type Factory = () => unknown;

/** From 30.4, Jest's runtime has this as its `mockState`. The keys are Jest's ids of modules. */
interface MockState {
  explicitEsmMock: Map<string, boolean>;
  esmFactories: Map<string, Factory> | undefined;
  getEsmModuleId(from: string, name: string): string;
}

/** Before that, the runtime has these fields. */
interface OlderRuntime {
  _explicitShouldMockModule: Map<string, boolean>;
  _moduleMockFactories: Map<string, Factory> | undefined;
  _virtualModuleMocks: Map<string, boolean>;
  _resolver: JestResolver;
  esmConditions: string[];
}

const mockStateOf = (runtime: OlderRuntime): MockState => ({
  explicitEsmMock: runtime._explicitShouldMockModule,
  esmFactories: runtime._moduleMockFactories,
  getEsmModuleId: (from, name) =>
    runtime._resolver.getModuleID(runtime._virtualModuleMocks, from, name, { conditions: runtime.esmConditions }),
});

/** Returns undefined unless the module is mocked in that way. */
export function moduleMockFactory(runtime: JestRuntime, from: string, name: string): Factory | undefined {
  const state: MockState = Reflect.get(runtime, 'mockState') ?? mockStateOf(runtime as unknown as OlderRuntime);
  if (!state.esmFactories?.size) return undefined;
  try {
    const id = state.getEsmModuleId(from, name);
    return state.explicitEsmMock.get(id) ? state.esmFactories.get(id) : undefined;
  } catch {
    // The import itself reports a module that does not exist.
    return undefined;
  }
}
