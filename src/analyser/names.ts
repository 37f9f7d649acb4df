// Reads the names off the exports object, once a pass has run the module.

import { sourceHasSideEffects } from '../text/getters.js';
import { lineFinder } from '../text/lines.js';
import { FUNCTION_KEYS } from '../text/names.js';
import { get } from './operations/get.js';
import { ENUMERABLE_NAMES, keysOf } from './operations/keys.js';
import { freeVariablesOf } from './parsing/free-variables.js';
import type { AnalysedFile } from './parsing/parse.js';
import type { FoundName, MemberFacts } from './results.js';
import { joinPathsAt, jump, newJoinPoint, takeSnapshot } from './state/branches.js';
import { force } from './state/lazy.js';
import { machine } from './state/machine.js';
import {
  ABSENT,
  Accessor,
  alternativesOf,
  Fn,
  isArrayOrArguments,
  isCertainlyPrimitive,
  isIndex,
  type Key,
  Obj,
  type Property,
  type Value,
} from './state/values.js';

/** Returns true if `object[name]` throws on every path. The getter's writes are undone afterwards. */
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

/** Returns the names of the enumerable getters on these values that are certain to throw. */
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

/** Judges a getter by its source. One whose source is not known may do anything. */
function getterMayHaveSideEffects({ get: getter }: Accessor): boolean {
  const closure = getter instanceof Fn ? getter.closure : undefined;
  return closure?.node ? sourceHasSideEffects(closure.fragment.sourceOf(closure.node)) : getter !== undefined;
}

/**
 * Returns true if an own property counts as an export. A non-enumerable one counts too, as in
 * `class A { static b() {} }`, unless the language put it there: the `length` of an array, or the `name` of a function.
 */
function isExportName(object: Obj, key: Key, { value, isEnumerable }: Property): key is string {
  if (typeof key !== 'string' || value === ABSENT || !key.isWellFormed()) return false;
  if (!isEnumerable)
    return !object.real && object.kind === 'plain' && !(object instanceof Fn && FUNCTION_KEYS.has(key));
  // In `for (…) array.push(x)` with an unknown count, the iterations that we ran leave indices that may not exist.
  return !(object.mayHaveUnknownKeys && isIndex(key) && alternativesOf(value).includes(ABSENT));
}

/** Lists the export names on these values, each with the place that defines it. */
export function namesOf(values: Value[]): FoundName[] {
  const finders = new Map<AnalysedFile, (position: number) => number>();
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

/** Whether a value is known, and a call of it makes no use of its `this`. A class gets its own from `new`. */
function ignoresThis(value: Value): boolean {
  if (!(value instanceof Fn)) return value instanceof Obj || value === ABSENT || isCertainlyPrimitive(value);
  const { closure } = value;
  if (!closure?.node || closure.fields) return !!closure;
  const { readsThis, isOpaque } = freeVariablesOf(closure.node, closure.fragment);
  return !isOpaque && !readsThis;
}

/** Describes each own name of these values. It throws once the budget is used up. */
export function describeMembers(values: Value[], members: Map<string, MemberFacts>): void {
  const objects = values.filter((value) => value instanceof Obj);
  const properties = objects.length === values.length ? objects.flatMap((each) => [...each.properties]) : [];
  for (const [key, { fragment, position }] of properties) {
    if (typeof key !== 'string') continue;
    const alternatives = objects.flatMap((each) => alternativesOf(force(get(each, key), true)));
    const place = fragment && { file: fragment.file.path, position: fragment.positionInFile(position) };
    members.set(key, { mayUseThis: !alternatives.every(ignoresThis), ...place });
  }
}

/** Fills in the keys for `module.exports = require('path')`. The mirror of a built-in gets them only on demand. */
export function mirrorRealKeys(values: Value[]): void {
  for (const value of values) if (value instanceof Obj && value.real) keysOf(value, ENUMERABLE_NAMES);
}

/** Returns true if a value can have no keys besides those that the pass has recorded. */
export function hasOnlyKnownKeys(value: Value): boolean {
  if (!(value instanceof Obj)) return isCertainlyPrimitive(value);
  return !value.mayHaveUnknownKeys && (!isArrayOrArguments(value) || typeof get(value, 'length') === 'number');
}

/** Returns the names that are absent now, but that a function which unknown code may call would add. */
export function possibleNames(values: Value[]): string[] {
  const properties = values.flatMap((value) => (value instanceof Obj ? [...value.properties] : []));
  return properties.flatMap(([key, { value, isVolatile }]) =>
    typeof key === 'string' && isVolatile && value === ABSENT ? [key] : [],
  );
}
