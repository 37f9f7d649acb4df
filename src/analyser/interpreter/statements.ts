// Runs statements.

import type { ESTree } from 'meriyah';
import { declarationsOf, hoistedNames } from '../../ast/declarations.js';
import { binary, truthOf } from '../operations/operators.js';
import { fork, joinPathsAt, jump, newJoinPoint, runOrSkip } from '../state/branches.js';
import { joinAll, write } from '../state/cells.js';
import { force } from '../state/lazy.js';
import { type JoinPoint, machine, step } from '../state/machine.js';
import { VariableEnvironment } from '../state/scope.js';
import { ANY_PRIMITIVE, Lazy, UNKNOWN, type Value } from '../state/values.js';
import { newClosure } from './calls.js';
import { evaluateClass } from './classes.js';
import { runThrow, runTry } from './exceptions.js';
import { evaluate, evaluateForStore } from './expressions.js';
import { runConditionLoop, runEachLoop } from './loops.js';
import { assign } from './patterns.js';

/** These are the join points that `return`, `break` and `continue` jump to from a statement. */
export interface Exits {
  returns: JoinPoint & { values: Value[] };
  /** The keys are labels. The empty label stands for the nearest loop or `switch`. */
  breaks: Record<string, JoinPoint>;
  continues: Record<string, JoinPoint>;
}

const NO_LABELS: string[] = [];

/** Runs the body of a function or a file, and returns what it returns. */
export function runBody(statements: ESTree.Statement[], scope: VariableEnvironment): Value {
  scope.declareAll(hoistedNames(statements, scope.isStrict));
  const returns = { snapshot: undefined, values: [] as Value[] };
  runStatements(statements, scope, { returns, breaks: {}, continues: {} }, scope);
  if (machine.isReachable) returns.values.push(undefined);
  joinPathsAt(returns);
  return returns.values.length > 0 ? joinAll(returns.values) : UNKNOWN;
}

/**
 * Declares a block's names and creates its functions. Returns the block's scope, which is `own` if that is given, and
 * otherwise a new scope only if the block needs one.
 */
export function enterBlock(
  statements: ESTree.Node[],
  outer: VariableEnvironment,
  own?: VariableEnvironment,
): VariableEnvironment {
  const { names, functions, functionNames } = declarationsOf(statements);
  const ownsFunctions = outer.isStrict && functions.length > 0;
  const scope = own ?? (names.length > 0 || ownsFunctions ? new VariableEnvironment(outer) : outer);
  scope.declareAll(names);
  if (ownsFunctions) scope.declareAll(functionNames);
  for (let index = 0; index < functions.length; index++)
    assign(functions[index].id as ESTree.Identifier, newClosure(functions[index], scope), scope);
  return scope;
}

function runStatements(
  statements: ESTree.Statement[],
  outer: VariableEnvironment,
  exits: Exits,
  own?: VariableEnvironment,
): void {
  const scope = enterBlock(statements, outer, own);
  for (let index = 0; index < statements.length && machine.isReachable; index++) run(statements[index], scope, exits);
}

const caseStatements = new WeakMap<ESTree.SwitchStatement, ESTree.Statement[]>();

/**
 * Runs a `switch`. It first jumps to each case that may match, and then runs the cases in order, so they fall through.
 */
function runSwitch(node: ESTree.SwitchStatement, outer: VariableEnvironment, exits: Exits): void {
  const value = evaluate(node.discriminant, outer);
  const statements = caseStatements.get(node) ?? node.cases.flatMap(({ consequent }) => consequent);
  caseStatements.set(node, statements);
  const scope = enterBlock(statements, outer);
  const end = newJoinPoint();
  const entries = node.cases.map(newJoinPoint);
  step(entries.length >> 2);
  for (const [index, { test }] of node.cases.entries()) {
    const matches = test && machine.isReachable && binary('===', value, evaluate(test, scope));
    if (matches === ANY_PRIMITIVE) runOrSkip(() => jump(entries[index]));
    else if (matches) jump(entries[index]);
  }
  jump(entries[node.cases.findIndex(({ test }) => !test)] ?? end);
  const inner = { ...exits, breaks: { ...exits.breaks, '': end } };
  for (const [index, { consequent }] of node.cases.entries()) {
    joinPathsAt(entries[index]);
    for (const statement of consequent) if (machine.isReachable) run(statement, scope, inner);
  }
  joinPathsAt(end);
}

