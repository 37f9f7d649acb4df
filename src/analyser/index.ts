// The analyser: an abstract interpreter that follows a module's code as far as its names depend on it.
// It knows no package and no helper by name, and runs none of the module's code for real.

import { textDoesWork } from '../generated/getters.js';
import { lineFinder } from '../lines.js';
import type { Files } from '../listing/files.js';
import type { ListedName, Names } from '../listing/listing.js';
import { debug } from '../log.js';
import { callFromOutside } from './calls.js';
import {
  type AnalysisSettings,
  force,
  jump,
  land,
  Machine,
  machine,
  maySpeculate,
  newLanding,
  takeSnapshot,
  useMachine,
} from './machine.js';
import { runModule } from './modules.js';
import { get, keysOf, settle } from './objects.js';
import type { SourceFile } from './syntax.js';
import { ABSENT, Accessor, Fn, isPrimitive, Lazy, Obj, optionsOf, SCALAR, type Value } from './values.js';

export type { AnalysisSettings };

export interface Analysis extends Names {
  /** False where the analysis was cut short, so that even names which the lexer sees may be missing. */
  isFinished: boolean;
}

/** The steps for running functions that unknown code could call. They can only take back `complete`, or add a name. */
const ESCAPED_BUDGET = 20_000;
const FUNCTION_KEYS = /^(?:arguments|caller|length|name|prototype|super_)$/;

function exportedValues(module: Obj): Value[] {
  settle(module, true);
  const values = optionsOf(force(get(module, 'exports'), true));
  for (const value of values) if (value instanceof Obj) settle(value, true);
  return values;
}

/** An object that another file made may also be extended by the other files of its package. Returns whether all ran. */
function runPossibleExtenders(path: string): boolean {
  const lazies = machine.requires.get(path) ?? [];
  return lazies.every((lazy) => !(force(lazy, false) instanceof Lazy));
}

function runEscapedFunctions(): boolean {
  const limit = machine.steps + ESCAPED_BUDGET;
  while (machine.escapedFunctions.length > 0 && machine.steps < limit && !machine.isUnsure && maySpeculate()) {
    callFromOutside(machine.escapedFunctions.pop() as Obj);
  }
  return machine.escapedFunctions.length === 0;
}

function throwsWhenRead(object: Obj, name: string): boolean {
  const caught = newLanding();
  const start = { snapshot: takeSnapshot() };
  machine.catcher = caught;
  get(object, name);
  const throws = !machine.isAlive;
  land(caught);
  jump(undefined);
  land(start);
  return throws;
}

/** The enumerable getters among some values that are certain to throw. */
function throwingGetters(values: Value[]): Set<string> {
  const names = new Set<string>();
  for (const value of values) {
    if (!(value instanceof Obj)) continue;
    for (const [name, { value: stored, isEnumerable }] of [...value.properties]) {
      if (typeof name === 'string' && isEnumerable && stored instanceof Accessor && throwsWhenRead(value, name))
        names.add(name);
    }
  }
  return names;
}

function mayDoWork({ get: getter }: Accessor): boolean {
  const closure = getter instanceof Fn ? getter.closure : undefined;
  return closure?.node ? textDoesWork(closure.chunk.textOf(closure.node)) : getter !== undefined;
}

function namesOf(values: Value[]): ListedName[] {
  const finders = new Map<SourceFile, (position: number) => number>();
  const names: ListedName[] = [];
  for (const value of values) {
    if (!(value instanceof Obj)) continue;
    if (value.real) keysOf(value, 'enumerable');
    for (const [name, { value: stored, isEnumerable, chunk, position }] of value.properties) {
      if (typeof name !== 'string' || stored === ABSENT || !name.isWellFormed()) continue;
      if (!isEnumerable && (value.real || value.kind !== 'plain' || (value instanceof Fn && FUNCTION_KEYS.test(name))))
        continue;
      // The first turn of a loop of unknown length leaves an index behind.
      if (value.isOpen && /^[01]$/.test(name) && optionsOf(stored).includes(ABSENT)) continue;
      const accessors = optionsOf(stored).filter((option) => option instanceof Accessor);
      const file = chunk?.file;
      if (file && !finders.has(file)) finders.set(file, lineFinder(file.text));
      const line = file && finders.get(file)?.(chunk.positionInFile(position));
      names.push({
        name,
        source: 'analyser',
        file: file?.path,
        line,
        mayWork: accessors.some(mayDoWork) || undefined,
        isHidden: (accessors.length > 0 && !isEnumerable) || undefined,
        isUnenumerable: !isEnumerable || undefined,
      });
    }
  }
  return names;
}

function isClosed(value: Value): boolean {
  if (!(value instanceof Obj)) return isPrimitive(value) || value === SCALAR;
  // Any module may add to these two.
  if (value.real === process || value.kind === 'global') return false;
  return !value.isOpen && (value.kind !== 'array' || typeof get(value, 'length') === 'number');
}

const hasSharedPrototype = ({ prototype }: Obj): boolean =>
  prototype === null ||
  (prototype instanceof Obj && (prototype.real === Object.prototype || prototype.real === Function.prototype));

function analyse(path: string): Analysis {
  let values: Value[] = [];
  let isFinished = false;
  let complete = false;
  let throwing: Set<string> | undefined;
  try {
    const module = runModule(path);
    values = exportedValues(module);
    const isForeign = values.some((value) => value instanceof Obj && !value.real && value.path !== path);
    complete = !isForeign || runPossibleExtenders(path);
    values = exportedValues(module);
    isFinished = true;
    complete &&= !machine.isUnsure && values.every(isClosed) && runEscapedFunctions();
    values = exportedValues(module);
    complete &&= !machine.isUnsure && !module.isOpen && values.every(isClosed);
    if (machine.settings.probesGetters) throwing = throwingGetters(values);
    debug?.(`${path}: analysed in ${machine.steps} steps and ${machine.modules.size} files`);
  } catch (error) {
    debug?.(`${path}: the analysis ended with ${error}`);
    complete = false;
    if (!isFinished)
      values = optionsOf(machine.modules.get(path)?.properties.get('exports')?.value).map((value) =>
        value instanceof Lazy ? value.value : value,
      );
  }
  const names = namesOf(values);
  for (const entry of names) if (throwing?.has(entry.name)) entry.throws = true;
  const objects = values.filter((value) => value instanceof Obj);
  const isPlain = (value: Value): boolean =>
    value instanceof Obj && !(value instanceof Fn) && hasSharedPrototype(value);
  return {
    names,
    complete,
    isFinished,
    mayBeFunction: values.some((value) => !(value instanceof Obj) || value instanceof Fn),
    inherits: !objects.every(hasSharedPrototype) || values.some((value) => typeof value === 'string'),
    isEmpty: complete && names.length === 0 && values.every(isPlain),
  };
}

export function analyseFile(
  path: string,
  files: Files,
  settings: AnalysisSettings,
  namesOfRequired: (path: string) => Names,
): Analysis {
  useMachine(new Machine(files, settings, namesOfRequired));
  try {
    return analyse(path);
  } finally {
    useMachine(undefined as never);
  }
}
