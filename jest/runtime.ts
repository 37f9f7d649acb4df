// Jest loads this file for its `runtime` option, and makes one instance of the default export for each test file.

import { codedError } from '../src/platform/diagnostics/errors.js';
import { type RuntimeSettings, SETTINGS_KEY } from './config/options.js';
import { runtimePath } from './config/own-files.js';
import { defaultExportOf, loadPreset, resolveFromRoot } from './config/user-config.js';
import { jestRuntimePath } from './internals/jest-packages.js';
import type { ProjectConfig, RuntimeArguments, RuntimeClass } from './internals/jest-types.js';
import { createRuntime } from './runtime/create-runtime.js';

/** Returns the path of the runtime that the project would have had without us. */
function baseRuntimePath(config: ProjectConfig): string {
  const { runtime, preset } = (config.globals[SETTINGS_KEY] ?? {}) as RuntimeSettings;
  const name = runtime ?? loadPreset(preset, config.rootDir)?.runtime;
  if (name === undefined) return jestRuntimePath(config);
  const path = resolveFromRoot([name], config.rootDir);
  if (path === undefined) throw codedError('MODULE_NOT_FOUND', `Module ${name} in the runtime option was not found.`);
  return path === runtimePath() ? jestRuntimePath(config) : path;
}

/** Jest calls this with `new`, which gives the object that it returns. */
export default function Runtime(...given: unknown[]): object {
  const args = given as RuntimeArguments;
  const Base = defaultExportOf<RuntimeClass>(baseRuntimePath(args[0]));
  return createRuntime((baseArguments) => new Base(...baseArguments), args);
}
