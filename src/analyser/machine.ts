// The state of one analysis, and how it branches.
//
// Where a condition is unknown, each arm runs from the same state and the results are joined. A snapshot is
// copy-on-write: it holds the old value of each cell that has been written since it was taken.

import type { Files } from '../listing/files.js';
import type { Names } from '../listing/listing.js';
import { letEscape, newObject } from './objects.js';
import type { Chunk } from './syntax.js';
import { type Cell, isPrimitive, Lazy, type Obj, optionsOf, SCALAR, UNKNOWN, Union, type Value } from './values.js';

export interface AnalysisSettings {
  nodeEnv: string | undefined;
  mayBeBrowser: boolean;
  probesGetters: boolean;
}

export interface Snapshot {
  time: number;
  cells: Map<Cell, Value> | undefined;
}

/** Where jumps arrive: after a function, a loop, one turn of a loop, a label or a `try` block. */
export interface Landing {
  snapshot: Snapshot | undefined;
}

/** Past this many steps, no function runs a second time and no loop turns twice. */
export const REPEAT_BUDGET = 1_200_000;
/** Past this many, the analysis ends with what it has. */
const STEP_BUDGET = 2_500_000;
const MAX_OPTIONS = 12;

export class Machine {
  readonly files: Files;
  readonly settings: AnalysisSettings;
  /** The names of what `require()` returns for an ES module. */
  readonly namesOfRequired: (path: string) => Names;
  /** False after a `return`, `break`, `continue` or `throw`, until its landing. */
  isAlive = true;
  /** Set where code was passed over that could have added a name. */
  isUnsure = false;
  steps = 0;
  /** Past this many steps, no function is followed. */
  callLimit = STEP_BUDGET;
  depth = 0;
  clock = 0;
  /** Counts the calls that might throw. */
  doubts = 0;
  snapshots: Snapshot[] = [];
  catcher: Landing | undefined;
  /** The code that is running, for the lines of names. */
  chunk: Chunk | undefined;
  position = 0;
  /** The stand-in for each real built-in. */
  readonly reflections = new Map<object, Obj>();
  /** Functions that unknown code could call. */
  readonly escapedFunctions: Obj[] = [];
  /** The `module` object of each file. */
  readonly modules = new Map<string, Obj>();
  /** What each file requires by a relative path. */
  readonly requires = new Map<string, Lazy[]>();

  constructor(files: Files, settings: AnalysisSettings, namesOfRequired: (path: string) => Names) {
    this.namesOfRequired = namesOfRequired;
    this.files = files;
    this.settings = settings;
  }
}

export let machine: Machine;

export function useMachine(next: Machine): void {
  machine = next;
}

export function step(): void {
  if (++machine.steps > STEP_BUDGET) throw new RangeError('the step budget is used up');
}

export function write(cell: Cell, value: Value): void {
  const { snapshots } = machine;
  // Newest first. Once one has the cell, or is older than it, so is each one before.
  for (let index = snapshots.length - 1; index >= 0; index--) {
    const snapshot = snapshots[index];
    if (cell.born >= snapshot.time || snapshot.cells?.has(cell)) break;
    snapshot.cells ??= new Map();
    snapshot.cells.set(cell, cell.value);
  }
  cell.value = value;
}

const isCounted = (value: Value): boolean => typeof value === 'number' || typeof value === 'bigint';

/** A value that is either of two. */
export function join(a: Value, b: Value): Value {
  if (a === b) return a;
  if (a === SCALAR ? isPrimitive(b) : isPrimitive(a) && (b === SCALAR || (isCounted(a) && isCounted(b)))) return SCALAR;
  const known = optionsOf(a);
  const added = optionsOf(b).filter((option) => !known.includes(option));
  if (added.length === 0) return a;
  let options = [...known, ...added];
  if (options.includes(SCALAR) || options.filter(isCounted).length > 1 || options.length > MAX_OPTIONS) {
    const others = options.filter((option) => !isPrimitive(option) && option !== SCALAR);
    options = others.length < options.length ? [SCALAR, ...others] : others;
  }
  if (options.length > MAX_OPTIONS) {
    for (const option of options) letEscape(option);
    return UNKNOWN;
  }
  return options.length === 1 ? options[0] : new Union(options);
}

export function takeSnapshot(): Snapshot {
  const snapshot = { time: ++machine.clock, cells: undefined };
  machine.snapshots.push(snapshot);
  return snapshot;
}

