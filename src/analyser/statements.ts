// Runs statements.

import type { ESTree } from 'meriyah';
import { newClosure } from './calls.js';
import { evaluateClass } from './classes.js';
import { assign, evaluate, evaluateToKeep } from './expressions.js';
import {
  force,
  fork,
  join,
  jump,
  type Landing,
  land,
  machine,
  maybe,
  newLanding,
  REPEAT_BUDGET,
  release,
  step,
  takeSnapshot,
  write,
} from './machine.js';
import { itemsOf, keysOf } from './objects.js';
import { binary, truthOf } from './operators.js';
import { declarationsOf, hoistedNames, Scope } from './scope.js';
import { addPatternNames } from './syntax.js';
import { Lazy, SCALAR, UNKNOWN, Vague, type Value } from './values.js';

/** Where `return`, `break` and `continue` lead from a statement. */
interface Exits {
  returns: Landing & { values: Value[] };
  /** By label; the empty label is that of the nearest loop or switch. */
  breaks: Record<string, Landing>;
  continues: Record<string, Landing>;
}

/** A loop that takes longer is finished as if its condition were unknown. */
const MAX_LOOP_STEPS = 60_000;
const NO_LABELS: string[] = [];

/** Runs the body of a function or a file, and returns what it returns. */
export function runBody(statements: ESTree.Statement[], scope: Scope): Value {
  scope.declareAll(hoistedNames(statements));
  const returns = { snapshot: undefined, values: [] as Value[] };
  runStatements(statements, scope, { returns, breaks: {}, continues: {} }, scope);
  if (machine.isAlive) returns.values.push(undefined);
  land(returns);
  return returns.values.length > 0 ? returns.values.reduce(join) : UNKNOWN;
}

/** Declares a block's names, in `own` or else in a new scope where it has any. */
function enterBlock(statements: ESTree.Node[], outer: Scope, own?: Scope): Scope {
  const { names, functions } = declarationsOf(statements);
  const scope = own ?? (names.length > 0 ? new Scope(outer) : outer);
  scope.declareAll(names);
  for (let index = 0; index < functions.length; index++)
    assign(functions[index].id as ESTree.Identifier, newClosure(functions[index], scope), scope);
  return scope;
}

function runStatements(statements: ESTree.Statement[], outer: Scope, exits: Exits, own?: Scope): void {
  const scope = enterBlock(statements, outer, own);
  for (let index = 0; index < statements.length && machine.isAlive; index++) run(statements[index], scope, exits);
}

/** Gives `drive` a function that runs the body once, then lands the breaks. */
function runLoop(
  body: ESTree.Statement,
  exits: Exits,
  labels: string[],
  drive: (turn: (scope: Scope) => undefined, end: Landing) => void,
): void {
  const end = newLanding();
  const turnEnd = newLanding();
  const continues = { ...exits.continues, ...Object.fromEntries(['', ...labels].map((label) => [label, turnEnd])) };
  const inner = { returns: exits.returns, breaks: { ...exits.breaks, '': end }, continues };
  drive((scope) => {
    run(body, scope, inner);
    land(turnEnd);
  }, end);
  land(end);
}

type ConditionLoop = ESTree.ForStatement | ESTree.WhileStatement | ESTree.DoWhileStatement;

function runConditionLoop(node: ConditionLoop, outer: Scope, exits: Exits, labels: string[]): void {
  const init = node.type === 'ForStatement' ? node.init : null;
  const update = node.type === 'ForStatement' ? node.update : null;
  const scope = init ? enterBlock([init], outer) : outer;
  if (init?.type === 'VariableDeclaration') run(init, scope, exits);
  else if (init) evaluate(init, scope);
  runLoop(node.body, exits, labels, (turn, end) => {
    const advance = (): undefined => {
      turn(scope);
      if (update && machine.isAlive) evaluate(update, scope);
    };
    const test = (): boolean | undefined => (node.test ? truthOf(evaluate(node.test, scope)) : true);
    const limit = Math.min(machine.steps + MAX_LOOP_STEPS, Math.max(REPEAT_BUDGET, machine.steps + 300));
    if (node.type === 'DoWhileStatement') advance();
    let truth = machine.isAlive && test();
    // After a `break` that may have been taken, an endless loop could only repeat itself.
    for (
      let doubtfulTurns = 0;
      truth && machine.steps < limit && (doubtfulTurns < 2 || node.test?.type === 'BinaryExpression');
    ) {
      advance();
      if (end.snapshot || exits.returns.snapshot) doubtfulTurns++;
      truth = machine.isAlive && test();
    }
    // The first of two doubtful turns makes unknown what changes from turn to turn; the second sees that.
    for (let turns = 0; truth !== false && turns < (machine.steps < REPEAT_BUDGET ? 2 : 1); turns++) {
      maybe(() => {
        advance();
        return machine.isAlive && test();
      });
    }
    if (truth !== false && machine.steps >= REPEAT_BUDGET) machine.isUnsure = true;
  });
}

