// Reads the names off the exports object, once a pass has run the module.

import { sourceHasSideEffects } from '../platform/syntax/getters.js';
import { lineFinder } from '../platform/syntax/lines.js';
import { FUNCTION_KEYS } from '../platform/syntax/names.js';
import type { SourceFile } from './ast/parse.js';
import { get } from './operations/get.js';
import { ENUMERABLE_NAMES, keysOf } from './operations/keys.js';
import type { FoundName } from './results.js';
import { jump, land, machine, newLanding, takeSnapshot } from './state/machine.js';
import {
  ABSENT,
  Accessor,
  Fn,
  isIndex,
  isList,
  isPrimitive,
  type Key,
  Obj,
  optionsOf,
  type Property,
  SCALAR,
  type Value,
} from './state/values.js';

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
export function throwingGetters(values: Value[]): Set<string> {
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
  return closure?.node ? sourceHasSideEffects(closure.chunk.textOf(closure.node)) : getter !== undefined;
}

function isName(object: Obj, key: Key, { value, isEnumerable }: Property): key is string {
  if (typeof key !== 'string' || value === ABSENT || !key.isWellFormed()) return false;
  if (!isEnumerable)
    return !object.real && object.kind === 'plain' && !(object instanceof Fn && FUNCTION_KEYS.has(key));
  // The first turns of a loop of unknown length leave an index behind.
  return !(object.isOpen && isIndex(key) && optionsOf(value).includes(ABSENT));
}

export function namesOf(values: Value[]): FoundName[] {
  const finders = new Map<SourceFile, (position: number) => number>();
  const names: FoundName[] = [];
  for (const object of values) {
    if (!(object instanceof Obj)) continue;
    for (const [name, property] of object.properties) {
      if (!isName(object, name, property)) continue;
      const { value, isEnumerable, chunk, position } = property;
      const accessors = optionsOf(value).filter((option) => option instanceof Accessor);
      const file = chunk?.file;
      if (file && !finders.has(file)) finders.set(file, lineFinder(file.text));
      names.push({
        name,
        file: file?.path,
        line: file && finders.get(file)?.(chunk.positionInFile(position)),
        mayHaveSideEffects: accessors.some(mayDoWork) || undefined,
        isHiddenGetter: (accessors.length > 0 && !isEnumerable) || undefined,
        isNonEnumerable: !isEnumerable || undefined,
      });
    }
  }
  return names;
}

/** A stand-in shows a built-in's keys only once it is asked. */
export function showRealKeys(values: Value[]): void {
  for (const value of values) if (value instanceof Obj && value.real) keysOf(value, ENUMERABLE_NAMES);
}

/** Whether a value has no keys but those that are known of it. */
export function isClosed(value: Value): boolean {
  if (!(value instanceof Obj)) return isPrimitive(value) || value === SCALAR;
  return !value.isOpen && (!isList(value) || typeof get(value, 'length') === 'number');
}

/** The names that code which is not followed may add. */
export function possibleNames(values: Value[]): string[] {
  const properties = values.flatMap((value) => (value instanceof Obj ? [...value.properties] : []));
  return properties.flatMap(([key, { value, isVolatile }]) =>
    typeof key === 'string' && isVolatile && value === ABSENT ? [key] : [],
  );
}
