// The state of one pass over a module, and how it branches.
//
// Where a condition is unknown, each arm runs from the same state and the results are joined. A snapshot is
// copy-on-write: it holds the old value of each cell that has been written since it was taken.

import { BUDGET_UNITS, type Budget } from '../../platform/budget.js';
import type { Fragment, FunctionNode } from '../ast/parse.js';
import type { CallStats } from './call-stats.js';
import { Exposure, letEscape } from './escape.js';
import type { AnalysisSettings, ModuleFiles } from './inputs.js';
import {
  ABSENT,
  Accessor,
  ANY_PRIMITIVE,
  alternativesOf,
  type Cell,
  isPrimitive,
  type Key,
  type Lazy,
  type Obj,
  type Property,
  UNKNOWN,
  UNKNOWN_ACCESSOR,
  Union,
  type Value,
} from './values.js';

export interface Snapshot {
  time: number;
  cells: Map<Cell, Value> | undefined;
}

/** Where jumps arrive: after a function, a loop, one turn of a loop, a label or a `try` block. */
export interface JoinPoint {
  snapshot: Snapshot | undefined;
}

/** What both passes over a module share. */
export interface AnalysisContext {
  files: ModuleFiles;
  settings: AnalysisSettings;
  budget: Budget;
  /** The top level of each file that has been parsed. */
  fragments: Map<string, Fragment>;
}

/**
 * The functions of higher directories that lower ones need. For example, `get` has to call a getter, and a new object
 * needs `Object.prototype`. The entry point passes them in, so that no import points upwards.
 */
export interface Upcalls {
  /** Evaluates `callee.call(self, ...args)`. */
  call(callee: Value, self: Value, args: Value[]): Value;
  /** Returns the mirror of a real built-in: the abstract object that stands for it in this pass. */
  mirrorOf(real: object): Obj;
  /** Creates a mirror's own property at its first use. Returns undefined if the real object has none. */
  mirrorProperty(mirror: Obj, key: Key): Property | undefined;
  /** Lists the own keys of the real built-in behind a mirror. For any other object the result is empty. */
  realKeys(object: Obj): Key[];
}

/** What a thing costs of the budget. */
export const COST = { step: 1, object: 24, property: 10, scope: 16, variable: 8, lazy: 14, record: 4 };
/** Past this many steps, no function runs a second time and no loop turns twice. */
const REPEAT_STEPS = 1_200_000;
const MAX_ALTERNATIVES = 12;

export class Machine {
  readonly context: AnalysisContext;
  readonly upcalls: Upcalls;
  readonly budget: Budget;
  /**
   * The proof runs the files of these packages in Node's order, and takes for possible whatever it does not follow.
   * The sketch, which has none, follows only what a name depends on and takes the rest for harmless.
   */
  readonly followedPackages: Set<string> | undefined;
  /** The packages whose files the exports object may come from. Others that lead back to them are followed too. */
  readonly ownerPackages: ReadonlySet<string>;
  readonly isConservative: boolean;
  /** False after a `return`, `break`, `continue` or `throw`, until its landing. */
  isReachable = true;
  /** Set where code was passed over that could have added a name to any object. */
  mayMissNames = false;
  /** Paces loops and calls. Unlike the budget, it leaves out memory and parsing. */
  steps = 0;
  /** Past this many steps, no function is followed. */
  callLimit = Number.POSITIVE_INFINITY;
  /** Steps that the callees of the running function have taken. */
  calleeSteps = 0;
  /** How many calls, and how many files, are running inside each other. */
  callDepth = 0;
  requireDepth = 0;
  clock = 0;
  /** Counts the operations that might throw. */
  possibleThrows = 0;
  /** The birth of the oldest thing about which something has become uncertain, other than by a write. */
  oldestPrecisionLoss = Number.POSITIVE_INFINITY;
  snapshots: Snapshot[] = [];
  catchPoint: JoinPoint | undefined;
  /** In a `try` block of the proof: all the values that each cell has lost since the block began. */
  overwritten: Map<Cell, Value> | undefined;
  /** Where the optional chain that is being evaluated ends. */
  chainEnd: JoinPoint | undefined;
  /** The code that is running, for the lines of names. */
  fragment: Fragment | undefined;
  position = 0;
  readonly exposure = new Exposure();
  /** The stand-in for each real built-in. */
  readonly mirrors = new Map<object, Obj>();
  /** The symbol that stands for each key of a map or set. */
  readonly entryKeys = new Map<Value, symbol>();
  /** For each file, the cell that holds its `module` once it is loaded. */
  readonly modules = new Map<string, Cell>();
  /** In the sketch: what each file requires by a relative path. */
  readonly requires = new Map<string, Lazy[]>();
  /** In the sketch: a file was required only for what it does. */
  hasBareRequire = false;
  readonly callStats = new Map<FunctionNode, CallStats>();

