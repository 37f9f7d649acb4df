// Reads one name of a CommonJS module that has run.

import { hasSideEffects } from '../platform/syntax/getters.js';
import { defaultFor } from './default-interop.js';

/**
 * How much an importer wants a name, from least to most:
 *
 * listed    only a key of a namespace: a getter that does work stays unread
 * spread    a key of a namespace whose values the app reads: an enumerable getter is read
 * spelled   read off a namespace, perhaps in code that never runs, so nothing may throw
 * optional  imported in braces, and may be unset
 * required  imported in braces, and has to exist
 * interop   the default, by a bundler's rule
 * auto:…    the default that one importer's use needs; that use follows as JSON
 */
const READINGS = ['listed', 'spread', 'spelled', 'optional', 'required', 'interop'] as const;
export type ReadMode = (typeof READINGS)[number] | `auto:${string}`;

export const isAuto = (reading: ReadMode): reading is `auto:${string}` => reading.startsWith('auto:');

export const strengthOf = (reading: ReadMode): number => READINGS.indexOf(isAuto(reading) ? 'interop' : reading);

/** The host's own namespace for a module. */
export type Namespace = Record<string, unknown>;

/** Stands in for the host's namespace, where the host can only `require` the module. */
export const hostOf = (exported: unknown): Namespace => Object.assign(Object.create(null), { default: exported });

/** `value` is missing where a getter was left unread or has thrown. */
export type Found = { value?: unknown };

/** A proxy can make a chain of prototypes without end. */
const MAX_HOLDERS = 100;

/** `Object.prototype` or `Function.prototype`, of any realm. */
function isSharedPrototype(holder: object): boolean {
  const above = Object.getPrototypeOf(holder);
  if (typeof holder !== 'function') return !above && Object.hasOwn(holder, 'isPrototypeOf');
  return Object.hasOwn(holder, 'bind') && !Object.hasOwn(holder, 'prototype') && !Object.getPrototypeOf(above ?? {});
}

/** The exports object, and those of its prototypes whose members count as its names. */
export function holdersOf(exported: object): object[] {
  const holders = [exported];
  let holder = Object.getPrototypeOf(exported);
  while (holder && holders.length < MAX_HOLDERS && !isSharedPrototype(holder)) {
    holders.push(holder);
    holder = Object.getPrototypeOf(holder);
  }
  return holders;
}

export function propertyOf(exported: object, name: string): PropertyDescriptor | undefined {
  const own = Object.getOwnPropertyDescriptor(exported, name);
  if (own || name === 'constructor') return own;
  const holder = holdersOf(exported).find((each) => Object.hasOwn(each, name));
  return holder && Object.getOwnPropertyDescriptor(holder, name);
}

function read(exported: Namespace, name: string, reading: ReadMode): Found | undefined {
  const property = propertyOf(exported, name);
  const isAsked = reading !== 'listed' && reading !== 'spread';
  if (!property) {
    // A proxy may answer for names that it does not own.
    const value = isAsked && !(name in Object.prototype) && !(name in exported) ? exported[name] : undefined;
    return value === undefined ? undefined : { value };
  }
  const mayHaveSideEffects = isAsked || (reading === 'spread' && property.enumerable);
  return !property.get || mayHaveSideEffects || !hasSideEffects(property.get) ? { value: exported[name] } : {};
}

/** Nothing, where the module has no such name. A getter's error comes through only for an import in braces. */
export function readExport(host: Namespace, name: string, reading: ReadMode): Found | undefined {
  const exported = Object(host.default) as Namespace;
  if (name === 'module.exports') return { value: host.default };
  if (reading === 'interop') return { value: exported.__esModule ? exported.default : host.default };
  if (isAuto(reading)) return { value: defaultFor(host.default, JSON.parse(reading.slice('auto:'.length))) };
  if (name in host) return { value: host[name] };
  try {
    return read(exported, name, reading);
  } catch (error) {
    if (reading === 'required' || reading === 'optional') throw error;
    return {};
  }
}
