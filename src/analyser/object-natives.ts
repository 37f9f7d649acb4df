// The functions of Object and Reflect.

import { reflect } from './built-ins.js';
import { callUnknown } from './calls.js';
import { allowClimbing, exposeMembers, letEscape } from './escape.js';
import {
  ALL_KEYS,
  copyProperties,
  ENUMERABLE_KEYS,
  ENUMERABLE_NAMES,
  forEachKey,
  type KeyChoice,
  keysOf,
} from './keys.js';
import { force } from './laziness.js';
import { forEachItem, newArray } from './lists.js';
import { join, joinAll, machine, noteLoosened, perhaps, readEach } from './machine.js';
import {
  define,
  forEachTarget,
  get,
  has,
  newObject,
  objectFrom,
  ownProperty,
  remove,
  set,
  setEnumerable,
  setPrototype,
  storedOptions,
  toKey,
  withKeys,
} from './objects.js';
import { truthOf } from './operators.js';
import {
  ABSENT,
  Accessor,
  Fn,
  isList,
  isPrimitive,
  type Key,
  type Native,
  type NativeTable,
  Obj,
  optionsOf,
  type Property,
  SCALAR,
  UNKNOWN,
  UNKNOWN_ACCESSOR,
  type Value,
} from './values.js';

/** A descriptor's field: ABSENT where it has none, which may be one of several options. */
function fieldOf(descriptor: Value, name: string): Value {
  const isThere = has(descriptor, name, false);
  if (isThere === false) return ABSENT;
  return isThere === true || !machine.isProof ? get(descriptor, name) : join(get(descriptor, name), ABSENT);
}

/** A field, or else what the property had. */
function orEarlier(field: Value, earlier: Value): Value {
  return joinAll(optionsOf(field).map((option) => (option === ABSENT ? earlier : option)));
}

/** What a property holds once a descriptor has been applied to it. */
function storedBy(descriptor: Value, earlier: Value): Value {
  const [getter, setter, value] = ['get', 'set', 'value'].map((name) => fieldOf(descriptor, name));
  const pair = earlier instanceof Accessor ? earlier : undefined;
  const accessor = new Accessor(orEarlier(getter, pair?.get), orEarlier(setter, pair?.set));
  const data = orEarlier(value, earlier === ABSENT ? undefined : earlier);
  if (getter === ABSENT && setter === ABSENT) return data;
  if (!machine.isProof)
    return [getter, setter].flatMap(optionsOf).some((each) => each instanceof Fn || descriptor instanceof Obj)
      ? accessor
      : data;
  const mayBeData = [getter, setter].every((field) => optionsOf(field).includes(ABSENT));
  return mayBeData ? join(accessor, data) : accessor;
}

function applyDescriptor(object: Obj, key: Key, descriptor: Value, isOnly: boolean): void {
  const earlier = ownProperty(object, key);
  const earlierOptions = earlier ? optionsOf(earlier.value) : [ABSENT];
  const stored = joinAll(earlierOptions.map((option) => storedBy(descriptor, option)));
  const enumerable = fieldOf(descriptor, 'enumerable');
  const isCertain = isOnly && !(machine.isProof && (object.isLocked || earlier?.isFixed));
  const isEnumerable = enumerable === ABSENT ? earlier?.isEnumerable : truthOf(enumerable);
  const property = define(object, key, isCertain ? stored : join(earlier?.value ?? ABSENT, stored), !!isEnumerable);
  if (enumerable !== ABSENT) setEnumerable(property, isEnumerable, isCertain);
  const isGranted = (name: string): boolean => {
    const field = fieldOf(descriptor, name);
    return field === ABSENT ? !earlierOptions.includes(ABSENT) : truthOf(field) === true;
  };
  if (machine.isProof && !(isGranted('configurable') && (stored instanceof Accessor || isGranted('writable'))))
    fix(property);
}

function fix(property: Property): void {
  if (!property.isFixed) noteLoosened(property);
  property.isFixed = true;
}

function defineProperty(target: Value, key: Value, given: Value): Value {
  const descriptor = force(given, false);
  forEachTarget(target, descriptor, (object, isOnlyObject) => {
    // The length of a list is not kept in step here.
    if (isList(object) && machine.isProof) letEscape(object);
    const apply = (each: Key, isOnlyKey: boolean): void => {
      const options = machine.isProof ? optionsOf(descriptor).filter((option) => option != null) : [descriptor];
      readEach(
        options.length > 0 ? options : [UNKNOWN],
        (option) => void applyDescriptor(object, each, option, isOnlyObject && isOnlyKey),
      );
    };
    withKeys(object, key, descriptor, apply);
  });
  return target;
}

function defineProperties(target: Value, table: Value): Value {
  forEachKey(table, ENUMERABLE_KEYS, (key, holder) => defineProperty(target, key, get(holder, key)));
  return target;
}

function descriptorOf(object: Obj, property: Property, stored: Value): Value {
  if (stored === ABSENT) return undefined;
  if (machine.isProof && (stored === UNKNOWN_ACCESSOR || object.hasEscaped || (object.real && stored === UNKNOWN)))
    return UNKNOWN;
  const isFree = !machine.isProof || !(property.isFixed || object.isLocked || object.real) || SCALAR;
  const fields =
    stored instanceof Accessor ? { get: stored.get, set: stored.set } : { value: stored, writable: isFree };
  const enumerable = machine.isProof && object.isLoose ? SCALAR : property.isEnumerable;
  return objectFrom({ ...fields, enumerable, configurable: isFree });
}

function describe(target: Value, keyValue: Value): Value {
  const key = toKey(keyValue);
  const describeOption = (object: Value): Value => {
    if (isPrimitive(object) && typeof object !== 'string') return undefined;
    if (!(object instanceof Obj)) return UNKNOWN;
    if (typeof key === 'object' || (machine.isProof && isList(object))) {
      if (machine.isProof) exposeMembers(object);
      return UNKNOWN;
    }
    const property = ownProperty(object, key);
    if (!property) return object.isOpen ? UNKNOWN : undefined;
    if (property.mayBeMissing) return UNKNOWN;
    const options = storedOptions(property);
    const isData = (option: Value): boolean => option !== ABSENT && !(option instanceof Accessor);
    const data = options.filter(isData);
    const others = options.filter((option) => !isData(option) && (machine.isProof || option !== ABSENT));
    const forms = data.length > 0 ? [joinAll(data), ...others] : others;
    const described = forms.map((stored) => descriptorOf(object, property, stored));
    return joinAll(machine.isProof && object.isOpen ? [...described, UNKNOWN] : described);
  };
  return joinAll(optionsOf(force(target, true)).map(describeOption));
}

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
