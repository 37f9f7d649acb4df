// The functions of Object and Reflect.

import { reflect } from './built-ins.js';
import { force, join } from './machine.js';
import type { NativeTable } from './natives.js';
import {
  copyProperties,
  define,
  forEachTarget,
  get,
  has,
  itemsOf,
  keysOf,
  newArray,
  newObject,
  ownProperty,
  set,
  toKey,
  withKeys,
} from './objects.js';
import { truthOf } from './operators.js';
import {
  ABSENT,
  Accessor,
  Fn,
  isPrimitive,
  type Native,
  Obj,
  optionsOf,
  SCALAR,
  UNKNOWN,
  type Value,
} from './values.js';

function defineProperty(target: Value, key: Value, given: Value): Value {
  const descriptor = force(given, false);
  const getter = get(descriptor, 'get');
  const setter = get(descriptor, 'set');
  const isAccessor =
    descriptor instanceof Obj
      ? getter !== undefined || setter !== undefined
      : optionsOf(getter).some((option) => option instanceof Fn);
  const value = isAccessor ? new Accessor(getter, setter) : get(descriptor, 'value');
  const enumerable = get(descriptor, 'enumerable');
  const keepsValue = !isAccessor && has(descriptor, 'value', false) === false;
  forEachTarget(target, value, (object, isOnlyObject) =>
    withKeys(object, key, value, (each, isOnlyKey) => {
      const earlier = ownProperty(object, each);
      const stored = earlier && keepsValue ? earlier.value : value;
      define(object, each, isOnlyObject && isOnlyKey ? stored : join(earlier?.value ?? ABSENT, stored), false);
      const property = ownProperty(object, each);
      if (property && enumerable !== undefined) property.isEnumerable = truthOf(enumerable) !== false;
    }),
  );
  return target;
}

function defineProperties(target: Value, table: Value): Value {
  for (const key of keysOf(table, 'enumerable')) defineProperty(target, key, get(table, key));
  return target;
}

function describe(target: Value, keyValue: Value): Value {
  const key = toKey(keyValue);
  const describeOption = (object: Value): Value => {
    if (isPrimitive(object)) return undefined;
    if (!(object instanceof Obj) || typeof key === 'object') return UNKNOWN;
    const property = ownProperty(object, key);
    if (!property) return object.isOpen ? UNKNOWN : undefined;
    const { value, isEnumerable } = property;
    const fields =
      value instanceof Accessor ? { get: value.get, set: value.set } : { value: get(object, key), writable: true };
    const descriptor = newObject();
    for (const [name, field] of Object.entries({ ...fields, enumerable: isEnumerable, configurable: true }))
      define(descriptor, name, field);
    return descriptor;
  };
  return optionsOf(force(target, true)).map(describeOption).reduce(join);
}

/** A list with an item for each key. Where some keys are unknown, so is its length. */
function listByKeys(source: Value, which: 'enumerable' | 'all', item: (key: Value) => Value): Obj {
  const keys = keysOf(source, which);
  const list = newArray(keys.filter((key) => key !== SCALAR).map(item));
  list.isOpen = keys.includes(SCALAR);
  // One more item stands for the rest, so that a counted loop meets it.
  if (list.isOpen) set(list, keys.length - 1, item(SCALAR));
  return list;
}

function objectFrom(entries: [Value, Value][]): Obj {
  const object = newObject();
  for (const [key, value] of entries) set(object, key, value);
  return object;
}

const getPrototype: Native = ([target]) =>
  optionsOf(force(target, false))
    .map((option) => (option instanceof Obj ? option.prototype : UNKNOWN))
    .reduce(join);

const setPrototype: Native = ([target, prototype]) => {
  forEachTarget(target, prototype, (object) => {
    object.prototype = prototype;
  });
  return target;
};

