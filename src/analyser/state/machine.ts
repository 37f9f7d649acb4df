// Holds the state of one pass over a module, and charges its work to the budget.

import { BUDGET_UNITS, type Budget } from '../../platform/budget.js';
import type { AnalysedFunction, Fragment } from '../parsing/parse.js';
import type { CallStats } from './call-stats.js';
import { Exposure } from './escape.js';
import type { AnalysisSettings, ModuleFiles } from './inputs.js';
import type { Cell, Key, Lazy, Obj, Property, Value } from './values.js';

/** A snapshot can restore an earlier state. It holds the old value of each cell that was written after `time`. */
export interface Snapshot {
  time: number;
  cells: Map<Cell, Value> | undefined;
}

/**
 * Paths meet at a join point: after a function, a loop, one iteration, a labelled statement or a `try` block. Its
 * snapshot has the joined state of the paths that have jumped there so far.
 */
export interface JoinPoint {
  snapshot: Snapshot | undefined;
}

/** All passes of one analyser share this. */
export interface AnalysisContext {
  files: ModuleFiles;
  settings: AnalysisSettings;
  budget: Budget;
  /** This has the top level of each file that has been read, by path. */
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

/** These are the costs in budget units of one step, and of allocating each kind of thing. */
export const COST = { step: 1, object: 24, property: 10, scope: 16, variable: 8, lazy: 14, record: 4 };
/** Past this many steps, no function runs a second time and no loop of unknown length iterates twice. */
const REPEAT_STEPS = 1_200_000;

export class Machine {
  readonly context: AnalysisContext;
  readonly upcalls: Upcalls;
  readonly budget: Budget;
  /**
   * The conservative pass runs the files of these packages in Node's order, and treats all others as unknown code. The
   * optimistic pass has no such set, as it follows whichever file a name depends on.
   */
  readonly followedPackages: Set<string> | undefined;
  /** The exports object may come from these packages. Others that lead back to them are followed too. */
  readonly ownerPackages: ReadonlySet<string>;
  readonly isConservative: boolean;
  /** This is false after a `return`, `break`, `continue` or `throw`, until the next join point that a path reaches. */
  isReachable = true;
  /** The pass has skipped or misjudged code that could have added a name to any object, such as a direct `eval`. */
  mayMissNames = false;
  /** This count limits loops and calls. Unlike the budget, it leaves out memory and parsing. */
  steps = 0;
  /** Once `steps` is past this, no call is followed. */
  callLimit = Number.POSITIVE_INFINITY;
  /** The callees of the running function have taken this many steps. */
  calleeSteps = 0;
  /** This many calls are running inside each other. */
  callDepth = 0;
  /** This many files are loading inside each other. */
  requireDepth = 0;
  /** This ticks at each snapshot and each file, and so tells whether a cell or an object is older than those. */
  clock = 0;
  /** This counts the operations that might have thrown. A `try` block compares it before and after. */
  possibleThrows = 0;
  /**
   * This is the `createdAt` of the oldest cell or object that lost precision other than by a write, as by escaping. A
   * loop has not reached its fixpoint while that happens to things from before the iteration.
   */
  oldestPrecisionLoss = Number.POSITIVE_INFINITY;
  /**
   * There is a snapshot for each path that waits to be run or joined, oldest first. With none, no other path exists.
   */
  snapshots: Snapshot[] = [];
  /** A `throw` jumps here. This is undefined outside any `try` block. */
  catchPoint: JoinPoint | undefined;
  /** In a `try` block of the conservative pass, this has the join of all values that each cell has lost in it. */
  overwritten: Map<Cell, Value> | undefined;
  /** In `a?.b.c`, a nullish `a` jumps here. */
  chainEnd: JoinPoint | undefined;
  /** The code at `position` in this fragment is running. A new property takes its line from that. */
  fragment: Fragment | undefined;
  position = 0;
  readonly exposure = new Exposure();
  /** This has the mirror of each real built-in that the module has touched. */
  readonly mirrors = new Map<object, Obj>();
  /** This has the symbol that stands for each key of a Map or Set. */
  readonly entryKeys = new Map<Value, symbol>();
  /** Like `require.cache`, this has a cell for each file. It holds the file's `module`, or ABSENT before it loads. */
  readonly modules = new Map<string, Cell>();
  /** In the optimistic pass, this has the result of each `require('./…')` in each file. */
  readonly relativeRequires = new Map<string, Lazy[]>();
  /** The optimistic pass has met a statement such as `require('./plugin');`, which is there for its side effects. */
  hasBareRequire = false;
  readonly callStats = new Map<AnalysedFunction, CallStats>();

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

/** This is the state of the pass that is running. Passes are synchronous, so one variable serves all files. */
export let machine: Machine;

export function useMachine(next: Machine): void {
  machine = next;
}

/** Charges the budget. This throws once the budget is used up, which ends the pass. */
export function spend(units: number): void {
  machine.budget.spend(units);
}

/** Counts steps of interpretation, and charges the budget for them. */
export function step(count = 1): void {
  machine.steps += count;
  machine.budget.spend(count * COST.step);
}

/** Returns true once the rest of the budget must be kept for reaching the module's end. */
export const isBudgetLow = (): boolean => machine.steps > REPEAT_STEPS || machine.budget.left < BUDGET_UNITS / 5;

/** Returns true while the budget allows running code that a name only might depend on. */
export const maySpeculate = (): boolean =>
  machine.steps < REPEAT_STEPS / 2 && machine.budget.left > BUDGET_UNITS / 2 && machine.modules.size < 80;

/** Records that less is now known of a cell or an object, so that a loop around this runs once more. */
export function notePrecisionLoss({ createdAt }: Cell | Obj): void {
  machine.oldestPrecisionLoss = Math.min(machine.oldestPrecisionLoss, createdAt);
}

/** Returns true if the pass may treat something as a fact. The optimistic pass does so even where it is not certain. */
export const canRelyOn = (isCertain: boolean): boolean => isCertain || !machine.isConservative;
