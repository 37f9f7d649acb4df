// Reads and writes properties.

import { reflect, reflectProperty } from './built-ins.js';
import { call } from './calls.js';
import { force, join, machine, maySpeculate, write } from './machine.js';
import {
  ABSENT,
  Accessor,
  Fn,
  isPrimitive,
  type Key,
  Lazy,
  type Native,
  Obj,
  optionsOf,
  type Property,
  SCALAR,
  UNKNOWN,
  Union,
  Vague,
  type Value,
} from './values.js';

const MAX_PROTOTYPES = 32;

export function newObject(prototype: Value = reflect(Object.prototype)): Obj {
  return new Obj(prototype, machine.clock, machine.chunk?.file.path);
}

export function newFunction(native?: Native): Fn {
  const fn = new Fn(reflect(Function.prototype), machine.clock, machine.chunk?.file.path);
  fn.native = native;
  return fn;
}

export function newArray(items: Value[]): Obj {
  const array = newObject(reflect(Array.prototype));
  array.kind = 'array';
  for (let index = 0; index < items.length; index++) define(array, String(index), items[index]);
  define(array, 'length', items.length, false);
  machine.steps += items.length;
  return array;
}

/** Marks a value, and all that it holds, as within reach of code that is not followed. */
export function letEscape(root: Value): void {
  if (isPrimitive(root) || root instanceof Vague) return;
  const stack: Value[] = [root];
  while (stack.length > 0) {
    const value = stack.pop();
    if (value instanceof Union) stack.push(...value.options);
    else if (value instanceof Lazy) {
      value.hasEscaped = true;
      stack.push(value.value);
    } else if (value instanceof Obj && !value.hasEscaped && !value.real) {
      value.hasEscaped = value.isOpen = true;
      if (value instanceof Fn && value.closure) machine.escapedFunctions.push(value);
      for (const property of value.properties.values()) stack.push(property.value);
    }
  }
}

/** Follows the calls that were given an object. Returns false where some are left. */
export function settle(object: Obj, isNeeded: boolean): boolean {
  while (object.pending) {
    if (!isNeeded && !maySpeculate()) return false;
    const { pending } = object;
    object.pending = undefined;
    for (const lazy of pending) force(lazy, true);
  }
  return true;
}

export function toKey(value: Value): Key | Vague | Union {
  if (typeof value === 'string' || typeof value === 'symbol') return value;
  const forced = force(value, true);
  if (isPrimitive(forced)) return typeof forced === 'symbol' ? forced : String(forced);
  return forced instanceof Union ? forced : SCALAR;
}

/** Adds a cell that has existed, with this value, for as long as its object. */
export function addProperty(object: Obj, key: Key, value: Value, isEnumerable: boolean): Property {
  const property = { value, born: object.born, isEnumerable, chunk: machine.chunk, position: machine.position };
  object.properties.set(key, property);
  return property;
}

export function ownProperty(object: Obj, key: Key): Property | undefined {
  const property = object.properties.get(key);
  if (property) return property.value === ABSENT ? undefined : property;
  if (object.real) return reflectProperty(object, key);
  if (key !== 'prototype' || !(object instanceof Fn) || object.closure?.node?.type === 'ArrowFunctionExpression')
    return undefined;
  const prototype = new Obj(reflect(Object.prototype), object.born, object.path);
  prototype.isOpen = object.isOpen;
  addProperty(prototype, 'constructor', object, false);
  return addProperty(object, key, prototype, false);
}

/** Creates or replaces an own property. */
export function define(object: Obj, key: Key, value: Value, isEnumerable = true): void {
  const property = object.properties.get(key) ?? addProperty(object, key, ABSENT, isEnumerable);
  if (property.value === ABSENT) property.isEnumerable = isEnumerable;
  if (object.hasEscaped) letEscape(value);
  write(property, value);
}

