// Decides which calls the optimistic pass defers until their result, or the keys of an argument, are needed.

import { type FreeVariables, type FreeVariableUse, freeVariablesOf } from '../parsing/free-variables.js';
import { addPendingCall, force, newLazy } from '../state/lazy.js';
import { machine } from '../state/machine.js';
import { alternativesOf, type Closure, Fn, isPrimitive, Lazy, Obj, type Value } from '../state/values.js';
import { call, callUnknown } from './calls.js';

/** The source of a longer function is not read just to decide whether a call can wait. */
const MAX_LENGTH = 4000;
/** An argument with fewer properties than this may be an options object, whose values the callee may change. */
const MAX_HOLDER_SIZE = 32;

function freeVariablesIfShort(closure: Closure | undefined): FreeVariables | undefined {
  const isShort = closure?.node && closure.fragment.sourceOf(closure.node).length < MAX_LENGTH;
  return isShort ? freeVariablesOf(closure.node as NonNullable<Closure['node']>, closure.fragment) : undefined;
}

const writesMember = ({ members }: FreeVariableUse): boolean =>
  [...members.values()].some((member) => member.isWritten || writesMember(member));

/**
 * Returns true if a callback, or a function that it calls, may put a name on an object outside it. In
 * `require('./each')(keys, (key) => { exports[key] = 1 })` it does, so that call cannot wait.
 */
function mayAddNames(fn: Value, seen: Set<Value>): boolean {
  if (!(fn instanceof Fn) || seen.has(fn)) return false;
  seen.add(fn);
  for (const [name, use] of freeVariablesIfShort(fn.closure)?.variables.members ?? []) {
    for (const value of alternativesOf(fn.closure?.scope.find(name as string)?.value)) {
      if (!(value instanceof Obj) || value.real) continue;
      const isFilled = use.escapes && value.kind === 'plain' && !(value instanceof Fn);
      if (isFilled || writesMember(use) || name === 'module') return true;
      if (use.isCalled && seen.size < 4 && mayAddNames(value, seen)) return true;
    }
  }
  return false;
}

/**
 * Returns true if the only objects that `fn` reaches through its free variables are built-ins, collections, regexes and
 * functions that are self-contained too. It then makes no difference when `fn` runs.
 */
function isSelfContained(fn: Fn, seen: Set<Fn>): boolean {
  if (seen.has(fn)) return true;
  seen.add(fn);
  const uses = freeVariablesIfShort(fn.closure);
  if (!uses) return !fn.closure;
  const isHarmless = (value: Value): boolean => {
    if (!(value instanceof Obj) || value.real || value.kind === 'collection' || value.kind === 'regex') return true;
    return value instanceof Fn && value.properties.size <= 1 && isSelfContained(value, seen);
  };
  return [...uses.variables.members].every(([name, use]) => {
    const value = fn.closure?.scope.find(name as string)?.value;
    // A helper may replace itself with a faster one, as Babel's `_typeof` does.
    return use.isWritten || writesMember(use) ? value === fn : alternativesOf(value).every(isHarmless);
  });
}

/** Defers the call of a function that another file makes. `run` performs the call once that function is known. */
export function deferCall(callee: Lazy, self: Value, args: Value[], run: (forced: Value) => Value): Value {
  if (args.some((arg) => mayAddNames(arg, new Set()))) {
    const forced = force(callee, false);
    return forced instanceof Lazy ? callUnknown(self, args) : run(forced);
  }
  machine.possibleThrows++;
  const { fragment, position } = machine;
  const result = newLazy(() => {
    const forced = force(callee, true);
    Object.assign(machine, { fragment, position });
    return run(forced);
  });
  for (const value of [self, ...args]) {
    addPendingCall(value, result);
    // The callee may also change an object one level down: `fill({ target: exports })`, `fill(module)`.
    if (value instanceof Obj && value !== self && value.properties.size < MAX_HOLDER_SIZE) {
      for (const property of value.properties.values())
        if (property.value instanceof Obj) addPendingCall(property.value, result);
    }
  }
  return result;
}

/**
 * Evaluates a call expression. One that only wraps a required module, as `_interopRequireDefault(require('./a'))` does,
 * is deferred along with that module.
 */
export function callInExpression(callee: Value, self: Value, args: Value[]): Value {
  const onlyWraps =
    args.some((arg) => arg instanceof Lazy && arg.compute) &&
    args.every((arg) => arg instanceof Lazy || isPrimitive(arg));
  if (!onlyWraps || self !== undefined || !(callee instanceof Fn) || !isSelfContained(callee, new Set()))
    return call(callee, self, args);
  const result = newLazy(() => call(callee, self, args));
  for (const arg of args) addPendingCall(arg, result);
  return result;
}
