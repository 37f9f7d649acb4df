// Lists an object's keys, and copies its properties.

import { readAlternatives, runLikely } from '../state/branches.js';
import { deoptimise, exposeMembers } from '../state/escape.js';
import { force, runPendingCalls } from '../state/lazy.js';
import { machine, step } from '../state/machine.js';
import { ownProperty, storedAlternatives } from '../state/objects.js';
import {
  ABSENT,
  ANY_PRIMITIVE,
  alternativesOf,
  Fn,
  type Items,
  isIndex,
  isPrimitive,
  type Key,
  Obj,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { hasUnknownIndices } from './arrays.js';
import { get, has } from './get.js';

/** A filter says which own keys to list. Enumerable ones are always included, the others only with `nonEnumerable`. */
export interface KeyFilter {
  strings: boolean;
  symbols: boolean;
  nonEnumerable: boolean;
}

export const ENUMERABLE_NAMES: KeyFilter = { strings: true, symbols: false, nonEnumerable: false };
export const ENUMERABLE_KEYS: KeyFilter = { strings: true, symbols: true, nonEnumerable: false };
export const ALL_KEYS: KeyFilter = { strings: true, symbols: true, nonEnumerable: true };

/** Creates the key for a private name such as `#a`. It is a symbol that is never listed among an object's keys. */
export const newPrivateName = (name: string): symbol => Symbol(`#${name}`);
const isPrivateName = (key: Key): boolean => typeof key === 'symbol' && !!key.description?.startsWith('#');

/** Sorts keys as the language does: indices first, then other strings, then symbols. */
function inKeyOrder(keys: Key[]): Key[] {
  const indices = keys.filter(isIndex).sort((a, b) => Number(a) - Number(b));
  const names = keys.filter((key) => typeof key === 'string' && !isIndex(key));
  return [...indices, ...names, ...keys.filter((key) => typeof key === 'symbol')];
}

/** Implements [[OwnPropertyKeys]]. The result is exact only if each key certainly exists and their order is known. */
function ownKeys(object: Obj, filter: KeyFilter): Items {
  runPendingCalls(object, true);
  const builtIn =
    object instanceof Fn && !object.real ? ['length', 'name', 'prototype'] : machine.upcalls.realKeys(object);
  const candidates = new Set([...builtIn, ...object.properties.keys()]);
  step(candidates.size);
  const hasUnknownKeys = object.mayHaveUnknownKeys || hasUnknownIndices(object);
  // Engines differ in whether a sloppy function has `arguments` and `caller`.
  let isExact = !hasUnknownKeys && !object.isDeoptimised && !(filter.nonEnumerable && object instanceof Fn);
  const keys: Key[] = [];
  for (const key of candidates) {
    if (!(typeof key === 'string' ? filter.strings : filter.symbols) || isPrivateName(key)) continue;
    const property = ownProperty(object, key);
    if (!property || !(property.isEnumerable || filter.nonEnumerable)) continue;
    isExact &&= !storedAlternatives(property).includes(ABSENT);
    keys.push(key);
  }
  const values: Value[] = inKeyOrder(keys);
  return { values: hasUnknownKeys ? [...values, ANY_PRIMITIVE] : values, isExact };
}

function ownKeysOfAlternative(alternative: Value, filter: KeyFilter): Items {
  if (alternative instanceof Obj) return ownKeys(alternative, filter);
  const hasNone =
    alternative === ANY_PRIMITIVE ||
    (isPrimitive(alternative) && (typeof alternative !== 'string' || alternative === ''));
  return hasNone ? { values: [], isExact: true } : { values: [ANY_PRIMITIVE], isExact: false };
}

function merged(parts: Items[], isExact: boolean): Items {
  if (parts.length === 1) return parts[0];
  return { values: [...new Set(parts.flatMap(({ values }) => values))], isExact };
}

/** Returns the own keys that a value may have. ANY_PRIMITIVE among them stands for those that are not known. */
export function keysOf(base: Value, filter: KeyFilter): Items {
  return merged(
    alternativesOf(force(base, true)).map((alternative) => ownKeysOfAlternative(alternative, filter)),
    false,
  );
}

/** Returns the keys that `for (key in base)` visits, inherited ones included. */
export function forInKeysOf(base: Value): Items {
  const holders = new Set(alternativesOf(force(base, true)));
  const parts: Items[] = [];
  let isExact = holders.size === 1;
  for (const holder of holders) {
    const part = ownKeysOfAlternative(holder, ENUMERABLE_NAMES);
    parts.push(part);
    // An inherited key may be shadowed by one that is not enumerable.
    isExact &&= part.isExact && (parts.length === 1 || part.values.length === 0);
    if (!(holder instanceof Obj)) continue;
    const prototypes = alternativesOf(force(holder.prototype, true));
    for (const prototype of prototypes) holders.add(prototype);
  }
  return merged(parts, isExact);
}

/**
 * Visits each own key once. Unlike a loop in the program, `visit` must not depend on the order, so this needs no
 * fixpoint where the order is not known.
 */
export function forEachKey(source: Value, filter: KeyFilter, visit: (key: Value, holder: Value) => void): void {
  readAlternatives(alternativesOf(force(source, true)), (holder) => {
    const isDeoptimised = holder instanceof Obj && holder.isDeoptimised;
    for (const key of ownKeysOfAlternative(holder, filter).values) {
      if (key === ANY_PRIMITIVE && holder instanceof Obj) exposeMembers(holder);
      runLikely(!machine.isConservative || (!isDeoptimised && has(holder, key, true) === true), () =>
        visit(key, holder),
      );
    }
    return undefined;
  });
}

/** Calls `put` for each enumerable own property of `source`, as `{ ...source }` and `Object.assign` copy them. */
export function copyProperties(target: Value, source: Value, put: (key: Value, value: Value) => void): void {
  forEachKey(source, ENUMERABLE_KEYS, (key, holder) => {
    if (holder instanceof Obj && holder.isDeoptimised)
      for (const each of alternativesOf(target)) if (each instanceof Obj) deoptimise(each);
    put(key, key === ANY_PRIMITIVE ? UNKNOWN : get(holder, key));
  });
}