/** Runs `action` for each key that a value may be. With one that is unknown, the object may have any key. */
export function withKeys(
  object: Obj,
  keyValue: Value,
  value: Value,
  action: (key: Key, isOnly: boolean) => void,
): void {
  const keys = optionsOf(toKey(keyValue));
  for (const option of keys) {
    // No name is made from `undefined` on purpose: the analysis has read past the end of a list.
    const key = option === undefined || keyValue === undefined ? SCALAR : toKey(option);
    if (typeof key !== 'object') action(key, keys.length === 1);
    else {
      object.isOpen = true;
      letEscape(value);
    }
  }
}

function storedValue(stored: Value, receiver: Value): Value {
  if (!(stored instanceof Accessor)) return stored;
  return stored.get === undefined ? undefined : call(stored.get, receiver, []);
}

function lookUp(object: Obj, key: Key, receiver: Value, depth: number): Value {
  const property = ownProperty(object, key);
  const stored = property?.value;
  if (stored instanceof Union) {
    const read = (option: Value): Value =>
      option === ABSENT ? inherit(object, key, receiver, depth) : storedValue(option, receiver);
    return stored.options.map(read).reduce(join);
  }
  if (property) return storedValue(stored, receiver);
  if (key === '__proto__') return object.prototype;
  if (object instanceof Fn && (key === 'name' || key === 'length')) return SCALAR;
  const inherited = inherit(object, key, receiver, depth);
  if (inherited !== undefined || !object.pending) return inherited;
  return settle(object, false) ? lookUp(object, key, receiver, depth) : UNKNOWN;
}

function inherit(object: Obj, key: Key, receiver: Value, depth: number): Value {
  const { prototype } = object;
  if (depth > MAX_PROTOTYPES) return UNKNOWN;
  let value: Value;
  if (prototype instanceof Obj) value = lookUp(prototype, key, receiver, depth + 1);
  else if (prototype !== null) value = get(force(prototype, false), key, receiver, depth + 1);
  return value === undefined && object.isOpen ? UNKNOWN : value;
}

export function get(base: Value, keyValue: Value, receiver: Value = base, depth = 0): Value {
  if (base instanceof Obj && typeof keyValue === 'string') return lookUp(base, keyValue, receiver, depth);
  if (base instanceof Lazy) {
    if (!base.compute) return get(base.value, keyValue, receiver === base ? base.value : receiver, depth);
    const member = new Lazy(() => get(force(base, true), keyValue));
    member.owner = base;
    return member;
  }
  if (base instanceof Union) {
    const present = base.options.filter((option) => option != null);
    return present.length > 0 ? present.map((option) => get(option, keyValue, option, depth)).reduce(join) : UNKNOWN;
  }
  if (base == null || base instanceof Vague || base instanceof Accessor) return UNKNOWN;
  const key = toKey(keyValue);
  if (key instanceof Union) return key.options.map((option) => get(base, option)).reduce(join);
  if (key instanceof Vague) {
    if (!(base instanceof Obj)) return UNKNOWN;
    if (base.hasEscaped || base.real) return UNKNOWN;
    machine.steps += base.properties.size >> 3;
    for (const property of base.properties.values()) if (property.isEnumerable) letEscape(property.value);
    return UNKNOWN;
  }
  if (base instanceof Obj) return lookUp(base, key, receiver, depth);
  if (typeof base === 'string' && (key === 'length' || /^\d+$/.test(String(key)))) return base[key as 'length'];
  return lookUp(reflect(Object.getPrototypeOf(base)), key, base, depth);
}

function setKey(object: Obj, key: Key, value: Value, isOnly: boolean): void {
  const own = ownProperty(object, key);
  if (own?.value instanceof Accessor) {
    if (own.value.set !== undefined) call(own.value.set, object, [value]);
    return;
  }
  if (key === '__proto__' && !own) {
    object.prototype = value;
    return;
  }
  for (
    let holder = object.prototype, depth = 0;
    !own && holder instanceof Obj && !holder.real && depth < MAX_PROTOTYPES;
    depth++
  ) {
    const inherited = holder.properties.get(key)?.value;
    if (inherited instanceof Accessor) {
      if (inherited.set !== undefined) call(inherited.set, object, [value]);
      return;
    }
    holder = holder.prototype;
  }
  define(object, key, isOnly ? value : join(own ? own.value : ABSENT, value));
  if (object.kind === 'array' && typeof key === 'string' && !own) {
    const length = get(object, 'length');
    if (typeof length === 'number' && Number(key) >= length)
      define(object, 'length', isOnly ? Number(key) + 1 : SCALAR);
  }
}

