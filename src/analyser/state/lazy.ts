// How the sketch puts off other files, and the calls into them, until a name depends on them.

import { letEscape } from './escape.js';
import { COST, join, joinAll, machine, maySpeculate, spend } from './machine.js';
import { newObject } from './objects.js';
import { alternativesOf, Lazy, Obj, UNKNOWN, Union, type Value } from './values.js';

const MAX_PENDING_CALLS = 200;

export function newLazy(compute: () => Value): Lazy {
  spend(COST.lazy);
  return new Lazy(compute);
}

/** Runs code that belongs to no branch: what it writes stays. */
function outsideBranches(run: () => Value): Value {
  const { snapshots, catchPoint, isReachable, fragment, position } = machine;
  Object.assign(machine, { snapshots: [], catchPoint: undefined, isReachable: true });
  const value = run();
  Object.assign(machine, { snapshots, catchPoint, isReachable, fragment, position });
  return value;
}

/** An unknown value with an object beside it, on which the names that are set on it later are kept. */
export function withPlaceholder(value: Value): Value {
  if (value !== UNKNOWN || machine.isConservative) return value;
  const placeholder = newObject(UNKNOWN);
  placeholder.mayHaveUnknownKeys = true;
  return join(UNKNOWN, placeholder);
}

/** The value behind a lazy one. Unless it `isNeeded`, it may stay lazy. */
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

/** Notes a call that may change `value`, and is followed when its keys are needed. */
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

/** Follows the calls that were given an object. Returns false where some are left. */
export function runPendingCalls(object: Obj, isNeeded: boolean): boolean {
  while (object.pendingCalls) {
    if (!isNeeded && !maySpeculate()) return false;
    const { pendingCalls } = object;
    object.pendingCalls = undefined;
    for (const lazy of pendingCalls) force(lazy, true);
  }
  return true;
}
