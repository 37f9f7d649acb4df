// What code that is not followed can do: to the values that it is given, and through the functions among them.
//
// The sketch only marks objects as open. The proof also reads the text of each function that may be called unseen,
// and gives up its knowledge of whatever that text may change, now or later.

import { ANY_MEMBER, type FreeVariables, freeVariablesOf, Use } from '../ast/free-variables.js';
import { machine, notePrecisionLoss, spend } from './machine.js';
import { addProperty, ownProperty } from './objects.js';
import {
  ABSENT,
  Accessor,
  alternativesOf,
  type Cell,
  type Closure,
  Fn,
  isArrayOrArguments,
  isPrimitive,
  type Key,
  Lazy,
  Obj,
  type Property,
  UNKNOWN,
  Union,
  type Value,
  Wildcard,
} from './values.js';

/** What one pass knows of the code that it does not follow. */
export class Exposure {
  /** For the sketch, which runs them at the end. */
  readonly escapedFunctions: Fn[] = [];
  /** Properties that the module has set on built-in objects, where any code may find them. */
  readonly builtInAdditions: Property[] = [];
  /** Packages whose every module is within reach. */
  readonly packages = new Set<string>();
  readonly files = new Set<string>();
  readonly functions = new Set<Fn>();
  /** The prototypes of escaped objects. Their members can be read, but only code that climbs can change them. */
  readonly exposedPrototypes = new Set<Obj>();
  mayReachPrototypes = false;
  readonly appliedUses = new Map<Obj, Set<Use>>();
  private readonly queue: (() => void)[] = [];

  /** Runs an action after those that are under way. A chain of objects can be longer than the stack. */
  schedule(action: () => void): void {
    spend(6);
    if (this.queue.push(action) > 1) return;
    for (const next of this.queue) next();
    this.queue.length = 0;
  }
}

/** These leave their receiver as it is, and call nothing that it holds. */
const INSPECTING_METHODS = new Set<unknown>([
  Object.prototype.hasOwnProperty,
  Object.prototype.propertyIsEnumerable,
  Object.prototype.toString,
  Function.prototype.toString,
  Array.prototype.includes,
  Array.prototype.indexOf,
]);
const CALLING_METHODS = new Set<unknown>([Function.prototype.call, Function.prototype.apply, Function.prototype.bind]);
const ESCAPING = Object.assign(new Use(), { escapes: true });

export function allowUnknownKeys(object: Obj): void {
  if (!object.mayHaveUnknownKeys) notePrecisionLoss(object);
  object.mayHaveUnknownKeys = true;
}

export function deoptimise(object: Obj): void {
  if (!object.isDeoptimised) notePrecisionLoss(object);
  object.isDeoptimised = true;
}

export function makeVolatile(cell: Cell): void {
  if (cell.isVolatile) return;
  cell.isVolatile = true;
  notePrecisionLoss(cell);
  letEscape(cell.value);
  for (const watcher of cell.watchers ?? []) watcher(UNKNOWN);
}

/** Tells `action` the value of a cell, and each that it gets later. */
export function watch(cell: Cell, action: (value: Value) => void): void {
  const { exposure } = machine;
  const watcher = (value: Value): void => exposure.schedule(() => action(value));
  spend(12);
  cell.watchers ??= [];
  cell.watchers.push(watcher);
  watcher(cell.value);
  if (cell.isVolatile) watcher(UNKNOWN);
}

/** Tells `action` an object's properties, and each that it gets later. */
function watchProperties(object: Obj, name: Key, action: (property: Property, key: Key) => void): void {
  const known = name === ANY_MEMBER ? undefined : (ownProperty(object, name) ?? object.properties.get(name));
  if (known) {
    action(known, name);
    return;
  }
  spend(12);
  object.watchers ??= [];
  object.watchers.push((key, property) => {
    if (name === ANY_MEMBER || key === name) action(property, key);
  });
  if (name === ANY_MEMBER) for (const [key, property] of object.properties) action(property, key);
}

function escapeObject(object: Obj): void {
  if (object instanceof Fn) exposeFunction(object);
  object.internals?.expose?.();
  for (const property of object.properties.values()) makeVolatile(property);
  spend(object.properties.size);
  if (machine.isConservative) exposePrototype(object.prototype);
  else if (object instanceof Fn && object.closure) machine.exposure.escapedFunctions.push(object);
}

