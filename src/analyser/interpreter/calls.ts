// Evaluates calls and `new`. A call that is too costly or too uncertain to follow counts as one of unknown code.

import { addPatternNames, saysUseStrict } from '../../ast/declarations.js';
import { newArray } from '../operations/arrays.js';
import { distinctAlternatives, get } from '../operations/get.js';
import type { AnalysedFunction, Body, Fragment } from '../parsing/parse.js';
import { forkOver, noteCertainThrow, resumeIfNoPathIsLeft, runOrSkip } from '../state/branches.js';
import type { CallStats } from '../state/call-stats.js';
import { join, joinAll, write } from '../state/cells.js';
import {
  escapeIfConservative,
  exposeBuiltInAdditions,
  exposeMethod,
  letEscape,
  makeVolatile,
  watch,
} from '../state/escape.js';
import { force } from '../state/lazy.js';
import { canRelyOn, isBudgetLow, machine, spend, step } from '../state/machine.js';
import { define, newFunction, newObject } from '../state/objects.js';
import { VariableEnvironment } from '../state/scope.js';
import {
  ABSENT,
  alternativesOf,
  type Cell,
  type Closure,
  Fn,
  type Items,
  isCertainlyPrimitive,
  isPrimitive,
  Lazy,
  Obj,
  UNKNOWN,
  Union,
  type Value,
  Wildcard,
} from '../state/values.js';
import { initialiseFields } from './classes.js';
import { deferCall } from './deferred-calls.js';
import { evaluate } from './expressions.js';
import { assignElements } from './patterns.js';
import { runBody } from './statements.js';

const MAX_CALL_DEPTH = 150;
/** A function that has taken this many steps in its own code is not run again. */
const MAX_FUNCTION_STEPS = 150_000;
/** A function that may never be called at all gets this many steps, its callees included. */
const MAX_SPECULATIVE_STEPS = 3000;

/** Creates the function object for a node. `homeObject` is the object or prototype that a method is defined on. */
export function newClosure(node: AnalysedFunction, scope: VariableEnvironment, homeObject?: Obj): Fn {
  const fn = newFunction();
  let inner = scope;
  if (node.type === 'FunctionExpression' && node.id) {
    // In `(function f() {})`, the name `f` is visible only inside the function.
    inner = new VariableEnvironment(scope);
    inner.declare(node.id.name, fn);
  }
  inner.capture();
  fn.closure = { node, scope: inner, fragment: machine.fragment as Fragment, homeObject };
  return fn;
}

function callStatsOf(node: AnalysedFunction, { fragment }: Closure): CallStats {
  let stats = machine.callStats.get(node);
  if (!stats) {
    const source = fragment.sourceOf(node);
    spend(12 + (source.length >> 10));
    const usesArguments = node.type !== 'ArrowFunctionExpression' && source.includes('arguments');
    const parameters = node.params.flatMap((parameter) => addPatternNames(parameter, []));
    stats = { runs: 0, uninformedRuns: 0, steps: 0, activeRuns: 0, snapshotCount: 0, usesArguments, parameters };
    machine.callStats.set(node, stats);
  }
  return stats;
}

/**
 * Runs a function that has not run yet as unknown code might: with unknown arguments, or not at all. The optimistic
 * pass does this to see the names that the function sets.
 */
export function callSpeculatively(fn: Fn): void {
  const node = fn.closure?.node;
  if (!node || machine.isConservative || machine.callStats.get(node)?.runs) return;
  const { callLimit } = machine;
  const args = node.params.map(() => UNKNOWN);
  machine.callLimit = Math.min(callLimit, machine.steps + MAX_SPECULATIVE_STEPS);
  runOrSkip(() => letEscape(call(fn, UNKNOWN, args)));
  machine.callLimit = callLimit;
}

/** Accounts for a call of unknown code. It may throw, its `this` and arguments escape, and its result is unknown. */
export function callUnknown(self: Value, args: Value[]): Value {
  machine.possibleThrows++;
  letEscape(self);
  for (const arg of args) letEscape(arg);
  exposeBuiltInAdditions();
  // A function expression is likely to be a callback: `unknown(() => { exports.a = 1 })`.
  for (const arg of args)
    if (arg instanceof Fn && arg.closure?.node?.type !== 'FunctionDeclaration') callSpeculatively(arg);
  return UNKNOWN;
}

/** Accounts for a call of a known function without running it. The conservative pass goes by its source instead. */
function skipCall(callee: Value, self: Value, args: Value[]): Value {
  if (!machine.isConservative) return callUnknown(self, args);
  exposeMethod(callee, self);
  return callUnknown(undefined, args);
}

