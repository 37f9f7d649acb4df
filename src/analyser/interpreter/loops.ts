// Runs loops.

import type { ESTree } from 'meriyah';
import { forEachItem, visitItems } from '../operations/arrays.js';
import { has } from '../operations/get.js';
import { forInKeysOf } from '../operations/keys.js';
import { truthOf } from '../operations/operators.js';
import { joinPathsAt, newJoinPoint, runLikely, runOrSkip } from '../state/branches.js';
import { repeatUntilFixpoint } from '../state/fixpoint.js';
import { isBudgetLow, type JoinPoint, machine } from '../state/machine.js';
import type { Scope } from '../state/scope.js';
import type { Value } from '../state/values.js';
import { evaluate } from './expressions.js';
import { assign } from './patterns.js';
import { type Exits, enterBlock, run } from './statements.js';

type ConditionLoop = ESTree.ForStatement | ESTree.WhileStatement | ESTree.DoWhileStatement;

/** A loop that takes longer is finished as if its condition were unknown. */
const MAX_LOOP_STEPS = 60_000;
const MAX_LOW_BUDGET_LOOP_STEPS = 300;

/** Gives `drive` a function that runs the body once, then lands the breaks. */
function runLoop(
  body: ESTree.Statement,
  exits: Exits,
  labels: string[],
  drive: (iterate: (scope: Scope) => void, end: JoinPoint) => void,
): void {
  const end = newJoinPoint();
  const iterationEnd = newJoinPoint();
  const continues = {
    ...exits.continues,
    ...Object.fromEntries(['', ...labels].map((label) => [label, iterationEnd])),
  };
  const inner = { returns: exits.returns, breaks: { ...exits.breaks, '': end }, continues };
  drive((scope) => {
    run(body, scope, inner);
    joinPathsAt(iterationEnd);
  }, end);
  joinPathsAt(end);
}

/** Turns of which it is not known whether they happen. */
function runUncertainIterations(iterate: () => void): void {
  if (machine.isConservative) {
    repeatUntilFixpoint(iterate);
    return;
  }
  // The first makes unknown what changes from turn to turn, and the second sees that.
  runOrSkip(iterate);
  if (!isBudgetLow()) runOrSkip(iterate);
}

export function runConditionLoop(node: ConditionLoop, outer: Scope, exits: Exits, labels: string[]): void {
  const init = node.type === 'ForStatement' ? node.init : null;
  const update = node.type === 'ForStatement' ? node.update : null;
  let scope = init ? enterBlock([init], outer) : outer;
  if (init?.type === 'VariableDeclaration') run(init, scope, exits);
  else if (init) evaluate(init, scope);
  const renewVariables = (): void => {
    if (scope !== outer) scope = scope.forNextIteration();
  };
  const test = (): boolean | undefined =>
    machine.isReachable && (node.test ? truthOf(evaluate(node.test, scope)) : true);

  runLoop(node.body, exits, labels, (iterate, end) => {
    const advance = (renews: boolean): void => {
      iterate(scope);
      if (renews) renewVariables();
      if (update) evaluate(update, scope);
    };
    const { steps } = machine;
    const hasTime = (): boolean => machine.steps - steps < (isBudgetLow() ? MAX_LOW_BUDGET_LOOP_STEPS : MAX_LOOP_STEPS);
    // After a `break` that may have been taken, a loop that counts nothing could only repeat itself.
    const maxUncertainIterations = node.test?.type === 'BinaryExpression' ? Number.POSITIVE_INFINITY : 2;
    renewVariables();
    if (node.type === 'DoWhileStatement') advance(true);
    let truth = test();
    for (
      let uncertainIterations = 0;
      truth && hasTime() && uncertainIterations < maxUncertainIterations;
      truth = test()
    ) {
      advance(true);
      if (end.snapshot || exits.returns.snapshot) uncertainIterations++;
    }
    if (truth === false) return;
    // These share their variables, which then hold the values of all of them.
    runUncertainIterations(() => {
      advance(false);
      test();
    });
  });
}

export function runEachLoop(
  node: ESTree.ForInStatement | ESTree.ForOfStatement,
  outer: Scope,
  exits: Exits,
  labels: string[],
): void {
  const source = evaluate(node.right, outer);
  const left = node.left as ESTree.Node;
  const head = [left];
  runLoop(node.body, exits, labels, (iterate) => {
    const visit = (item: Value): void => {
      const scope = enterBlock(head, outer);
      assign(left.type === 'VariableDeclaration' ? left.declarations[0].id : left, item, scope);
      iterate(scope);
    };
    if (node.type === 'ForOfStatement') return forEachItem(source, visit);
    // A key that is deleted before its turn is left out.
    visitItems(forInKeysOf(source), (key) =>
      runLikely(!machine.isConservative || has(source, key, false) === true, () => visit(key)),
    );
  });
}