function runEachLoop(
  node: ESTree.ForInStatement | ESTree.ForOfStatement,
  outer: Scope,
  exits: Exits,
  labels: string[],
): void {
  const source = evaluate(node.right, outer);
  const items = node.type === 'ForInStatement' ? keysOf(source, 'inherited') : itemsOf(source);
  const left = node.left as ESTree.Node;
  const head = [left];
  runLoop(node.body, exits, labels, (turn) => {
    for (const item of items) {
      if (!machine.isAlive) break;
      const visit = (): undefined => {
        const scope = enterBlock(head, outer);
        assign(left.type === 'VariableDeclaration' ? left.declarations[0].id : left, item, scope);
        turn(scope);
      };
      if (item instanceof Vague) maybe(visit);
      else visit();
    }
  });
}

function runSwitch(node: ESTree.SwitchStatement, outer: Scope, exits: Exits): void {
  const value = evaluate(node.discriminant, outer);
  const scope = enterBlock(
    node.cases.flatMap(({ consequent }) => consequent),
    outer,
  );
  const end = newLanding();
  const entries = node.cases.map(newLanding);
  for (const [index, { test }] of node.cases.entries()) {
    const matches = test && machine.isAlive && binary('===', value, evaluate(test, scope));
    if (matches === SCALAR) maybe(() => void jump(entries[index]));
    else if (matches) jump(entries[index]);
  }
  jump(entries[node.cases.findIndex(({ test }) => !test)] ?? end);
  const inner = { ...exits, breaks: { ...exits.breaks, '': end } };
  for (const [index, { consequent }] of node.cases.entries()) {
    land(entries[index]);
    for (const statement of consequent) if (machine.isAlive) run(statement, scope, inner);
  }
  land(end);
}

function runTry({ block, handler, finalizer }: ESTree.TryStatement, scope: Scope, exits: Exits): void {
  if (handler) {
    const { catcher, doubts } = machine;
    const caught = newLanding();
    const start = takeSnapshot();
    machine.catcher = caught;
    run(block, scope, exits);
    machine.catcher = catcher;
    if (machine.doubts > doubts && !caught.snapshot) caught.snapshot = start;
    else release(start);
    const done = newLanding();
    jump(done);
    land(caught);
    if (machine.isAlive) {
      const inner = new Scope(scope);
      for (const name of addPatternNames(handler.param, [])) inner.declare(name, UNKNOWN);
      run(handler.body, inner, exits);
    }
    land(done);
  } else run(block, scope, exits);
  if (!finalizer) return;
  if (machine.isAlive) run(finalizer, scope, exits);
  // The path has jumped already, so what the `finally` block does is not seen.
  else machine.isUnsure ||= /exports|\]\s*=/.test(machine.chunk?.textOf(finalizer) ?? '');
}

function runIf({ test, consequent, alternate }: ESTree.IfStatement, scope: Scope, exits: Exits): void {
  const truth = truthOf(evaluate(test, scope));
  if (truth === undefined) {
    fork(
      () => void run(consequent, scope, exits),
      () => void (alternate && run(alternate, scope, exits)),
    );
    return;
  }
  const taken = truth ? consequent : alternate;
  if (taken && machine.isAlive) run(taken, scope, exits);
}

function runExpression(expression: ESTree.Expression, scope: Scope): void {
  const value = evaluate(expression, scope);
  // require('./plugin'); can only be there for what it does.
  const specifier =
    expression.type === 'CallExpression' &&
    (expression.callee as ESTree.Identifier).name === 'require' &&
    expression.arguments[0];
  if (value instanceof Lazy && specifier && specifier.type === 'Literal' && String(specifier.value).startsWith('.'))
    force(value, false);
}

function run(node: ESTree.Statement, scope: Scope, exits: Exits, labels: string[] = NO_LABELS): void {
  step();
  switch (node.type) {
    case 'ExpressionStatement':
      runExpression(node.expression, scope);
      break;
    case 'VariableDeclaration':
      for (let index = 0; index < node.declarations.length; index++) {
        const { id, init } = node.declarations[index];
        if (init) assign(id, evaluateToKeep(init, scope), scope);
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
      if (machine.isAlive) exits.returns.values.push(value);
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
      // The module is taken to load. A throw that nothing can avoid shows that some value was misjudged.
      if (machine.snapshots.length > 0) jump(machine.catcher);
      else machine.isUnsure = true;
      break;
    case 'BreakStatement':
      jump(exits.breaks[node.label?.name ?? '']);
      break;
    case 'ContinueStatement':
      jump(exits.continues[node.label?.name ?? '']);
      break;
    case 'LabeledStatement': {
      const end = newLanding();
      run(node.body, scope, { ...exits, breaks: { ...exits.breaks, [node.label.name]: end } }, [
        ...labels,
        node.label.name,
      ]);
      land(end);
      break;
    }
    case 'WithStatement':
      machine.isUnsure = true;
      run(node.body, scope, exits);
  }
}
