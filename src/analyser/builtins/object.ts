// Models the functions of Object, Object.prototype and Reflect.

import { callUnknown } from '../interpreter/calls.js';
import { forEachItem, newArray } from '../operations/arrays.js';
import { defineProperties, defineProperty, getOwnPropertyDescriptor } from '../operations/descriptors.js';
import { get, has } from '../operations/get.js';
import { ALL_KEYS, copyProperties, ENUMERABLE_NAMES, forEachKey, type KeyFilter, keysOf } from '../operations/keys.js';
import { forEachPossibleKey, forEachTarget, remove, set } from '../operations/set.js';
import { runLikely } from '../state/branches.js';
import { join, joinAll } from '../state/cells.js';
import { letPrototypesEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { canRelyOn, machine, notePrecisionLoss } from '../state/machine.js';
import {
  define,
  hasUnknownEnumerability,
  newObject,
  objectFrom,
  ownProperty,
  setPrototype,
  toKey,
} from '../state/objects.js';
import {
  ANY_PRIMITIVE,
  alternativesOf,
  Fn,
  isCertainlyPrimitive,
  isPrimitive,
  type Key,
  type Model,
  type ModelTable,
  Obj,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { mirrorOf } from './mirrors.js';

/** Creates an array with one item for each own key, as `Object.keys`, `Object.values` and `Object.entries` do. */
function arrayByKeys(source: Value, filter: KeyFilter, item: (key: Value) => Value): Obj {
  const { values, isExact } = keysOf(source, filter);
  if (machine.isConservative && !isExact) {
    const array = newArray([], false);
    for (const key of values) runLikely(false, () => set(array, 0, item(key)));
    return array;
  }
  // In the optimistic pass, one item stands for the unknown keys, so that `for (i = 0; i < keys.length; i++)` meets it.
  const array = newArray(values.map(item));
  array.mayHaveUnknownKeys = values.includes(ANY_PRIMITIVE);
  return array;
}

function fromEntries(entries: Value): Obj {
  const object = newObject();
  forEachItem(entries, (entry) => {
    const value = get(entry, '1');
    forEachPossibleKey(object, get(entry, '0'), value, (key, isOnly) =>
      runLikely(isOnly, () => define(object, key, value)),
    );
  });
  return object;
}

function getOwnPropertyDescriptors(source: Value): Obj {
  const table = newObject();
  forEachKey(source, ALL_KEYS, (key, holder) => {
    const descriptor = getOwnPropertyDescriptor(holder, key);
    forEachPossibleKey(table, key, descriptor, (each) => define(table, each, descriptor));
  });
  table.isDeoptimised = !keysOf(source, ALL_KEYS).isExact;
  return table;
}

function prototypeOf(target: Value): Value {
  const ask = (alternative: Value): Value => {
    if (alternative instanceof Obj)
      return alternative.hasEscaped && machine.isConservative
        ? join(alternative.prototype, UNKNOWN)
        : alternative.prototype;
    // The unknown value may be an escaped object, whose prototype we know.
    if (machine.isConservative && alternative === UNKNOWN) letPrototypesEscape();
    return UNKNOWN;
  };
  return joinAll(alternativesOf(force(target, false)).map(ask));
}

function changePrototype(target: Value, prototype: Value): Value {
  if (prototype === null || !isPrimitive(prototype))
    forEachTarget(target, prototype, (object, isOnly) => setPrototype(object, prototype, canRelyOn(isOnly)));
  return target;
}

const TAGS: Partial<Record<Obj['kind'], string>> = { array: 'Array', arguments: 'Arguments', regex: 'RegExp' };

/** Models `Object.prototype.toString.call(value)`, which gives `'[object Array]'` and the like. */
const tagOf: Model = (_, self) => {
  const value = force(self, false);
  if (isPrimitive(value)) return Object.prototype.toString.call(value);
  if (!(value instanceof Obj) || value.real) return ANY_PRIMITIVE;
  const ownTag = get(value, Symbol.toStringTag);
  if (typeof ownTag === 'string') return `[object ${ownTag}]`;
  if (ownTag !== undefined && machine.isConservative) return ANY_PRIMITIVE;
  if (value instanceof Fn)
    return value.closure?.node?.async || value.closure?.node?.generator ? ANY_PRIMITIVE : '[object Function]';
  if (TAGS[value.kind]) return `[object ${TAGS[value.kind]}]`;
  return value.prototype === mirrorOf(Object.prototype) ? '[object Object]' : ANY_PRIMITIVE;
};

/** Models `object.propertyIsEnumerable(key)`. */
const isEnumerable: Model = ([keyValue], self) => {
  const key = toKey(keyValue);
  const object = force(self, false);
  const isOwn = has(object, key, true);
  if (isOwn !== true || !(object instanceof Obj)) return isOwn;
  return hasUnknownEnumerability(object) ? ANY_PRIMITIVE : ownProperty(object, key as Key)?.isEnumerable;
};

/** Models `Object.freeze`, `Object.seal` and `Object.preventExtensions` alike: any later change may fail. */
const preventExtensions: Model = ([target]) => {
  for (const object of alternativesOf(target)) {
    if (!(object instanceof Obj)) continue;
    if (!object.isNonExtensible) notePrecisionLoss(object);
    object.isNonExtensible = true;
  }
  return target;
};

/** Evaluates `Object(value)`. The wrapper of a primitive is not modelled. */
export function toObject(value: Value): Value {
  const convert = (alternative: Value): Value => {
    if (alternative == null) return newObject();
    return isCertainlyPrimitive(alternative) ? UNKNOWN : alternative;
  };
  return joinAll(alternativesOf(value).map(convert));
}

const assign: Model = ([target, ...sources]) => {
  for (const source of sources) copyProperties(target, source, (key, value) => set(target, key, value));
  return toObject(target);
};

function keyListingModels(): ModelTable {
  const keys =
    (filter: KeyFilter): Model =>
    ([source]) =>
      arrayByKeys(source, filter, (key) => key);
  return [
    [Object.keys, keys(ENUMERABLE_NAMES)],
    [Object.getOwnPropertyNames, keys({ ...ALL_KEYS, symbols: false })],
    [Object.getOwnPropertySymbols, keys({ ...ALL_KEYS, strings: false })],
    [Reflect.ownKeys, keys(ALL_KEYS)],
    [Object.values, ([source]) => arrayByKeys(source, ENUMERABLE_NAMES, (key) => get(source, key))],
    [Object.entries, ([source]) => arrayByKeys(source, ENUMERABLE_NAMES, (key) => newArray([key, get(source, key)]))],
  ];
}

/** Some functions of Reflect return whether they succeeded. The optimistic pass assumes that they did. */
function reflectModels(): ModelTable {
  const returningSuccess =
    (action: (args: Value[]) => unknown): Model =>
    (args) => {
      action(args);
      return machine.isConservative ? ANY_PRIMITIVE : true;
    };
  const setPlainly = returningSuccess(([target, key, value]) => set(target, key, value));
  return [
    [Reflect.defineProperty, returningSuccess(([target, key, descriptor]) => defineProperty(target, key, descriptor))],
    [Reflect.deleteProperty, ([target, key]) => remove(target, key)],
    [Reflect.getOwnPropertyDescriptor, ([target, key]) => getOwnPropertyDescriptor(target, key)],
    [Reflect.getPrototypeOf, ([target]) => prototypeOf(target)],
    [Reflect.setPrototypeOf, returningSuccess(([target, prototype]) => changePrototype(target, prototype))],
    [Reflect.has, ([target, key]) => has(target, key, false)],
    [Reflect.get, (args) => get(args[0], args[1], args[args.length > 2 ? 2 : 0])],
    [Reflect.set, (args, self) => (args.length > 3 ? callUnknown(undefined, args) : setPlainly(args, self))],
  ];
}

function prototypeModels(): ModelTable {
  const accessorDefiner =
    (kind: string): Model =>
    ([key, fn], self) =>
      void defineProperty(self, key, objectFrom({ [kind]: fn, enumerable: true, configurable: true }));
  const prototypeAccessor = Object.getOwnPropertyDescriptor(Object.prototype, '__proto__');
  return [
    [Object.prototype.hasOwnProperty, ([key], self) => has(self, key, true)],
    [Object.prototype.propertyIsEnumerable, isEnumerable],
    [Object.prototype.isPrototypeOf, () => ANY_PRIMITIVE],
    [Object.prototype.toString, tagOf],
    [Reflect.get(Object.prototype, '__defineGetter__'), accessorDefiner('get')],
    [Reflect.get(Object.prototype, '__defineSetter__'), accessorDefiner('set')],
    [prototypeAccessor?.get, (_, self) => prototypeOf(self)],
    [prototypeAccessor?.set, ([prototype], self) => void changePrototype(self, prototype)],
  ];
}

export function objectModels(): ModelTable {
  return [
    [Object, ([value]) => toObject(value)],
    [Object.assign, assign],
    [Object.create, ([prototype, table]) => defineProperties(newObject(prototype ?? null), table)],
    [Object.defineProperty, ([target, key, descriptor]) => defineProperty(target, key, descriptor)],
    [Object.defineProperties, ([target, table]) => defineProperties(target, table)],
    [Object.fromEntries, ([entries]) => fromEntries(entries)],
    [Object.getOwnPropertyDescriptor, ([target, key]) => getOwnPropertyDescriptor(target, key)],
    [Object.getOwnPropertyDescriptors, ([source]) => getOwnPropertyDescriptors(source)],
    [Object.getPrototypeOf, ([target]) => prototypeOf(target)],
    [Object.setPrototypeOf, ([target, prototype]) => changePrototype(target, prototype)],
    [Object.freeze, preventExtensions],
    [Object.seal, preventExtensions],
    [Object.preventExtensions, preventExtensions],
    [Object.isFrozen, () => ANY_PRIMITIVE],
    [Object.isExtensible, () => ANY_PRIMITIVE],
    [Object.hasOwn, ([target, key]) => has(target, key, true)],
    ...keyListingModels(),
    ...reflectModels(),
    ...prototypeModels(),
  ];
}
