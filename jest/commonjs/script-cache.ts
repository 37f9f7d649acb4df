// Finds out what a file that Jest is about to run as a script needs, and keeps the answer in Jest's cache directory.

import type { ESTree } from 'meriyah';
import { isInNodeModules, packageRoot } from '../../src/platform/fs/packages.js';
import { type PackedChanges, packChanges } from '../../src/platform/syntax/changes.js';
import type { TransformResult } from '../internals/jest-types.js';
import { cacheDirectoryOf, cacheFilePath, isCacheOn, sha1 } from '../sandbox/cache-files.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { CacheLog } from './cache-log.js';
import { type ConvertSettings, convertModule } from './convert/convert.js';
import { type ImportCall, literalImportCalls } from './convert/import-calls.js';
import type { ModuleShape } from './link/shape.js';

/** A file is an ES module that these changes convert, one that we cannot convert, or a script. */
export type Reading =
  { changes: PackedChanges; shape?: ModuleShape } | { awaitPosition: number } | { importCalls: ImportCall[] };

/** Whether a statement is `_getJestObj().mock(…)`, which is what babel-jest makes of `jest.mock(…)`. */
function isHoistedJestCall(node: ESTree.Node): boolean {
  if (node.type === 'ExpressionStatement') return isHoistedJestCall(node.expression);
  if (node.type === 'CallExpression') return isHoistedJestCall(node.callee);
  if (node.type === 'MemberExpression') return isHoistedJestCall(node.object);
  return node.type === 'Identifier' && node.name.startsWith('_getJestObj');
}

/** babel-jest moves `jest.mock(…)` above the imports, and counts on their running after it. */
const countEarlyStatements = (statements: ESTree.Node[]): number => statements.findLastIndex(isHoistedJestCall) + 1;

/** The project's own files keep `require` and `__dirname`, as they do when Babel compiles them. */
const settingsFor = (isInstalled: boolean, isCompiled: boolean): ConvertSettings =>
  isInstalled ? { isCompiled, hidesWrapper: true } : { isCompiled, hidesWrapper: false, countEarlyStatements };

function read(code: string, isInstalled: boolean, isCompiled: boolean): Reading {
  // What is no plain JavaScript, such as JSX, is not converted, and Jest reports it.
  const conversion = convertModule(code, settingsFor(isInstalled, isCompiled));
  if (!conversion) return { importCalls: isInstalled ? [] : literalImportCalls(code) };
  if ('awaitPosition' in conversion) return conversion;
  return { changes: packChanges(conversion.edit.sortedChanges()), shape: conversion.shape };
}

/** The key is the cache directory, and then the directory of a package or the hash of a file. */
const logs = new Map<string, CacheLog<Reading>>();

/** An installed package has one log. A project's own file changes often, so each of its versions gets its own. */
export function cachedReading(path: string, { code, originalCode }: TransformResult, sandbox: Sandbox): Reading {
  const isCompiled = code !== originalCode;
  const isInstalled = isInNodeModules(path);
  if (!isCacheOn(sandbox)) return read(code, isInstalled, isCompiled);
  const key = `${sha1(code)}${isCompiled ? '-compiled' : ''}`;
  const owner = `${sandbox.config.cacheDirectory}\0${isInstalled ? `installed ${packageRoot(path)}` : key}`;
  const log = logs.get(owner) ?? new CacheLog<Reading>(cacheFilePath(cacheDirectoryOf(sandbox), owner, '.log'));
  logs.set(owner, log);
  const known = log.get(key);
  if (known) return known;
  const reading = read(code, isInstalled, isCompiled);
  log.add(key, reading);
  return reading;
}
