// Implements `Object.defineProperty` and `Object.getOwnPropertyDescriptor`.

import { readAlternatives } from '../state/branches.js';
import { join, joinAll } from '../state/cells.js';
import { escapeIfConservative, exposeMembers } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { canRelyOn, machine, notePrecisionLoss } from '../state/machine.js';
import {
  define,
  hasUnknownEnumerability,
  mayFailSilently,
  objectFrom,
  ownProperty,
  setEnumerable,
  storedAlternatives,
  toKey,
} from '../state/objects.js';
import {
  ABSENT,
  Accessor,
  ANY_PRIMITIVE,
  alternativesOf,
  Fn,
  isArrayOrArguments,
  isPrimitive,
  type Key,
  Obj,
  type Property,
  UNKNOWN,
  UNKNOWN_ACCESSOR,
  type Value,
} from '../state/values.js';
import { get, has } from './get.js';
import { ENUMERABLE_KEYS, forEachKey } from './keys.js';
import { truthOf } from './operators.js';
import { forEachPossibleKey, forEachTarget } from './set.js';

/** Reads a field of a descriptor. The result is or includes ABSENT if the descriptor may lack that field. */
function fieldOf(descriptor: Value, name: string): Value {
  const isThere = has(descriptor, name, false);
  if (isThere === false) return ABSENT;
  return canRelyOn(isThere === true) ? get(descriptor, name) : join(get(descriptor, name), ABSENT);
}

/** Returns a descriptor's field, with what the property had before wherever the field is absent. */
function orEarlier(field: Value, earlier: Value): Value {
  return joinAll(alternativesOf(field).map((alternative) => (alternative === ABSENT ? earlier : alternative)));
}

/** Returns what a property that held `earlier` holds once a descriptor has been applied to it. */
function storedBy(descriptor: Value, earlier: Value): Value {
  const [getter, setter, value] = ['get', 'set', 'value'].map((name) => fieldOf(descriptor, name));
  const pair = earlier instanceof Accessor ? earlier : undefined;
  const accessor = new Accessor(orEarlier(getter, pair?.get), orEarlier(setter, pair?.set));
  const data = orEarlier(value, earlier === ABSENT ? undefined : earlier);
  if (getter === ABSENT && setter === ABSENT) return data;
  // The optimistic pass assumes that a descriptor which it does not know is a data descriptor.
  const showsAccessor =
    descriptor instanceof Obj || [getter, setter].flatMap(alternativesOf).some((each) => each instanceof Fn);
  if (!machine.isConservative) return showsAccessor ? accessor : data;
  const mayBeData = [getter, setter].every((field) => alternativesOf(field).includes(ABSENT));
  return mayBeData ? join(accessor, data) : accessor;
}

/** Implements [[DefineOwnProperty]]. `isOnly` is false if the call may concern another object or key. */
function applyDescriptor(object: Obj, key: Key, descriptor: Value, isOnly: boolean): void {
  const earlier = ownProperty(object, key);
  const earlierAlternatives = earlier ? alternativesOf(earlier.value) : [ABSENT];
  const stored = joinAll(earlierAlternatives.map((alternative) => storedBy(descriptor, alternative)));
  const enumerable = fieldOf(descriptor, 'enumerable');
  const isCertain = isOnly && !mayFailSilently(object, earlier);
  const isEnumerable = enumerable === ABSENT ? earlier?.isEnumerable : truthOf(enumerable);
  const property = define(object, key, isCertain ? stored : join(earlier?.value ?? ABSENT, stored), !!isEnumerable);
  if (enumerable !== ABSENT) setEnumerable(property, isEnumerable, isCertain);
  // An attribute that the descriptor leaves out is false for a new property, and unchanged for an old one.
  const isAttributeTrue = (name: string): boolean => {
    const field = fieldOf(descriptor, name);
    return field === ABSENT ? !earlierAlternatives.includes(ABSENT) : truthOf(field) === true;
  };
  if (
    machine.isConservative &&
    !(isAttributeTrue('configurable') && (stored instanceof Accessor || isAttributeTrue('writable')))
  )
    markMayRejectChanges(property);
}

