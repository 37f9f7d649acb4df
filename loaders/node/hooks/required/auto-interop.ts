// Applies `interop: 'auto'` to `require()` of an ES module, as in `require('chalk').red`. All callers share one
// `module.exports`, so only a wrapper around `require` can give each its own answer. It exists only under that option.

import { readFileSync } from 'node:fs';
import { Module } from 'node:module';
import { types } from 'node:util';
import { findRequireUsages } from '../../../../src/ast/usage/require-usages.js';
import type { DefaultUsage } from '../../../../src/ast/usage-types.js';
import type { Options } from '../../../../src/platform/options.js';
import { defaultFor } from '../../../../src/runtime/values/default-interop.js';

const usagesByCaller = new WeakMap<Module, Map<string, DefaultUsage | undefined>>();

function usagesIn({ filename }: Module): Map<string, DefaultUsage | undefined> {
  try {
    return findRequireUsages(readFileSync(filename, 'utf8'));
  } catch {
    // The caller is no file.
    return new Map();
  }
}

let isWrapped = false;

export function pickDefaultsForCallers(currentOptions: () => Options): void {
  if (isWrapped) return;
  isWrapped = true;
  const original = Module.prototype.require;
  Module.prototype.require = function require(this: Module, ...args: [string]) {
    const exported = original.apply(this, args);
    if (!types.isModuleNamespaceObject(exported) || !this || currentOptions().interop !== 'auto') return exported;
    if (!usagesByCaller.has(this)) usagesByCaller.set(this, usagesIn(this));
    const usage = usagesByCaller.get(this)?.get(args[0]);
    return usage ? defaultFor(exported, usage) : exported;
  };
}
