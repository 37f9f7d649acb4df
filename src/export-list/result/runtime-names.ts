// The names of a CommonJS module that has run, found without running any getter.

import { hasSideEffects } from '../../platform/syntax/getters.js';
import { FUNCTION_KEYS, MAX_NAMES } from '../../platform/syntax/names.js';
import type { ListedName } from './export-list.js';

/** A key that an object has by its kind, such as an array's `length`. */
function isBuiltInKey(exported: unknown, name: string): boolean {
  if (typeof exported === 'function') return FUNCTION_KEYS.has(name);
  return Array.isArray(exported) || exported instanceof RegExp || exported instanceof Error;
}

export function runtimeNames(exported: unknown): ListedName[] {
  if (Object(exported) !== exported || ArrayBuffer.isView(exported)) return [];
  const names: ListedName[] = [];
  try {
    const keys = Object.getOwnPropertyNames(exported);
    for (const name of keys.length > MAX_NAMES ? [] : keys) {
      const { get, enumerable } = Object.getOwnPropertyDescriptor(exported, name) ?? {};
      if (!name.isWellFormed() || (!enumerable && isBuiltInKey(exported, name))) continue;
      const mayHaveSideEffects = get && hasSideEffects(get);
      names.push({ name, source: 'run-time', mayHaveSideEffects, isHiddenGetter: mayHaveSideEffects && !enumerable });
    }
  } catch {
    // A proxy may refuse to be listed.
  }
  return names;
}
