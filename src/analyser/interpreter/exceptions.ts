// Runs `throw` and `try`.

import type { ESTree } from 'meriyah';
import { addPatternNames } from '../../ast/declarations.js';
import { joinPathsAt, jump, newJoinPoint, releaseSnapshot, takeSnapshot } from '../state/branches.js';
import { join, write } from '../state/cells.js';
import { letEscape } from '../state/escape.js';
import { type JoinPoint, machine } from '../state/machine.js';
import { VariableEnvironment } from '../state/scope.js';
import { type Cell, UNKNOWN, type Value } from '../state/values.js';
import { evaluate } from './expressions.js';
import { assign } from './patterns.js';
import { type Exits, run } from './statements.js';

export function runThrow({ argument }: ESTree.ThrowStatement, scope: VariableEnvironment): void {
  // If nothing catches the exception, the module does not load, and the thrown value does not matter.
  if (machine.catchPoint) letEscape(evaluate(argument, scope));
  // We assume that the module loads. So a `throw` that no path avoids shows that we have misjudged some value.
  if (machine.snapshots.length > 0) jump(machine.catchPoint);
  else machine.mayMissNames = true;
}

/**
 * Runs `block`, and then `recover` in the state that an exception leaves.
 *
 * For the conservative pass anything may throw, so each cell may then hold any value that it had during the block. The
 * optimistic pass takes the state at a `throw`. If there was none but something might have thrown, it takes the state
 * at the start.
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

/** Runs a `try` statement without its `finally` block. */
function runTryCatch({ block, handler }: ESTree.TryStatement, scope: VariableEnvironment, exits: Exits): void {
  if (!handler) {
    run(block, scope, exits);
    return;
  }
  runCatching(
    () => run(block, scope, exits),
    () => {
      const inner = new VariableEnvironment(scope);
      inner.declareAll(addPatternNames(handler.param, []));
      if (handler.param) assign(handler.param, UNKNOWN, inner);
      run(handler.body, inner, exits);
    },
  );
}

/** A jump out of a `try` statement goes to `stop`, runs the `finally` block, and then goes on to `target`. */
type Detour = [stop: JoinPoint, target: JoinPoint];

/** Returns the exits to use inside a `try` statement that has a `finally` block, with the detour that each takes. */
function detourExits(exits: Exits): { inner: Exits; detours: Detour[] } {
  const returns = { snapshot: undefined, values: exits.returns.values };
  const detours: Detour[] = [[returns, exits.returns]];
  const detour = (joinPoints: Record<string, JoinPoint>): Record<string, JoinPoint> => {
    const entries = Object.entries(joinPoints).map(([label, target]) => {
      const stop = newJoinPoint();
      detours.push([stop, target]);
      return [label, stop];
    });
    return Object.fromEntries(entries);
  };
  return { inner: { returns, breaks: detour(exits.breaks), continues: detour(exits.continues) }, detours };
}

/** Runs a `try` statement. Its `finally` block runs once for each way out: an exception, the end, and each jump. */
export function runTry(node: ESTree.TryStatement, scope: VariableEnvironment, exits: Exits): void {
  const { finalizer } = node;
  if (!finalizer) {
    runTryCatch(node, scope, exits);
    return;
  }

  const { inner, detours } = detourExits(exits);
  const finishAt = (target: JoinPoint | undefined): void => {
    if (machine.isReachable) run(finalizer, scope, exits);
    jump(target);
  };

  // An exception matters only if an outer `try` catches it. Otherwise the module does not load.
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