/** The objects that a write to `base` may reach, each with whether it is the only one. */
export function forEachTarget(base: Value, written: Value, action: (object: Obj, isOnly: boolean) => void): void {
  const options = optionsOf(force(base, false)).filter((option) => !isPrimitive(option) && option !== SCALAR);
  for (const option of options) {
    if (option instanceof Obj) action(option, options.length === 1);
    else {
      letEscape(option);
      letEscape(written);
    }
  }
}

export function set(base: Value, key: Value, value: Value): void {
  if (base instanceof Obj && typeof key === 'string') setKey(base, key, value, true);
  else {
    forEachTarget(base, value, (object, isOnlyObject) =>
      withKeys(object, key, value, (each, isOnlyKey) => setKey(object, each, value, isOnlyObject && isOnlyKey)),
    );
  }
}

/** Whether an object has a key: true, false or SCALAR. */
export function has(base: Value, keyValue: Value, isOwnOnly: boolean): Value {
  const key = toKey(keyValue);
  if (typeof key === 'object') return SCALAR;
  let holder = force(base, false);
  for (let depth = 0; holder instanceof Obj && depth < MAX_PROTOTYPES; depth++) {
    const isSettled = settle(holder, false);
    const property = ownProperty(holder, key);
    if (property) return optionsOf(property.value).includes(ABSENT) ? SCALAR : true;
    if (holder.isOpen || !isSettled) return SCALAR;
    if (isOwnOnly) return false;
    holder = force(holder.prototype, false);
  }
  return holder === null ? false : SCALAR;
}

/** The string keys that a value may have. SCALAR among them stands for those that are not known. */
export function keysOf(base: Value, which: 'enumerable' | 'all' | 'inherited'): Value[] {
  const keys = new Set<Value>();
  const visit = (value: Value, depth: number): void => {
    for (const option of optionsOf(force(value, true))) {
      if (isPrimitive(option) || option === SCALAR) continue;
      if (!(option instanceof Obj) || depth > MAX_PROTOTYPES) {
        keys.add(SCALAR);
        continue;
      }
      settle(option, true);
      for (const key of option.real ? Object.getOwnPropertyNames(option.real) : []) ownProperty(option, key);
      for (const [key, { value: stored, isEnumerable }] of option.properties) {
        if (typeof key === 'string' && stored !== ABSENT && (isEnumerable || which === 'all')) keys.add(key);
      }
      if (option.isOpen) keys.add(SCALAR);
      const isShared = option.prototype instanceof Obj && option.prototype.real;
      if (which === 'inherited' && !isShared) visit(option.prototype, depth + 1);
    }
  };
  visit(base, 0);
  machine.steps += keys.size;
  return [...keys];
}

/** Copies enumerable own properties, as a spread and `Object.assign` do. */
export function copyProperties(target: Value, source: Value): void {
  for (const key of keysOf(source, 'enumerable')) set(target, key, get(force(source, true), key));
}

/** What iterating a value may give. UNKNOWN among them stands for the items that are not known. */
export function itemsOf(value: Value): Value[] {
  return optionsOf(force(value, true)).flatMap((option) => {
    if (typeof option === 'string') return [...option];
    if (option == null) return [];
    if (!(option instanceof Obj) || (option.kind !== 'array' && option.kind !== 'collection')) return [UNKNOWN];
    settle(option, false);
    const length = option.properties.get('length')?.value;
    const items: Value[] = [];
    for (const [key, property] of option.properties) {
      if (
        !property.isEnumerable ||
        (option.kind === 'array' && !(Number(String(key)) < (typeof length === 'number' ? length : 1e9)))
      )
        continue;
      const present = optionsOf(property.value).filter((each) => each !== ABSENT);
      if (present.length > 0) items.push(present.reduce(join));
    }
    machine.steps += items.length;
    return option.isOpen || option.pending ? [...items, UNKNOWN] : items;
  });
}