  constructor(
    context: AnalysisContext,
    upcalls: Upcalls,
    followedPackages?: Set<string>,
    ownerPackages: ReadonlySet<string> = new Set(),
  ) {
    this.ownerPackages = ownerPackages;
    this.context = context;
    this.upcalls = upcalls;
    this.budget = context.budget;
    this.followedPackages = followedPackages;
    this.isConservative = followedPackages !== undefined;
  }
}

export let machine: Machine;

export function useMachine(next: Machine): void {
  machine = next;
}

export function spend(units: number): void {
  machine.budget.spend(units);
}

export function step(count = 1): void {
  machine.steps += count;
  machine.budget.spend(count * COST.step);
}

/** Whether what is left of the budget is kept for reaching the module's end. */
export const isBudgetLow = (): boolean => machine.steps > REPEAT_STEPS || machine.budget.left < BUDGET_UNITS / 5;

/** Whether there is time for files that a name only might depend on. */
export const maySpeculate = (): boolean =>
  machine.steps < REPEAT_STEPS / 2 && machine.budget.left > BUDGET_UNITS / 2 && machine.modules.size < 80;

/** Makes something that counts as made at an earlier time, so that the branches since then can undo changes to it. */
export function backdated<T>(time: number, make: () => T): T {
  const { clock, snapshots, overwritten } = machine;
  Object.assign(machine, { clock: time, snapshots: [], overwritten: undefined });
  const made = make();
  Object.assign(machine, { clock, snapshots, overwritten });
  return made;
}

export function notePrecisionLoss({ createdAt }: Cell | Obj): void {
  machine.oldestPrecisionLoss = Math.min(machine.oldestPrecisionLoss, createdAt);
}

/** Whether another path, which may yet be joined with this one, knows the object too. */
export const isSharedWithOtherPath = ({ createdAt }: Obj): boolean =>
  machine.overwritten !== undefined || createdAt < (machine.snapshots.at(-1)?.time ?? 0);

export function recordOverwritten(overwritten: Map<Cell, Value>, cell: Cell, value: Value): void {
  spend(COST.record);
  overwritten.set(cell, overwritten.has(cell) ? join(overwritten.get(cell), value) : value);
}

export function write(cell: Cell, value: Value): void {
  const { snapshots, overwritten } = machine;
  // Newest first. Once one has the cell, or is older than it, so is each one before.
  for (let index = snapshots.length - 1; index >= 0; index--) {
    const snapshot = snapshots[index];
    if (cell.createdAt >= snapshot.time || snapshot.cells?.has(cell)) break;
    spend(COST.record);
    snapshot.cells ??= new Map();
    snapshot.cells.set(cell, cell.value);
  }
  if (overwritten) recordOverwritten(overwritten, cell, cell.value);
  cell.value = value;
  if (cell.isVolatile) letEscape(value);
  if (cell.watchers) for (const watcher of cell.watchers) watcher(value);
}

export function read(cell: Cell): Value {
  return cell.isVolatile && machine.isConservative ? join(cell.value, UNKNOWN) : cell.value;
}

const isNumeric = (value: Value): boolean => typeof value === 'number' || typeof value === 'bigint';

