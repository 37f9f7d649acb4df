// This is the setup file that the Vitest plugin adds. For CommonJS, `vi.importActual` and `importOriginal` give an object
// that answers for every name, but lists only those that Node has detected. So `{ ...(await importOriginal()) }` loses
// the rest. This makes it list them all.

import { createRequire } from 'node:module';
import { offeredNames } from '../../src/export-list/result/export-list.js';
import { runtimeNames } from '../../src/export-list/result/runtime-names.js';
import { warnOfUnknownHost } from '../../src/platform/diagnostics/host-versions.js';
import type { Namespace } from '../../src/runtime/values/read-export.js';

interface Mocker {
  importActual(...args: unknown[]): Promise<Namespace>;
}

const SERVED = Symbol.for('cjs-named.served');

const widened = new WeakMap<Namespace, Namespace>();

/** An ES module must not gain the members of its default. */
function isModuleExports(value: unknown): boolean {
  return Object.values(createRequire(import.meta.url).cache).some((module) => module?.exports === value);
}

/** Without us, a spread ran no getter of the module's. So one that throws must not fail it now. */
function memberOf(actual: Namespace, name: string): unknown {
  try {
    return actual[name];
  } catch {
    return undefined;
  }
}

function withEveryName(actual: Namespace): Namespace {
  if (Object(actual) !== actual || !Object.hasOwn(actual, 'default') || !isModuleExports(actual.default)) return actual;
  const listed = offeredNames(runtimeNames(actual.default));
  const added = new Set<PropertyKey>(listed.filter((name) => name in actual && !Object.hasOwn(actual, name)));
  if (added.size === 0) return actual;
  // A proxy may list only the keys of a target that cannot be extended, as a namespace cannot. So ours has an empty one.
  const handler: ProxyHandler<Namespace> = {
    get: (_, key) => (added.has(key) ? memberOf(actual, key as string) : Reflect.get(actual, key)),
    has: (_, key) => key in actual,
    ownKeys: () => [...Reflect.ownKeys(actual), ...added] as (string | symbol)[],
    getOwnPropertyDescriptor(_, key) {
      const own = Reflect.getOwnPropertyDescriptor(actual, key);
      if (own) return { ...own, configurable: true };
      return added.has(key)
        ? { get: () => memberOf(actual, key as string), enumerable: true, configurable: true }
        : undefined;
    },
    set: (_, key, value) => Reflect.set(actual, key, value),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(actual, key, descriptor),
  };
  if (!widened.has(actual)) widened.set(actual, new Proxy(Object.create(null), handler));
  return widened.get(actual) as Namespace;
}

// `vi` reaches its mocker through this global variable. Without isolation, one mocker serves several test files.
const mocker = Reflect.get(globalThis, '__vitest_mocker__') as Mocker | undefined;
if (typeof mocker?.importActual !== 'function')
  warnOfUnknownHost('Vitest', '__vitest_mocker__', 'importOriginal() lists only the names that Node detects');
else if (!(SERVED in mocker)) {
  const importActual = mocker.importActual.bind(mocker);
  Object.assign(mocker, {
    [SERVED]: true,
    importActual: (...args: unknown[]) => importActual(...args).then(withEveryName),
  });
}
