// Runs loops.

import type { ESTree } from 'meriyah';
import { forEachItem, visitItems } from '../operations/arrays.js';
import { has } from '../operations/get.js';
import { inheritedKeysOf } from '../operations/keys.js';
import { truthOf } from '../operations/operators.js';
import { repeatUntilSettled } from '../state/fixpoint.js';
import { isLate, type Landing, land, machine, maybe, newLanding, perhaps } from '../state/machine.js';
import type { Scope } from '../state/scope.js';
import type { Value } from '../state/values.js';
import { evaluate } from './expressions.js';
import { assign } from './patterns.js';
import { type Exits, enterBlock, run } from './statements.js';

type ConditionLoop = ESTree.ForStatement | ESTree.WhileStatement | ESTree.DoWhileStatement;

/** A loop that takes longer is finished as if its condition were unknown. */
const MAX_LOOP_STEPS = 60_000;
const MAX_LATE_LOOP_STEPS = 300;

/** Gives `drive` a function that runs the body once, then lands the breaks. */
function runLoop(
  body: ESTree.Statement,
  exits: Exits,
  labels: string[],
  drive: (turn: (scope: Scope) => void, end: Landing) => void,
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

/** Turns of which it is not known whether they happen. */
function runDoubtfulTurns(turn: () => void): void {
  if (machine.isProof) {
    repeatUntilSettled(turn);
    return;
  }
  // The first makes unknown what changes from turn to turn, and the second sees that.
  maybe(turn);
  if (!isLate()) maybe(turn);
}

export function runConditionLoop(node: ConditionLoop, outer: Scope, exits: Exits, labels: string[]): void {
  const init = node.type === 'ForStatement' ? node.init : null;
  const update = node.type === 'ForStatement' ? node.update : null;
  let scope = init ? enterBlock([init], outer) : outer;
  if (init?.type === 'VariableDeclaration') run(init, scope, exits);
  else if (init) evaluate(init, scope);
  const renewVariables = (): void => {
    if (scope !== outer) scope = scope.nextTurn();
  };
  const test = (): boolean | undefined => machine.isAlive && (node.test ? truthOf(evaluate(node.test, scope)) : true);

  runLoop(node.body, exits, labels, (turn, end) => {
    const advance = (renews: boolean): void => {
      turn(scope);
      if (renews) renewVariables();
      if (update) evaluate(update, scope);
    };
    const { steps } = machine;
    const hasTime = (): boolean => machine.steps - steps < (isLate() ? MAX_LATE_LOOP_STEPS : MAX_LOOP_STEPS);
    // After a `break` that may have been taken, a loop that counts nothing could only repeat itself.
    const maxDoubtfulTurns = node.test?.type === 'BinaryExpression' ? Number.POSITIVE_INFINITY : 2;
    renewVariables();
    if (node.type === 'DoWhileStatement') advance(true);
    let truth = test();
    for (let doubtfulTurns = 0; truth && hasTime() && doubtfulTurns < maxDoubtfulTurns; truth = test()) {
      advance(true);
      if (end.snapshot || exits.returns.snapshot) doubtfulTurns++;
    }
    if (truth === false) return;
    // These share their variables, which then hold the values of all of them.
    runDoubtfulTurns(() => {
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
  runLoop(node.body, exits, labels, (turn) => {
    const visit = (item: Value): void => {
      const scope = enterBlock(head, outer);
      assign(left.type === 'VariableDeclaration' ? left.declarations[0].id : left, item, scope);
      turn(scope);
    };
    if (node.type === 'ForOfStatement') return forEachItem(source, visit);
    // A key that is deleted before its turn is left out.
    visitItems(inheritedKeysOf(source), (key) =>
      perhaps(!machine.isProof || has(source, key, false) === true, () => visit(key)),
    );
  });
}
