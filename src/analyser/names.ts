// Reads the names off the exports object, once a pass has run the module.

import { sourceHasSideEffects } from '../platform/syntax/getters.js';
import { lineFinder } from '../platform/syntax/lines.js';
import { FUNCTION_KEYS } from '../platform/syntax/names.js';
import type { SourceFile } from './ast/parse.js';
import { get } from './operations/get.js';
import { ENUMERABLE_NAMES, keysOf } from './operations/keys.js';
import type { FoundName } from './results.js';
import { joinPathsAt, jump, machine, newJoinPoint, takeSnapshot } from './state/machine.js';
import {
  ABSENT,
  Accessor,
  ANY_PRIMITIVE,
  alternativesOf,
  Fn,
  isArrayOrArguments,
  isIndex,
  isPrimitive,
  type Key,
  Obj,
  type Property,
  type Value,
} from './state/values.js';

function throwsWhenRead(object: Obj, name: string): boolean {
  const caught = newJoinPoint();
  const start = { snapshot: takeSnapshot() };
  machine.catchPoint = caught;
  get(object, name);
  const throws = !machine.isReachable;
  joinPathsAt(caught);
  jump(undefined);
  joinPathsAt(start);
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

function getterMayHaveSideEffects({ get: getter }: Accessor): boolean {
  const closure = getter instanceof Fn ? getter.closure : undefined;
  return closure?.node ? sourceHasSideEffects(closure.fragment.sourceOf(closure.node)) : getter !== undefined;
}

function isExportName(object: Obj, key: Key, { value, isEnumerable }: Property): key is string {
  if (typeof key !== 'string' || value === ABSENT || !key.isWellFormed()) return false;
  if (!isEnumerable)
    return !object.real && object.kind === 'plain' && !(object instanceof Fn && FUNCTION_KEYS.has(key));
  // The first turns of a loop of unknown length leave an index behind.
  return !(object.mayHaveUnknownKeys && isIndex(key) && alternativesOf(value).includes(ABSENT));
}

export function namesOf(values: Value[]): FoundName[] {
  const finders = new Map<SourceFile, (position: number) => number>();
  const names: FoundName[] = [];
  for (const object of values) {
    if (!(object instanceof Obj)) continue;
    for (const [name, property] of object.properties) {
      if (!isExportName(object, name, property)) continue;
      const { value, isEnumerable, fragment, position } = property;
      const accessors = alternativesOf(value).filter((alternative) => alternative instanceof Accessor);
      const file = fragment?.file;
      if (file && !finders.has(file)) finders.set(file, lineFinder(file.source));
      names.push({
        name,
        file: file?.path,
        line: file && finders.get(file)?.(fragment.positionInFile(position)),
        mayHaveSideEffects: accessors.some(getterMayHaveSideEffects) || undefined,
        isHiddenGetter: (accessors.length > 0 && !isEnumerable) || undefined,
        isNonEnumerable: !isEnumerable || undefined,
      });
    }
  }
  return names;
}

/** A stand-in shows a built-in's keys only once it is asked. */
export function mirrorRealKeys(values: Value[]): void {
  for (const value of values) if (value instanceof Obj && value.real) keysOf(value, ENUMERABLE_NAMES);
}

/** Whether a value has no keys but those that are known of it. */
export function hasOnlyKnownKeys(value: Value): boolean {
  if (!(value instanceof Obj)) return isPrimitive(value) || value === ANY_PRIMITIVE;
  return !value.mayHaveUnknownKeys && (!isArrayOrArguments(value) || typeof get(value, 'length') === 'number');
}

/** The names that code which is not followed may add. */
export function possibleNames(values: Value[]): string[] {
  const properties = values.flatMap((value) => (value instanceof Obj ? [...value.properties] : []));
  return properties.flatMap(([key, { value, isVolatile }]) =>
    typeof key === 'string' && isVolatile && value === ABSENT ? [key] : [],
  );
}
