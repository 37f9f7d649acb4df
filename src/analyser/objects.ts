// Makes objects, and reads and writes their properties.

import { reflect, reflectProperty } from './built-ins.js';
import { call } from './calls.js';
import {
  allowClimbing,
  exposeMembers,
  exposeMethod,
  isExposed,
  lend,
  letEscape,
  loosen,
  makeVolatile,
  open,
} from './escape.js';
import { force, newLazy, settle } from './laziness.js';
import { addLoosely, exactLength, looseItem, noteHoles, resize } from './lists.js';
import {
  COST,
  fail,
  isSharedWithOtherPath,
  join,
  joinAll,
  machine,
  noteLoosened,
  perhaps,
  read,
  readEach,
  spend,
  step,
  write,
} from './machine.js';
import {
  ABSENT,
  Accessor,
  Fn,
  isIndex,
  isList,
  isPrimitive,
  type Key,
  Lazy,
  type Native,
  Obj,
  optionsOf,
  Property,
  SCALAR,
  UNKNOWN,
  Union,
  Vague,
  type Value,
} from './values.js';

/** A look-up starts as a plain walk, which a longer chain leaves for the general way. */
const MAX_PLAIN_WALK = 16;

export function newObject(prototype: Value = reflect(Object.prototype)): Obj {
  spend(COST.object);
  return new Obj(prototype, machine.clock, machine.chunk?.file.path);
}

export function newFunction(native?: Native): Fn {
  spend(COST.object + COST.variable);
  const fn = new Fn(reflect(Function.prototype), machine.clock, machine.chunk?.file.path);
  fn.native = native;
  return fn;
}

export function objectFrom(fields: Record<string, Value>): Obj {
  const object = newObject();
  for (const [key, value] of Object.entries(fields)) define(object, key, value);
  return object;
}

/** An object is turned into a primitive, which may run its methods. */
export function coerce(value: Value): void {
  if (machine.isProof) letEscape(value);
}

export function toKey(value: Value): Key | Vague | Union {
  if (typeof value === 'string' || typeof value === 'symbol') return value;
  const forced = force(value, true);
  if (isPrimitive(forced)) return typeof forced === 'symbol' ? forced : String(forced);
  coerce(forced);
  return forced instanceof Union ? forced : SCALAR;
}

/** Adds a cell that has existed, with this value, for as long as its object. */
export function addProperty(object: Obj, key: Key, value: Value, isEnumerable: boolean): Property {
  spend(COST.property + (object.watchers?.length ?? 0));
  const property = new Property(object, value);
  property.isEnumerable = isEnumerable;
  property.chunk = machine.chunk;
  property.position = machine.position;
  object.properties.set(key, property);
  if (object.hasEscaped) makeVolatile(property);
  if (object.watchers) for (const watcher of [...object.watchers]) watcher(key, property);
  return property;
}

function hasPrototypeProperty({ closure }: Fn): boolean {
  if (!closure) return false;
  const { node, fields, home } = closure;
  return !!fields || !!node?.generator || (!home && !node?.async && node?.type !== 'ArrowFunctionExpression');
}

/** What every function has. It is made at its first use. */
function functionProperty(fn: Fn, key: Key): Property | undefined {
  if (key === 'name' || key === 'length') return Object.assign(addProperty(fn, key, SCALAR, false), { isFixed: true });
  if (key !== 'prototype' || !hasPrototypeProperty(fn)) return undefined;
  spend(COST.object);
  const prototype = new Obj(reflect(Object.prototype), fn.born, fn.path);
  prototype.isOpen = fn.isOpen;
  addProperty(prototype, 'constructor', fn, false);
  return addProperty(fn, key, prototype, false);
}

export function ownProperty(object: Obj, key: Key): Property | undefined {
  let property = object.properties.get(key);
  if (!property && object.real) property = reflectProperty(object, key);
  else if (!property && object instanceof Fn) property = functionProperty(object, key);
  return property?.value === ABSENT && !(property.isVolatile && machine.isProof) ? undefined : property;
}

