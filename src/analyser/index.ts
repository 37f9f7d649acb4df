// The analyser finds a CommonJS module's export names by abstract interpretation: it follows the module's code over
// values that may be partly unknown, and runs none of it for real. It knows no package and no helper by name.
//
// It makes up to two passes. The optimistic pass looks for the names. It follows only the code that they depend on, and
// takes the rest for harmless. The conservative pass tries to prove that no name is missing. It follows everything, and
// assumes the worst of what it cannot follow.
//
// Each directory imports only from those listed after it:
// - builtins/     says what `Object.assign`, `Array.prototype.map` and other built-ins do.
// - interpreter/  evaluates expressions, statements, calls and `require()`.
// - operations/   gets and sets properties, lists keys, iterates and applies operators.
// - state/        holds values, variables and branches, and tracks what unknown code can reach. Start at values.ts.
// - parsing/      parses files, and answers questions about syntax alone.

import type { Budget } from '../platform/budget.js';
import { debug } from '../platform/diagnostics/log.js';
import { packageRoot } from '../platform/fs/packages.js';
import { mirrorOf, mirrorProperty, realKeys } from './builtins/mirrors.js';
import { call, callSpeculatively } from './interpreter/calls.js';
import { runModule } from './interpreter/modules.js';
import { describeMembers, hasOnlyKnownKeys, mirrorRealKeys, namesOf, possibleNames, throwingGetters } from './names.js';
import { get } from './operations/get.js';
import type { Analysis, ConservativeResult, FoundName, MemberFacts, OptimisticResult } from './results.js';
import type { AnalysisSettings, ModuleFiles } from './state/inputs.js';
import { force, runPendingCalls } from './state/lazy.js';
import { type AnalysisContext, Machine, machine, maySpeculate, type Upcalls, useMachine } from './state/machine.js';
import { alternativesOf, Fn, Lazy, Obj, UNKNOWN, type Value } from './state/values.js';

export type { Analysis, AnalysisSettings, FoundName, MemberFacts, ModuleFiles };

/** The optimistic pass spends at most this many steps on functions that unknown code could call. */
const MAX_ESCAPED_FUNCTION_STEPS = 20_000;

const UPCALLS: Upcalls = { call, mirrorOf, mirrorProperty, realKeys };

/** Returns each value that `module.exports` may have, after running the deferred calls that may add keys to it. */
function exportedValues(module: Obj): Value[] {
  runPendingCalls(module, true);
  const values = alternativesOf(force(get(module, 'exports'), true));
  for (const value of values) if (value instanceof Obj) runPendingCalls(value, true);
  mirrorRealKeys(values);
  return values;
}

/** Returns what `module.exports` held when an error ended the pass. This runs no code and spends no budget. */
function lastExportedValues(path: string): Value[] {
  const module = machine.modules.get(path)?.value;
  const exported = module instanceof Obj ? module.properties.get('exports')?.value : UNKNOWN;
  return alternativesOf(exported).flatMap((value) => alternativesOf(value instanceof Lazy ? value.value : value));
}

/** Runs the functions that unknown code was given, as they may add names: `run({ start() { exports.a = 1 } })`. */
function runEscapedFunctions(): void {
  const { escapedFunctions } = machine.exposure;
  const limit = machine.steps + MAX_ESCAPED_FUNCTION_STEPS;
  while (escapedFunctions.length > 0 && machine.steps < limit && maySpeculate())
    callSpeculatively(escapedFunctions.pop() as Fn);
}

/** Returns true if the prototype is null, `Object.prototype` or `Function.prototype`, which add no exports. */
const hasStandardPrototype = ({ prototype }: Obj): boolean =>
  prototype === null ||
  (prototype instanceof Obj && (prototype.real === Object.prototype || prototype.real === Function.prototype));

function shapeOf(values: Value[]): Pick<Analysis, 'inherits' | 'mayBeFunction' | 'isPlain'> {
  return {
    inherits: values.some(
      (value) => typeof value === 'string' || (value instanceof Obj && !hasStandardPrototype(value)),
    ),
    mayBeFunction: values.some((value) => !(value instanceof Obj) || value instanceof Fn),
    isPlain: values.every((value) => value instanceof Obj && !(value instanceof Fn) && hasStandardPrototype(value)),
  };
}

/** Returns the files whose code created these objects. */
const creatingFiles = (values: Value[]): string[] =>
  values.flatMap((value) => (value instanceof Obj && value.path) || []);

const isCreatedElsewhere = (values: Value[], path: string): boolean =>
  creatingFiles(values).some((file) => file !== path);

