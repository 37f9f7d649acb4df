// Makes a file that Jest is about to run as a script fit for that. An ES module is converted, and an `import()` is
// redirected. Both would fail without us, and any other code is left as it is.

import { debug } from '../../src/platform/diagnostics/log.js';
import { isDeclaredModule, isInNodeModules } from '../../src/platform/fs/packages.js';
import { mayHaveModuleSyntax } from '../../src/resolve/files/file-info.js';
import { isESMMode } from '../internals/capabilities.js';
import type { TransformResult } from '../internals/jest-types.js';
import { editedResult } from '../sandbox/edited-code.js';
import type { LoadReason } from '../sandbox/registry.js';
import type { LoadedFile, Sandbox } from '../sandbox/sandbox.js';
import type { ConvertSettings } from './convert/convert.js';
import type { ModuleShape } from './convert/shape.js';
import { cachedConversion } from './script-cache.js';

const MAY_CALL_IMPORT = /\bimport\s*[(/]/;

/** The linker needs the shape of a converted module. As a literal in the code, it would cost far more to read. */
type RunnableScript = TransformResult & { shape?: ModuleShape };

/** Returns undefined unless the file is a converted module. */
export const shapeOf = (file: LoadedFile | undefined): ModuleShape | undefined =>
  (file?.edited as RunnableScript | undefined)?.shape;

/** This spares the further test files of a worker all the work. The key is Jest's own result. */
const runnableResults = new WeakMap<TransformResult, Partial<Record<LoadReason, RunnableScript>>>();

function settingsFor(path: string, { code, originalCode }: TransformResult, reason: LoadReason): ConvertSettings {
  const isCompiled = code !== originalCode;
  const isInstalled = isInNodeModules(path);
  const declared = isInstalled && reason === 'import' ? 'always' : 'unless-commonjs';
  const isDeclared = !isCompiled && isDeclaredModule(path);
  return { isCompiled, isInstalled, isDeclaredModule: isDeclared ? declared : undefined, keepsImportCalls: isESMMode };
}

function makeRunnable(path: string, result: TransformResult, reason: LoadReason, sandbox: Sandbox): RunnableScript {
  const { code } = result;
  const settings = settingsFor(path, result, reason);
  const mayNeedUs =
    settings.isDeclaredModule || mayHaveModuleSyntax(code) || (!isESMMode && MAY_CALL_IMPORT.test(code));
  if (!mayNeedUs) return result;
  const { changes, shape } = cachedConversion(path, code, settings, sandbox);
  if (changes.length === 0) return result;
  debug?.(`${path}: ${shape ? 'converted to CommonJS' : 'its import() and import.meta are served'}`);
  return { ...editedResult(result, changes), shape };
}

export function runnableScript(
  path: string,
  result: TransformResult,
  reason: LoadReason,
  sandbox: Sandbox,
): RunnableScript {
  if (!sandbox.converts || reason === 'unchanged') return result;
  const byReason = runnableResults.get(result) ?? {};
  runnableResults.set(result, byReason);
  byReason[reason] ??= makeRunnable(path, result, reason, sandbox);
  return byReason[reason];
}
