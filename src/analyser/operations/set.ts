// Assigns and deletes properties: `base[key] = value` and `delete base[key]`.

import { noteCertainThrow, runLikely } from '../state/branches.js';
import { join, write } from '../state/cells.js';
import { allowUnknownKeys, deoptimise, exposeMethod, exposePrototype, letEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { canRelyOn, machine, step } from '../state/machine.js';
import { define, mayFailSilently, ownProperty, toKey } from '../state/objects.js';
import {
  ABSENT,
  Accessor,
  ANY_PRIMITIVE,
  alternativesOf,
  isArrayOrArguments,
  isCertainlyPrimitive,
  isIndex,
  type Key,
  Obj,
  UNKNOWN,
  Union,
  type Value,
} from '../state/values.js';
import { addAtUnknownIndex, exactLength, hasUnknownIndices, noteHoles, resize } from './arrays.js';
import { findStored, MAX_FAST_LOOKUP_DEPTH } from './get.js';

/** Handles `object[unknown] = value`, which may add a property, replace any property, or call any setter. */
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

/**
 * Calls `action` for each known key that `keyValue` may be, and says whether it is the only one. For a key that is not
 * known, this itself accounts for `value` being written to `object`.
 */
export function forEachPossibleKey(
  object: Obj,
  keyValue: Value,
  value: Value,
  action: (key: Key, isOnly: boolean) => void,
): void {
  const keys = alternativesOf(toKey(keyValue));
  for (const alternative of keys) {
    // No module makes a name from `undefined` on purpose. More likely we have read past the end of an array.
    const key = alternative === undefined || keyValue === undefined ? ANY_PRIMITIVE : toKey(alternative);
    if (typeof key !== 'object') action(key, keys.length === 1);
    else writeUnknownKey(object, value);
  }
}

/** Returns true if no prototype can have a setter or a read-only property for the key, as is by far most common. */
function inheritsNothing(object: Obj, key: Key): boolean {
  let holder = object.prototype;
  for (let depth = 0; depth < MAX_FAST_LOOKUP_DEPTH && holder instanceof Obj; depth++) {
    if (holder.properties.has(key)) return false;
    holder = holder.prototype;
  }
  return holder === null && key !== '__proto__';
}

/** Writes a data property. Unless the write `isCertain`, the property may also stay as it was. */
function setData(object: Obj, key: Key, value: Value, isCertain: boolean): void {
  if (isArrayOrArguments(object) && key === 'length') resize(object, value, isCertain);
  else if (isArrayOrArguments(object) && isIndex(key)) setItem(object, key, value, isCertain);
  else storeValue(object, key, value, isCertain);
}

function storeValue(object: Obj, key: Key, value: Value, isCertain: boolean): void {
  const own = ownProperty(object, key);
  define(object, key, isCertain ? value : join(own ? own.value : ABSENT, value), own?.isEnumerable);
}

/** Handles `array[index] = value`, which may leave holes and make the array longer. */
function setItem(array: Obj, key: Key, value: Value, isCertain: boolean): void {
  const index = Number(key);
  if (index > (exactLength(array) ?? -1)) noteHoles(array);
  if (hasUnknownIndices(array)) {
    addAtUnknownIndex(array, value);
    return;
  }
  storeValue(array, key, value, isCertain);
  // The length of `arguments` does not follow its items.
  if (array.kind !== 'array') return;
  const length = array.properties.get('length')?.value;
  if (typeof length === 'number' && index >= length) define(array, 'length', isCertain ? index + 1 : ANY_PRIMITIVE);
}

/** Implements [[Set]] for a known object and key. `isOnly` is false if the write may go to another object or key. */
function setKey(object: Obj, key: Key, value: Value, isOnly: boolean): void {
  const own = ownProperty(object, key);
  const isCertain = isOnly && !mayFailSilently(object);
  const isOrdinaryWrite = own
    ? !own.mayRejectChanges && !(own.value instanceof Accessor) && !(own.value instanceof Union)
    : inheritsNothing(object, key);
  if (isOrdinaryWrite) {
    setData(object, key, value, isCertain);
    return;
  }
  // The write may meet a setter, a read-only property, a plain one, or any of those depending on the path.
  const { alternatives, mayRejectChanges } = findStored(object, key, true);
  const accessors = [...alternatives].filter((alternative) => alternative instanceof Accessor);
  for (const { set: setter } of accessors)
    if (setter !== undefined)
      runLikely(isOnly && alternatives.size === 1, () => machine.upcalls.call(setter, object, [value]));
  if (accessors.length < alternatives.size)
    setData(object, key, value, isCertain && accessors.length === 0 && canRelyOn(!mayRejectChanges));
}

/**
 * Calls `action` for each known object that `base` may be, and says whether it is the only one. If `base` may be an
 * unknown object, the `written` value escapes.
 */
export function forEachTarget(base: Value, written: Value, action: (object: Obj, isOnly: boolean) => void): void {
  const all = alternativesOf(force(base, false));
  const alternatives = all.filter((alternative) => !isCertainlyPrimitive(alternative));
  if (all.every((alternative) => alternative == null)) noteCertainThrow();
  // A write to null or undefined throws, so that path ends. After one to another primitive, the program goes on.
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

/** Evaluates `base[key] = value`. */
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

/** Deletes an own property. Returns false if the property may have refused that. */
function removeKey(object: Obj, key: Key, isOnly: boolean): boolean {
  const property = ownProperty(object, key);
  if (!property) return true;
  const mayFail = mayFailSilently(object, property);
  if (isOnly && !mayFail) write(property, ABSENT);
  else if (machine.isConservative) write(property, join(property.value, ABSENT));
  return !mayFail;
}

/** Evaluates `delete base[key]`. If the key is not known, any property may be gone afterwards. */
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
