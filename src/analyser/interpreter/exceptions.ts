// Runs `throw` and `try`.

import type { ESTree } from 'meriyah';
import { addPatternNames } from '../ast/declarations.js';
import { joinPathsAt, jump, newJoinPoint, releaseSnapshot, takeSnapshot } from '../state/branches.js';
import { join, write } from '../state/cells.js';
import { letEscape } from '../state/escape.js';
import { type JoinPoint, machine } from '../state/machine.js';
import { Scope } from '../state/scope.js';
import { type Cell, UNKNOWN, type Value } from '../state/values.js';
import { evaluate } from './expressions.js';
import { assign } from './patterns.js';
import { type Exits, run } from './statements.js';

export function runThrow({ argument }: ESTree.ThrowStatement, scope: Scope): void {
  // Where nothing catches it, the module does not load, and what is thrown does not matter.
  if (machine.catchPoint) letEscape(evaluate(argument, scope));
  // The module is taken to load. A throw that nothing can avoid shows that some value was misjudged.
  if (machine.snapshots.length > 0) jump(machine.catchPoint);
  else machine.mayMissNames = true;
}

/**
 * Runs `block`, and then `recover` in the state that an exception leaves. To the proof, anything may throw: each cell
 * may then hold any value that it had during the block. The sketch goes back to a `throw`, or else to the start.
 */
function runCatching(block: () => void, recover: () => void): void {
  const { catchPoint, possibleThrows, overwritten, fragment, isConservative } = machine;
  const caught = newJoinPoint();
  const start = takeSnapshot();
  const lost = new Map<Cell, Value>();
  machine.catchPoint = caught;
  machine.overwritten = isConservative ? lost : undefined;
  block();
  Object.assign(machine, { catchPoint, overwritten, fragment });
  if (!isConservative && machine.possibleThrows > possibleThrows && !caught.snapshot) caught.snapshot = start;
  else releaseSnapshot(start);

  const done = newJoinPoint();
  jump(done);
  if (isConservative) {
    if (caught.snapshot) releaseSnapshot(caught.snapshot);
    machine.isReachable = true;
    for (const [cell, earlier] of lost) write(cell, join(earlier, cell.value));
  } else joinPathsAt(caught);
  if (machine.isReachable) recover();
  joinPathsAt(done);
}

function runTryCatch({ block, handler }: ESTree.TryStatement, scope: Scope, exits: Exits): void {
  if (!handler) {
    run(block, scope, exits);
    return;
  }
  runCatching(
    () => run(block, scope, exits),
    () => {
      const inner = new Scope(scope);
      inner.declareAll(addPatternNames(handler.param, []));
      if (handler.param) assign(handler.param, UNKNOWN, inner);
      run(handler.body, inner, exits);
    },
  );
}

export function runTry(node: ESTree.TryStatement, scope: Scope, exits: Exits): void {
  const { finalizer } = node;
  if (!finalizer) {
    runTryCatch(node, scope, exits);
    return;
  }

  // Each jump out of the statement first lands here, runs the `finally` block, and then goes on.
  const returns = { snapshot: undefined, values: exits.returns.values };
  const detours: [JoinPoint, JoinPoint][] = [[returns, exits.returns]];
  const detour = (joinPoints: Record<string, JoinPoint>): Record<string, JoinPoint> => {
    const entries = Object.entries(joinPoints).map(([label, target]) => {
      const stop = newJoinPoint();
      detours.push([stop, target]);
      return [label, stop];
    });
    return Object.fromEntries(entries);
  };
  const inner = { returns, breaks: detour(exits.breaks), continues: detour(exits.continues) };
  const finishAt = (target: JoinPoint | undefined): void => {
    if (machine.isReachable) run(finalizer, scope, exits);
    jump(target);
  };

  const { catchPoint } = machine;
  if (catchPoint) {
    runCatching(
      () => runTryCatch(node, scope, inner),
      () => finishAt(catchPoint),
    );
  } else runTryCatch(node, scope, inner);
  const done = newJoinPoint();
  finishAt(done);
  for (const [stop, target] of detours) {
    joinPathsAt(stop);
    finishAt(target);
  }
  joinPathsAt(done);
}
