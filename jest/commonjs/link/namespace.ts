// Makes objects that look like module namespaces. Unlike real ones they can be changed, as `jest.spyOn` needs.

import type { Getter, Namespace } from './shape.js';

export const emptyNamespace = (): Namespace =>
  Object.defineProperty(Object.create(null), Symbol.toStringTag, { value: 'Module' });

/** Adds the exports in sorted order, as a real namespace has them. */
export function defineExports(namespace: Namespace, getters: Map<string, Getter>): void {
  for (const name of [...getters.keys()].sort())
    Object.defineProperty(namespace, name, { get: getters.get(name), enumerable: true, configurable: true });
}
