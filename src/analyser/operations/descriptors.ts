// Applies property descriptors, and makes them.

import { readAlternatives } from '../state/branches.js';
import { join, joinAll } from '../state/cells.js';
import { exposeMembers, letEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { machine, notePrecisionLoss } from '../state/machine.js';
import { define, objectFrom, ownProperty, setEnumerable, storedAlternatives, toKey } from '../state/objects.js';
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

/** A descriptor's field: ABSENT where it has none, which may be one of several options. */
function fieldOf(descriptor: Value, name: string): Value {
  const isThere = has(descriptor, name, false);
  if (isThere === false) return ABSENT;
  return isThere === true || !machine.isConservative ? get(descriptor, name) : join(get(descriptor, name), ABSENT);
}

/** A field, or else what the property had. */
function orEarlier(field: Value, earlier: Value): Value {
  return joinAll(alternativesOf(field).map((alternative) => (alternative === ABSENT ? earlier : alternative)));
}

/** What a property holds once a descriptor has been applied to it. */
function storedBy(descriptor: Value, earlier: Value): Value {
  const [getter, setter, value] = ['get', 'set', 'value'].map((name) => fieldOf(descriptor, name));
  const pair = earlier instanceof Accessor ? earlier : undefined;
  const accessor = new Accessor(orEarlier(getter, pair?.get), orEarlier(setter, pair?.set));
  const data = orEarlier(value, earlier === ABSENT ? undefined : earlier);
  if (getter === ABSENT && setter === ABSENT) return data;
  // The sketch takes a descriptor that it does not know for one with a value.
  const showsAccessor =
    descriptor instanceof Obj || [getter, setter].flatMap(alternativesOf).some((each) => each instanceof Fn);
  if (!machine.isConservative) return showsAccessor ? accessor : data;
  const mayBeData = [getter, setter].every((field) => alternativesOf(field).includes(ABSENT));
  return mayBeData ? join(accessor, data) : accessor;
}

function applyDescriptor(object: Obj, key: Key, descriptor: Value, isOnly: boolean): void {
  const earlier = ownProperty(object, key);
  const earlierAlternatives = earlier ? alternativesOf(earlier.value) : [ABSENT];
  const stored = joinAll(earlierAlternatives.map((alternative) => storedBy(descriptor, alternative)));
  const enumerable = fieldOf(descriptor, 'enumerable');
  const isCertain = isOnly && !(machine.isConservative && (object.isNonExtensible || earlier?.mayRejectChanges));
  const isEnumerable = enumerable === ABSENT ? earlier?.isEnumerable : truthOf(enumerable);
  const property = define(object, key, isCertain ? stored : join(earlier?.value ?? ABSENT, stored), !!isEnumerable);
  if (enumerable !== ABSENT) setEnumerable(property, isEnumerable, isCertain);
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

export function defineProperty(target: Value, key: Value, given: Value): Value {
  const descriptor = force(given, false);
  forEachTarget(target, descriptor, (object, isOnlyObject) => {
    // The length of a list is not kept in step here.
    if (isArrayOrArguments(object) && machine.isConservative) letEscape(object);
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

export function defineProperties(target: Value, table: Value): Value {
  forEachKey(table, ENUMERABLE_KEYS, (key, holder) => defineProperty(target, key, get(holder, key)));
  return target;
}

function fromPropertyDescriptor(object: Obj, property: Property, stored: Value): Value {
  if (stored === ABSENT) return undefined;
  if (
    machine.isConservative &&
    (stored === UNKNOWN_ACCESSOR || object.hasEscaped || (object.real && stored === UNKNOWN))
  )
    return UNKNOWN;
  const isUnrestricted =
    !machine.isConservative || !(property.mayRejectChanges || object.isNonExtensible || object.real) || ANY_PRIMITIVE;
  const fields =
    stored instanceof Accessor ? { get: stored.get, set: stored.set } : { value: stored, writable: isUnrestricted };
  const enumerable = machine.isConservative && object.isDeoptimised ? ANY_PRIMITIVE : property.isEnumerable;
  return objectFrom({ ...fields, enumerable, configurable: isUnrestricted });
}

function describeOwn(object: Obj, key: Key): Value {
  const property = ownProperty(object, key);
  if (!property) return object.mayHaveUnknownKeys ? UNKNOWN : undefined;
  if (property.mayBeMissing) return UNKNOWN;
  // The sketch takes a key that may be there for one that is.
  const alternatives = storedAlternatives(property).filter(
    (alternative) => machine.isConservative || alternative !== ABSENT,
  );
  const data = alternatives.filter((alternative) => alternative !== ABSENT && !(alternative instanceof Accessor));
  const others = alternatives.filter((alternative) => !data.includes(alternative));
  const forms = data.length > 0 ? [joinAll(data), ...others] : others;
  const described = forms.map((stored) => fromPropertyDescriptor(object, property, stored));
  return joinAll(machine.isConservative && object.mayHaveUnknownKeys ? [...described, UNKNOWN] : described);
}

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
