// This is the entry point 'cjs-named/jest-config'.

import { resolve } from 'node:path';
import { distPath } from '../src/platform/chunks/build.js';
import { codedError } from '../src/platform/diagnostics/errors.js';
import { checkOptions, type Options } from '../src/platform/options.js';
import { type RuntimeSettings, SETTINGS_KEY } from './config/options.js';
import { runtimePath } from './config/own-files.js';
import { loadPreset, type UserConfig } from './config/user-config.js';
import { isESMMode } from './internals/capabilities.js';
import { watchForUncoveredProjects } from './runtime/projects.js';

const MATCHES_NO_FILE = '(?!)';
/** Jest gives this to a config that has no `transform`, neither its own nor a preset's. */
const DEFAULT_TRANSFORM = { '\\.[jt]sx?$': 'babel-jest' };
const OWN_ENVIRONMENTS = /^(?:jest-environment-)?(?:node|jsdom)$/;

/** Whether Jest may load an ES module outside its sandbox. In ESM mode, any test file's docblock may name one. */
function mayLoadOutsideSandbox({ globalSetup, globalTeardown, testEnvironment = 'node' }: UserConfig): boolean {
  return isESMMode || !!globalSetup || !!globalTeardown || !OWN_ENVIRONMENTS.test(testEnvironment);
}

/**
 * Jest loads `globalSetup` and the test environment before our runtime, but after every transformer. So where it is
 * needed, we add a transformer that takes no file, only to be loaded in time.
 */
function earlyTransform(config: UserConfig, options: Options): Pick<UserConfig, 'transform'> {
  const preset = loadPreset(config.preset, resolve(config.rootDir ?? '.'));
  if (!preset || !mayLoadOutsideSandbox({ ...preset, ...config })) return {};
  const transform = config.transform ?? (preset.transform ? {} : DEFAULT_TRANSFORM);
  return { transform: { ...transform, [MATCHES_NO_FILE]: [distPath('jest-early.cjs'), options] } };
}

/** Puts our runtime into the config, and into each of its inline `projects`. */
function wrapConfig(config: UserConfig, options: Options): UserConfig {
  if (typeof config !== 'object' || config === null) {
    const message = `withCjsNamed() takes a Jest config, a promise of one, or a function that gives one, not ${config}`;
    throw codedError('ERR_INVALID_ARG_TYPE', message, TypeError);
  }
  const { preset, runtime, globals } = config;
  if (config.projects?.some((project) => typeof project === 'string')) watchForUncoveredProjects();
  const projects = config.projects?.map((project) =>
    typeof project === 'string' ? project : wrapConfig(project as UserConfig, options),
  );
  const withProjects = { ...config, ...(projects && { projects }) };
  if (runtime === runtimePath()) return withProjects;
  const settings: RuntimeSettings = { options, runtime, preset };
  return {
    ...withProjects,
    ...earlyTransform(config, options),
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
