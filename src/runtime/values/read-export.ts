// Reads one export of a CommonJS module that has run.

import type { DefaultUsage } from '../../ast/usage-types.js';
import { hasSideEffects } from '../../text/getters.js';
import { defaultFor } from './default-interop.js';

/**
 * Says how an importer uses a name, and so how far we go to read it. From the weakest mode to the strongest:
 *
 * noted     isCJSModule(ns)           The name is not added. The namespace is noted as one of CommonJS in its place.
 * listed    Object.keys(ns)           A getter with side effects is left unread.
 * spread    { ...ns }                 Any getter is read. Its error is dropped.
 * accessed  ns.name                   The same, and a proxy is asked for a name that it does not own.
 * optional  import { name }           The name may be unset.
 * required  import { name }           The name has to exist.
 * interop   import name               The default follows a bundler's rule.
 * unwrap:…  import name               The default is the one that suits the `DefaultUsage` after the colon, in JSON.
 */
const READ_MODES = ['noted', 'listed', 'spread', 'accessed', 'optional', 'required', 'interop'] as const;
export type ReadMode = (typeof READ_MODES)[number] | `unwrap:${string}`;

export const isUnwrapping = (mode: ReadMode): mode is `unwrap:${string}` => mode.startsWith('unwrap:');

export const usageIn = (mode: `unwrap:${string}`): DefaultUsage => JSON.parse(mode.slice('unwrap:'.length));

export const isNamedImport = (mode: ReadMode): boolean => mode === 'required' || mode === 'optional';

export const strengthOf = (mode: ReadMode): number => READ_MODES.indexOf(isUnwrapping(mode) ? 'interop' : mode);

/** The namespace that the host made for a CommonJS module. Its `default` is `module.exports`. */
export type Namespace = Record<string, unknown>;

/** Makes a stand-in for that namespace, for a module that was loaded by `require()`. */
export const namespaceOf = (exported: unknown): Namespace => Object.assign(Object.create(null), { default: exported });

/** An export that exists. It has no `value` if it is a getter that was left unread, or that threw. */
export type FoundExport = { value?: unknown };

/** A proxy can make a chain of prototypes without end. */
const MAX_PROTOTYPES = 100;

/** Whether an object is `Object.prototype` or `Function.prototype`, of any realm. */
function isSharedPrototype(object: object): boolean {
  const above = Object.getPrototypeOf(object);
  if (typeof object !== 'function') return !above && Object.hasOwn(object, 'isPrototypeOf');
  return Object.hasOwn(object, 'bind') && !Object.hasOwn(object, 'prototype') && !Object.getPrototypeOf(above ?? {});
}

/** Returns `module.exports`, and those of its prototypes whose members count as exports. */
export function exportingObjects(exported: object): object[] {
  const objects = [exported];
  let prototype = Object.getPrototypeOf(exported);
  while (prototype && objects.length < MAX_PROTOTYPES && !isSharedPrototype(prototype)) {
    objects.push(prototype);
    prototype = Object.getPrototypeOf(prototype);
  }
  return objects;
}

/** Returns the descriptor of an own or inherited export. An inherited `constructor` is none. */
export function findDescriptor(exported: object, name: string): PropertyDescriptor | undefined {
  const own = Object.getOwnPropertyDescriptor(exported, name);
  if (own || name === 'constructor') return own;
  const owner = exportingObjects(exported).find((each) => Object.hasOwn(each, name));
  return owner && Object.getOwnPropertyDescriptor(owner, name);
}

function readProperty(exported: Record<string, unknown>, name: string, mode: ReadMode): FoundExport | undefined {
  const descriptor = findDescriptor(exported, name);
  const isUsedByName = mode !== 'listed' && mode !== 'spread';
  if (!descriptor) {
    // A proxy may answer for names that it does not own.
    const value = isUsedByName && !(name in Object.prototype) && !(name in exported) ? exported[name] : undefined;
    return value === undefined ? undefined : { value };
  }
  return !descriptor.get || mode !== 'listed' || !hasSideEffects(descriptor.get) ? { value: exported[name] } : {};
}

/** Returns undefined if the module has no such export. A getter's error is thrown only for a named import. */
export function readExport(namespace: Namespace, name: string, mode: ReadMode): FoundExport | undefined {
  const exported = Object(namespace.default);
  if (name === 'module.exports') return { value: namespace.default };
  if (mode === 'interop') return { value: exported.__esModule ? exported.default : namespace.default };
  if (isUnwrapping(mode)) return { value: defaultFor(namespace.default, usageIn(mode)) };
  if (name in namespace) return { value: namespace[name] };
  try {
    return readProperty(exported, name, mode);
  } catch (error) {
    if (isNamedImport(mode)) throw error;
    return {};
  }
}
