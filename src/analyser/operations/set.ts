// Assigns and deletes properties.

import { noteCertainThrow, runLikely } from '../state/branches.js';
import { join, write } from '../state/cells.js';
import { allowUnknownKeys, deoptimise, exposeMethod, exposePrototype, letEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { machine, step } from '../state/machine.js';
import { define, ownProperty, toKey } from '../state/objects.js';
import {
  ABSENT,
  Accessor,
  ANY_PRIMITIVE,
  alternativesOf,
  isArrayOrArguments,
  isIndex,
  isPrimitive,
  type Key,
  Obj,
  UNKNOWN,
  Union,
  type Value,
} from '../state/values.js';
import { addAtUnknownIndex, exactLength, noteHoles, resize } from './arrays.js';
import { findStored, MAX_FAST_LOOKUP_DEPTH } from './get.js';

/** A write under a key that is not known may add a property, or replace any. */
function writeUnknownKey(object: Obj, value: Value): void {
  allowUnknownKeys(object);
  letEscape(value);
  if (!machine.isConservative || object.hasEscaped || object.real) return;
  step(object.properties.size);
  exposePrototype(object.prototype);
  for (const property of object.properties.values()) {
    for (const alternative of alternativesOf(property.value))
      if (alternative instanceof Accessor) exposeMethod(alternative.set, object);
    write(property, join(property.value, UNKNOWN));
  }
}

/** Runs `action` for each key that a value may be. */
export function forEachPossibleKey(
  object: Obj,
  keyValue: Value,
  value: Value,
  action: (key: Key, isOnly: boolean) => void,
): void {
  const keys = alternativesOf(toKey(keyValue));
  for (const alternative of keys) {
    // No name is made from `undefined` on purpose: the analysis has read past the end of a list.
    const key = alternative === undefined || keyValue === undefined ? ANY_PRIMITIVE : toKey(alternative);
    if (typeof key !== 'object') action(key, keys.length === 1);
    else writeUnknownKey(object, value);
  }
}

/** Whether a write finds neither a setter nor a fixed property on the way up. That is by far the common case. */
function inheritsNothing(object: Obj, key: Key): boolean {
  let holder = object.prototype;
  for (let depth = 0; depth < MAX_FAST_LOOKUP_DEPTH && holder instanceof Obj; depth++) {
    if (holder.properties.has(key)) return false;
    holder = holder.prototype;
  }
  return holder === null && key !== '__proto__';
}

function setData(object: Obj, key: Key, value: Value, isCertain: boolean): void {
  if (isArrayOrArguments(object) && key === 'length') {
    resize(object, value, isCertain);
    return;
  }
  const isItem = isArrayOrArguments(object) && isIndex(key);
  if (isItem && !(Number(key) <= (exactLength(object) ?? -1))) noteHoles(object);
  if (isItem && machine.isConservative && exactLength(object) === undefined) {
    addAtUnknownIndex(object, value);
    return;
  }
  const own = ownProperty(object, key);
  define(object, key, isCertain ? value : join(own ? own.value : ABSENT, value), own?.isEnumerable);
  if (!isItem || object.kind !== 'array') return;
  const length = object.properties.get('length')?.value;
  if (typeof length === 'number' && Number(key) >= length)
    define(object, 'length', isCertain ? Number(key) + 1 : ANY_PRIMITIVE);
}

function setKey(object: Obj, key: Key, value: Value, isOnly: boolean): void {
  const own = ownProperty(object, key);
  const isCertain = isOnly && !(machine.isConservative && object.isNonExtensible);
  const isOrdinaryWrite = own
    ? !own.mayRejectChanges && !(own.value instanceof Accessor) && !(own.value instanceof Union)
    : inheritsNothing(object, key);
  if (isOrdinaryWrite) {
    setData(object, key, value, isCertain);
    return;
  }
  const { alternatives, mayRejectChanges } = findStored(object, key, true);
  const accessors = [...alternatives].filter((alternative) => alternative instanceof Accessor);
  for (const { set: setter } of accessors)
    if (setter !== undefined)
      runLikely(isOnly && alternatives.size === 1, () => machine.upcalls.call(setter, object, [value]));
  if (accessors.length < alternatives.size)
    setData(object, key, value, isCertain && accessors.length === 0 && !(mayRejectChanges && machine.isConservative));
}

/** The objects that a write to `base` may reach, each with whether it is the only one. */
export function forEachTarget(base: Value, written: Value, action: (object: Obj, isOnly: boolean) => void): void {
  const all = alternativesOf(force(base, false));
  const alternatives = all.filter((alternative) => !isPrimitive(alternative) && alternative !== ANY_PRIMITIVE);
  if (all.every((alternative) => alternative == null)) noteCertainThrow();
  // A write to another primitive does nothing, and the program goes on.
  const isOnly =
    (machine.isConservative ? all.filter((alternative) => alternative != null) : alternatives).length === 1;
  for (const alternative of alternatives) {
    if (alternative instanceof Obj) action(alternative, isOnly);
    else {
      machine.possibleThrows++;
      letEscape(alternative);
      letEscape(written);
    }
  }
}

export function set(base: Value, key: Value, value: Value): void {
  if (base instanceof Obj && typeof key === 'string') setKey(base, key, value, true);
  else {
    forEachTarget(base, value, (object, isOnlyObject) =>
      forEachPossibleKey(object, key, value, (each, isOnlyKey) =>
        setKey(object, each, value, isOnlyObject && isOnlyKey),
      ),
    );
  }
}

/** Returns false where the property may have stayed. */
function removeKey(object: Obj, key: Key, isOnly: boolean): boolean {
  const property = ownProperty(object, key);
  if (!property) return true;
  const mayFail = machine.isConservative && (property.mayRejectChanges || object.isNonExtensible);
  if (isOnly && !mayFail) write(property, ABSENT);
  else if (machine.isConservative) write(property, join(property.value, ABSENT));
  return !mayFail;
}

/** `delete base[key]` */
export function remove(base: Value, keyValue: Value): Value {
  const keys = alternativesOf(toKey(keyValue)).map(toKey);
  const known = keys.filter((key) => typeof key !== 'object');
  const isKnown = known.length === keys.length;
  let isDone = true;
  forEachTarget(base, undefined, (object, isOnly) => {
    if (isArrayOrArguments(object)) noteHoles(object);
    const isInexactArray = isArrayOrArguments(object) && (!isKnown || exactLength(object) === undefined);
    if (isInexactArray) deoptimise(object);
    const candidates = isKnown ? known : [...object.properties.keys()];
    step(candidates.length);
    for (const key of isInexactArray ? [] : candidates)
      isDone = removeKey(object, key, isOnly && isKnown && keys.length === 1) && isDone;
  });
  return isDone && base instanceof Obj && !base.mayHaveUnknownKeys ? true : ANY_PRIMITIVE;
}
