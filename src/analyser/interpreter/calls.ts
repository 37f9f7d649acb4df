// Calls functions.

import { addPatternNames, saysUseStrict } from '../ast/declarations.js';
import type { Body, FunctionNode } from '../ast/parse.js';
import { newArray } from '../operations/arrays.js';
import { distinctOptions, get } from '../operations/get.js';
import type { Usage } from '../state/call-stats.js';
import { exposeMethod, exposePublished, letEscape, makeVolatile, watch } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { fail, forkOver, isLate, join, joinAll, machine, maybe, spend, step, write } from '../state/machine.js';
import { define, newFunction, newObject } from '../state/objects.js';
import { Scope } from '../state/scope.js';
import {
  ABSENT,
  type Cell,
  type Closure,
  Fn,
  type Items,
  isPrimitive,
  Lazy,
  Obj,
  optionsOf,
  SCALAR,
  UNKNOWN,
  Union,
  Vague,
  type Value,
} from '../state/values.js';
import { initialiseFields } from './classes.js';
import { postpone } from './deferred-calls.js';
import { evaluate } from './expressions.js';
import { assignList } from './patterns.js';
import { runBody } from './statements.js';

const MAX_DEPTH = 150;
const MAX_FUNCTION_STEPS = 150_000;
/** For a function that may never run at all, with those that it calls. */
const MAX_OUTSIDE_STEPS = 3000;

export function newClosure(node: FunctionNode, scope: Scope, home?: Obj): Fn {
  const fn = newFunction();
  let inner = scope;
  if (node.type === 'FunctionExpression' && node.id) {
    inner = new Scope(scope);
    inner.declare(node.id.name, fn);
  }
  inner.keep();
  fn.closure = { node, scope: inner, chunk: machine.chunk as Closure['chunk'], home };
  return fn;
}

function usageOf(node: FunctionNode, { chunk }: Closure): Usage {
  let usage = machine.usages.get(node);
  if (!usage) {
    const text = chunk.textOf(node);
    spend(12 + (text.length >> 10));
    const usesArguments = node.type !== 'ArrowFunctionExpression' && text.includes('arguments');
    const parameters = node.params.flatMap((parameter) => addPatternNames(parameter, []));
    usage = { runs: 0, blindRuns: 0, steps: 0, active: 0, branches: 0, usesArguments, parameters };
    machine.usages.set(node, usage);
  }
  return usage;
}

/** For the sketch: runs a function as unknown code might, with any arguments or not at all, to see its names. */
export function callFromOutside(fn: Fn): void {
  const node = fn.closure?.node;
  if (!node || machine.isProof || machine.usages.get(node)?.runs) return;
  const { callLimit } = machine;
  const args = node.params.map(() => UNKNOWN);
  machine.callLimit = Math.min(callLimit, machine.steps + MAX_OUTSIDE_STEPS);
  maybe(() => letEscape(call(fn, UNKNOWN, args)));
  machine.callLimit = callLimit;
}

/** A call of code that is not known. */
export function callUnknown(self: Value, args: Value[]): Value {
  machine.doubts++;
  letEscape(self);
  for (const arg of args) letEscape(arg);
  exposePublished();
  for (const arg of args)
    if (arg instanceof Fn && arg.closure?.node?.type !== 'FunctionDeclaration') callFromOutside(arg);
  return UNKNOWN;
}

/** A call of a known function that is not followed. */
function passOver(callee: Value, self: Value, args: Value[]): Value {
  if (!machine.isProof) return callUnknown(self, args);
  exposeMethod(callee, self);
  return callUnknown(undefined, args);
}

