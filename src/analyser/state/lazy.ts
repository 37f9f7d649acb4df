// How the sketch puts off other files, and the calls into them, until a name depends on them.

import { letEscape } from './escape.js';
import { COST, join, joinAll, machine, maySpeculate, spend } from './machine.js';
import { newObject } from './objects.js';
import { Lazy, Obj, optionsOf, UNKNOWN, Union, type Value } from './values.js';

const MAX_EFFECTS = 200;

export function newLazy(compute: () => Value): Lazy {
  spend(COST.lazy);
  return new Lazy(compute);
}

/** Runs code that belongs to no branch: what it writes stays. */
function apart(run: () => Value): Value {
  const { snapshots, catcher, isAlive, chunk, position } = machine;
  Object.assign(machine, { snapshots: [], catcher: undefined, isAlive: true });
  const value = run();
  Object.assign(machine, { snapshots, catcher, isAlive, chunk, position });
  return value;
}

/** An unknown value with an object beside it, on which the names that are set on it later are kept. */
export function withIdentity(value: Value): Value {
  if (value !== UNKNOWN || machine.isProof) return value;
  const standIn = newObject(UNKNOWN);
  standIn.isOpen = true;
  return join(UNKNOWN, standIn);
}

/** The value behind a lazy one. Unless it `isNeeded`, it may stay lazy. */
export function force(value: Value, isNeeded: boolean): Value {
  if (value instanceof Union) {
    const { options } = value;
    return options.some((option) => option instanceof Lazy)
      ? joinAll(options.map((option) => force(option, isNeeded)))
      : value;
  }
  if (!(value instanceof Lazy)) return value;
  const { compute } = value;
  if (compute) {
    if (!isNeeded && !maySpeculate()) return value;
    value.compute = undefined;
    value.value = apart(() => withIdentity(force(compute(), true)));
    if (value.hasEscaped) letEscape(value.value);
    for (const effect of value.effects ?? []) addPending(value.value, effect);
  }
  return value.value;
}

/** Notes a call that may change `value`, and is followed when its keys are needed. */
export function addPending(value: Value, call: Lazy): void {
  for (const option of optionsOf(value)) {
    spend(1);
    if (option instanceof Obj && !option.real) {
      option.pending ??= [];
      option.pending.push(call);
    } else if (option instanceof Lazy && option.compute) {
      option.effects ??= [];
      if (option.effects.push(call) > MAX_EFFECTS) option.effects.shift();
    } else if (option instanceof Lazy) addPending(option.value, call);
  }
}

/** Follows the calls that were given an object. Returns false where some are left. */
export function settle(object: Obj, isNeeded: boolean): boolean {
  while (object.pending) {
    if (!isNeeded && !maySpeculate()) return false;
    const { pending } = object;
    object.pending = undefined;
    for (const lazy of pending) force(lazy, true);
  }
  return true;
}
