// The functions of Object and Reflect.

import { callUnknown } from '../interpreter/calls.js';
import { forEachItem, newArray } from '../operations/arrays.js';
import { defineProperties, defineProperty, describe } from '../operations/descriptors.js';
import { get, has } from '../operations/get.js';
import { ALL_KEYS, copyProperties, ENUMERABLE_NAMES, forEachKey, type KeyChoice, keysOf } from '../operations/keys.js';
import { forEachTarget, remove, set, withKeys } from '../operations/set.js';
import { allowClimbing } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { join, joinAll, machine, noteLoosened, perhaps } from '../state/machine.js';
import { define, newObject, objectFrom, ownProperty, setPrototype, toKey } from '../state/objects.js';
import {
  Fn,
  isPrimitive,
  type Key,
  type Native,
  type NativeTable,
  Obj,
  optionsOf,
  SCALAR,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { reflect } from './mirrors.js';

/** A list with an item for each key. */
function listByKeys(source: Value, choice: KeyChoice, item: (key: Value) => Value): Obj {
  const { values, isExact } = keysOf(source, choice);
  if (machine.isProof && !isExact) {
    const list = newArray([], false);
    for (const key of values) perhaps(false, () => set(list, 0, item(key)));
    return list;
  }
  // In the sketch, one item stands for the keys that are not known, so that a counted loop meets it.
  const list = newArray(values.map(item));
  list.isOpen = values.includes(SCALAR);
  return list;
}

function fromEntries(entries: Value): Obj {
  const object = newObject();
  forEachItem(entries, (entry) => {
    const value = get(entry, '1');
    withKeys(object, get(entry, '0'), value, (key, isOnly) => perhaps(isOnly, () => define(object, key, value)));
  });
  return object;
}

function describeAll(source: Value): Obj {
  const table = newObject();
  forEachKey(source, ALL_KEYS, (key, holder) => {
    const descriptor = describe(holder, key);
    withKeys(table, key, descriptor, (each) => define(table, each, descriptor));
  });
  table.isLoose = !keysOf(source, ALL_KEYS).isExact;
  return table;
}

function prototypeOf(target: Value): Value {
  const ask = (option: Value): Value => {
    if (option instanceof Obj)
      return option.hasEscaped && machine.isProof ? join(option.prototype, UNKNOWN) : option.prototype;
    // It may be that of an object which has escaped.
    if (machine.isProof && option === UNKNOWN) allowClimbing();
    return UNKNOWN;
  };
  return joinAll(optionsOf(force(target, false)).map(ask));
}

function changePrototype(target: Value, prototype: Value): Value {
  if (prototype === null || !isPrimitive(prototype))
    forEachTarget(target, prototype, (object, isOnly) => setPrototype(object, prototype, isOnly || !machine.isProof));
  return target;
}

const TAGS: Partial<Record<Obj['kind'], string>> = { array: 'Array', arguments: 'Arguments', regex: 'RegExp' };

const tagOf: Native = (_, self) => {
  const value = force(self, false);
  if (isPrimitive(value)) return Object.prototype.toString.call(value);
  if (!(value instanceof Obj) || value.real) return SCALAR;
  const ownTag = get(value, Symbol.toStringTag);
  if (typeof ownTag === 'string') return `[object ${ownTag}]`;
  if (ownTag !== undefined && machine.isProof) return SCALAR;
  if (value instanceof Fn)
    return value.closure?.node?.async || value.closure?.node?.generator ? SCALAR : '[object Function]';
  if (TAGS[value.kind]) return `[object ${TAGS[value.kind]}]`;
  return value.prototype === reflect(Object.prototype) ? '[object Object]' : SCALAR;
};

const isEnumerable: Native = ([keyValue], self) => {
  const key = toKey(keyValue);
  const object = force(self, false);
  const isOwn = has(object, key, true);
  if (isOwn !== true || !(object instanceof Obj)) return isOwn;
  return object.isLoose && machine.isProof ? SCALAR : ownProperty(object, key as Key)?.isEnumerable;
};

const lock: Native = ([target]) => {
  for (const object of optionsOf(target)) {
    if (!(object instanceof Obj)) continue;
    if (!object.isLocked) noteLoosened(object);
    object.isLocked = true;
  }
  return target;
};

/** `Object(value)` */
export function toObject(value: Value): Value {
  const convert = (option: Value): Value => {
    if (option == null) return newObject();
    return isPrimitive(option) || option === SCALAR ? UNKNOWN : option;
  };
  return joinAll(optionsOf(value).map(convert));
}

const assign: Native = ([target, ...sources]) => {
  for (const source of sources) copyProperties(target, source, (key, value) => set(target, key, value));
  return toObject(target);
};

function listingNatives(): NativeTable {
  const keys =
    (choice: KeyChoice): Native =>
    ([source]) =>
      listByKeys(source, choice, (key) => key);
  return [
    [Object.keys, keys(ENUMERABLE_NAMES)],
    [Object.getOwnPropertyNames, keys({ ...ALL_KEYS, symbols: false })],
    [Object.getOwnPropertySymbols, keys({ ...ALL_KEYS, strings: false })],
    [Reflect.ownKeys, keys(ALL_KEYS)],
    [Object.values, ([source]) => listByKeys(source, ENUMERABLE_NAMES, (key) => get(source, key))],
    [Object.entries, ([source]) => listByKeys(source, ENUMERABLE_NAMES, (key) => newArray([key, get(source, key)]))],
  ];
}

/** The functions of Reflect answer whether they could do their work. The sketch takes it that they could. */
function reflectNatives(): NativeTable {
  const answering =
    (action: (args: Value[]) => unknown): Native =>
    (args) => {
      action(args);
      return machine.isProof ? SCALAR : true;
    };
  const setPlainly = answering(([target, key, value]) => set(target, key, value));
  return [
    [Reflect.defineProperty, answering(([target, key, descriptor]) => defineProperty(target, key, descriptor))],
    [Reflect.deleteProperty, ([target, key]) => remove(target, key)],
    [Reflect.getOwnPropertyDescriptor, ([target, key]) => describe(target, key)],
    [Reflect.getPrototypeOf, ([target]) => prototypeOf(target)],
    [Reflect.setPrototypeOf, answering(([target, prototype]) => changePrototype(target, prototype))],
    [Reflect.has, ([target, key]) => has(target, key, false)],
    [Reflect.get, (args) => get(args[0], args[1], args[args.length > 2 ? 2 : 0])],
    [Reflect.set, (args, self) => (args.length > 3 ? callUnknown(undefined, args) : setPlainly(args, self))],
  ];
}

function prototypeNatives(): NativeTable {
  const defining =
    (kind: string): Native =>
    ([key, fn], self) =>
      void defineProperty(self, key, objectFrom({ [kind]: fn, enumerable: true, configurable: true }));
  const prototypeAccessor = Object.getOwnPropertyDescriptor(Object.prototype, '__proto__');
  return [
    [Object.prototype.hasOwnProperty, ([key], self) => has(self, key, true)],
    [Object.prototype.propertyIsEnumerable, isEnumerable],
    [Object.prototype.isPrototypeOf, () => SCALAR],
    [Object.prototype.toString, tagOf],
    [Reflect.get(Object.prototype, '__defineGetter__'), defining('get')],
    [Reflect.get(Object.prototype, '__defineSetter__'), defining('set')],
    [prototypeAccessor?.get, (_, self) => prototypeOf(self)],
    [prototypeAccessor?.set, ([prototype], self) => void changePrototype(self, prototype)],
  ];
}

export function objectNatives(): NativeTable {
  return [
    [Object, ([value]) => toObject(value)],
    [Object.assign, assign],
    [Object.create, ([prototype, table]) => defineProperties(newObject(prototype ?? null), table)],
    [Object.defineProperty, ([target, key, descriptor]) => defineProperty(target, key, descriptor)],
    [Object.defineProperties, ([target, table]) => defineProperties(target, table)],
    [Object.fromEntries, ([entries]) => fromEntries(entries)],
    [Object.getOwnPropertyDescriptor, ([target, key]) => describe(target, key)],
    [Object.getOwnPropertyDescriptors, ([source]) => describeAll(source)],
    [Object.getPrototypeOf, ([target]) => prototypeOf(target)],
    [Object.setPrototypeOf, ([target, prototype]) => changePrototype(target, prototype)],
    [Object.freeze, lock],
    [Object.seal, lock],
    [Object.preventExtensions, lock],
    [Object.isFrozen, () => SCALAR],
    [Object.isExtensible, () => SCALAR],
    [Object.hasOwn, ([target, key]) => has(target, key, true)],
    ...listingNatives(),
    ...reflectNatives(),
    ...prototypeNatives(),
  ];
}
