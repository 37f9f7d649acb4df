// Finds out what a file that Jest is about to run as a script needs, and keeps the answer in Jest's cache directory.

import { createHash } from 'node:crypto';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ESTree } from 'meriyah';
import { type Conversion, convertModule } from '../../src/esm-to-cjs/convert/convert.js';
import { type ImportCall, literalImportCalls } from '../../src/esm-to-cjs/convert/import-calls.js';
import { lexesAsModule } from '../../src/importers/scan.js';
import { startsAsModule } from '../../src/importers/statements/read-statements.js';
import { buildId } from '../../src/platform/chunks/build.js';
import type { Sandbox } from './sandbox.js';

/** A file is an ES module that we have converted, one that we cannot convert, or a script. */
export type Reading = { converted: string } | { awaitPosition: number } | { importCalls: ImportCall[] };

export const cacheDirectoryOf = ({ config }: Sandbox): string => join(config.cacheDirectory, 'cjs-named');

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
export const convert = (code: string, isInstalled: boolean): Conversion | undefined =>
  convertModule(code, isInstalled ? { hidesWrapper: true } : { hidesWrapper: false, countEarlyStatements });

function read(code: string, isInstalled: boolean): Reading {
  // What is no plain JavaScript, such as JSX, is not converted, and Jest reports it.
  const conversion = startsAsModule(code) || lexesAsModule(code) ? convert(code, isInstalled) : undefined;
  if (!conversion) return { importCalls: isInstalled ? [] : literalImportCalls(code) };
  return 'edit' in conversion ? { converted: conversion.edit.toString() } : conversion;
}

/**
 * A reader may meet a half-written entry, but that is no JSON, and counts as missing. This avoids `writeFileSync`, which
 * calls the functions of `fs` that a test may be spying on.
 */
function writeEntry(path: string, reading: Reading): void {
  if (!existsSync(dirname(path))) mkdirSync(dirname(path), { recursive: true });
  const descriptor = openSync(path, 'w', 0o600);
  try {
    writeSync(descriptor, JSON.stringify(reading));
  } finally {
    closeSync(descriptor);
  }
}

export function cachedReading(code: string, isInstalled: boolean, sandbox: Sandbox): Reading {
  if (!sandbox.config.cache || sandbox.options.cache === false) return read(code, isInstalled);
  const key = createHash('sha1').update(`${buildId}\0${isInstalled}\0`).update(code).digest('hex');
  const path = join(cacheDirectoryOf(sandbox), `${key}.json`);
  try {
    if (existsSync(path)) return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    // The entry is damaged, and is written anew.
  }
  const reading = read(code, isInstalled);
  try {
    writeEntry(path, reading);
  } catch {
    // The run does not depend on the cache.
  }
  return reading;
}