/** Marks a value, and all that it holds, as within reach of code that is not followed. */
export function letEscape(value: Value): void {
  if (isPrimitive(value) || value instanceof Wildcard) return;
  if (value instanceof Obj) {
    if (value.hasEscaped || value.real) return;
    value.hasEscaped = value.mayHaveUnknownKeys = true;
    notePrecisionLoss(value);
    machine.exposure.schedule(() => escapeObject(value));
  } else if (value instanceof Union) {
    for (const alternative of value.alternatives) letEscape(alternative);
  } else if (value instanceof Lazy) {
    value.hasEscaped = true;
    letEscape(value.value);
  } else if (machine.isConservative) {
    letEscape(value.get);
    letEscape(value.set);
  }
}

/** Unknown code can read what a prototype holds, and call its constructor. */
export function exposePrototype(prototypes: Value): void {
  const { exposure } = machine;
  for (const prototype of alternativesOf(prototypes)) {
    if (!(prototype instanceof Obj) || prototype.real || exposure.exposedPrototypes.has(prototype)) continue;
    exposure.exposedPrototypes.add(prototype);
    if (exposure.mayReachPrototypes) letEscape(prototype);
    exposure.schedule(() => {
      if (prototype instanceof Fn) exposeConstructor(prototype);
      watchProperties(prototype, ANY_MEMBER, (property, key) => {
        if (key === 'constructor') watch(property, exposeConstructor);
        else if (key !== 'prototype' || !(prototype instanceof Fn)) watch(property, letEscape);
      });
      exposePrototype(prototype.prototype);
    });
  }
}

/** Code may go from an object that has escaped to its prototype, and from there to its constructor. */
export function letPrototypesEscape(): void {
  const { exposure } = machine;
  if (exposure.mayReachPrototypes) return;
  exposure.mayReachPrototypes = true;
  for (const prototype of exposure.exposedPrototypes) letEscape(prototype);
}

/** Unknown code has run, or is about to. It may find whatever lies on the built-in objects. */
export function exposeBuiltInAdditions(): void {
  for (const property of machine.exposure.builtInAdditions.splice(0)) makeVolatile(property);
}

function freeVariablesOfClosure({ node, fragment, fields = [] }: Closure): FreeVariables[] {
  const parts = [node, ...fields.map(([, field]) => (field.value ? field : undefined))];
  return parts.flatMap((part) => (part ? [freeVariablesOf(part, fragment)] : []));
}

function applyFreeVariableUses({ variables, reachesPrototype, isOpaque }: FreeVariables, { scope }: Closure): void {
  machine.mayMissNames ||= isOpaque;
  if (reachesPrototype) letPrototypesEscape();
  for (const [name, use] of variables.members) {
    // What is global lies on a built-in object.
    const cell = scope.find(name as string);
    if (!cell) continue;
    if (use.isWritten) makeVolatile(cell);
    watch(cell, (value) => applyUse(value, use));
  }
}

/** The function may be called at any time, with any arguments. */
function exposeFunction(fn: Fn): void {
  const { exposure } = machine;
  const { closure } = fn;
  if (!machine.isConservative || !closure || exposure.functions.has(fn)) return;
  exposure.functions.add(fn);
  exposure.schedule(() => {
    for (const uses of freeVariablesOfClosure(closure)) applyFreeVariableUses(uses, closure);
    // For `super`.
    if (closure.homeObject) exposePrototype(closure.homeObject.prototype);
    if (closure.isDerived) exposePrototype(fn.prototype);
  });
}

function exposeConstructor(value: Value): void {
  for (const fn of alternativesOf(value)) {
    if (!(fn instanceof Fn)) letEscape(fn);
    else if (!fn.real) {
      exposeFunction(fn);
      fn.internals?.expose?.();
      watchProperties(fn, 'prototype', (property) => watch(property, exposePrototype));
    }
  }
}

/** `callee` is called unseen, with `receiver` as `this`. */
export function exposeMethod(callee: Value, receiver: Value): void {
  for (const fn of alternativesOf(callee)) {
    if (fn === UNKNOWN) letEscape(receiver);
    if (!(fn instanceof Fn)) continue;
    if (fn.closure) {
      exposeFunction(fn);
      for (const uses of freeVariablesOfClosure(fn.closure)) applyUse(receiver, uses.receiver);
    } else if (!fn.real) fn.internals?.expose?.();
    else if (CALLING_METHODS.has(fn.real)) exposeMethod(receiver, undefined);
    else if (!INSPECTING_METHODS.has(fn.real)) letEscape(receiver);
  }
}

