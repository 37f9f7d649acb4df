// The analyser: an abstract interpreter that follows a module's code without running any of it for real.
// It knows no package and no helper by name.
//
// It makes up to two passes. The sketch is after the names, and follows only what they depend on. The proof is after
// the promise that none is missing, and follows everything or else assumes the worst.

import type { Budget } from '../platform/budget.js';
import { debug } from '../platform/diagnostics/log.js';
import { packageRoot } from '../platform/fs/packages.js';
import { mirrorOf, mirrorProperty, realKeys } from './builtins/mirrors.js';
import { call, callSpeculatively } from './interpreter/calls.js';
import { runModule } from './interpreter/modules.js';
import { hasOnlyKnownKeys, mirrorRealKeys, namesOf, possibleNames, throwingGetters } from './names.js';
import { get } from './operations/get.js';
import type { Analysis, ConservativeResult, FoundName, OptimisticResult } from './results.js';
import type { AnalysisSettings, ModuleFiles } from './state/inputs.js';
import { force, runPendingCalls } from './state/lazy.js';
import { type AnalysisContext, Machine, machine, maySpeculate, type Upcalls, useMachine } from './state/machine.js';
import { alternativesOf, Fn, Lazy, Obj, UNKNOWN, type Value } from './state/values.js';

export type { Analysis, AnalysisSettings, FoundName, ModuleFiles };

/** The steps for running functions that unknown code could call. */
const MAX_ESCAPED_FUNCTION_STEPS = 20_000;

const UPCALLS: Upcalls = { call, mirrorOf, mirrorProperty, realKeys };

function exportedValues(module: Obj): Value[] {
  runPendingCalls(module, true);
  const values = alternativesOf(force(get(module, 'exports'), true));
  for (const value of values) if (value instanceof Obj) runPendingCalls(value, true);
  mirrorRealKeys(values);
  return values;
}

/** What `module.exports` was when a pass was cut short. */
function lastExportedValues(path: string): Value[] {
  const module = machine.modules.get(path)?.value;
  const exported = module instanceof Obj ? module.properties.get('exports')?.value : UNKNOWN;
  return alternativesOf(exported).flatMap((value) => alternativesOf(value instanceof Lazy ? value.value : value));
}

function runEscapedFunctions(): void {
  const { escapedFunctions } = machine.exposure;
  const limit = machine.steps + MAX_ESCAPED_FUNCTION_STEPS;
  while (escapedFunctions.length > 0 && machine.steps < limit && maySpeculate())
    callSpeculatively(escapedFunctions.pop() as Fn);
}

const hasSharedPrototype = ({ prototype }: Obj): boolean =>
  prototype === null ||
  (prototype instanceof Obj && (prototype.real === Object.prototype || prototype.real === Function.prototype));

function shapeOf(values: Value[]): Pick<Analysis, 'inherits' | 'mayBeFunction' | 'isPlain'> {
  return {
    inherits: values.some((value) => typeof value === 'string' || (value instanceof Obj && !hasSharedPrototype(value))),
    mayBeFunction: values.some((value) => !(value instanceof Obj) || value instanceof Fn),
    isPlain: values.every((value) => value instanceof Obj && !(value instanceof Fn) && hasSharedPrototype(value)),
  };
}

/** The files that made the exports object. */
const creatingFiles = (values: Value[]): string[] =>
  values.flatMap((value) => (value instanceof Obj && value.path) || []);

const isCreatedElsewhere = (values: Value[], path: string): boolean =>
  creatingFiles(values).some((file) => file !== path);

export class Analyser {
  private readonly context: AnalysisContext;
  /** The packages of the files that a sketch has needed, and of those that made an exports object. */
  private readonly packages = new Set<string>();
  private readonly owners = new Set<string>();

  constructor(files: ModuleFiles, settings: AnalysisSettings, budget: Budget) {
    this.context = { files, settings, budget, fragments: new Map() };
  }

  runOptimisticPass(path: string): OptimisticResult {
    return withMachine(new Machine(this.context, UPCALLS), path, () => {
      const { values, isFinished, seemsComplete, throwing } = interpretOptimistically(path);
      const names = namesOf(values);
      for (const entry of names) if (throwing?.has(entry.name)) entry.throws = true;
      for (const file of machine.modules.keys()) this.packages.add(packageRoot(file));
      for (const file of creatingFiles(values)) this.owners.add(packageRoot(file));
      const hasDeferredFiles = [...machine.requires.values()].flat().some(({ compute }) => compute);
      const mayBeExtended = isCreatedElsewhere(values, path) || (hasDeferredFiles && machine.hasBareRequire);
      return { names, ...shapeOf(values), isFinished, seemsComplete, mayBeExtended };
    });
  }

  /** `packageRoots` are those of the files that the module is known to re-export. */
  runConservativePass(path: string, packageRoots: string[]): ConservativeResult {
    // The sketch shows which other packages are worth following.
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

function interpretOptimistically(path: string): OptimisticRun {
  let values: Value[] | undefined;
  try {
    const module = runModule(path, UNKNOWN);
    values = exportedValues(module);
    // An object that another file made may well be extended by the other files that this one requires.
    if (isCreatedElsewhere(values, path)) for (const lazy of machine.requires.get(path) ?? []) force(lazy, false);
    if (!machine.mayMissNames && values.every(hasOnlyKnownKeys)) runEscapedFunctions();
    values = exportedValues(module);
    const seemsComplete = !machine.mayMissNames && !module.mayHaveUnknownKeys && values.every(hasOnlyKnownKeys);
    const throwing = machine.context.settings.probesGetters ? throwingGetters(values) : undefined;
    return { values, isFinished: true, seemsComplete, throwing };
  } catch (error) {
    debug?.(`${path}: the sketch ended with ${error}`);
    return { values: values ?? lastExportedValues(path), isFinished: values !== undefined, seemsComplete: false };
  }
}

function interpretConservatively(path: string): { values: Value[]; isProven: boolean } {
  try {
    const values = exportedValues(runModule(path, UNKNOWN));
    return { values, isProven: !machine.mayMissNames && values.every(hasOnlyKnownKeys) };
  } catch (error) {
    debug?.(`${path}: the proof ended with ${error}`);
    return { values: lastExportedValues(path), isProven: false };
  }
}

function withMachine<T>(next: Machine, path: string, run: () => T): T {
  useMachine(next);
  try {
    return run();
  } finally {
    const { steps, modules, isConservative } = next;
    debug?.(
      `${path}: analysed in ${steps} steps and ${modules.size} files, as a ${isConservative ? 'proof' : 'sketch'}`,
    );
    useMachine(undefined as never);
  }
}