/** What an own property may hold, ABSENT included. */
export function storedOptions(property: Property | undefined): Value[] {
  if (!property) return [ABSENT];
  const options = optionsOf(read(property));
  return property.isVolatile && machine.isProof && !options.includes(ABSENT) ? [...options, ABSENT] : options;
}

/** Unlike a value, this is not kept for each path. Where paths may differ, the key counts as possibly enumerable. */
export function setEnumerable(property: Property, isEnumerable: boolean | undefined, isCertain: boolean): void {
  if (isEnumerable === property.isEnumerable) return;
  const isSettled = isEnumerable !== undefined && isCertain && !isSharedWithOtherPath(property.owner);
  if (!isSettled) loosen(property.owner);
  property.isEnumerable = isSettled ? isEnumerable : true;
}

/** Creates or replaces an own property. `isEnumerable` counts where it is created. */
export function define(object: Obj, key: Key, value: Value, isEnumerable = true): Property {
  let property = object.properties.get(key);
  if (!property) {
    property = addProperty(object, key, ABSENT, isEnumerable);
    object.lastKey = key;
  } else if (
    property.value === ABSENT ||
    (property.value instanceof Union && property.value.options.includes(ABSENT))
  ) {
    // It was deleted, or added on another path. Its place among the keys is then no longer that of its cell.
    if (object.lastKey !== key && !isList(object)) loosen(object);
    setEnumerable(property, isEnumerable, property.value === ABSENT);
  }
  if (object.real && machine.isProof) machine.exposure.published.push(property);
  write(property, value);
  return property;
}

export function setPrototype(object: Obj, prototype: Value, isCertain: boolean): void {
  const isSettled = isCertain && !(machine.isProof && (object.isLocked || isSharedWithOtherPath(object)));
  const next = isSettled ? prototype : join(object.prototype, prototype);
  if (next !== object.prototype) noteLoosened(object);
  object.prototype = next;
  if (machine.isProof && isExposed(object)) {
    letEscape(object);
    lend(prototype);
  }
}

/** A write under a key that is not known may add a property, or replace any. */
function writeUnknownKey(object: Obj, value: Value): void {
  open(object);
  letEscape(value);
  if (!machine.isProof || object.hasEscaped || object.real) return;
  step(object.properties.size);
  lend(object.prototype);
  for (const property of object.properties.values()) {
    for (const option of optionsOf(property.value)) if (option instanceof Accessor) exposeMethod(option.set, object);
    write(property, join(property.value, UNKNOWN));
  }
}

/** Runs `action` for each key that a value may be. */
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
    else writeUnknownKey(object, value);
  }
}

interface Found {
  /** Values and accessors; ABSENT where the look-up may find nothing. */
  options: Set<Value>;
  /** The look-up may reach a prototype about which nothing is known. */
  leavesSight: boolean;
  isFixed: boolean;
}

/** What an object and its prototypes may hold under a key. Each is visited once, however many paths lead to it. */
function findStored(start: Obj, key: Key, isForWrite: boolean): Found {
  const found: Found = { options: new Set(), leavesSight: false, isFixed: false };
  const holders = new Set<Value>([start]);
  let isOpen = false;
  for (const holder of holders) {
    spend(2);
    if (!(holder instanceof Obj)) {
      found.options.add(holder === null ? ABSENT : UNKNOWN);
      found.leavesSight ||= holder !== null;
      continue;
    }
    const property = ownProperty(holder, key);
    const stored = storedOptions(property);
    for (const option of stored) if (option !== ABSENT) found.options.add(option);
    found.isFixed ||= !!property && (property.isFixed || holder.isLocked);
    if (!stored.includes(ABSENT)) continue;
    isOpen ||= holder.isOpen;
    for (const next of optionsOf(isForWrite ? holder.prototype : force(holder.prototype, false))) holders.add(next);
  }
  // The sketch trusts an open object not to hide what it inherits.
  if (isOpen && (machine.isProof || found.options.delete(ABSENT))) found.options.add(UNKNOWN);
  return found;
}

