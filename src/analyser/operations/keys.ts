// Lists an object's keys, and copies its properties.

import { exposeMembers, loosen } from '../state/escape.js';
import { force, settle } from '../state/lazy.js';
import { machine, perhaps, readEach, step } from '../state/machine.js';
import { ownProperty, storedOptions } from '../state/objects.js';
import {
  ABSENT,
  Fn,
  type Items,
  isIndex,
  isList,
  isPrimitive,
  type Key,
  Obj,
  optionsOf,
  SCALAR,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { exactLength } from './arrays.js';
import { get, has } from './get.js';

export interface KeyChoice {
  strings: boolean;
  symbols: boolean;
  hidden: boolean;
}

export const ENUMERABLE_NAMES: KeyChoice = { strings: true, symbols: false, hidden: false };
export const ENUMERABLE_KEYS: KeyChoice = { strings: true, symbols: true, hidden: false };
export const ALL_KEYS: KeyChoice = { strings: true, symbols: true, hidden: true };

/** A private name is kept as a symbol that no list of keys shows. */
export const newPrivateName = (name: string): symbol => Symbol(`#${name}`);
const isPrivateName = (key: Key): boolean => typeof key === 'symbol' && !!key.description?.startsWith('#');

/** Indices come first, and symbols last. */
function inKeyOrder(keys: Key[]): Key[] {
  const indices = keys.filter(isIndex).sort((a, b) => Number(a) - Number(b));
  const names = keys.filter((key) => typeof key === 'string' && !isIndex(key));
  return [...indices, ...names, ...keys.filter((key) => typeof key === 'symbol')];
}

function ownKeys(object: Obj, choice: KeyChoice): Items {
  settle(object, true);
  const builtIn =
    object instanceof Fn && !object.real ? ['length', 'name', 'prototype'] : machine.upcalls.realKeys(object);
  const candidates = new Set([...builtIn, ...object.properties.keys()]);
  step(candidates.size);
  const hasUnknownKeys = object.isOpen || (machine.isProof && isList(object) && exactLength(object) === undefined);
  // Engines differ in whether a sloppy function has `arguments` and `caller`.
  let isExact = !hasUnknownKeys && !object.isLoose && !(choice.hidden && object instanceof Fn);
  const keys: Key[] = [];
  for (const key of candidates) {
    if (!(typeof key === 'string' ? choice.strings : choice.symbols) || isPrivateName(key)) continue;
    const property = ownProperty(object, key);
    if (!property || !(property.isEnumerable || choice.hidden)) continue;
    isExact &&= !storedOptions(property).includes(ABSENT);
    keys.push(key);
  }
  const values: Value[] = inKeyOrder(keys);
  return { values: hasUnknownKeys ? [...values, SCALAR] : values, isExact };
}

function ownKeysOfOption(option: Value, choice: KeyChoice): Items {
  if (option instanceof Obj) return ownKeys(option, choice);
  const hasNone = option === SCALAR || (isPrimitive(option) && (typeof option !== 'string' || option === ''));
  return hasNone ? { values: [], isExact: true } : { values: [SCALAR], isExact: false };
}

function merged(parts: Items[], isExact: boolean): Items {
  if (parts.length === 1) return parts[0];
  return { values: [...new Set(parts.flatMap(({ values }) => values))], isExact };
}

/** The own keys that a value may have. SCALAR among them stands for those that are not known. */
export function keysOf(base: Value, choice: KeyChoice): Items {
  return merged(
    optionsOf(force(base, true)).map((option) => ownKeysOfOption(option, choice)),
    false,
  );
}

/** The keys that `for…in` visits. */
export function inheritedKeysOf(base: Value): Items {
  const holders = new Set(optionsOf(force(base, true)));
  const parts: Items[] = [];
  let isExact = holders.size === 1;
  for (const holder of holders) {
    const part = ownKeysOfOption(holder, ENUMERABLE_NAMES);
    parts.push(part);
    // An inherited key may be hidden by one that is not enumerable.
    isExact &&= part.isExact && (parts.length === 1 || part.values.length === 0);
    if (!(holder instanceof Obj)) continue;
    const prototypes = optionsOf(force(holder.prototype, true));
    for (const prototype of prototypes) holders.add(prototype);
  }
  return merged(parts, isExact);
}

/** Visits each own key once. Unlike a loop in the program, `visit` cannot tell in which order. */
export function forEachKey(source: Value, choice: KeyChoice, visit: (key: Value, holder: Value) => void): void {
  readEach(optionsOf(force(source, true)), (holder) => {
    const isLoose = holder instanceof Obj && holder.isLoose;
    for (const key of ownKeysOfOption(holder, choice).values) {
      if (key === SCALAR && holder instanceof Obj) exposeMembers(holder);
      perhaps(!machine.isProof || (!isLoose && has(holder, key, true) === true), () => visit(key, holder));
    }
    return undefined;
  });
}

/** Copies enumerable own properties, as a spread and `Object.assign` do. */
export function copyProperties(target: Value, source: Value, put: (key: Value, value: Value) => void): void {
  forEachKey(source, ENUMERABLE_KEYS, (key, holder) => {
    if (holder instanceof Obj && holder.isLoose)
      for (const each of optionsOf(target)) if (each instanceof Obj) loosen(each);
    put(key, key === SCALAR ? UNKNOWN : get(holder, key));
  });
}
