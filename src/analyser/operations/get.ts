// Reads properties along the prototype chain: `base[key]` and `key in base`.

import { noteCertainThrow, readAlternatives } from '../state/branches.js';
import { joinAll } from '../state/cells.js';
import { escapeIfConservative, exposeMembers, letPrototypesEscape } from '../state/escape.js';
import { force, newLazy, runPendingCalls } from '../state/lazy.js';
import { machine, spend } from '../state/machine.js';
import { ownProperty, storedAlternatives, toKey } from '../state/objects.js';
import {
  ABSENT,
  Accessor,
  ANY_PRIMITIVE,
  alternativesOf,
  isIndex,
  type Key,
  Lazy,
  Obj,
  type Primitive,
  UNKNOWN,
  Union,
  type Value,
  Wildcard,
} from '../state/values.js';
import { hasUnknownIndices, itemAtUnknownIndex } from './arrays.js';

/** A lookup first walks up this many prototypes in a plain loop. A longer chain takes the general way. */
export const MAX_FAST_LOOKUP_DEPTH = 16;

interface LookupResult {
  /** These are the values and accessors that the lookup may find, with ABSENT if it may find nothing. */
  alternatives: Set<Value>;
  /** The lookup may reach a prototype about which nothing is known. */
  reachesUnknownPrototype: boolean;
  /** A property that was found may be read-only, which also blocks a write to an object that inherits it. */
  mayRejectChanges: boolean;
}

/**
 * Finds what an object and its prototypes may hold under a key. A prototype may be a union, so the chain may branch.
 * Each object is visited once, however many branches lead to it.
 */
export function findStored(start: Obj, key: Key, isForWrite: boolean): LookupResult {
  const found: LookupResult = { alternatives: new Set(), reachesUnknownPrototype: false, mayRejectChanges: false };
  const holders = new Set<Value>([start]);
  let mayHaveUnknownKeys = false;
  for (const holder of holders) {
    spend(2);
    if (!(holder instanceof Obj)) {
      found.alternatives.add(holder === null ? ABSENT : UNKNOWN);
      found.reachesUnknownPrototype ||= holder !== null;
      continue;
    }
    const property = ownProperty(holder, key);
    const stored = storedAlternatives(property);
    for (const alternative of stored) if (alternative !== ABSENT) found.alternatives.add(alternative);
    found.mayRejectChanges ||= !!property && (property.mayRejectChanges || holder.isNonExtensible);
    if (!stored.includes(ABSENT)) continue;
    mayHaveUnknownKeys ||= holder.mayHaveUnknownKeys;
    for (const next of alternativesOf(isForWrite ? holder.prototype : force(holder.prototype, false)))
      holders.add(next);
  }
  // An unknown key may be this one. The optimistic pass assumes that it does not shadow a property that was found.
  if (mayHaveUnknownKeys && (machine.isConservative || found.alternatives.delete(ABSENT)))
    found.alternatives.add(UNKNOWN);
  return found;
}

/** Turns what a property holds into the result of reading it, which calls a getter. */
function storedValue(stored: Value, receiver: Value): Value {
  if (!(stored instanceof Accessor)) return stored === ABSENT ? undefined : stored;
  return stored.get === undefined ? undefined : machine.upcalls.call(stored.get, receiver, []);
}

/** Returns the first object up from `start` at which a lookup ends or becomes uncertain. */
function firstHolder(start: Obj, key: Key): Obj {
  let holder = start;
  for (let depth = 0; depth < MAX_FAST_LOOKUP_DEPTH; depth++) {
    if (
      ownProperty(holder, key) ||
      holder.mayHaveUnknownKeys ||
      holder.pendingCalls ||
      !(holder.prototype instanceof Obj)
    )
      break;
    holder = holder.prototype;
  }
  return holder;
}

/** Reads a property that may be in several places or hold several values, and joins the results. */
function lookUpUncertain(holder: Obj, key: Key, receiver: Value): Value {
  const { alternatives, reachesUnknownPrototype } = findStored(holder, key, false);
  // A deferred call may be what adds the property.
  if (holder.pendingCalls && alternatives.size === 1 && alternatives.has(ABSENT))
    return runPendingCalls(holder, false) ? lookUp(holder, key, receiver) : UNKNOWN;
  // An unknown prototype may have a getter, which gets the receiver as `this`.
  if (reachesUnknownPrototype) escapeIfConservative(receiver);
  const stored = [...alternatives];
  const readAlternative = (alternative: Value): Value => storedValue(alternative, receiver);
  return stored.some((alternative) => alternative instanceof Accessor)
    ? readAlternatives(stored, readAlternative)
    : joinAll(stored.map(readAlternative));
}