function storedValue(stored: Value, receiver: Value): Value {
  if (!(stored instanceof Accessor)) return stored === ABSENT ? undefined : stored;
  return stored.get === undefined ? undefined : call(stored.get, receiver, []);
}

function lookUp(start: Obj, key: Key, receiver: Value): Value {
  if (machine.isProof && isList(start) && exactLength(start) === undefined) {
    if (key === 'length') return start.isOpen ? UNKNOWN : SCALAR;
    if (isIndex(key)) return looseItem(start);
  }
  let holder = start;
  for (let depth = 0; depth < MAX_PLAIN_WALK; depth++) {
    const property = ownProperty(holder, key);
    if (property && !property.isVolatile && !(property.value instanceof Union))
      return storedValue(property.value, receiver);
    if (property || holder.isOpen || holder.pending) break;
    if (holder.prototype === null) return undefined;
    if (!(holder.prototype instanceof Obj)) break;
    holder = holder.prototype;
  }
  const { options, leavesSight } = findStored(holder, key, false);
  if (holder.pending && options.size === 1 && options.has(ABSENT))
    return settle(holder, false) ? lookUp(start, key, receiver) : UNKNOWN;
  // An unknown getter is given the object.
  if (leavesSight) coerce(receiver);
  const stored = [...options];
  const readOption = (option: Value): Value => storedValue(option, receiver);
  return stored.some((option) => option instanceof Accessor)
    ? readEach(stored, readOption)
    : joinAll(stored.map(readOption));
}

/** The options of a value that need a look of their own. UNKNOWN stands for those that have escaped. */
export function distinctOptions({ options }: Union): Value[] {
  const hidesEscaped = machine.isProof && options.includes(UNKNOWN);
  return options.filter((option) => option != null && !(hidesEscaped && option instanceof Obj && option.hasEscaped));
}

export function get(base: Value, keyValue: Value, receiver: Value = base): Value {
  if (base instanceof Obj && typeof keyValue === 'string') return lookUp(base, keyValue, receiver);
  if (base instanceof Lazy) {
    if (!base.compute) return get(base.value, keyValue, receiver === base ? base.value : receiver);
    const member = newLazy(() => get(force(base, true), keyValue));
    member.owner = base;
    return member;
  }
  if (base instanceof Union) {
    const present = distinctOptions(base);
    if (present.length < base.options.length) machine.doubts++;
    if (present.length === 0) return fail();
    return readEach(present, (option) => get(option, keyValue, receiver === base ? option : receiver));
  }
  if (base == null) return fail();
  if (base instanceof Vague || base instanceof Accessor) {
    machine.doubts++;
    if (receiver !== base) coerce(receiver);
    if (base === UNKNOWN && machine.isProof && (keyValue === 'constructor' || keyValue === '__proto__'))
      allowClimbing();
    return UNKNOWN;
  }
  const key = toKey(keyValue);
  if (key instanceof Union) return readEach(key.options, (option) => get(base, option, receiver));
  if (key instanceof Vague) {
    if (base instanceof Obj) exposeMembers(base);
    return UNKNOWN;
  }
  if (base instanceof Obj) return lookUp(base, key, receiver);
  if (typeof base === 'string' && (key === 'length' || isIndex(key))) return base[key as 'length'];
  return lookUp(reflect(Object.getPrototypeOf(base)), key, base);
}

/** Whether a write finds neither a setter nor a fixed property on the way up. That is by far the common case. */
function inheritsNothing(object: Obj, key: Key): boolean {
  let holder = object.prototype;
  for (let depth = 0; depth < MAX_PLAIN_WALK && holder instanceof Obj; depth++) {
    if (holder.properties.has(key)) return false;
    holder = holder.prototype;
  }
  return holder === null && key !== '__proto__';
}