export function release(snapshot: Snapshot): void {
  const { snapshots } = machine;
  if (snapshots[snapshots.length - 1] === snapshot) snapshots.pop();
  else snapshots.splice(snapshots.lastIndexOf(snapshot), 1);
}

/** Ends the current path. It goes on at `landing`; without one, the module fails to load on this path. */
export function jump(landing: Landing | undefined): void {
  if (!machine.isAlive) return;
  machine.isAlive = false;
  if (!landing) return;
  if (!landing.snapshot) landing.snapshot = takeSnapshot();
  else {
    machine.isAlive = true;
    // The joined state of both paths becomes the new snapshot.
    land(landing);
    jump(landing);
  }
}

/** Joins the paths that jumped to `landing` with the current one. */
export function land(landing: Landing): void {
  const { snapshot } = landing;
  if (!snapshot) return;
  landing.snapshot = undefined;
  release(snapshot);
  if (snapshot.cells) {
    for (const [cell, value] of snapshot.cells) write(cell, machine.isAlive ? join(value, cell.value) : value);
    machine.steps += snapshot.cells.size;
  }
  machine.isAlive = true;
}

export const newLanding = (): Landing => ({ snapshot: undefined });

/** Runs both arms from the current state, and joins the states and values of those that finish. */
export function fork(first: () => Value, second: () => Value): Value {
  if (!machine.isAlive) return UNKNOWN;
  const start: Landing = { snapshot: takeSnapshot() };
  const done = newLanding();
  const firstValue = first();
  const isFirstAlive = machine.isAlive;
  jump(done);
  land(start);
  const secondValue = second();
  const isSecondAlive = machine.isAlive;
  land(done);
  return isFirstAlive && isSecondAlive ? join(firstValue, secondValue) : isFirstAlive ? firstValue : secondValue;
}

export function maybe(arm: () => Value): void {
  fork(arm, () => undefined);
}

/** Runs `arm` on each option of a value, as alternatives. */
export function forkOver(options: Value[], arm: (option: Value) => Value): Value {
  return options.length === 1
    ? arm(options[0])
    : fork(
        () => arm(options[0]),
        () => forkOver(options.slice(1), arm),
      );
}

/** Runs code that belongs to no branch, such as a required module: what it writes stays. */
export function apart(run: () => Value): Value {
  const { snapshots, catcher, isAlive, chunk, position } = machine;
  Object.assign(machine, { snapshots: [], catcher: undefined, isAlive: true });
  const value = run();
  Object.assign(machine, { snapshots, catcher, isAlive, chunk, position });
  return value;
}

/** Whether there is time for files that a name only might depend on. */
export function maySpeculate(): boolean {
  return machine.steps < REPEAT_BUDGET / 2 && machine.modules.size < 80;
}

/** An unknown value with an object beside it, on which the names that are set on it later are kept. */
export function withIdentity(value: Value): Value {
  if (value !== UNKNOWN) return value;
  const standIn = newObject(UNKNOWN);
  standIn.isOpen = true;
  return new Union([UNKNOWN, standIn]);
}

/** The value behind a lazy one. Unless it `isNeeded`, it may stay lazy. */
export function force(value: Value, isNeeded: boolean): Value {
  if (value instanceof Union) {
    const { options } = value;
    return options.some((option) => option instanceof Lazy)
      ? options.map((option) => force(option, isNeeded)).reduce(join)
      : value;
  }
  if (!(value instanceof Lazy)) return value;
  const { compute } = value;
  if (compute) {
    if (!isNeeded && !maySpeculate()) return value;
    value.compute = undefined;
    value.value = apart(() => withIdentity(force(compute(), true)));
    if (value.hasEscaped) letEscape(value.value);
    for (const effect of value.effects ?? []) addPending(value.value, effect);
  }
  return value.value;
}

/** Notes a call that may change `value`, and is followed when its keys are needed. */
export function addPending(value: Value, call: Lazy): void {
  for (const option of optionsOf(value)) {
    if (option instanceof Lazy) {
      if (option.compute) option.effects = [...(option.effects ?? []).slice(-200), call];
      else addPending(option.value, call);
    } else if (typeof option === 'object' && option !== null && 'properties' in option && !option.real) {
      option.pending ??= [];
      option.pending.push(call);
    }
  }
}
