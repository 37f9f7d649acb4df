// Tracks what unknown code can do to the values that it is given, and through the functions among them.
//
// An object "escapes" when unknown code may hold it, and so do anything with it. Something is "exposed" when unknown
// code can use it only in a limited way: call a function, or read the members of a prototype.
//
// The optimistic pass only notes that an escaped object may have unknown keys. The conservative pass also reads the
// source of each exposed function, and gives up what it knows of all that the source may change, now or later. After
// `unknown(() => { api.a = 1 })`, the property `api.a` is volatile, but the rest of `api` is still known.

import { ANY_MEMBER, type FreeVariables, FreeVariableUse, freeVariablesOf } from '../parsing/free-variables.js';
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

/** This records what unknown code can reach in one pass. */
export class Exposure {
  /** The optimistic pass runs these at its end, to see the names that they set. */
  readonly escapedFunctions: Fn[] = [];
  /** The module has set these properties on built-ins, as in `globalThis.api = api`, where any code may find them. */
  readonly builtInAdditions: Property[] = [];
  /** Unknown code may load any module of these packages. */
  readonly packages = new Set<string>();
  /** Unknown code may load these files. */
  readonly files = new Set<string>();
  /** Unknown code may call these functions. */
  readonly functions = new Set<Fn>();
  /** These are the prototypes of escaped objects. Their members can be read, but they do not escape themselves. */
  readonly exposedPrototypes = new Set<Obj>();
  /** Some code takes the prototype or constructor of an unknown object, so exposed prototypes escape after all. */
  mayReachPrototypes = false;
  /** These uses have been applied to each object already. */
  readonly appliedUses = new Map<Obj, Set<FreeVariableUse>>();
  private readonly queue: (() => void)[] = [];

  /** Runs an action after those that are under way. Recursion would overflow the stack on a long chain of objects. */
  schedule(action: () => void): void {
    spend(6);
    if (this.queue.push(action) > 1) return;
    for (const next of this.queue) next();
    this.queue.length = 0;
  }
}

/** These methods leave their receiver as it is, and call nothing that it holds. */
const INSPECTING_METHODS = new Set<unknown>([
  Object.prototype.hasOwnProperty,
  Object.prototype.propertyIsEnumerable,
  Object.prototype.toString,
  Function.prototype.toString,
  Array.prototype.includes,
  Array.prototype.indexOf,
]);
const CALLING_METHODS = new Set<unknown>([Function.prototype.call, Function.prototype.apply, Function.prototype.bind]);
const ESCAPING = Object.assign(new FreeVariableUse(), { escapes: true });

export function allowUnknownKeys(object: Obj): void {
  if (!object.mayHaveUnknownKeys) notePrecisionLoss(object);
  object.mayHaveUnknownKeys = true;
}

/** Gives up knowing the order of an object's keys, which are enumerable, and where an array's items stand. */
export function deoptimise(object: Obj): void {
  if (!object.isDeoptimised) notePrecisionLoss(object);
  object.isDeoptimised = true;
}

/** Notes that unknown code may read and write a cell from now on. Whatever the cell holds escapes. */
export function makeVolatile(cell: Cell): void {
  if (cell.isVolatile) return;
  cell.isVolatile = true;
  notePrecisionLoss(cell);
  letEscape(cell.value);
  for (const watcher of cell.watchers ?? []) watcher(UNKNOWN);
}

/** Calls `action` with the value of a cell, and with each value that it gets later. */
export function watch(cell: Cell, action: (value: Value) => void): void {
  const { exposure } = machine;
  const watcher = (value: Value): void => exposure.schedule(() => action(value));
  spend(12);
  cell.watchers ??= [];
  cell.watchers.push(watcher);
  watcher(cell.value);
  if (cell.isVolatile) watcher(UNKNOWN);
}

/** Calls `action` with an object's property `name`, now or once it is added. ANY_MEMBER selects all properties. */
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

/** Notes that unknown code can reach a value, and so all that the value holds. */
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

/** Notes that unknown code can read what a prototype chain holds, and call its constructors. */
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

/** Notes that code may go from an escaped object to its prototype or constructor: `unknown.constructor.a = 1`. */
export function letPrototypesEscape(): void {
  const { exposure } = machine;
  if (exposure.mayReachPrototypes) return;
  exposure.mayReachPrototypes = true;
  for (const prototype of exposure.exposedPrototypes) letEscape(prototype);
}