/** A value that is either of two. */
export function join(a: Value, b: Value): Value {
  if (a === b) return a;
  if (a === ANY_PRIMITIVE ? isPrimitive(b) : isPrimitive(a) && (b === ANY_PRIMITIVE || (isNumeric(a) && isNumeric(b))))
    return ANY_PRIMITIVE;
  const known = alternativesOf(a);
  const added = alternativesOf(b).filter((alternative) => !known.includes(alternative));
  spend(known.length + added.length + 2);
  if (added.length === 0) return a;
  let alternatives = [...known, ...added];
  if (
    alternatives.includes(ANY_PRIMITIVE) ||
    alternatives.filter(isNumeric).length > 1 ||
    alternatives.length > MAX_ALTERNATIVES
  ) {
    const others = alternatives.filter((alternative) => !isPrimitive(alternative) && alternative !== ANY_PRIMITIVE);
    alternatives = others.length < alternatives.length ? [ANY_PRIMITIVE, ...others] : others;
  }
  if (alternatives.length > MAX_ALTERNATIVES) alternatives = collapseToUnknown(alternatives);
  return alternatives.length === 1 ? alternatives[0] : new Union(alternatives);
}

/** What stands for more options than are kept. The proof still has to know that a property may be no value. */
function collapseToUnknown(alternatives: Value[]): Value[] {
  for (const alternative of alternatives) letEscape(alternative);
  const kept: Value[] = [UNKNOWN];
  if (machine.isConservative && alternatives.includes(ABSENT)) kept.push(ABSENT);
  if (machine.isConservative && alternatives.some((alternative) => alternative instanceof Accessor))
    kept.push(UNKNOWN_ACCESSOR);
  return kept;
}

export function joinAll(values: Value[]): Value {
  return values.length === 0 ? undefined : values.reduce(join);
}

export function takeSnapshot(): Snapshot {
  const snapshot = { time: ++machine.clock, cells: undefined };
  spend(COST.record);
  machine.snapshots.push(snapshot);
  return snapshot;
}

export function releaseSnapshot(snapshot: Snapshot): void {
  const { snapshots } = machine;
  if (snapshots[snapshots.length - 1] === snapshot) snapshots.pop();
  else snapshots.splice(snapshots.lastIndexOf(snapshot), 1);
}

/** Ends the current path. It goes on at `landing`; without one, the module fails to load on this path. */
export function jump(joinPoint: JoinPoint | undefined): void {
  if (!machine.isReachable) return;
  // The joined state of both paths becomes the new snapshot.
  if (joinPoint?.snapshot) joinPathsAt(joinPoint);
  machine.isReachable = false;
  if (joinPoint) joinPoint.snapshot = takeSnapshot();
}

/** Joins the paths that jumped to `landing` with the current one. */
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

export const newJoinPoint = (): JoinPoint => ({ snapshot: undefined });

/** Runs both arms from the current state, and joins the states and values of those that finish. */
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

export function runOrSkip(arm: () => unknown): void {
  fork(
    () => void arm(),
    () => undefined,
  );
}

/** Runs what may not happen unless it `isCertain`. The sketch takes it to happen. */
export function runLikely(isCertain: boolean, arm: () => unknown): void {
  if (isCertain || !machine.isConservative) arm();
  else runOrSkip(arm);
}

/** Runs `arm` on each option of a value, as alternatives. */
export function forkOver(alternatives: Value[], arm: (alternative: Value) => Value): Value {
  if (alternatives.length === 1) return arm(alternatives[0]);
  return fork(
    () => arm(alternatives[0]),
    () => forkOver(alternatives.slice(1), arm),
  );
}

/** Like `forkOver`, for arms that seldom have an effect. The sketch runs them one after the other. */
export function readAlternatives(alternatives: Value[], arm: (alternative: Value) => Value): Value {
  return machine.isConservative ? forkOver(alternatives, arm) : joinAll(alternatives.map(arm));
}

/** An operation that is certain to throw. The module is taken to load, so where nothing avoids it, a value is wrong. */
export function noteCertainThrow(): Value {
  machine.possibleThrows++;
  machine.mayMissNames ||= machine.isConservative && machine.isReachable && machine.snapshots.length === 0;
  return UNKNOWN;
}
