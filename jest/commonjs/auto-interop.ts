// Finds what a caller does with a required ES module, for `interop: 'auto'`.

import { types } from 'node:util';
import { findRequireUsages } from '../../src/ast/usage/require-usages.js';
import type { DefaultUsage } from '../../src/ast/usage-types.js';
import type { TransformResult } from '../internals/jest-types.js';
import type { LoadedFile } from '../sandbox/sandbox.js';

const usagesByCaller = new WeakMap<TransformResult, Map<string, DefaultUsage | undefined>>();

/** Returns undefined unless the module has a default export, and the caller's use could fail without it. */
export function requireUsage(
  exported: unknown,
  name: string,
  caller: LoadedFile | undefined,
): DefaultUsage | undefined {
  if (!caller || typeof exported !== 'object' || !exported || types.isProxy(exported) || !('default' in exported))
    return undefined;
  if (!usagesByCaller.has(caller.compiled))
    usagesByCaller.set(caller.compiled, findRequireUsages(caller.compiled.code));
  return usagesByCaller.get(caller.compiled)?.get(name);
}
