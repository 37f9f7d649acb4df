// Assigns and deletes properties.

import { exposeMethod, lend, letEscape, loosen, open } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { fail, join, machine, perhaps, step, write } from '../state/machine.js';
import { define, ownProperty, toKey } from '../state/objects.js';
import {
  ABSENT,
  Accessor,
  isIndex,
  isList,
  isPrimitive,
  type Key,
  Obj,
  optionsOf,
  SCALAR,
  UNKNOWN,
  Union,
  type Value,
} from '../state/values.js';
import { addLoosely, exactLength, noteHoles, resize } from './arrays.js';
import { findStored, MAX_PLAIN_WALK } from './get.js';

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
    if (setter !== undefined)
      perhaps(isOnly && options.size === 1, () => machine.upcalls.call(setter, object, [value]));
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

/** Returns false where the property may have stayed. */
function removeKey(object: Obj, key: Key, isOnly: boolean): boolean {
  const property = ownProperty(object, key);
  if (!property) return true;
  const mayFail = machine.isProof && (property.isFixed || object.isLocked);
  if (isOnly && !mayFail) write(property, ABSENT);
  else if (machine.isProof) write(property, join(property.value, ABSENT));
  return !mayFail;
}

/** `delete base[key]` */
export function remove(base: Value, keyValue: Value): Value {
  const keys = optionsOf(toKey(keyValue)).map(toKey);
  const known = keys.filter((key) => typeof key !== 'object');
  const isKnown = known.length === keys.length;
  let isDone = true;
  forEachTarget(base, undefined, (object, isOnly) => {
    if (isList(object)) noteHoles(object);
    const isBag = isList(object) && (!isKnown || exactLength(object) === undefined);
    if (isBag) loosen(object);
    const candidates = isKnown ? known : [...object.properties.keys()];
    step(candidates.length);
    for (const key of isBag ? [] : candidates)
      isDone = removeKey(object, key, isOnly && isKnown && keys.length === 1) && isDone;
  });
  return isDone && base instanceof Obj && !base.isOpen ? true : SCALAR;
}
