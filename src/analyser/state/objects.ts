// Creates objects, and manages their own properties.

import { isSharedWithOtherPath } from './branches.js';
import { join, mayChangeUnseen, read, write } from './cells.js';
import { deoptimise, escapeIfConservative, exposePrototype, isExposed, letEscape, makeVolatile } from './escape.js';
import { force } from './lazy.js';
import { COST, machine, notePrecisionLoss, spend } from './machine.js';
import {
  ABSENT,
  ANY_PRIMITIVE,
  alternativesOf,
  Fn,
  isArrayOrArguments,
  isPrimitive,
  type Key,
  type Model,
  Obj,
  Property,
  Union,
  type Value,
  type Wildcard,
} from './values.js';

export function newObject(prototype: Value = machine.upcalls.mirrorOf(Object.prototype)): Obj {
  spend(COST.object);
  return new Obj(prototype, machine.clock, machine.fragment?.file.path);
}

export function newFunction(model?: Model): Fn {
  spend(COST.object + COST.variable);
  const fn = new Fn(machine.upcalls.mirrorOf(Function.prototype), machine.clock, machine.fragment?.file.path);
  fn.model = model;
  return fn;
}

export function objectFrom(fields: Record<string, Value>): Obj {
  const object = newObject();
  for (const [key, value] of Object.entries(fields)) define(object, key, value);
  return object;
}

/** Implements ToPropertyKey. A union is returned as it is, and a key that is not known becomes ANY_PRIMITIVE. */
export function toKey(value: Value): Key | Wildcard | Union {
  if (typeof value === 'string' || typeof value === 'symbol') return value;
  const forced = force(value, true);
  if (isPrimitive(forced)) return typeof forced === 'symbol' ? forced : String(forced);
  escapeIfConservative(forced);
  return forced instanceof Union ? forced : ANY_PRIMITIVE;
}

/** Adds a property as if it had held `value` since the object was created, so no branch undoes this. */
export function addProperty(object: Obj, key: Key, value: Value, isEnumerable: boolean): Property {
  spend(COST.property + (object.watchers?.length ?? 0));
  const property = new Property(object, value);
  property.isEnumerable = isEnumerable;
  property.fragment = machine.fragment;
  property.position = machine.position;
  object.properties.set(key, property);
  if (object.hasEscaped) makeVolatile(property);
  if (object.watchers) for (const watcher of [...object.watchers]) watcher(key, property);
  return property;
}

/** Returns true for a class, a generator or a plain `function`. Methods, arrows and async functions have none. */
function hasPrototypeProperty({ closure }: Fn): boolean {
  if (!closure) return false;
  const { node, fields, homeObject } = closure;
  return !!fields || !!node?.generator || (!homeObject && !node?.async && node?.type !== 'ArrowFunctionExpression');
}

/** Creates a function's `name`, `length` or `prototype` at its first use, as most are never read. */
function functionProperty(fn: Fn, key: Key): Property | undefined {
  if (key === 'name' || key === 'length')
    return Object.assign(addProperty(fn, key, ANY_PRIMITIVE, false), { mayRejectChanges: true });
  if (key !== 'prototype' || !hasPrototypeProperty(fn)) return undefined;
  spend(COST.object);
  const prototype = new Obj(machine.upcalls.mirrorOf(Object.prototype), fn.createdAt, fn.path);
  prototype.mayHaveUnknownKeys = fn.mayHaveUnknownKeys;
  addProperty(prototype, 'constructor', fn, false);
  return addProperty(fn, key, prototype, false);
}

/** Returns an own property, or undefined if none is known to exist on this path. */
export function ownProperty(object: Obj, key: Key): Property | undefined {
  let property = object.properties.get(key);
  if (!property && object.real) property = machine.upcalls.mirrorProperty(object, key);
  else if (!property && object instanceof Fn) property = functionProperty(object, key);
  return property?.value === ABSENT && !mayChangeUnseen(property) ? undefined : property;
}

/** Returns true if the pass must allow for a write or a `delete` failing without an error, as on a frozen object. */
export const mayFailSilently = (object: Obj, property?: Property): boolean =>
  machine.isConservative && (object.isNonExtensible || property?.mayRejectChanges === true);

/** Returns true if the pass cannot trust the `isEnumerable` of an object's properties. */
export const hasUnknownEnumerability = (object: Obj): boolean => machine.isConservative && object.isDeoptimised;

/** Returns all that an own property may hold, including ABSENT if it may not exist. */
export function storedAlternatives(property: Property | undefined): Value[] {
  if (!property) return [ABSENT];
  const alternatives = alternativesOf(read(property));
  return mayChangeUnseen(property) && !alternatives.includes(ABSENT) ? [...alternatives, ABSENT] : alternatives;
}

/**
 * Sets whether a property is enumerable; undefined means that this is not known. Unlike a value, the flag is not kept
 * for each path. So where paths may differ, the property counts as enumerable and its object is deoptimised.
 */
export function setEnumerable(property: Property, isEnumerable: boolean | undefined, isCertain: boolean): void {
  if (isEnumerable === property.isEnumerable) return;
  const isDefinite = isEnumerable !== undefined && isCertain && !isSharedWithOtherPath(property.owner);
  if (!isDefinite) deoptimise(property.owner);
  property.isEnumerable = isDefinite ? isEnumerable : true;
}

/** Creates or replaces an own property, and calls no setter. `isEnumerable` applies only if the property is created. */
export function define(object: Obj, key: Key, value: Value, isEnumerable = true): Property {
  let property = object.properties.get(key);
  if (!property) {
    property = addProperty(object, key, ABSENT, isEnumerable);
    object.lastKey = key;
  } else if (
    property.value === ABSENT ||
    (property.value instanceof Union && property.value.alternatives.includes(ABSENT))
  ) {
    // The key was deleted, or added on another path. So its place in `properties` may not be its place among the keys.
    if (object.lastKey !== key && !isArrayOrArguments(object)) deoptimise(object);
    setEnumerable(property, isEnumerable, property.value === ABSENT);
  }
  if (object.real && machine.isConservative) machine.exposure.builtInAdditions.push(property);
  write(property, value);
  return property;
}

/** Sets an object's prototype. This is not kept for each path, so an uncertain change joins the old and the new one. */
export function setPrototype(object: Obj, prototype: Value, isCertain: boolean): void {
  const isDefinite =
    isCertain && !(machine.isConservative && (object.isNonExtensible || isSharedWithOtherPath(object)));
  const next = isDefinite ? prototype : join(object.prototype, prototype);
  if (next !== object.prototype) notePrecisionLoss(object);
  object.prototype = next;
  if (machine.isConservative && isExposed(object)) {
    letEscape(object);
    exposePrototype(prototype);
  }
}

/** Creates the object for a regex literal. */
export function newRegex(pattern: string, flags: string): Obj {
  const regex = newObject(machine.upcalls.mirrorOf(RegExp.prototype));
  regex.kind = 'regex';
  regex.internals = { regex: { pattern, flags } };
  define(regex, 'lastIndex', 0, false);
  return regex;
}
