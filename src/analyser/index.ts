// The analyser: an abstract interpreter that follows a module's code without running any of it for real.
// It knows no package and no helper by name.
//
// It makes up to two passes. The sketch is after the names, and follows only what they depend on. The proof is after
// the promise that none is missing, and follows everything or else assumes the worst.

import type { Budget } from '../platform/budget.js';
import { debug } from '../platform/diagnostics/log.js';
import { packageRoot } from '../platform/fs/packages.js';
import { realKeys, reflect, reflectProperty } from './builtins/mirrors.js';
import { call, callFromOutside } from './interpreter/calls.js';
import { runModule } from './interpreter/modules.js';
import { isClosed, namesOf, possibleNames, showRealKeys, throwingGetters } from './names.js';
import { get } from './operations/get.js';
import type { Analysis, ConservativeResult, FoundName, OptimisticResult } from './results.js';
import type { AnalysisSettings, ModuleFiles } from './state/inputs.js';
import { force, settle } from './state/lazy.js';
import { Machine, machine, maySpeculate, type Task, type Upcalls, useMachine } from './state/machine.js';
import { Fn, Lazy, Obj, optionsOf, UNKNOWN, type Value } from './state/values.js';

export type { Analysis, AnalysisSettings, FoundName, ModuleFiles };

/** The steps for running functions that unknown code could call. */
const ESCAPED_STEPS = 20_000;

const UPCALLS: Upcalls = { call, reflect, reflectProperty, realKeys };

function exportedValues(module: Obj): Value[] {
  settle(module, true);
  const values = optionsOf(force(get(module, 'exports'), true));
  for (const value of values) if (value instanceof Obj) settle(value, true);
  showRealKeys(values);
  return values;
}

/** What `module.exports` was when a pass was cut short. */
function lastExportedValues(path: string): Value[] {
  const module = machine.modules.get(path)?.value;
  const exported = module instanceof Obj ? module.properties.get('exports')?.value : UNKNOWN;
  return optionsOf(exported).flatMap((value) => optionsOf(value instanceof Lazy ? value.value : value));
}

function runEscapedFunctions(): void {
  const { escapedFunctions } = machine.exposure;
  const limit = machine.steps + ESCAPED_STEPS;
  while (escapedFunctions.length > 0 && machine.steps < limit && maySpeculate())
    callFromOutside(escapedFunctions.pop() as Fn);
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
const makersOf = (values: Value[]): string[] => values.flatMap((value) => (value instanceof Obj && value.path) || []);

const isMadeElsewhere = (values: Value[], path: string): boolean => makersOf(values).some((file) => file !== path);

export class Analyser {
  private readonly task: Task;
  /** The packages of the files that a sketch has needed, and of those that made an exports object. */
  private readonly packages = new Set<string>();
  private readonly owners = new Set<string>();

  constructor(sources: ModuleFiles, settings: AnalysisSettings, budget: Budget) {
    this.task = { sources, settings, budget, chunks: new Map() };
  }

  runOptimisticPass(path: string): OptimisticResult {
    return pass(new Machine(this.task, UPCALLS), path, () => {
      const { values, isFinished, seemsComplete, throwing } = runSketch(path);
      const names = namesOf(values);
      for (const entry of names) if (throwing?.has(entry.name)) entry.throws = true;
      for (const file of machine.modules.keys()) this.packages.add(packageRoot(file));
      for (const file of makersOf(values)) this.owners.add(packageRoot(file));
      const hasWaitingFiles = [...machine.requires.values()].flat().some(({ compute }) => compute);
      const mayBeExtended = isMadeElsewhere(values, path) || (hasWaitingFiles && machine.hasBareRequire);
      return { names, ...shapeOf(values), isFinished, seemsComplete, mayBeExtended };
    });
  }

  /** `packageRoots` are those of the files that the module is known to re-export. */
  runConservativePass(path: string, packageRoots: string[]): ConservativeResult {
    // The sketch shows which other packages are worth following.
    if (this.packages.size === 0) this.runOptimisticPass(path);
    const owners = new Set([...this.owners, ...packageRoots]);
    return pass(new Machine(this.task, UPCALLS, new Set([...this.packages, ...owners]), owners), path, () => {
      const { values, isProven } = runProof(path);
      return { names: namesOf(values), ...shapeOf(values), isProven, possibleNames: possibleNames(values) };
    });
  }
}

interface SketchRun {
  values: Value[];
  isFinished: boolean;
  seemsComplete: boolean;
  throwing?: Set<string>;
}

function runSketch(path: string): SketchRun {
  let values: Value[] | undefined;
  try {
    const module = runModule(path, UNKNOWN);
    values = exportedValues(module);
    // An object that another file made may well be extended by the other files that this one requires.
    if (isMadeElsewhere(values, path)) for (const lazy of machine.requires.get(path) ?? []) force(lazy, false);
    if (!machine.isUnsure && values.every(isClosed)) runEscapedFunctions();
    values = exportedValues(module);
    const seemsComplete = !machine.isUnsure && !module.isOpen && values.every(isClosed);
    const throwing = machine.task.settings.probesGetters ? throwingGetters(values) : undefined;
    return { values, isFinished: true, seemsComplete, throwing };
  } catch (error) {
    debug?.(`${path}: the sketch ended with ${error}`);
    return { values: values ?? lastExportedValues(path), isFinished: values !== undefined, seemsComplete: false };
  }
}

function runProof(path: string): { values: Value[]; isProven: boolean } {
  try {
    const values = exportedValues(runModule(path, UNKNOWN));
    return { values, isProven: !machine.isUnsure && values.every(isClosed) };
  } catch (error) {
    debug?.(`${path}: the proof ended with ${error}`);
    return { values: lastExportedValues(path), isProven: false };
  }
}

function pass<T>(next: Machine, path: string, run: () => T): T {
  useMachine(next);
  try {
    return run();
  } finally {
    const { steps, modules, isProof } = next;
    debug?.(`${path}: analysed in ${steps} steps and ${modules.size} files, as a ${isProof ? 'proof' : 'sketch'}`);
    useMachine(undefined as never);
  }
}