const tagOf: Native = (_, self) => {
  const value = force(self, false);
  if (isPrimitive(value)) return Object.prototype.toString.call(value);
  if (!(value instanceof Obj) || value.real || value.kind === 'collection') return SCALAR;
  const tag = value instanceof Fn ? 'Function' : { array: 'Array', regex: 'RegExp' }[value.kind as string];
  return tag || value.prototype === reflect(Object.prototype) ? `[object ${tag ?? 'Object'}]` : SCALAR;
};

const isEnumerable: Native = ([keyValue], self) => {
  const key = toKey(keyValue);
  const isOwn = has(self, key, true);
  return isOwn === true && self instanceof Obj && typeof key !== 'object'
    ? ownProperty(self, key)?.isEnumerable
    : isOwn;
};

export function objectNatives(): NativeTable {
  const same: Native = ([value]) => value;
  const names: Native = ([source]) => listByKeys(source, 'all', (key) => key);
  const accessor = (kind: string): NativeTable[0] => [
    Reflect.get(Object.prototype, `__define${kind === 'get' ? 'G' : 'S'}etter__`),
    ([key, fn], self) =>
      void defineProperty(
        self,
        key,
        objectFrom([
          [kind, fn],
          ['enumerable', true],
        ]),
      ),
  ];
  return [
    [Object, ([value]) => (value == null ? newObject() : isPrimitive(value) ? UNKNOWN : value)],
    [
      Object.assign,
      ([target, ...sources]) => {
        for (const source of sources) copyProperties(target, source);
        return target;
      },
    ],
    [Object.create, ([prototype, table]) => defineProperties(newObject(prototype ?? null), table)],
    [Object.defineProperty, ([target, key, descriptor]) => defineProperty(target, key, descriptor)],
    [Reflect.defineProperty, ([target, key, descriptor]) => !!defineProperty(target, key, descriptor)],
    [Object.defineProperties, ([target, table]) => defineProperties(target, table)],
    [Object.keys, ([source]) => listByKeys(source, 'enumerable', (key) => key)],
    [Object.values, ([source]) => listByKeys(source, 'enumerable', (key) => get(source, key))],
    [Object.entries, ([source]) => listByKeys(source, 'enumerable', (key) => newArray([key, get(source, key)]))],
    [Object.fromEntries, ([list]) => objectFrom(itemsOf(list).map((entry) => [get(entry, '0'), get(entry, '1')]))],
    [Object.getOwnPropertyNames, names],
    [Reflect.ownKeys, names],
    [Object.getOwnPropertySymbols, () => newArray([])],
    [Object.getOwnPropertyDescriptor, ([target, key]) => describe(target, key)],
    [Reflect.getOwnPropertyDescriptor, ([target, key]) => describe(target, key)],
    [
      Object.getOwnPropertyDescriptors,
      ([source]) => objectFrom(keysOf(source, 'all').map((key) => [key, describe(source, key)])),
    ],
    [Object.getPrototypeOf, getPrototype],
    [Reflect.getPrototypeOf, getPrototype],
    [Object.setPrototypeOf, setPrototype],
    [Reflect.setPrototypeOf, setPrototype],
    [Object.freeze, same],
    [Object.seal, same],
    [Object.preventExtensions, same],
    [Object.isFrozen, () => SCALAR],
    [Object.isExtensible, () => SCALAR],
    [Object.hasOwn, ([target, key]) => has(target, key, true)],
    [Reflect.has, ([target, key]) => has(target, key, false)],
    [Reflect.get, ([target, key]) => get(target, key)],
    [Reflect.set, ([target, key, value]) => set(target, key, value) === undefined],
    [Object.prototype.hasOwnProperty, ([key], self) => has(self, key, true)],
    [Object.prototype.propertyIsEnumerable, isEnumerable],
    [Object.prototype.isPrototypeOf, () => SCALAR],
    [Object.prototype.toString, tagOf],
    accessor('get'),
    accessor('set'),
  ];
}
