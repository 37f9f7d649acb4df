// Finds what a caller does with a required ES module, for `interop: 'auto'`.

import { types } from 'node:util';
import type { DefaultUsage } from '../../src/ast/requests.js';
import { findRequireUsages } from '../../src/importers/usage/default-usage.js';
import type { TransformResult } from '../internals/jest-types.js';
import type { LoadedFile } from './transforms.js';

const usagesByCaller = new WeakMap<TransformResult, Map<string, DefaultUsage>>();

function usagesIn({ code }: TransformResult): Map<string, DefaultUsage> {
  try {
    return findRequireUsages(code);
  } catch {
    // The lexer cannot read the caller, so we know of no use.
    return new Map();
  }
}

/** Returns undefined unless the module has a default export, and the caller's use could fail without it. */
export function requireUsage(
  exported: unknown,
  name: string,
  caller: LoadedFile | undefined,
): DefaultUsage | undefined {
  if (!caller || typeof exported !== 'object' || !exported || types.isProxy(exported) || !('default' in exported))
    return undefined;
  if (!usagesByCaller.has(caller.compiled)) usagesByCaller.set(caller.compiled, usagesIn(caller.compiled));
  return usagesByCaller.get(caller.compiled)?.get(name);
}
