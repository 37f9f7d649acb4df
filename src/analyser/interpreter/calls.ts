// Calls functions.

import { addPatternNames, saysUseStrict } from '../ast/declarations.js';
import type { Body, Fragment, FunctionNode } from '../ast/parse.js';
import { newArray } from '../operations/arrays.js';
import { distinctAlternatives, get } from '../operations/get.js';
import { forkOver, noteCertainThrow, runOrSkip } from '../state/branches.js';
import type { CallStats } from '../state/call-stats.js';
import { join, joinAll, write } from '../state/cells.js';
import { exposeBuiltInAdditions, exposeMethod, letEscape, makeVolatile, watch } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { isBudgetLow, machine, spend, step } from '../state/machine.js';
import { define, newFunction, newObject } from '../state/objects.js';
import { Scope } from '../state/scope.js';
import {
  ABSENT,
  ANY_PRIMITIVE,
  alternativesOf,
  type Cell,
  type Closure,
  Fn,
  type Items,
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
const MAX_FUNCTION_STEPS = 150_000;
/** For a function that may never run at all, with those that it calls. */
const MAX_SPECULATIVE_STEPS = 3000;

export function newClosure(node: FunctionNode, scope: Scope, homeObject?: Obj): Fn {
  const fn = newFunction();
  let inner = scope;
  if (node.type === 'FunctionExpression' && node.id) {
    inner = new Scope(scope);
    inner.declare(node.id.name, fn);
  }
  inner.capture();
  fn.closure = { node, scope: inner, fragment: machine.fragment as Fragment, homeObject };
  return fn;
}

function callStatsOf(node: FunctionNode, { fragment }: Closure): CallStats {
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

/** For the sketch: runs a function as unknown code might, with any arguments or not at all, to see its names. */
export function callSpeculatively(fn: Fn): void {
  const node = fn.closure?.node;
  if (!node || machine.isConservative || machine.callStats.get(node)?.runs) return;
  const { callLimit } = machine;
  const args = node.params.map(() => UNKNOWN);
  machine.callLimit = Math.min(callLimit, machine.steps + MAX_SPECULATIVE_STEPS);
  runOrSkip(() => letEscape(call(fn, UNKNOWN, args)));
  machine.callLimit = callLimit;
}

/** A call of code that is not known. */
export function callUnknown(self: Value, args: Value[]): Value {
  machine.possibleThrows++;
  letEscape(self);
  for (const arg of args) letEscape(arg);
  exposeBuiltInAdditions();
  for (const arg of args)
    if (arg instanceof Fn && arg.closure?.node?.type !== 'FunctionDeclaration') callSpeculatively(arg);
  return UNKNOWN;
}

/** A call of a known function that is not followed. */
function skipCall(callee: Value, self: Value, args: Value[]): Value {
  if (!machine.isConservative) return callUnknown(self, args);
  exposeMethod(callee, self);
  return callUnknown(undefined, args);
}

function bodyOf(node: FunctionNode, { fragment }: Closure): Body | undefined {
  try {
    return node.body?.type === 'BlockStatement' ? fragment.bodyOf(node) : { statements: [], fragment };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Whether running a function again, with as little knowledge as before, would show nothing new. */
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

/** Sloppy code gets an object for `this`. */
function sloppyThis(self: Value): Value {
  if (self instanceof Obj) return self;
  const choose = (alternative: Value): Value => {
    if (alternative == null) return machine.upcalls.mirrorOf(globalThis);
    return machine.isConservative && (isPrimitive(alternative) || alternative === ANY_PRIMITIVE)
      ? UNKNOWN
      : alternative;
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

/** In sloppy code, a parameter and its item of `arguments` are one. */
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

function enterFunction(fn: Fn, stats: CallStats, body: Body, self: Value, args: Value[], newTarget: Value): Scope {
  const closure = fn.closure as Closure;
  const node = closure.node as FunctionNode;
  const scope = new Scope(closure.scope);
  scope.isStrict ||= saysUseStrict(body.statements);
  const argumentsObject = stats.usesArguments ? newArguments(args) : undefined;
  if (node.type !== 'ArrowFunctionExpression') {
    scope.declare('this', scope.isStrict || newTarget ? self : sloppyThis(self));
    scope.declare('new.target', newTarget);
    if (closure.homeObject) scope.declare('super', closure.homeObject);
    if (closure.isDerived) scope.declare('class', fn);
    if (argumentsObject) scope.declare('arguments', argumentsObject);
  }
  scope.declareAll(stats.parameters);
  assignElements(node.params, args, scope);
  if (
    argumentsObject &&
    machine.isConservative &&
    !scope.isStrict &&
    node.params.every(({ type }) => type === 'Identifier')
  ) {
    for (const [index, name] of stats.parameters.slice(0, args.length).entries())
      mapArgument(scope.find(name) as Cell, argumentsObject.properties.get(String(index)) as Cell);
  }
  return scope;
}

/** Runs a function's code. `newTarget` is set under `new`. */
function runClosure(fn: Fn, self: Value, args: Value[], newTarget?: Value): Value {
  const closure = fn.closure as Closure;
  const node = closure.node as FunctionNode;
  const stats = callStatsOf(node, closure);
  // When the rest of these runs is not known.
  const isSuspended = node.generator || (node.async && machine.isConservative);
  const body =
    isSuspended || isRedundantRun(stats, self, args) || isTooCostly(stats) ? undefined : bodyOf(node, closure);
  if (!body) return newTarget ? skipConstruct(fn, self, args, newTarget) : skipCall(fn, self, args);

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
    node.body?.type === 'BlockStatement' ? runBody(body.statements, scope) : evaluate(node.body as FunctionNode, scope);
  if (newTarget) result = resultOfNew(result, scope.find('this')?.value);
  if (node.async) result = callUnknown(result, []);

  stats.activeRuns--;
  stats.snapshotCount = snapshotCount;
  stats.steps += machine.steps - steps - machine.calleeSteps;
  machine.calleeSteps = calleeSteps + machine.steps - steps;
  machine.callDepth--;
  machine.fragment = fragment;
  machine.position = position;
  if (!machine.isReachable && machine.snapshots.length === 0) {
    machine.isReachable = machine.mayMissNames = true;
    return UNKNOWN;
  }
  return result;
}

/** What `new` gives: the returned value where that is an object, else `this`. */
function resultOfNew(returned: Value, self: Value): Value {
  const choose = (alternative: Value): Value => {
    if (isPrimitive(alternative) || alternative === ANY_PRIMITIVE) return self;
    return alternative === UNKNOWN ? join(self, UNKNOWN) : alternative;
  };
  return joinAll(alternativesOf(force(returned, false)).map(choose));
}

export function call(callee: Value, self: Value, args: Value[]): Value {
  step();
  if (!machine.isReachable) return UNKNOWN;
  if (callee instanceof Fn) {
    if (callee.model) return callee.model(args, self);
    return callee.closure?.fields ? noteCertainThrow() : runClosure(callee, self, args);
  }
  if (callee instanceof Lazy) {
    const run = (forced: Value): Value => call(forced, self === callee.owner ? force(self, true) : self, args);
    return callee.compute ? deferCall(callee, self, args, run) : run(callee.value);
  }
  if (callee instanceof Union) {
    const alternatives = distinctAlternatives(callee).filter(
      (alternative) => !isPrimitive(alternative) && alternative !== ANY_PRIMITIVE,
    );
    if (alternatives.length < callee.alternatives.length) machine.possibleThrows++;
    if (alternatives.length > 0) return forkOver(alternatives, (alternative) => call(alternative, self, args));
  }
  if (callee !== UNKNOWN) noteCertainThrow();
  return callUnknown(self, args);
}

/** A call whose arguments come from a spread or from `apply`. */
export function callWithItems(callee: Value, self: Value, { values, isExact }: Items): Value {
  return isExact || !machine.isConservative ? call(callee, self, values) : skipCall(callee, self, values);
}

function newInstance(newTarget: Value): Obj {
  return newObject(newTarget instanceof Obj ? get(newTarget, 'prototype') : UNKNOWN);
}

/** A constructor that is not followed may add names, but those of a class that extends it are still there. */
function skipConstruct(callee: Value, self: Value, args: Value[], newTarget: Value): Value {
  const instance = self instanceof Obj ? self : newInstance(newTarget);
  instance.mayHaveUnknownKeys = true;
  if (machine.isConservative) letEscape(instance);
  skipCall(callee, undefined, args);
  if (newTarget === callee) return UNKNOWN;
  return machine.isConservative ? join(instance, UNKNOWN) : instance;
}

export function construct(callee: Value, args: Value[], newTarget: Value = callee): Value {
  step();
  if (!machine.isReachable) return UNKNOWN;
  const constructAs = (each: Value): Value => construct(each, args, newTarget === callee ? each : newTarget);
  if (callee instanceof Lazy)
    return callee.compute ? deferCall(callee, undefined, args, constructAs) : constructAs(callee.value);
  // Each class in a chain of bases may be one of several.
  if (callee instanceof Union && !isBudgetLow()) return forkOver(callee.alternatives, constructAs);
  if (callee instanceof Fn && callee.construct) return callee.construct(args, newTarget);
  if (!(callee instanceof Fn) || !callee.closure) return skipConstruct(callee, undefined, args, newTarget);
  const { node, isDerived } = callee.closure;
  if (isDerived && node) return runClosure(callee, undefined, args, newTarget);
  const instance = isDerived ? construct(force(callee.prototype, true), args, newTarget) : newInstance(newTarget);
  initialiseFields(callee, instance);
  return node ? runClosure(callee, instance, args, newTarget) : instance;
}

export function constructWithItems(callee: Value, { values, isExact }: Items, newTarget: Value = callee): Value {
  return isExact || !machine.isConservative
    ? construct(callee, values, newTarget)
    : skipConstruct(callee, undefined, values, newTarget);
}
