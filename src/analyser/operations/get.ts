// Reads properties, along the prototypes.

import { allowClimbing, exposeMembers } from '../state/escape.js';
import { force, newLazy, settle } from '../state/lazy.js';
import { fail, joinAll, machine, readEach, spend } from '../state/machine.js';
import { coerce, ownProperty, storedOptions, toKey } from '../state/objects.js';
import {
  ABSENT,
  Accessor,
  isIndex,
  isList,
  type Key,
  Lazy,
  Obj,
  optionsOf,
  type Primitive,
  SCALAR,
  UNKNOWN,
  Union,
  Vague,
  type Value,
} from '../state/values.js';
import { exactLength, looseItem } from './arrays.js';

/** A look-up starts as a plain walk, which a longer chain leaves for the general way. */
export const MAX_PLAIN_WALK = 16;

interface Found {
  /** Values and accessors; ABSENT where the look-up may find nothing. */
  options: Set<Value>;
  /** The look-up may reach a prototype about which nothing is known. */
  leavesSight: boolean;
  isFixed: boolean;
}

/** What an object and its prototypes may hold under a key. Each is visited once, however many paths lead to it. */
export function findStored(start: Obj, key: Key, isForWrite: boolean): Found {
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
  return stored.get === undefined ? undefined : machine.upcalls.call(stored.get, receiver, []);
}

/** The first object up from `start` at which a look-up ends or is in any doubt. */
function firstHolder(start: Obj, key: Key): Obj {
  let holder = start;
  for (let depth = 0; depth < MAX_PLAIN_WALK; depth++) {
    if (ownProperty(holder, key) || holder.isOpen || holder.pending || !(holder.prototype instanceof Obj)) break;
    holder = holder.prototype;
  }
  return holder;
}

function lookUpInDoubt(holder: Obj, key: Key, receiver: Value): Value {
  const { options, leavesSight } = findStored(holder, key, false);
  if (holder.pending && options.size === 1 && options.has(ABSENT))
    return settle(holder, false) ? lookUp(holder, key, receiver) : UNKNOWN;
  // An unknown getter is given the object.
  if (leavesSight) coerce(receiver);
  const stored = [...options];
  const readOption = (option: Value): Value => storedValue(option, receiver);
  return stored.some((option) => option instanceof Accessor)
    ? readEach(stored, readOption)
    : joinAll(stored.map(readOption));
}

function lookUp(start: Obj, key: Key, receiver: Value): Value {
  const isBag = machine.isProof && isList(start) && exactLength(start) === undefined;
  if (isBag && key === 'length') return start.isOpen ? UNKNOWN : SCALAR;
  if (isBag && isIndex(key)) return looseItem(start);
  const holder = firstHolder(start, key);
  const property = ownProperty(holder, key);
  if (property && !property.isVolatile && !(property.value instanceof Union))
    return storedValue(property.value, receiver);
  const isMissing = !property && holder.prototype === null && !holder.isOpen && !holder.pending;
  return isMissing ? undefined : lookUpInDoubt(holder, key, receiver);
}

/** The options of a value that need a look of their own. UNKNOWN stands for those that have escaped. */
export function distinctOptions({ options }: Union): Value[] {
  const hidesEscaped = machine.isProof && options.includes(UNKNOWN);
  return options.filter((option) => option != null && !(hidesEscaped && option instanceof Obj && option.hasEscaped));
}

function getFromLazy(base: Lazy, key: Value, receiver: Value): Value {
  if (!base.compute) return get(base.value, key, receiver === base ? base.value : receiver);
  const member = newLazy(() => get(force(base, true), key));
  member.owner = base;
  return member;
}

function getFromUnion(base: Union, key: Value, receiver: Value): Value {
  const present = distinctOptions(base);
  if (present.length < base.options.length) machine.doubts++;
  if (present.length === 0) return fail();
  return readEach(present, (option) => get(option, key, receiver === base ? option : receiver));
}

function getFromUnknown(base: Value, key: Value, receiver: Value): Value {
  machine.doubts++;
  // Through `super`, an unknown getter is given a known object.
  if (receiver !== base) coerce(receiver);
  if (base === UNKNOWN && machine.isProof && (key === 'constructor' || key === '__proto__')) allowClimbing();
  return UNKNOWN;
}

function getFromKnown(base: Obj | NonNullable<Primitive>, keyValue: Value, receiver: Value): Value {
  const key = toKey(keyValue);
  if (key instanceof Union) return readEach(key.options, (option) => get(base, option, receiver));
  if (key instanceof Vague) {
    if (base instanceof Obj) exposeMembers(base);
    return UNKNOWN;
  }
  if (base instanceof Obj) return lookUp(base, key, receiver);
  if (typeof base === 'string' && (key === 'length' || isIndex(key))) return base[key as 'length'];
  return lookUp(machine.upcalls.reflect(Object.getPrototypeOf(base)), key, base);
}

export function get(base: Value, key: Value, receiver: Value = base): Value {
  if (base instanceof Obj && typeof key === 'string') return lookUp(base, key, receiver);
  if (base instanceof Lazy) return getFromLazy(base, key, receiver);
  if (base instanceof Union) return getFromUnion(base, key, receiver);
  if (base == null) return fail();
  if (base instanceof Vague || base instanceof Accessor) return getFromUnknown(base, key, receiver);
  return getFromKnown(base, key, receiver);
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

export function readGlobal(name: string): Value {
  if (name === 'undefined') return undefined;
  const value = get(machine.upcalls.reflect(globalThis), name);
  // It may not be declared.
  if (!(value instanceof Obj)) machine.doubts++;
  return value;
}
