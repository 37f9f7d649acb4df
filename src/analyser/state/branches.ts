// Runs the paths through a program one after the other, and joins their states.
//
// Where a condition is unknown, each arm runs from the same state. There is only one state, which is changed in place.
// A path that waits keeps its own in a copy-on-write snapshot.

import { join, joinAll, write } from './cells.js';
import { COST, canRelyOn, type JoinPoint, machine, type Snapshot, spend, step } from './machine.js';
import { type Obj, UNKNOWN, type Value } from './values.js';

/** Starts recording the old value of each cell that is written from now on. */
export function takeSnapshot(): Snapshot {
  const snapshot = { time: ++machine.clock, cells: undefined };
  spend(COST.record);
  machine.snapshots.push(snapshot);
  return snapshot;
}

/** Stops recording into a snapshot, and leaves the state as it is. */
export function releaseSnapshot(snapshot: Snapshot): void {
  const { snapshots } = machine;
  if (snapshots[snapshots.length - 1] === snapshot) snapshots.pop();
  else snapshots.splice(snapshots.lastIndexOf(snapshot), 1);
}

export const newJoinPoint = (): JoinPoint => ({ snapshot: undefined });

/** Ends the current path, which goes on at `joinPoint`. Without one, the module fails to load on this path. */
export function jump(joinPoint: JoinPoint | undefined): void {
  if (!machine.isReachable) return;
  // If another path has jumped there already, the joined state of both becomes the new snapshot.
  if (joinPoint?.snapshot) joinPathsAt(joinPoint);
  machine.isReachable = false;
  if (joinPoint) joinPoint.snapshot = takeSnapshot();
}

/** Joins the paths that jumped to `joinPoint` with the current one. If that has ended, their state replaces it. */
export function joinPathsAt(joinPoint: JoinPoint): void {
  const { snapshot } = joinPoint;
  if (!snapshot) return;
  joinPoint.snapshot = undefined;
  releaseSnapshot(snapshot);
  if (snapshot.cells) {
    for (const [cell, value] of snapshot.cells) write(cell, machine.isReachable ? join(value, cell.value) : value);
    step(snapshot.cells.size);
  }
  machine.isReachable = true;
}

/**
 * Runs both arms from the current state, as for `unknown ? a() : b()`, and joins the states and values of those that
 * complete.
 */
export function fork(first: () => Value, second: () => Value): Value {
  if (!machine.isReachable) return UNKNOWN;
  const start: JoinPoint = { snapshot: takeSnapshot() };
  const done = newJoinPoint();
  const firstValue = first();
  const firstCompletes = machine.isReachable;
  jump(done);
  joinPathsAt(start);
  const secondValue = second();
  const secondCompletes = machine.isReachable;
  joinPathsAt(done);
  if (firstCompletes && secondCompletes) return join(firstValue, secondValue);
  return firstCompletes ? firstValue : secondValue;
}

/** Runs `arm` as in `if (unknown) arm()`: the state afterwards covers both cases. */
export function runOrSkip(arm: () => unknown): void {
  fork(
    () => void arm(),
    () => undefined,
  );
}

/** Runs code that is likely to run. Unless that `isCertain`, the conservative pass also allows for its not running. */
export function runLikely(isCertain: boolean, arm: () => unknown): void {
  if (canRelyOn(isCertain)) arm();
  else runOrSkip(arm);
}

/** Runs `arm` for each alternative on a path of its own, and joins the results. */
export function forkOver(alternatives: Value[], arm: (alternative: Value) => Value): Value {
  if (alternatives.length === 1) return arm(alternatives[0]);
  return fork(
    () => arm(alternatives[0]),
    () => forkOver(alternatives.slice(1), arm),
  );
}

/** Works like `forkOver`, for arms that seldom write. The optimistic pass saves the forks and runs them in turn. */
export function readAlternatives(alternatives: Value[], arm: (alternative: Value) => Value): Value {
  return machine.isConservative ? forkOver(alternatives, arm) : joinAll(alternatives.map(arm));
}

/** Returns true if another path, which may yet be joined with this one, has the object too. */
export const isSharedWithOtherPath = ({ createdAt }: Obj): boolean =>
  machine.overwritten !== undefined || createdAt < (machine.snapshots.at(-1)?.time ?? 0);

/** Runs `make` as if at an earlier time, so that the branches since then can undo later changes to what it creates. */
export function backdated<T>(time: number, make: () => T): T {
  const { clock, snapshots, overwritten } = machine;
  Object.assign(machine, { clock: time, snapshots: [], overwritten: undefined });
  const made = make();
  Object.assign(machine, { clock, snapshots, overwritten });
  return made;
}

/**
 * Notes an operation that is certain to throw, such as `undefined.a`, and goes on. We assume that the module loads, so
 * if no other path avoids the operation, we have misjudged some value.
 */
export function noteCertainThrow(): Value {
  machine.possibleThrows++;
  machine.mayMissNames ||= machine.isConservative && machine.isReachable && machine.snapshots.length === 0;
  return UNKNOWN;
}

/**
 * Goes on after a call or a file in which every path has thrown, and returns true if that was so. We assume that the
 * module loads, so we must have misjudged some value.
 */
export function resumeIfNoPathIsLeft(): boolean {
  if (machine.isReachable || machine.snapshots.length > 0) return false;
  machine.isReachable = machine.mayMissNames = true;
  return true;
}
