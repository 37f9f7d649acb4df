// This is the entry point 'cjs-named/jest-config'.

import { resolve } from 'node:path';
import { codedError } from '../src/platform/diagnostics/errors.js';
import { checkOptions, type Options } from '../src/platform/options.js';
import { type RuntimeSettings, SETTINGS_KEY } from './config/options.js';
import { runtimePath } from './config/own-files.js';
import { loadPreset, type UserConfig } from './config/user-config.js';
import { watchProjects } from './runtime/projects.js';

/** Puts our runtime into the config, and into each inline project that it or its preset has. */
function wrapConfig(config: UserConfig, options: Options): UserConfig {
  if (typeof config !== 'object' || config === null) {
    const message = `withCjsNamed() takes a Jest config, a promise of one, or a function that gives one, not ${config}`;
    throw codedError('ERR_INVALID_ARG_TYPE', message, TypeError);
  }
  const { preset, runtime, globals } = config;
  const given = config.projects ?? loadPreset(preset, resolve(config.rootDir ?? '.'))?.projects;
  if (!watchProjects(!!given?.some((project) => typeof project === 'string'))) return config;
  const projects = given?.map((project) =>
    typeof project === 'string' ? project : wrapConfig(project as UserConfig, options),
  );
  const withProjects = { ...config, ...(projects && { projects }) };
  if (runtime === runtimePath()) return withProjects;
  const settings: RuntimeSettings = { options, runtime, preset };
  return {
    ...withProjects,
    runtime: runtimePath(),
    globals: { ...globals, [SETTINGS_KEY]: settings },
  };
}

/**
 * Adds cjs-named to a Jest config: an object, a promise of one, or a function that gives one. Each file is compiled
 * as it was before.
 */
export function withCjsNamed<Given extends object>(
  config: Given,
  options?: Options,
): Given extends (...args: infer Args) => infer Result ? (...args: Args) => Promise<Awaited<Result>> : Given;
export function withCjsNamed(config: object, options?: Options): object {
  const checked = checkOptions(options, 'withCjsNamed()');
  if (typeof config === 'function') return async (...args: unknown[]) => wrapConfig(await config(...args), checked);
  const isPromise = typeof (config as Promise<UserConfig> | undefined)?.then === 'function';
  return isPromise ? Promise.resolve(config).then((given) => wrapConfig(given, checked)) : wrapConfig(config, checked);
}