/** Implements [[Get]] for a known object and a known key. */
function lookUp(start: Obj, key: Key, receiver: Value): Value {
  const isInexactArray = hasUnknownIndices(start);
  if (isInexactArray && key === 'length') return start.mayHaveUnknownKeys ? UNKNOWN : ANY_PRIMITIVE;
  if (isInexactArray && isIndex(key)) return itemAtUnknownIndex(start);
  const holder = firstHolder(start, key);
  const property = ownProperty(holder, key);
  if (property && !property.isVolatile && !(property.value instanceof Union))
    return storedValue(property.value, receiver);
  const isMissing = !property && holder.prototype === null && !holder.mayHaveUnknownKeys && !holder.pendingCalls;
  return isMissing ? undefined : lookUpUncertain(holder, key, receiver);
}

/**
 * Returns the alternatives that an operation must handle one by one. That leaves out null and undefined, on which it
 * throws, and in the conservative pass the escaped objects that an UNKNOWN beside them covers.
 */
export function distinctAlternatives({ alternatives }: Union): Value[] {
  const hidesEscaped = machine.isConservative && alternatives.includes(UNKNOWN);
  return alternatives.filter(
    (alternative) => alternative != null && !(hidesEscaped && alternative instanceof Obj && alternative.hasEscaped),
  );
}

/** Reads `require('./a').b`. While the base is not computed, the result is lazy too. */
function getFromLazy(base: Lazy, key: Value, receiver: Value): Value {
  if (!base.compute) return get(base.value, key, receiver === base ? base.value : receiver);
  const member = newLazy(() => get(force(base, true), key));
  member.owner = base;
  return member;
}

function getFromUnion(base: Union, key: Value, receiver: Value): Value {
  const present = distinctAlternatives(base);
  if (present.length < base.alternatives.length) machine.possibleThrows++;
  if (present.length === 0) return noteCertainThrow();
  return readAlternatives(present, (alternative) => get(alternative, key, receiver === base ? alternative : receiver));
}

function getFromUnknown(base: Value, key: Value, receiver: Value): Value {
  machine.possibleThrows++;
  // In `super.x` with an unknown base class, an unknown getter gets a known object as `this`.
  if (receiver !== base) escapeIfConservative(receiver);
  if (base === UNKNOWN && machine.isConservative && (key === 'constructor' || key === '__proto__'))
    letPrototypesEscape();
  return UNKNOWN;
}

function getFromKnown(base: Obj | NonNullable<Primitive>, keyValue: Value, receiver: Value): Value {
  const key = toKey(keyValue);
  if (key instanceof Union)
    return readAlternatives(key.alternatives, (alternative) => get(base, alternative, receiver));
  if (key instanceof Wildcard) {
    if (base instanceof Obj) exposeMembers(base);
    return UNKNOWN;
  }
  if (base instanceof Obj) return lookUp(base, key, receiver);
  if (typeof base === 'string' && (key === 'length' || isIndex(key))) return base[key as 'length'];
  return lookUp(machine.upcalls.mirrorOf(Object.getPrototypeOf(base)), key, base);
}

/** Evaluates `base[key]`. A getter gets `receiver` as `this`, which differs from `base` in `super.x`. */
export function get(base: Value, key: Value, receiver: Value = base): Value {
  if (base instanceof Obj && typeof key === 'string') return lookUp(base, key, receiver);
  if (base instanceof Lazy) return getFromLazy(base, key, receiver);
  if (base instanceof Union) return getFromUnion(base, key, receiver);
  if (base == null) return noteCertainThrow();
  if (base instanceof Wildcard || base instanceof Accessor) return getFromUnknown(base, key, receiver);
  return getFromKnown(base, key, receiver);
}

function objectHas(object: Obj, key: Key, isOwnOnly: boolean): Value {
  if (isIndex(key) && hasUnknownIndices(object)) return ANY_PRIMITIVE;
  let holder: Value = object;
  for (let depth = 0; holder instanceof Obj && depth < MAX_FAST_LOOKUP_DEPTH; depth++) {
    const hasRunAllCalls = runPendingCalls(holder, false);
    const property = ownProperty(holder, key);
    if (property) return property.mayBeMissing || storedAlternatives(property).includes(ABSENT) ? ANY_PRIMITIVE : true;
    if (holder.mayHaveUnknownKeys || !hasRunAllCalls) return ANY_PRIMITIVE;
    if (isOwnOnly) return false;
    holder = force(holder.prototype, false);
  }
  return holder === null ? false : ANY_PRIMITIVE;
}

/** Evaluates `key in base`, or `Object.hasOwn(base, key)` if `isOwnOnly`. Returns true, false or ANY_PRIMITIVE. */
export function has(base: Value, keyValue: Value, isOwnOnly: boolean): Value {
  const key = toKey(keyValue);
  const object = force(base, false);
  return typeof key !== 'object' && object instanceof Obj ? objectHas(object, key, isOwnOnly) : ANY_PRIMITIVE;
}

/** Reads an identifier that no scope declares. */
export function readGlobal(name: string): Value {
  if (name === 'undefined') return undefined;
  const value = get(machine.upcalls.mirrorOf(globalThis), name);
  // The global may not exist, and reading it then throws a ReferenceError.
  if (!(value instanceof Obj)) machine.possibleThrows++;
  return value;
}
