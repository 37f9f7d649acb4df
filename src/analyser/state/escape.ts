// What code that is not followed can do: to the values that it is given, and through the functions among them.
//
// The sketch only marks objects as open. The proof also reads the text of each function that may be called unseen,
// and gives up its knowledge of whatever that text may change, now or later.

import { ANY_MEMBER, type OuterUses, outerUsesOf, Use } from '../ast/free-variables.js';
import { machine, noteLoosened, spend } from './machine.js';
import { addProperty, ownProperty } from './objects.js';
import {
  ABSENT,
  Accessor,
  type Cell,
  type Closure,
  Fn,
  isList,
  isPrimitive,
  type Key,
  Lazy,
  Obj,
  optionsOf,
  type Property,
  UNKNOWN,
  Union,
  Vague,
  type Value,
} from './values.js';

/** What one pass knows of the code that it does not follow. */
export class Exposure {
  /** For the sketch, which runs them at the end. */
  readonly escapedFunctions: Fn[] = [];
  /** Properties that the module has set on built-in objects, where any code may find them. */
  readonly published: Property[] = [];
  /** Packages whose every module is within reach. */
  readonly packages = new Set<string>();
  readonly files = new Set<string>();
  readonly functions = new Set<Fn>();
  /** The prototypes of escaped objects. Their members can be read, but only code that climbs can change them. */
  readonly lent = new Set<Obj>();
  mayClimb = false;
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

export function open(object: Obj): void {
  if (!object.isOpen) noteLoosened(object);
  object.isOpen = true;
}

export function loosen(object: Obj): void {
  if (!object.isLoose) noteLoosened(object);
  object.isLoose = true;
}

export function makeVolatile(cell: Cell): void {
  if (cell.isVolatile) return;
  cell.isVolatile = true;
  noteLoosened(cell);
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
  if (machine.isProof) lend(object.prototype);
  else if (object instanceof Fn && object.closure) machine.exposure.escapedFunctions.push(object);
}

/** Marks a value, and all that it holds, as within reach of code that is not followed. */
export function letEscape(value: Value): void {
  if (isPrimitive(value) || value instanceof Vague) return;
  if (value instanceof Obj) {
    if (value.hasEscaped || value.real) return;
    value.hasEscaped = value.isOpen = true;
    noteLoosened(value);
    machine.exposure.schedule(() => escapeObject(value));
  } else if (value instanceof Union) {
    for (const option of value.options) letEscape(option);
  } else if (value instanceof Lazy) {
    value.hasEscaped = true;
    letEscape(value.value);
  } else if (machine.isProof) {
    letEscape(value.get);
    letEscape(value.set);
  }
}

/** Unknown code can read what a prototype holds, and call its constructor. */
export function lend(prototypes: Value): void {
  const { exposure } = machine;
  for (const prototype of optionsOf(prototypes)) {
    if (!(prototype instanceof Obj) || prototype.real || exposure.lent.has(prototype)) continue;
    exposure.lent.add(prototype);
    if (exposure.mayClimb) letEscape(prototype);
    exposure.schedule(() => {
      if (prototype instanceof Fn) exposeConstructor(prototype);
      watchProperties(prototype, ANY_MEMBER, (property, key) => {
        if (key === 'constructor') watch(property, exposeConstructor);
        else if (key !== 'prototype' || !(prototype instanceof Fn)) watch(property, letEscape);
      });
      lend(prototype.prototype);
    });
  }
}

/** Code may go from an object that has escaped to its prototype, and from there to its constructor. */
export function allowClimbing(): void {
  const { exposure } = machine;
  if (exposure.mayClimb) return;
  exposure.mayClimb = true;
  for (const prototype of exposure.lent) letEscape(prototype);
}

/** Unknown code has run, or is about to. It may find whatever lies on the built-in objects. */
export function exposePublished(): void {
  for (const property of machine.exposure.published.splice(0)) makeVolatile(property);
}

function usesOf({ node, chunk, fields = [] }: Closure): OuterUses[] {
  const parts = [node, ...fields.map(([, field]) => (field.value ? field : undefined))];
  return parts.flatMap((part) => (part ? [outerUsesOf(part, chunk)] : []));
}

function applyOuterUses({ variables, climbs, isOpaque }: OuterUses, { scope }: Closure): void {
  machine.isUnsure ||= isOpaque;
  if (climbs) allowClimbing();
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
  if (!machine.isProof || !closure || exposure.functions.has(fn)) return;
  exposure.functions.add(fn);
  exposure.schedule(() => {
    for (const uses of usesOf(closure)) applyOuterUses(uses, closure);
    // For `super`.
    if (closure.home) lend(closure.home.prototype);
    if (closure.isDerived) lend(fn.prototype);
  });
}

function exposeConstructor(value: Value): void {
  for (const fn of optionsOf(value)) {
    if (!(fn instanceof Fn)) letEscape(fn);
    else if (!fn.real) {
      exposeFunction(fn);
      fn.internals?.expose?.();
      watchProperties(fn, 'prototype', (property) => watch(property, lend));
    }
  }
}

/** `callee` is called unseen, with `receiver` as `this`. */
export function exposeMethod(callee: Value, receiver: Value): void {
  for (const fn of optionsOf(callee)) {
    if (fn === UNKNOWN) letEscape(receiver);
    if (!(fn instanceof Fn)) continue;
    if (fn.closure) {
      exposeFunction(fn);
      for (const uses of usesOf(fn.closure)) applyUse(receiver, uses.receiver);
    } else if (!fn.real) fn.internals?.expose?.();
    else if (CALLING_METHODS.has(fn.real)) exposeMethod(receiver, undefined);
    else if (!INSPECTING_METHODS.has(fn.real)) letEscape(receiver);
  }
}

function applyToStored(stored: Value, use: Use, receiver: Obj): void {
  for (const option of optionsOf(stored)) {
    if (option instanceof Accessor) {
      exposeMethod(option.get, receiver);
      if (use.isWritten) exposeMethod(option.set, receiver);
      if (use.isMethod) letEscape(receiver);
    } else {
      applyUse(option, use);
      if (use.isMethod) exposeMethod(option, receiver);
    }
  }
}

/** Applies a use of a member to what one object on the way up holds. Returns whether the look-up ends there. */
function applyToHolder(holder: Obj, name: Key, use: Use, receiver: Obj): boolean {
  const apply = (stored: Value): void => applyToStored(stored, use, receiver);
  const own = name === ANY_MEMBER ? undefined : ownProperty(holder, name);
  if (holder.isOpen && use.isMethod) letEscape(receiver);
  if (!holder.real) watchProperties(holder, name, (cell) => watch(cell, apply));
  else if (own) apply(own.value);
  return own !== undefined && !optionsOf(own.value).includes(ABSENT);
}

/** Whether a use of a member leaves nothing to be known of the object. */
function losesReceiver(receiver: Obj, name: Key, { isWritten, isMethod }: Use): boolean {
  if (name !== ANY_MEMBER) return isWritten && isList(receiver);
  return isWritten || isMethod || receiver.internals?.expose !== undefined;
}

function applyToMember(receiver: Obj, name: Key, use: Use): void {
  if (losesReceiver(receiver, name, use)) {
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
    for (const next of optionsOf(holder.prototype)) holders.add(next);
  }
}

function applyUse(value: Value, use: Use): void {
  if (use.escapes) {
    letEscape(value);
    return;
  }
  const { appliedUses } = machine.exposure;
  for (const object of optionsOf(value)) {
    if (!(object instanceof Obj) || object.real || object.hasEscaped) continue;
    const applied = appliedUses.get(object) ?? new Set();
    if (applied.has(use)) continue;
    spend(applied.size === 0 ? 20 : 3);
    appliedUses.set(object, applied.add(use));
    if (use.isConstructed) exposeConstructor(object);
    if (use.isCalled && object instanceof Fn) {
      exposeFunction(object);
      object.internals?.expose?.(use.onlyArguments);
    }
    for (const [name, memberUse] of use.members)
      machine.exposure.schedule(() => applyToMember(object, name, memberUse));
  }
}

/** A member whose key is not known is read, and its value is lost sight of. */
export function exposeMembers(object: Obj): void {
  if (object.real) exposePublished();
  else if (machine.isProof) {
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
  object.hasEscaped || machine.exposure.lent.has(object) || machine.exposure.appliedUses.has(object);
