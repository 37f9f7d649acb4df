// Calls functions: local ones now, those of other files when a name depends on them.

import { reflect } from './built-ins.js';
import { initialiseFields } from './classes.js';
import { assignList, evaluate } from './expressions.js';
import { addPending, force, forkOver, join, machine, maybe, REPEAT_BUDGET, step } from './machine.js';
import { get, letEscape, newArray, newFunction, newObject } from './objects.js';
import { Scope } from './scope.js';
import { isSelfContained } from './self-contained.js';
import { runBody } from './statements.js';
import { addPatternNames, type Body, type FunctionNode } from './syntax.js';
import { type Closure, Fn, isPrimitive, Lazy, Obj, optionsOf, UNKNOWN, Union, Vague, type Value } from './values.js';

/** What one function has cost so far. */
interface Usage {
  runs: number;
  /** Runs in which it was given nothing that is known. */
  blindRuns: number;
  /** Steps in its own code. */
  steps: number;
  active: number;
  /** How many snapshots there were when its innermost run began. */
  branches: number;
  usesArguments: boolean;
  parameters: string[];
}

const MAX_DEPTH = 150;
const MAX_FUNCTION_STEPS = 150_000;
/** For a function that may never run at all, with those that it calls. */
const MAX_OUTSIDE_STEPS = 3000;
/** A callback that may write names, so that the function which it is given to is worth following. */
const MAY_WRITE_NAMES = /\]\s*=[^=]|defineProperty|\bexports\b/;

const usages = new WeakMap<FunctionNode, Usage>();
/** Steps that the current run's callees took. */
let calleeSteps = 0;

export function newClosure(node: FunctionNode, scope: Scope, home?: Obj): Fn {
  const fn = newFunction();
  let inner = scope;
  if (node.type === 'FunctionExpression' && node.id) {
    inner = new Scope(scope);
    inner.declare(node.id.name, fn);
  }
  fn.closure = { node, scope: inner, chunk: machine.chunk as Closure['chunk'], home };
  return fn;
}

function usageOf(node: FunctionNode, { chunk }: Closure): Usage {
  let usage = usages.get(node);
  if (!usage) {
    const usesArguments = node.type !== 'ArrowFunctionExpression' && chunk.textOf(node).includes('arguments');
    usage = {
      runs: 0,
      blindRuns: 0,
      steps: 0,
      active: 0,
      branches: 0,
      usesArguments,
      parameters: node.params.flatMap((parameter) => addPatternNames(parameter, [])),
    };
    usages.set(node, usage);
  }
  return usage;
}

/** Runs a function as unknown code might: with any arguments, or not at all. */
export function callFromOutside(fn: Obj): void {
  const node = fn instanceof Fn ? fn.closure?.node : undefined;
  if (!node || usages.get(node)?.runs) return;
  const { callLimit } = machine;
  machine.callLimit = Math.min(callLimit, machine.steps + MAX_OUTSIDE_STEPS);
  maybe(
    () =>
      void letEscape(
        call(
          fn,
          UNKNOWN,
          node.params.map(() => UNKNOWN),
        ),
      ),
  );
  machine.callLimit = callLimit;
}

/** A call that is not followed. */
export function callUnknown(self: Value, args: Value[]): Value {
  machine.doubts++;
  letEscape(self);
  for (const arg of args) letEscape(arg);
  for (const arg of args)
    if (arg instanceof Fn && arg.closure?.node?.type !== 'FunctionDeclaration') callFromOutside(arg);
  return UNKNOWN;
}

function bodyOf(node: FunctionNode, { chunk }: Closure): Body | undefined {
  try {
    return node.body?.type === 'BlockStatement' ? chunk.bodyOf(node) : { statements: [], chunk };
  } catch {
    return undefined;
  }
}

/** Runs a function's code. `newTarget` is set under `new`. */
export function runClosure(fn: Fn, self: Value, args: Value[], newTarget?: Value): Value {
  const closure = fn.closure as Closure;
  const node = closure.node as FunctionNode;
  const usage = usageOf(node, closure);
  const isBlind =
    args.some((arg) => arg instanceof Vague) && !args.some((arg) => arg instanceof Obj || typeof arg === 'string');
  // Running it again with as little knowledge would show nothing new.
  const isFutile =
    (isBlind && !(self instanceof Obj) && ++usage.blindRuns > 2) ||
    (usage.active > 0 && machine.snapshots.length > usage.branches && !args.every(isPrimitive));
  if (isFutile || node.generator) return callUnknown(self, args);
  const isOverBudget = usage.runs > 0 && (machine.steps > REPEAT_BUDGET || usage.steps > MAX_FUNCTION_STEPS);
  const body =
    isOverBudget || machine.steps > machine.callLimit || machine.depth > MAX_DEPTH ? undefined : bodyOf(node, closure);
  if (!body) {
    machine.isUnsure ||= !isSelfContained(fn);
    return callUnknown(self, args);
  }

  const { chunk, position, steps } = machine;
  const { branches } = usage;
  const outerCalleeSteps = calleeSteps;
  usage.runs++;
  usage.active++;
  usage.branches = machine.snapshots.length;
  machine.depth++;
  calleeSteps = 0;
  const scope = new Scope(closure.scope);
  if (node.type !== 'ArrowFunctionExpression') {
    scope.declare('this', self === undefined && !newTarget && !isStrict(body) ? reflect(globalThis) : self);
    scope.declare('new.target', newTarget);
    if (closure.home) scope.declare('super', closure.home);
    if (closure.isDerived) scope.declare('class', fn);
    if (usage.usesArguments) scope.declare('arguments', newArray(args));
  }
  machine.chunk = closure.chunk;
  scope.declareAll(usage.parameters);
  assignList(node.params, args, scope);
  machine.chunk = body.chunk;
  let result =
    node.body?.type === 'BlockStatement' ? runBody(body.statements, scope) : evaluate(node.body as FunctionNode, scope);
  if (newTarget) result = constructed(result, scope.find('this')?.value);
  if (node.async) result = callUnknown(result, []);

  usage.active--;
  usage.branches = branches;
  usage.steps += machine.steps - steps - calleeSteps;
  calleeSteps = outerCalleeSteps + machine.steps - steps;
  machine.depth--;
  machine.chunk = chunk;
  machine.position = position;
  if (!machine.isAlive && machine.snapshots.length === 0) {
    machine.isAlive = machine.isUnsure = true;
    return UNKNOWN;
  }
  return result;
}

