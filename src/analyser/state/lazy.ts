// Lets the optimistic pass defer other files, and the calls into them, until a name depends on them.

import { join, joinAll } from './cells.js';
import { letEscape } from './escape.js';
import { COST, machine, maySpeculate, spend } from './machine.js';
import { newObject } from './objects.js';
import { alternativesOf, Lazy, Obj, UNKNOWN, Union, type Value } from './values.js';

const MAX_PENDING_CALLS = 200;

export function newLazy(compute: () => Value): Lazy {
  spend(COST.lazy);
  return new Lazy(compute);
}

/** Runs deferred code as part of no branch, so that what it writes stays on every path. */
function outsideBranches(run: () => Value): Value {
  const { snapshots, catchPoint, isReachable, fragment, position } = machine;
  Object.assign(machine, { snapshots: [], catchPoint: undefined, isReachable: true });
  const value = run();
  Object.assign(machine, { snapshots, catchPoint, isReachable, fragment, position });
  return value;
}

/**
 * Joins UNKNOWN with a new object, in the optimistic pass. Given `const api = unknown(); api.a = 1`, that object keeps
 * the name `a`.
 */
export function withPlaceholder(value: Value): Value {
  if (value !== UNKNOWN || machine.isConservative) return value;
  const placeholder = newObject(UNKNOWN);
  placeholder.mayHaveUnknownKeys = true;
  return join(UNKNOWN, placeholder);
}

/** Computes a lazy value and returns the result. Unless it `isNeeded`, it stays lazy when the budget is short. */
export function force(value: Value, isNeeded: boolean): Value {
  if (value instanceof Union) {
    const { alternatives } = value;
    return alternatives.some((alternative) => alternative instanceof Lazy)
      ? joinAll(alternatives.map((alternative) => force(alternative, isNeeded)))
      : value;
  }
  if (!(value instanceof Lazy)) return value;
  const { compute } = value;
  if (compute) {
    if (!isNeeded && !maySpeculate()) return value;
    value.compute = undefined;
    value.value = outsideBranches(() => withPlaceholder(force(compute(), true)));
    if (value.hasEscaped) letEscape(value.value);
    for (const pendingCall of value.pendingCalls ?? []) addPendingCall(value.value, pendingCall);
  }
  return value.value;
}

/** Notes a deferred call that may change `value`, as `require('./mixin')(value)` may. It runs when keys are needed. */
export function addPendingCall(value: Value, call: Lazy): void {
  for (const alternative of alternativesOf(value)) {
    spend(1);
    if (alternative instanceof Obj && !alternative.real) {
      alternative.pendingCalls ??= [];
      alternative.pendingCalls.push(call);
    } else if (alternative instanceof Lazy && alternative.compute) {
      alternative.pendingCalls ??= [];
      if (alternative.pendingCalls.push(call) > MAX_PENDING_CALLS) alternative.pendingCalls.shift();
    } else if (alternative instanceof Lazy) addPendingCall(alternative.value, call);
  }
}

/** Runs the deferred calls that were given an object. Returns false if some are left, as the budget is short. */
export function runPendingCalls(object: Obj, isNeeded: boolean): boolean {
  while (object.pendingCalls) {
    if (!isNeeded && !maySpeculate()) return false;
    const { pendingCalls } = object;
    object.pendingCalls = undefined;
    for (const lazy of pendingCalls) force(lazy, true);
  }
  return true;
}
