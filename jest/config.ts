// This is the entry point 'cjs-named/jest-config'.

import { distPath } from '../src/platform/chunks/build.js';
import { codedError } from '../src/platform/diagnostics/errors.js';
import { checkOptions, type Options } from '../src/platform/options.js';
import type { UserSettings } from './config/original-config.js';

/**
 * This matches every path that does not end in .json. It must not match the bare "a.js", because Jest tests that name
 * to find the entry that may be its own babel-jest.
 */
const EVERY_FILE_PATTERN = '[\\\\/](?!.*\\.json$)';

interface Config {
  preset?: string | null;
  transform?: Record<string, string | [string, object]> | null;
  transformIgnorePatterns?: string[];
  projects?: unknown[];
}

/** Puts our transformer in front of the user's, in the config and in each of its inline `projects`. */
function wrapConfig(config: Config, options: Options): Config {
  if (typeof config !== 'object' || config === null) {
    const message = `withCjsNamed() takes a Jest config, a promise of one, or a function that gives one, not ${config}`;
    throw codedError('ERR_INVALID_ARG_TYPE', message, TypeError);
  }
  const { preset, transform, transformIgnorePatterns, projects } = config;
  if (transform && EVERY_FILE_PATTERN in transform) return config;
  // Only ES modules have imports to link. Without `--experimental-vm-modules` Jest loads none, so installed files need
  // not pass through us.
  const seesEveryFile = 'SourceTextModule' in process.getBuiltinModule('node:vm');
  const wrapped: UserSettings = {
    preset,
    transform: transform && { ...transform },
    transformIgnorePatterns,
    seesEveryFile,
  };
  return {
    ...config,
    // The user's entries stay, so that Jest merges and resolves them as before. Our entry takes every file, and hands
    // it to the transformer that would have got it.
    transform: { [EVERY_FILE_PATTERN]: [distPath('jest.cjs'), { ...options, wrapped }], ...transform },
    ...(seesEveryFile && { transformIgnorePatterns: [] }),
    ...(projects && {
      projects: projects.map((project) =>
        typeof project === 'string' ? project : wrapConfig(project as Config, options),
      ),
    }),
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
  const isPromise = typeof (config as Promise<Config> | undefined)?.then === 'function';
  return isPromise ? Promise.resolve(config).then((given) => wrapConfig(given, checked)) : wrapConfig(config, checked);
}
