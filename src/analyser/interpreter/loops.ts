// Runs loops. A loop is unrolled while its condition is known, and the rest is run as an unknown number of iterations.

import type { ESTree } from 'meriyah';
import { forEachItem, visitItems } from '../operations/arrays.js';
import { has } from '../operations/get.js';
import { forInKeysOf } from '../operations/keys.js';
import { truthOf } from '../operations/operators.js';
import { joinPathsAt, newJoinPoint, runLikely, runOrSkip } from '../state/branches.js';
import { repeatUntilFixpoint } from '../state/fixpoint.js';
import { isBudgetLow, type JoinPoint, machine } from '../state/machine.js';
import type { VariableEnvironment } from '../state/scope.js';
import type { Value } from '../state/values.js';
import { evaluate } from './expressions.js';
import { assign } from './patterns.js';
import { type Exits, enterBlock, run } from './statements.js';

type ConditionLoop = ESTree.ForStatement | ESTree.WhileStatement | ESTree.DoWhileStatement;

/** A loop that takes more steps is finished as if its condition were unknown. */
const MAX_LOOP_STEPS = 60_000;
const MAX_LOW_BUDGET_LOOP_STEPS = 300;

/** Sets up `break` and `continue` for a loop. `drive` gets a function that runs the body once, and the loop's end. */
function runLoop(
  body: ESTree.Statement,
  exits: Exits,
  labels: string[],
  drive: (iterate: (scope: VariableEnvironment) => void, end: JoinPoint) => void,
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

/** Runs the iterations of a loop whose count is not known, and may be zero. */
function runUncertainIterations(iterate: () => void): void {
  if (machine.isConservative) {
    repeatUntilFixpoint(iterate);
    return;
  }
  // The first run makes unknown whatever changes between iterations, and the second run sees that.
  runOrSkip(iterate);
  if (!isBudgetLow()) runOrSkip(iterate);
}

/** Runs a `for (;;)`, `while` or `do…while` loop. */
export function runConditionLoop(
  node: ConditionLoop,
  outer: VariableEnvironment,
  exits: Exits,
  labels: string[],
): void {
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
    // After a `break` or `return` that may have been taken, `while (true)` could only repeat itself. A loop with a test
    // such as `i < 5` still comes to its end.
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
    // The remaining iterations share one scope, whose variables then hold the values of all of them.
    runUncertainIterations(() => {
      advance(false);
      test();
    });
  });
}

/** Runs a `for…in` or `for…of` loop. */
export function runEachLoop(
  node: ESTree.ForInStatement | ESTree.ForOfStatement,
  outer: VariableEnvironment,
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
    // `for…in` skips a key that is deleted before its iteration.
    visitItems(forInKeysOf(source), (key) =>
      runLikely(!machine.isConservative || has(source, key, false) === true, () => visit(key)),
    );
  });
}