/** Returns a function's statements, none for `() => expression`, and undefined if they cannot be parsed. */
function bodyOf(node: AnalysedFunction, { fragment }: Closure): Body | undefined {
  try {
    return node.body?.type === 'BlockStatement' ? fragment.bodyOf(node) : { statements: [], fragment };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/**
 * Returns true if running a function again would show nothing new. That is so after two runs with arguments that tell
 * nothing, and for a recursion over objects under an unknown condition, which we could not see end.
 */
function isRedundantRun(stats: CallStats, self: Value, args: Value[]): boolean {
  const isUninformed =
    args.some((arg) => arg instanceof Wildcard) && !args.some((arg) => arg instanceof Obj || typeof arg === 'string');
  if (isUninformed && !(self instanceof Obj) && ++stats.uninformedRuns > 2) return true;
  return stats.activeRuns > 0 && machine.snapshots.length > stats.snapshotCount && !args.every(isPrimitive);
}

function isTooCostly(stats: CallStats): boolean {
  if (machine.steps > machine.callLimit || machine.callDepth > MAX_CALL_DEPTH) return true;
  return stats.runs > 0 && (isBudgetLow() || stats.steps > MAX_FUNCTION_STEPS);
}

/**
 * Returns the `this` that a sloppy function sees: `globalThis` for null or undefined, and a wrapper for a primitive.
 */
function sloppyThis(self: Value): Value {
  if (self instanceof Obj) return self;
  const choose = (alternative: Value): Value => {
    if (alternative == null) return machine.upcalls.mirrorOf(globalThis);
    return machine.isConservative && isCertainlyPrimitive(alternative) ? UNKNOWN : alternative;
  };
  return joinAll(alternativesOf(self).map(choose));
}

export function newArguments(args: Value[]): Obj {
  const argumentsObject = newArray(args);
  argumentsObject.kind = 'arguments';
  argumentsObject.prototype = machine.upcalls.mirrorOf(Object.prototype);
  define(argumentsObject, Symbol.iterator, machine.upcalls.mirrorOf(Array.prototype.values), false);
  return argumentsObject;
}

/** Returns true for a sloppy function whose parameters are plain names, without defaults, patterns or a rest. */
const hasMappedArguments = (node: AnalysedFunction, scope: VariableEnvironment): boolean =>
  !scope.isStrict && node.params.every(({ type }) => type === 'Identifier');

/** Keeps a parameter and its item of `arguments` equal. In sloppy code, `a = 1` also sets `arguments[0]`. */
function mapArgument(parameter: Cell, item: Cell): void {
  for (const [from, to] of [
    [parameter, item],
    [item, parameter],
  ]) {
    watch(from, () => {
      if (from.isVolatile) makeVolatile(to);
      if (from.value !== ABSENT && to.value !== ABSENT && to.value !== from.value) write(to, from.value);
    });
  }
}

/** Creates the scope for one call, with `this`, `arguments` and the parameters. */
function enterFunction(
  fn: Fn,
  stats: CallStats,
  body: Body,
  self: Value,
  args: Value[],
  newTarget: Value,
): VariableEnvironment {
  const closure = fn.closure as Closure;
  const node = closure.node as AnalysedFunction;
  const scope = new VariableEnvironment(closure.scope);
  scope.isStrict ||= saysUseStrict(body.statements);
  const argumentsObject = stats.usesArguments ? newArguments(args) : undefined;
  if (node.type !== 'ArrowFunctionExpression') {
    scope.declare('this', scope.isStrict || newTarget ? self : sloppyThis(self));
    scope.declare('new.target', newTarget);
    if (closure.homeObject) scope.declare('super', closure.homeObject);
    // `super()` finds its base class and the fields through this variable.
    if (closure.isDerived) scope.declare('class', fn);
    if (argumentsObject) scope.declare('arguments', argumentsObject);
  }
  scope.declareAll(stats.parameters);
  assignElements(node.params, args, scope);
  if (argumentsObject && machine.isConservative && hasMappedArguments(node, scope)) {
    for (const [index, name] of stats.parameters.slice(0, args.length).entries())
      mapArgument(scope.find(name) as Cell, argumentsObject.properties.get(String(index)) as Cell);
  }
  return scope;
}

/** Runs a function of the analysed program, or skips it if it cannot be followed. `newTarget` is set under `new`. */
function runClosure(fn: Fn, self: Value, args: Value[], newTarget?: Value): Value {
  const closure = fn.closure as Closure;
  const node = closure.node as AnalysedFunction;
  const stats = callStatsOf(node, closure);
  // We do not know when the code after a `yield` or an `await` runs.
  const isSuspended = node.generator || (node.async && machine.isConservative);
  const body =
    isSuspended || isRedundantRun(stats, self, args) || isTooCostly(stats) ? undefined : bodyOf(node, closure);
  if (!body) return newTarget ? skipConstruct(fn, self, args, newTarget) : skipCall(fn, self, args);

  // The caller's place and step counts are restored after the call.
  const { fragment, position, steps, calleeSteps } = machine;
  const { snapshotCount } = stats;
  stats.runs++;
  stats.activeRuns++;
  stats.snapshotCount = machine.snapshots.length;
  machine.callDepth++;
  machine.calleeSteps = 0;
  machine.fragment = closure.fragment;
  const scope = enterFunction(fn, stats, body, self, args, newTarget);
  machine.fragment = body.fragment;
  let result =
    node.body?.type === 'BlockStatement'
      ? runBody(body.statements, scope)
      : evaluate(node.body as AnalysedFunction, scope);
  if (newTarget) result = resultOfNew(result, scope.find('this')?.value);
  // The result goes into a promise, which is not modelled.
  if (node.async) result = callUnknown(result, []);

  stats.activeRuns--;
  stats.snapshotCount = snapshotCount;
  stats.steps += machine.steps - steps - machine.calleeSteps;
  machine.calleeSteps = calleeSteps + machine.steps - steps;
  machine.callDepth--;
  machine.fragment = fragment;
  machine.position = position;
  return resumeIfNoPathIsLeft() ? UNKNOWN : result;
}

/** Returns what `new` gives: the constructor's result if that is an object, and `this` otherwise. */
function resultOfNew(returned: Value, self: Value): Value {
  const choose = (alternative: Value): Value => {
    if (isCertainlyPrimitive(alternative)) return self;
    return alternative === UNKNOWN ? join(self, UNKNOWN) : alternative;
  };
  return joinAll(alternativesOf(force(returned, false)).map(choose));
}

/** Evaluates `callee.call(self, ...args)`. */
export function call(callee: Value, self: Value, args: Value[]): Value {
  step();
  if (!machine.isReachable) return UNKNOWN;
  if (callee instanceof Fn) {
    if (callee.model) return callee.model(args, self);
    // A class throws when it is called without `new`.
    return callee.closure?.fields ? noteCertainThrow() : runClosure(callee, self, args);
  }
  if (callee instanceof Lazy) {
    const run = (forced: Value): Value => call(forced, self === callee.owner ? force(self, true) : self, args);
    return callee.compute ? deferCall(callee, self, args, run) : run(callee.value);
  }
  if (callee instanceof Union) {
    const alternatives = distinctAlternatives(callee).filter((alternative) => !isCertainlyPrimitive(alternative));
    if (alternatives.length < callee.alternatives.length) machine.possibleThrows++;
    if (alternatives.length > 0) return forkOver(alternatives, (alternative) => call(alternative, self, args));
  }
  if (callee !== UNKNOWN) noteCertainThrow();
  return callUnknown(self, args);
}

/** Evaluates `callee(...items)` or `callee.apply(self, items)`, where the arguments may not be exact. */
export function callWithItems(callee: Value, self: Value, { values, isExact }: Items): Value {
  return canRelyOn(isExact) ? call(callee, self, values) : skipCall(callee, self, values);
}

function newInstance(newTarget: Value): Obj {
  return newObject(newTarget instanceof Obj ? get(newTarget, 'prototype') : UNKNOWN);
}

/**
 * Accounts for a constructor without running it. It may add any names to the instance. Given
 * `class A extends Unknown { a = 1 }`, the instance is still returned, so that it gets `a`.
 */
function skipConstruct(callee: Value, self: Value, args: Value[], newTarget: Value): Value {
  const instance = self instanceof Obj ? self : newInstance(newTarget);
  instance.mayHaveUnknownKeys = true;
  escapeIfConservative(instance);
  skipCall(callee, undefined, args);
  if (newTarget === callee) return UNKNOWN;
  return machine.isConservative ? join(instance, UNKNOWN) : instance;
}

/** Evaluates `Reflect.construct(callee, args, newTarget)`. */
export function construct(callee: Value, args: Value[], newTarget: Value = callee): Value {
  step();
  if (!machine.isReachable) return UNKNOWN;
  const constructAs = (each: Value): Value => construct(each, args, newTarget === callee ? each : newTarget);
  if (callee instanceof Lazy)
    return callee.compute ? deferCall(callee, undefined, args, constructAs) : constructAs(callee.value);
  // Each class in a chain of bases may be one of several, so the forks multiply. They stop when the budget is low.
  if (callee instanceof Union && !isBudgetLow()) return forkOver(callee.alternatives, constructAs);
  if (callee instanceof Fn && callee.construct) return callee.construct(args, newTarget);
  if (!(callee instanceof Fn) || !callee.closure) return skipConstruct(callee, undefined, args, newTarget);
  const { node, isDerived } = callee.closure;
  // A derived class gets its `this` from `super()`. Without a constructor, it makes that call implicitly.
  if (isDerived && node) return runClosure(callee, undefined, args, newTarget);
  const instance = isDerived ? construct(force(callee.prototype, true), args, newTarget) : newInstance(newTarget);
  initialiseFields(callee, instance);
  return node ? runClosure(callee, instance, args, newTarget) : instance;
}

/** Evaluates `new callee(...items)`, where the arguments may not be exact. */
export function constructWithItems(callee: Value, { values, isExact }: Items, newTarget: Value = callee): Value {
  return canRelyOn(isExact)
    ? construct(callee, values, newTarget)
    : skipConstruct(callee, undefined, values, newTarget);
}