/** Only a function's own directive counts. Where its file is strict, `this` is at worst taken for the global object. */
const isStrict = ({ statements: [first] }: Body): boolean =>
  first?.type === 'ExpressionStatement' && first.directive === 'use strict';

/** What `new` gives: the returned value where that is an object, else `this`. */
export function constructed(returned: Value, self: Value): Value {
  const choose = (option: Value): Value =>
    isPrimitive(option) ? self : option instanceof Vague ? join(self, UNKNOWN) : option;
  return optionsOf(force(returned, false)).map(choose).reduce(join);
}

/** A call of another file's function, to be followed when its result or an argument's keys are needed. */
function postpone(callee: Lazy, self: Value, args: Value[], run: (forced: Value) => Value): Value {
  const mayWriteNames = (arg: Value): boolean => {
    const closure = arg instanceof Fn ? arg.closure : undefined;
    const node = closure?.node;
    return (
      !!node && node.type !== 'FunctionDeclaration' && MAY_WRITE_NAMES.test(closure.chunk.textOf(node).slice(0, 2000))
    );
  };
  if (args.some(mayWriteNames)) {
    const forced = force(callee, false);
    return forced instanceof Lazy ? callUnknown(self, args) : run(forced);
  }
  machine.doubts++;
  const { chunk, position } = machine;
  const result = new Lazy(() => {
    const forced = force(callee, true);
    Object.assign(machine, { chunk, position });
    return run(forced);
  });
  for (const value of [self, ...args]) {
    addPending(value, result);
    // fill({ target: exports }), fill(module)
    if (value instanceof Obj && value !== self && value.properties.size < 32) {
      for (const property of value.properties.values())
        if (property.value instanceof Obj) addPending(property.value, result);
    }
  }
  return result;
}

export function call(callee: Value, self: Value, args: Value[]): Value {
  step();
  if (!machine.isAlive) return UNKNOWN;
  if (callee instanceof Fn) {
    if (callee.native) return callee.native(args, self);
    return callee.closure?.node && !callee.closure.fields ? runClosure(callee, self, args) : callUnknown(self, args);
  }
  if (callee instanceof Lazy) {
    const run = (forced: Value): Value => call(forced, self === callee.owner ? force(self, true) : self, args);
    return callee.compute ? postpone(callee, self, args, run) : run(callee.value);
  }
  const options = callee instanceof Union ? callee.options.filter((option) => !isPrimitive(option)) : [];
  return options.length > 0 ? forkOver(options, (option) => call(option, self, args)) : callUnknown(self, args);
}

/** A call in the program. One that only wraps a required module, as interop helpers do, can wait with it. */
export function callInExpression(callee: Value, self: Value, args: Value[]): Value {
  const onlyWraps =
    args.some((arg) => arg instanceof Lazy && arg.compute) &&
    args.every((arg) => arg instanceof Lazy || isPrimitive(arg));
  if (!onlyWraps || self !== undefined || !(callee instanceof Fn) || !isSelfContained(callee))
    return call(callee, self, args);
  const result = new Lazy(() => call(callee, self, args));
  for (const arg of args) addPending(arg, result);
  return result;
}

export function construct(callee: Value, args: Value[], newTarget: Value = callee): Value {
  step();
  if (!machine.isAlive) return UNKNOWN;
  if (callee instanceof Lazy) {
    const run = (forced: Value): Value => construct(forced, args, newTarget === callee ? forced : newTarget);
    return callee.compute ? postpone(callee, undefined, args, run) : run(callee.value);
  }
  if (callee instanceof Union)
    return forkOver(callee.options, (option) => construct(option, args, newTarget === callee ? option : newTarget));
  if (callee instanceof Fn && callee.construct) return callee.construct(args, newTarget);
  const self = newObject(newTarget instanceof Obj ? get(newTarget, 'prototype') : UNKNOWN);
  if (!(callee instanceof Fn) || !callee.closure) {
    // An unknown base class may add names, but those of the class that extends it are still there.
    self.isOpen = true;
    callUnknown(undefined, args);
    return newTarget === callee ? UNKNOWN : self;
  }
  const { node, isDerived } = callee.closure;
  if (isDerived && node) return runClosure(callee, undefined, args, newTarget);
  const instance = isDerived ? construct(force(callee.prototype, true), args, newTarget) : self;
  initialiseFields(callee, instance);
  return node ? runClosure(callee, instance, args, newTarget) : instance;
}
