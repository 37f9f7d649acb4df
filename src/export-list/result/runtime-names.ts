// Lists the names of a CommonJS module that has run, without running any getter.

import { hasSideEffects } from '../../text/getters.js';
import { FUNCTION_KEYS, MAX_NAMES } from '../../text/names.js';
import type { ListedName } from './export-list.js';

/** Whether an object has a non-enumerable key just because of its kind, as an array has `length`. */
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
