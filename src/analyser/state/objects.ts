// Makes objects, and keeps their own properties.

import { deoptimise, exposePrototype, isExposed, letEscape, makeVolatile } from './escape.js';
import { force } from './lazy.js';
import { COST, isSharedWithOtherPath, join, machine, notePrecisionLoss, read, spend, write } from './machine.js';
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

/** An object is turned into a primitive, which may run its methods. */
export function escapeIfConservative(value: Value): void {
  if (machine.isConservative) letEscape(value);
}

export function toKey(value: Value): Key | Wildcard | Union {
  if (typeof value === 'string' || typeof value === 'symbol') return value;
  const forced = force(value, true);
  if (isPrimitive(forced)) return typeof forced === 'symbol' ? forced : String(forced);
  escapeIfConservative(forced);
  return forced instanceof Union ? forced : ANY_PRIMITIVE;
}

/** Adds a cell that has existed, with this value, for as long as its object. */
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

function hasPrototypeProperty({ closure }: Fn): boolean {
  if (!closure) return false;
  const { node, fields, homeObject } = closure;
  return !!fields || !!node?.generator || (!homeObject && !node?.async && node?.type !== 'ArrowFunctionExpression');
}

/** What every function has. It is made at its first use. */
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

export function ownProperty(object: Obj, key: Key): Property | undefined {
  let property = object.properties.get(key);
  if (!property && object.real) property = machine.upcalls.mirrorProperty(object, key);
  else if (!property && object instanceof Fn) property = functionProperty(object, key);
  return property?.value === ABSENT && !(property.isVolatile && machine.isConservative) ? undefined : property;
}

/** What an own property may hold, ABSENT included. */
export function storedAlternatives(property: Property | undefined): Value[] {
  if (!property) return [ABSENT];
  const alternatives = alternativesOf(read(property));
  return property.isVolatile && machine.isConservative && !alternatives.includes(ABSENT)
    ? [...alternatives, ABSENT]
    : alternatives;
}

/** Unlike a value, this is not kept for each path. Where paths may differ, the key counts as possibly enumerable. */
export function setEnumerable(property: Property, isEnumerable: boolean | undefined, isCertain: boolean): void {
  if (isEnumerable === property.isEnumerable) return;
  const isDefinite = isEnumerable !== undefined && isCertain && !isSharedWithOtherPath(property.owner);
  if (!isDefinite) deoptimise(property.owner);
  property.isEnumerable = isDefinite ? isEnumerable : true;
}

/** Creates or replaces an own property. `isEnumerable` counts where it is created. */
export function define(object: Obj, key: Key, value: Value, isEnumerable = true): Property {
  let property = object.properties.get(key);
  if (!property) {
    property = addProperty(object, key, ABSENT, isEnumerable);
    object.lastKey = key;
  } else if (
    property.value === ABSENT ||
    (property.value instanceof Union && property.value.alternatives.includes(ABSENT))
  ) {
    // It was deleted, or added on another path. Its place among the keys is then no longer that of its cell.
    if (object.lastKey !== key && !isArrayOrArguments(object)) deoptimise(object);
    setEnumerable(property, isEnumerable, property.value === ABSENT);
  }
  if (object.real && machine.isConservative) machine.exposure.builtInAdditions.push(property);
  write(property, value);
  return property;
}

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

export function newRegex(pattern: string, flags: string): Obj {
  const regex = newObject(machine.upcalls.mirrorOf(RegExp.prototype));
  regex.kind = 'regex';
  regex.internals = { regex: { pattern, flags } };
  define(regex, 'lastIndex', 0, false);
  return regex;
}