/** Runs the body of an `if` or a label. The sloppy form `if (a) function f() {}` is not modelled. */
function runSubstatement(
  node: ESTree.Statement,
  scope: VariableEnvironment,
  exits: Exits,
  labels?: string[],
): undefined {
  machine.mayMissNames ||= node.type === 'FunctionDeclaration';
  if (machine.isReachable) run(node, scope, exits, labels);
}

function runIf({ test, consequent, alternate }: ESTree.IfStatement, scope: VariableEnvironment, exits: Exits): void {
  const truth = truthOf(evaluate(test, scope));
  const taken = truth ? consequent : alternate;
  if (truth === undefined) {
    fork(
      () => runSubstatement(consequent, scope, exits),
      () => alternate && runSubstatement(alternate, scope, exits),
    );
  } else if (taken) runSubstatement(taken, scope, exits);
}

function isRelativeRequire(expression: ESTree.Expression): boolean {
  if (expression.type !== 'CallExpression' || (expression.callee as ESTree.Identifier).name !== 'require') return false;
  const [specifier] = expression.arguments;
  return specifier?.type === 'Literal' && String(specifier.value).startsWith('.');
}

function runExpression(expression: ESTree.Expression, scope: VariableEnvironment): void {
  const value = evaluate(expression, scope);
  // The statement `require('./plugin');` can only be there for its side effects, so it is not deferred.
  if (value instanceof Lazy && isRelativeRequire(expression)) {
    machine.hasBareRequire = true;
    force(value, false);
  }
}

function runLabelled(
  { label, body }: ESTree.LabeledStatement,
  scope: VariableEnvironment,
  exits: Exits,
  labels: string[],
): void {
  const end = newJoinPoint();
  runSubstatement(body, scope, { ...exits, breaks: { ...exits.breaks, [label.name]: end } }, [...labels, label.name]);
  joinPathsAt(end);
}

/** Runs one statement. `labels` are those directly in front of it, which a loop needs for `continue label`. */
export function run(
  node: ESTree.Statement,
  scope: VariableEnvironment,
  exits: Exits,
  labels: string[] = NO_LABELS,
): void {
  step();
  switch (node.type) {
    case 'ExpressionStatement':
      runExpression(node.expression, scope);
      break;
    case 'VariableDeclaration':
      // The `[Symbol.dispose]()` call that `using` makes at the end of the block is not followed.
      machine.mayMissNames ||= node.kind.endsWith('using');
      for (let index = 0; index < node.declarations.length; index++) {
        const { id, init } = node.declarations[index];
        if (init) assign(id, evaluateForStore(init, scope), scope);
      }
      break;
    case 'IfStatement':
      runIf(node, scope, exits);
      break;
    case 'BlockStatement':
      runStatements(node.body, scope, exits);
      break;
    case 'ReturnStatement': {
      const value = node.argument ? evaluate(node.argument, scope) : undefined;
      if (machine.isReachable) exits.returns.values.push(value);
      jump(exits.returns);
      break;
    }
    case 'ClassDeclaration': {
      const cell = scope.find(node.id?.name ?? '');
      if (cell) write(cell, evaluateClass(node, scope));
      break;
    }
    case 'ForStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
      runConditionLoop(node, scope, exits, labels);
      break;
    case 'ForInStatement':
    case 'ForOfStatement':
      runEachLoop(node, scope, exits, labels);
      break;
    case 'SwitchStatement':
      runSwitch(node, scope, exits);
      break;
    case 'TryStatement':
      runTry(node, scope, exits);
      break;
    case 'ThrowStatement':
      runThrow(node, scope);
      break;
    case 'BreakStatement':
      jump(exits.breaks[node.label?.name ?? '']);
      break;
    case 'ContinueStatement':
      jump(exits.continues[node.label?.name ?? '']);
      break;
    case 'LabeledStatement':
      runLabelled(node, scope, exits, labels);
      break;
    case 'WithStatement':
      machine.mayMissNames = true;
      run(node.body, scope, exits);
  }
}
