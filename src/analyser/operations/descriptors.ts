// Applies property descriptors, and makes them.

import { exposeMembers, letEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { join, joinAll, machine, noteLoosened, readEach } from '../state/machine.js';
import { define, objectFrom, ownProperty, setEnumerable, storedOptions, toKey } from '../state/objects.js';
import {
  ABSENT,
  Accessor,
  Fn,
  isList,
  isPrimitive,
  type Key,
  Obj,
  optionsOf,
  type Property,
  SCALAR,
  UNKNOWN,
  UNKNOWN_ACCESSOR,
  type Value,
} from '../state/values.js';
import { get, has } from './get.js';
import { ENUMERABLE_KEYS, forEachKey } from './keys.js';
import { truthOf } from './operators.js';
import { forEachTarget, withKeys } from './set.js';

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
  // The sketch takes a descriptor that it does not know for one with a value.
  const showsAccessor =
    descriptor instanceof Obj || [getter, setter].flatMap(optionsOf).some((each) => each instanceof Fn);
  if (!machine.isProof) return showsAccessor ? accessor : data;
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

export function defineProperty(target: Value, key: Value, given: Value): Value {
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

export function defineProperties(target: Value, table: Value): Value {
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

function describeOwn(object: Obj, key: Key): Value {
  const property = ownProperty(object, key);
  if (!property) return object.isOpen ? UNKNOWN : undefined;
  if (property.mayBeMissing) return UNKNOWN;
  // The sketch takes a key that may be there for one that is.
  const options = storedOptions(property).filter((option) => machine.isProof || option !== ABSENT);
  const data = options.filter((option) => option !== ABSENT && !(option instanceof Accessor));
  const others = options.filter((option) => !data.includes(option));
  const forms = data.length > 0 ? [joinAll(data), ...others] : others;
  const described = forms.map((stored) => descriptorOf(object, property, stored));
  return joinAll(machine.isProof && object.isOpen ? [...described, UNKNOWN] : described);
}

export function describe(target: Value, keyValue: Value): Value {
  const key = toKey(keyValue);
  const describeOption = (object: Value): Value => {
    if (!(object instanceof Obj)) return isPrimitive(object) && typeof object !== 'string' ? undefined : UNKNOWN;
    if (typeof key !== 'object' && !(machine.isProof && isList(object))) return describeOwn(object, key);
    if (machine.isProof) exposeMembers(object);
    return UNKNOWN;
  };
  return joinAll(optionsOf(force(target, true)).map(describeOption));
}
