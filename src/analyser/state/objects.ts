// Makes objects, and keeps their own properties.

import { isExposed, lend, letEscape, loosen, makeVolatile } from './escape.js';
import { force } from './lazy.js';
import { COST, isSharedWithOtherPath, join, machine, noteLoosened, read, spend, write } from './machine.js';
import {
  ABSENT,
  Fn,
  isList,
  isPrimitive,
  type Key,
  type Native,
  Obj,
  optionsOf,
  Property,
  SCALAR,
  Union,
  type Vague,
  type Value,
} from './values.js';

export function newObject(prototype: Value = machine.upcalls.reflect(Object.prototype)): Obj {
  spend(COST.object);
  return new Obj(prototype, machine.clock, machine.chunk?.file.path);
}

export function newFunction(native?: Native): Fn {
  spend(COST.object + COST.variable);
  const fn = new Fn(machine.upcalls.reflect(Function.prototype), machine.clock, machine.chunk?.file.path);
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
  const prototype = new Obj(machine.upcalls.reflect(Object.prototype), fn.born, fn.path);
  prototype.isOpen = fn.isOpen;
  addProperty(prototype, 'constructor', fn, false);
  return addProperty(fn, key, prototype, false);
}

export function ownProperty(object: Obj, key: Key): Property | undefined {
  let property = object.properties.get(key);
  if (!property && object.real) property = machine.upcalls.reflectProperty(object, key);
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

export function newRegex(pattern: string, flags: string): Obj {
  const regex = newObject(machine.upcalls.reflect(RegExp.prototype));
  regex.kind = 'regex';
  regex.internals = { regex: { pattern, flags } };
  define(regex, 'lastIndex', 0, false);
  return regex;
}