function bodyOf(node: FunctionNode, { chunk }: Closure): Body | undefined {
  try {
    return node.body?.type === 'BlockStatement' ? chunk.bodyOf(node) : { statements: [], chunk };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Whether running a function again, with as little knowledge as before, would show nothing new. */
function isFutile(usage: Usage, self: Value, args: Value[]): boolean {
  const isBlind =
    args.some((arg) => arg instanceof Vague) && !args.some((arg) => arg instanceof Obj || typeof arg === 'string');
  if (isBlind && !(self instanceof Obj) && ++usage.blindRuns > 2) return true;
  return usage.active > 0 && machine.snapshots.length > usage.branches && !args.every(isPrimitive);
}

function isTooCostly(usage: Usage): boolean {
  if (machine.steps > machine.callLimit || machine.depth > MAX_DEPTH) return true;
  return usage.runs > 0 && (isLate() || usage.steps > MAX_FUNCTION_STEPS);
}

/** Sloppy code gets an object for `this`. */
function sloppyThis(self: Value): Value {
  if (self instanceof Obj) return self;
  const choose = (option: Value): Value => {
    if (option == null) return machine.upcalls.reflect(globalThis);
    return machine.isProof && (isPrimitive(option) || option === SCALAR) ? UNKNOWN : option;
  };
  return joinAll(optionsOf(self).map(choose));
}

export function newArguments(args: Value[]): Obj {
  const list = newArray(args);
  list.kind = 'arguments';
  list.prototype = machine.upcalls.reflect(Object.prototype);
  define(list, Symbol.iterator, machine.upcalls.reflect(Array.prototype.values), false);
  return list;
}

/** In sloppy code, a parameter and its item of `arguments` are one. */
function tieTogether(parameter: Cell, item: Cell): void {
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

function enter(fn: Fn, usage: Usage, body: Body, self: Value, args: Value[], newTarget: Value): Scope {
  const closure = fn.closure as Closure;
  const node = closure.node as FunctionNode;
  const scope = new Scope(closure.scope);
  scope.isStrict ||= saysUseStrict(body.statements);
  const list = usage.usesArguments ? newArguments(args) : undefined;
  if (node.type !== 'ArrowFunctionExpression') {
    scope.declare('this', scope.isStrict || newTarget ? self : sloppyThis(self));
    scope.declare('new.target', newTarget);
    if (closure.home) scope.declare('super', closure.home);
    if (closure.isDerived) scope.declare('class', fn);
    if (list) scope.declare('arguments', list);
  }
  scope.declareAll(usage.parameters);
  assignList(node.params, args, scope);
  if (list && machine.isProof && !scope.isStrict && node.params.every(({ type }) => type === 'Identifier')) {
    for (const [index, name] of usage.parameters.slice(0, args.length).entries())
      tieTogether(scope.find(name) as Cell, list.properties.get(String(index)) as Cell);
  }
  return scope;
}

/** Runs a function's code. `newTarget` is set under `new`. */
function runClosure(fn: Fn, self: Value, args: Value[], newTarget?: Value): Value {
  const closure = fn.closure as Closure;
  const node = closure.node as FunctionNode;
  const usage = usageOf(node, closure);
  // When the rest of these runs is not known.
  const isSuspended = node.generator || (node.async && machine.isProof);
  const body = isSuspended || isFutile(usage, self, args) || isTooCostly(usage) ? undefined : bodyOf(node, closure);
  if (!body) return newTarget ? constructUnseen(fn, self, args, newTarget) : passOver(fn, self, args);

  const { chunk, position, steps, calleeSteps } = machine;
  const { branches } = usage;
  usage.runs++;
  usage.active++;
  usage.branches = machine.snapshots.length;
  machine.depth++;
  machine.calleeSteps = 0;
  machine.chunk = closure.chunk;
  const scope = enter(fn, usage, body, self, args, newTarget);
  machine.chunk = body.chunk;
  let result =
    node.body?.type === 'BlockStatement' ? runBody(body.statements, scope) : evaluate(node.body as FunctionNode, scope);
  if (newTarget) result = constructed(result, scope.find('this')?.value);
  if (node.async) result = callUnknown(result, []);

  usage.active--;
  usage.branches = branches;
  usage.steps += machine.steps - steps - machine.calleeSteps;
  machine.calleeSteps = calleeSteps + machine.steps - steps;
  machine.depth--;
  machine.chunk = chunk;
  machine.position = position;
  if (!machine.isAlive && machine.snapshots.length === 0) {
    machine.isAlive = machine.isUnsure = true;
    return UNKNOWN;
  }
  return result;
}

/** What `new` gives: the returned value where that is an object, else `this`. */
function constructed(returned: Value, self: Value): Value {
  const choose = (option: Value): Value => {
    if (isPrimitive(option) || option === SCALAR) return self;
    return option === UNKNOWN ? join(self, UNKNOWN) : option;
  };
  return joinAll(optionsOf(force(returned, false)).map(choose));
}

export function call(callee: Value, self: Value, args: Value[]): Value {
  step();
  if (!machine.isAlive) return UNKNOWN;
  if (callee instanceof Fn) {
    if (callee.native) return callee.native(args, self);
    return callee.closure?.fields ? fail() : runClosure(callee, self, args);
  }
  if (callee instanceof Lazy) {
    const run = (forced: Value): Value => call(forced, self === callee.owner ? force(self, true) : self, args);
    return callee.compute ? postpone(callee, self, args, run) : run(callee.value);
  }
  if (callee instanceof Union) {
    const options = distinctOptions(callee).filter((option) => !isPrimitive(option) && option !== SCALAR);
    if (options.length < callee.options.length) machine.doubts++;
    if (options.length > 0) return forkOver(options, (option) => call(option, self, args));
  }
  if (callee !== UNKNOWN) fail();
  return callUnknown(self, args);
}

/** A call whose arguments come from a spread or from `apply`. */
export function callWithItems(callee: Value, self: Value, { values, isExact }: Items): Value {
  return isExact || !machine.isProof ? call(callee, self, values) : passOver(callee, self, values);
}

function newInstance(newTarget: Value): Obj {
  return newObject(newTarget instanceof Obj ? get(newTarget, 'prototype') : UNKNOWN);
}

/** A constructor that is not followed may add names, but those of a class that extends it are still there. */
function constructUnseen(callee: Value, self: Value, args: Value[], newTarget: Value): Value {
  const instance = self instanceof Obj ? self : newInstance(newTarget);
  instance.isOpen = true;
  if (machine.isProof) letEscape(instance);
  passOver(callee, undefined, args);
  if (newTarget === callee) return UNKNOWN;
  return machine.isProof ? join(instance, UNKNOWN) : instance;
}

export function construct(callee: Value, args: Value[], newTarget: Value = callee): Value {
  step();
  if (!machine.isAlive) return UNKNOWN;
  const constructAs = (each: Value): Value => construct(each, args, newTarget === callee ? each : newTarget);
  if (callee instanceof Lazy)
    return callee.compute ? postpone(callee, undefined, args, constructAs) : constructAs(callee.value);
  // Each class in a chain of bases may be one of several.
  if (callee instanceof Union && !isLate()) return forkOver(callee.options, constructAs);
  if (callee instanceof Fn && callee.construct) return callee.construct(args, newTarget);
  if (!(callee instanceof Fn) || !callee.closure) return constructUnseen(callee, undefined, args, newTarget);
  const { node, isDerived } = callee.closure;
  if (isDerived && node) return runClosure(callee, undefined, args, newTarget);
  const instance = isDerived ? construct(force(callee.prototype, true), args, newTarget) : newInstance(newTarget);
  initialiseFields(callee, instance);
  return node ? runClosure(callee, instance, args, newTarget) : instance;
}

export function constructWithItems(callee: Value, { values, isExact }: Items, newTarget: Value = callee): Value {
  return isExact || !machine.isProof
    ? construct(callee, values, newTarget)
    : constructUnseen(callee, undefined, values, newTarget);
}
