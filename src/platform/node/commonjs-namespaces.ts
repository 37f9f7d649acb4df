// Before Node 23.1, no key tells the namespace of CommonJS from that of an ES module. So the loader notes the ones that
// it hands out, where any copy of `isCJSModule` finds them, even a bundled one.

const KEY = Symbol.for('cjs-named.commonjs-namespaces');

const holder = (): object | undefined => globalThis.process?.getBuiltinModule?.('node:module');

export function noteCommonJSNamespace(namespace: object): void {
  if (!(KEY in Object(holder()))) Object.defineProperty(holder(), KEY, { value: new WeakSet() });
  Object(holder())[KEY].add(namespace);
}

export const isNotedAsCommonJS = (namespace: object): boolean => !!Object(holder())[KEY]?.has(namespace);