function setData(object: Obj, key: Key, value: Value, isCertain: boolean): void {
  if (isList(object) && key === 'length') {
    resize(object, value, isCertain);
    return;
  }
  const isItem = isList(object) && isIndex(key);
  if (isItem && !(Number(key) <= (exactLength(object) ?? -1))) noteHoles(object);
  if (isItem && machine.isProof && exactLength(object) === undefined) {
    addLoosely(object, value);
    return;
  }
  const own = ownProperty(object, key);
  define(object, key, isCertain ? value : join(own ? own.value : ABSENT, value), own?.isEnumerable);
  if (!isItem || object.kind !== 'array') return;
  const length = object.properties.get('length')?.value;
  if (typeof length === 'number' && Number(key) >= length)
    define(object, 'length', isCertain ? Number(key) + 1 : SCALAR);
}

function setKey(object: Obj, key: Key, value: Value, isOnly: boolean): void {
  const own = ownProperty(object, key);
  const isCertain = isOnly && !(machine.isProof && object.isLocked);
  const isPlain = own
    ? !own.isFixed && !(own.value instanceof Accessor) && !(own.value instanceof Union)
    : inheritsNothing(object, key);
  if (isPlain) {
    setData(object, key, value, isCertain);
    return;
  }
  const { options, isFixed } = findStored(object, key, true);
  const accessors = [...options].filter((option) => option instanceof Accessor);
  for (const { set: setter } of accessors)
    if (setter !== undefined) perhaps(isOnly && options.size === 1, () => call(setter, object, [value]));
  if (accessors.length < options.size)
    setData(object, key, value, isCertain && accessors.length === 0 && !(isFixed && machine.isProof));
}

/** The objects that a write to `base` may reach, each with whether it is the only one. */
export function forEachTarget(base: Value, written: Value, action: (object: Obj, isOnly: boolean) => void): void {
  const all = optionsOf(force(base, false));
  const options = all.filter((option) => !isPrimitive(option) && option !== SCALAR);
  if (all.every((option) => option == null)) fail();
  // A write to another primitive does nothing, and the program goes on.
  const isOnly = (machine.isProof ? all.filter((option) => option != null) : options).length === 1;
  for (const option of options) {
    if (option instanceof Obj) action(option, isOnly);
    else {
      machine.doubts++;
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

/** `delete base[key]` */
export function remove(base: Value, keyValue: Value): Value {
  const keys = optionsOf(toKey(keyValue)).map(toKey);
  let isDone = true;
  forEachTarget(base, undefined, (object, isOnly) => {
    const isKnown = keys.every((key) => typeof key !== 'object');
    if (isList(object)) noteHoles(object);
    if (isList(object) && (!isKnown || exactLength(object) === undefined)) return loosen(object);
    if (!isKnown) step(object.properties.size);
    for (const key of isKnown ? (keys as Key[]) : [...object.properties.keys()]) {
      const property = ownProperty(object, key);
      if (!property) continue;
      const mayFail = machine.isProof && (property.isFixed || object.isLocked);
      const isCertain = isOnly && isKnown && keys.length === 1 && !mayFail;
      if (isCertain || machine.isProof) write(property, isCertain ? ABSENT : join(property.value, ABSENT));
      isDone &&= !mayFail;
    }
  });
  return isDone && base instanceof Obj && !base.isOpen ? true : SCALAR;
}

function objectHas(object: Obj, key: Key, isOwnOnly: boolean): Value {
  if (machine.isProof && isList(object) && isIndex(key) && exactLength(object) === undefined) return SCALAR;
  let holder: Value = object;
  for (let depth = 0; holder instanceof Obj && depth < MAX_PLAIN_WALK; depth++) {
    const isSettled = settle(holder, false);
    const property = ownProperty(holder, key);
    if (property) return property.mayBeMissing || storedOptions(property).includes(ABSENT) ? SCALAR : true;
    if (holder.isOpen || !isSettled) return SCALAR;
    if (isOwnOnly) return false;
    holder = force(holder.prototype, false);
  }
  return holder === null ? false : SCALAR;
}

/** Whether a value has a key: true, false or SCALAR. */
export function has(base: Value, keyValue: Value, isOwnOnly: boolean): Value {
  const key = toKey(keyValue);
  const object = force(base, false);
  return typeof key !== 'object' && object instanceof Obj ? objectHas(object, key, isOwnOnly) : SCALAR;
}