function markMayRejectChanges(property: Property): void {
  if (!property.mayRejectChanges) notePrecisionLoss(property);
  property.mayRejectChanges = true;
}

/** Evaluates `Object.defineProperty(target, key, given)`. */
export function defineProperty(target: Value, key: Value, given: Value): Value {
  const descriptor = force(given, false);
  forEachTarget(target, descriptor, (object, isOnlyObject) => {
    // Defining an index may change an array's length, which is not modelled here.
    if (isArrayOrArguments(object)) escapeIfConservative(object);
    const apply = (each: Key, isOnlyKey: boolean): void => {
      const alternatives = machine.isConservative
        ? alternativesOf(descriptor).filter((alternative) => alternative != null)
        : [descriptor];
      readAlternatives(
        alternatives.length > 0 ? alternatives : [UNKNOWN],
        (alternative) => void applyDescriptor(object, each, alternative, isOnlyObject && isOnlyKey),
      );
    };
    forEachPossibleKey(object, key, descriptor, apply);
  });
  return target;
}

/** Evaluates `Object.defineProperties(target, table)`. */
export function defineProperties(target: Value, table: Value): Value {
  forEachKey(table, ENUMERABLE_KEYS, (key, holder) => defineProperty(target, key, get(holder, key)));
  return target;
}

/** Creates the descriptor object for a property, given one of the things that it may hold. */
function fromPropertyDescriptor(object: Obj, property: Property, stored: Value): Value {
  if (stored === ABSENT) return undefined;
  if (
    machine.isConservative &&
    (stored === UNKNOWN_ACCESSOR || object.hasEscaped || (object.real && stored === UNKNOWN))
  )
    return UNKNOWN;
  const mayBeRestricted = mayFailSilently(object, property) || (machine.isConservative && object.real !== undefined);
  const isUnrestricted = mayBeRestricted ? ANY_PRIMITIVE : true;
  const fields =
    stored instanceof Accessor ? { get: stored.get, set: stored.set } : { value: stored, writable: isUnrestricted };
  const enumerable = hasUnknownEnumerability(object) ? ANY_PRIMITIVE : property.isEnumerable;
  return objectFrom({ ...fields, enumerable, configurable: isUnrestricted });
}

/** Joins the descriptors that an own property may have: one for all its values, and one for each accessor. */
function describeOwn(object: Obj, key: Key): Value {
  const property = ownProperty(object, key);
  if (!property) return object.mayHaveUnknownKeys ? UNKNOWN : undefined;
  if (property.mayBeMissing) return UNKNOWN;
  // The optimistic pass assumes that a property which may exist does exist.
  const alternatives = storedAlternatives(property).filter(
    (alternative) => machine.isConservative || alternative !== ABSENT,
  );
  const data = alternatives.filter((alternative) => alternative !== ABSENT && !(alternative instanceof Accessor));
  const others = alternatives.filter((alternative) => !data.includes(alternative));
  const forms = data.length > 0 ? [joinAll(data), ...others] : others;
  const described = forms.map((stored) => fromPropertyDescriptor(object, property, stored));
  return joinAll(machine.isConservative && object.mayHaveUnknownKeys ? [...described, UNKNOWN] : described);
}

/** Evaluates `Object.getOwnPropertyDescriptor(target, keyValue)`. */
export function getOwnPropertyDescriptor(target: Value, keyValue: Value): Value {
  const key = toKey(keyValue);
  const describeAlternative = (object: Value): Value => {
    if (!(object instanceof Obj)) return isPrimitive(object) && typeof object !== 'string' ? undefined : UNKNOWN;
    if (typeof key !== 'object' && !(machine.isConservative && isArrayOrArguments(object)))
      return describeOwn(object, key);
    if (machine.isConservative) exposeMembers(object);
    return UNKNOWN;
  };
  return joinAll(alternativesOf(force(target, true)).map(describeAlternative));
}