function applyToStored(stored: Value, use: Use, receiver: Obj): void {
  for (const alternative of alternativesOf(stored)) {
    if (alternative instanceof Accessor) {
      exposeMethod(alternative.get, receiver);
      if (use.isWritten) exposeMethod(alternative.set, receiver);
      if (use.isMethod) letEscape(receiver);
    } else {
      applyUse(alternative, use);
      if (use.isMethod) exposeMethod(alternative, receiver);
    }
  }
}

/** Applies a use of a member to what one object on the way up holds. Returns whether the look-up ends there. */
function applyToHolder(holder: Obj, name: Key, use: Use, receiver: Obj): boolean {
  const apply = (stored: Value): void => applyToStored(stored, use, receiver);
  const own = name === ANY_MEMBER ? undefined : ownProperty(holder, name);
  if (holder.mayHaveUnknownKeys && use.isMethod) letEscape(receiver);
  if (!holder.real) watchProperties(holder, name, (cell) => watch(cell, apply));
  else if (own) apply(own.value);
  return own !== undefined && !alternativesOf(own.value).includes(ABSENT);
}

/** Whether a use of a member leaves nothing to be known of the object. */
function makesReceiverEscape(receiver: Obj, name: Key, { isWritten, isMethod }: Use): boolean {
  if (name !== ANY_MEMBER) return isWritten && isArrayOrArguments(receiver);
  return isWritten || isMethod || receiver.internals?.expose !== undefined;
}

function applyToMember(receiver: Obj, name: Key, use: Use): void {
  if (makesReceiverEscape(receiver, name, use)) {
    letEscape(receiver);
    return;
  }
  if (use.isWritten)
    makeVolatile(
      ownProperty(receiver, name) ?? receiver.properties.get(name) ?? addProperty(receiver, name, ABSENT, true),
    );
  const holders = new Set<Value>([receiver]);
  for (const holder of holders) {
    spend(2);
    if (holder === UNKNOWN) letEscape(receiver);
    if (!(holder instanceof Obj) || applyToHolder(holder, name, use, receiver)) continue;
    for (const next of alternativesOf(holder.prototype)) holders.add(next);
  }
}

function applyUse(value: Value, use: Use): void {
  if (use.escapes) {
    letEscape(value);
    return;
  }
  const { appliedUses } = machine.exposure;
  for (const object of alternativesOf(value)) {
    if (!(object instanceof Obj) || object.real || object.hasEscaped) continue;
    const applied = appliedUses.get(object) ?? new Set();
    if (applied.has(use)) continue;
    spend(applied.size === 0 ? 20 : 3);
    appliedUses.set(object, applied.add(use));
    if (use.isConstructed) exposeConstructor(object);
    if (use.isCalled && object instanceof Fn) {
      exposeFunction(object);
      object.internals?.expose?.(use.literalArguments);
    }
    for (const [name, memberUse] of use.members)
      machine.exposure.schedule(() => applyToMember(object, name, memberUse));
  }
}

/** A member whose key is not known is read, and its value is lost sight of. */
export function exposeMembers(object: Obj): void {
  if (object.real) exposeBuiltInAdditions();
  else if (machine.isConservative) {
    const { appliedUses } = machine.exposure;
    if (object.hasEscaped || appliedUses.get(object)?.has(ESCAPING)) return;
    appliedUses.set(object, (appliedUses.get(object) ?? new Set()).add(ESCAPING));
    applyToMember(object, ANY_MEMBER, ESCAPING);
  } else if (!object.hasEscaped) {
    spend(object.properties.size);
    machine.steps += object.properties.size >> 3;
    for (const property of object.properties.values()) if (property.isEnumerable) letEscape(property.value);
  }
}

/** Whether the text of some function that is called unseen depends on an object's prototype. */
export const isExposed = (object: Obj): boolean =>
  object.hasEscaped || machine.exposure.exposedPrototypes.has(object) || machine.exposure.appliedUses.has(object);
