// Makes objects that look like module namespaces. Unlike real ones they can be changed, as `jest.spyOn` needs.

import type { ConvertedNamespace, Getter } from '../convert/shape.js';

export const emptyNamespace = (): ConvertedNamespace =>
  Object.defineProperty(Object.create(null), Symbol.toStringTag, { value: 'Module' });

/** Adds the exports in sorted order, as a real namespace has them. */
export function defineExports(namespace: ConvertedNamespace, getters: Map<string, Getter>): void {
  for (const name of [...getters.keys()].sort())
    Object.defineProperty(namespace, name, { get: getters.get(name), enumerable: true, configurable: true });
}

/** Returns a view of a module's exports without the key that `require()` adds. A spy on either is on both. */
export function withoutESModuleKey(exported: ConvertedNamespace): ConvertedNamespace {
  const isShown = (key: string | symbol): boolean => key !== '__esModule';
  return new Proxy(exported, {
    get: (_, key) => (isShown(key) ? Reflect.get(exported, key) : undefined),
    has: (_, key) => isShown(key) && key in exported,
    ownKeys: () => Reflect.ownKeys(exported).filter(isShown),
    getOwnPropertyDescriptor: (_, key) => (isShown(key) ? Reflect.getOwnPropertyDescriptor(exported, key) : undefined),
  });
}