/** Notes that unknown code has run, or is about to. It may find whatever the module has put on built-in objects. */
export function exposeBuiltInAdditions(): void {
  for (const property of machine.exposure.builtInAdditions.splice(0)) makeVolatile(property);
}

/** Returns the free variables of a function, or of a class's constructor and each of its field initialisers. */
function freeVariablesOfClosure({ node, fragment, fields = [] }: Closure): FreeVariables[] {
  const parts = [node, ...fields.map(([, field]) => (field.value ? field : undefined))];
  return parts.flatMap((part) => (part ? [freeVariablesOf(part, fragment)] : []));
}

/** Applies what a function's source does with each free variable to every value that the variable has or gets. */
function applyFreeVariableUses({ variables, reachesPrototype, isOpaque }: FreeVariables, { scope }: Closure): void {
  machine.mayMissNames ||= isOpaque;
  if (reachesPrototype) letPrototypesEscape();
  for (const [name, use] of variables.members) {
    // A global is a property of a built-in, which `exposeBuiltInAdditions` covers.
    const cell = scope.find(name as string);
    if (!cell) continue;
    if (use.isWritten) makeVolatile(cell);
    watch(cell, (value) => applyUse(value, use));
  }
}

/** Notes that a function may be called at any time, with any arguments. */
function exposeFunction(fn: Fn): void {
  const { exposure } = machine;
  const { closure } = fn;
  if (!machine.isConservative || !closure || exposure.functions.has(fn)) return;
  exposure.functions.add(fn);
  exposure.schedule(() => {
    for (const uses of freeVariablesOfClosure(closure)) applyFreeVariableUses(uses, closure);
    // The function may use `super.x` or `super()`.
    if (closure.homeObject) exposePrototype(closure.homeObject.prototype);
    if (closure.isDerived) exposePrototype(fn.prototype);
  });
}

/** Notes that unknown code may run `new value()`, and so gets an instance that inherits from `value.prototype`. */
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

/** Notes that `callee` may be called with `receiver` as `this`, in a call that we do not follow. */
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

/** Applies the use of a member to what the property holds. For an accessor, the use calls its getter or setter. */
function applyToStored(stored: Value, use: FreeVariableUse, receiver: Obj): void {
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

/**
 * Applies the use of a member to one object on the receiver's prototype chain. Returns true if the lookup ends there.
 */
function applyToHolder(holder: Obj, name: Key, use: FreeVariableUse, receiver: Obj): boolean {
  const apply = (stored: Value): void => applyToStored(stored, use, receiver);
  const own = name === ANY_MEMBER ? undefined : ownProperty(holder, name);
  if (holder.mayHaveUnknownKeys && use.isMethod) letEscape(receiver);
  if (!holder.real) watchProperties(holder, name, (cell) => watch(cell, apply));
  else if (own) apply(own.value);
  return own !== undefined && !alternativesOf(own.value).includes(ABSENT);
}

/**
 * Returns true if the use of a member leaves nothing to be known of the object, as `api[key] = 1` or `array.length = 0`
 * do.
 */
function makesReceiverEscape(receiver: Obj, name: Key, { isWritten, isMethod }: FreeVariableUse): boolean {
  if (name !== ANY_MEMBER) return isWritten && isArrayOrArguments(receiver);
  return isWritten || isMethod || receiver.internals?.expose !== undefined;
}

/** Applies the use of `receiver[name]`, along the prototype chain. */
function applyToMember(receiver: Obj, name: Key, use: FreeVariableUse): void {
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

/** Gives up what is known of a value, as far as a function that uses it in this way could change it. */
function applyUse(value: Value, use: FreeVariableUse): void {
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

/** Handles `object[unknown]`: the result is not tracked, so any value that the object holds may escape. */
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

/** Returns true if unknown code, or a function that it may call, can look something up on the object's prototype. */
export const isExposed = (object: Obj): boolean =>
  object.hasEscaped || machine.exposure.exposedPrototypes.has(object) || machine.exposure.appliedUses.has(object);

/**
 * Lets a value escape where code that we do not follow is seldom run on it, and seldom does harm. For example,
 * `'' + value` may call its `toString`. The optimistic pass ignores that risk.
 */
export function escapeIfConservative(value: Value): void {
  if (machine.isConservative) letEscape(value);
}