/** Analyses modules for one export list. Its passes share the parsed files and the budget. */
export class Analyser {
  private readonly context: AnalysisContext;
  /** These packages have a file that an optimistic pass needed. */
  private readonly packages = new Set<string>();
  /** These packages have a file that created an exports object. */
  private readonly owners = new Set<string>();

  constructor(files: ModuleFiles, settings: AnalysisSettings, budget: Budget) {
    this.context = { files, settings, budget, fragments: new Map() };
  }

  /** Finds the names of the CommonJS file at `path`. Some may be missing, whatever the result says. */
  runOptimisticPass(path: string): OptimisticResult {
    return withMachine(new Machine(this.context, UPCALLS), path, () => {
      const { values, isFinished, seemsComplete, throwing } = interpretOptimistically(path);
      const names = namesOf(values);
      for (const entry of names) if (throwing?.has(entry.name)) entry.throws = true;
      for (const file of machine.modules.keys()) this.packages.add(packageRoot(file));
      for (const file of creatingFiles(values)) this.owners.add(packageRoot(file));
      const hasDeferredFiles = [...machine.relativeRequires.values()].flat().some(({ compute }) => compute);
      const mayBeExtended = isCreatedElsewhere(values, path) || (hasDeferredFiles && machine.hasBareRequire);
      return { names, ...shapeOf(values), isFinished, seemsComplete, mayBeExtended };
    });
  }

  /** Describes the own names of the CommonJS file at `path`, as far as the budget goes. */
  membersOf(path: string): Map<string, MemberFacts> {
    return withMachine(new Machine(this.context, UPCALLS), path, () => {
      const members = new Map<string, MemberFacts>();
      try {
        describeMembers(exportedValues(runModule(path, UNKNOWN)), members);
      } catch (error) {
        debug?.(`${path}: the search for methods ended with ${error}`);
      }
      return members;
    });
  }

  /**
   * Finds the names of the CommonJS file at `path`, and tries to prove that it has no others. `packageRoots` are the
   * packages of the files that the module is known to re-export.
   */
  runConservativePass(path: string, packageRoots: string[]): ConservativeResult {
    // The optimistic pass shows which other packages are worth following.
    if (this.packages.size === 0) this.runOptimisticPass(path);
    const owners = new Set([...this.owners, ...packageRoots]);
    return withMachine(new Machine(this.context, UPCALLS, new Set([...this.packages, ...owners]), owners), path, () => {
      const { values, isProven } = interpretConservatively(path);
      return { names: namesOf(values), ...shapeOf(values), isProven, possibleNames: possibleNames(values) };
    });
  }
}

interface OptimisticRun {
  values: Value[];
  isFinished: boolean;
  seemsComplete: boolean;
  throwing?: Set<string>;
}

/** Runs the module. If an error ends the run, as when the budget is used up, the names found so far still count. */
function interpretOptimistically(path: string): OptimisticRun {
  let values: Value[] | undefined;
  try {
    const module = runModule(path, UNKNOWN);
    values = exportedValues(module);
    // Given `module.exports = require('./core')`, the other files that this one requires may well extend that object.
    if (isCreatedElsewhere(values, path))
      for (const lazy of machine.relativeRequires.get(path) ?? []) force(lazy, false);
    if (!machine.mayMissNames && values.every(hasOnlyKnownKeys)) runEscapedFunctions();
    values = exportedValues(module);
    const seemsComplete = !machine.mayMissNames && !module.mayHaveUnknownKeys && values.every(hasOnlyKnownKeys);
    const throwing = machine.context.settings.probesGetters ? throwingGetters(values) : undefined;
    return { values, isFinished: true, seemsComplete, throwing };
  } catch (error) {
    debug?.(`${path}: the optimistic pass ended with ${error}`);
    return { values: values ?? lastExportedValues(path), isFinished: values !== undefined, seemsComplete: false };
  }
}

function interpretConservatively(path: string): { values: Value[]; isProven: boolean } {
  try {
    const values = exportedValues(runModule(path, UNKNOWN));
    return { values, isProven: !machine.mayMissNames && values.every(hasOnlyKnownKeys) };
  } catch (error) {
    debug?.(`${path}: the conservative pass ended with ${error}`);
    return { values: lastExportedValues(path), isProven: false };
  }
}

/** Makes `next` the current machine while `run` runs, and logs what the pass cost. */
function withMachine<T>(next: Machine, path: string, run: () => T): T {
  useMachine(next);
  try {
    return run();
  } finally {
    const { steps, modules, isConservative } = next;
    const pass = isConservative ? 'conservative' : 'optimistic';
    debug?.(`${path}: analysed in ${steps} steps and ${modules.size} files, in the ${pass} pass`);
    useMachine(undefined as never);
  }
}
