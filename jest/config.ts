// 'cjs-named/jest-config'

import { distPath } from '../src/platform/chunks/build.js';
import { codedError } from '../src/platform/diagnostics/errors.js';
import { checkOptions, type Options } from '../src/platform/options.js';
import type { UserSettings } from './config/original-config.js';

/** Every path but JSON's. It must not match "a.js", by which Jest finds the entry that may be its own babel-jest. */
const EVERY_FILE = '[\\\\/](?!.*\\.json$)';

interface Config {
  preset?: string | null;
  transform?: Record<string, string | [string, object]> | null;
  transformIgnorePatterns?: string[];
  projects?: unknown[];
}

function wrap(config: Config, options: Options): Config {
  if (typeof config !== 'object' || config === null) {
    const message = `withCjsNamed() takes a Jest config, a promise of one, or a function that gives one, not ${config}`;
    throw codedError('ERR_INVALID_ARG_TYPE', message, TypeError);
  }
  const { preset, transform, transformIgnorePatterns, projects } = config;
  if (transform && EVERY_FILE in transform) return config;
  // Only ES modules have imports to link, so without them installed files need not pass through us.
  const seesEveryFile = 'SourceTextModule' in process.getBuiltinModule('node:vm');
  const wrapped: UserSettings = {
    preset,
    transform: transform && { ...transform },
    transformIgnorePatterns,
    seesEveryFile,
  };
  return {
    ...config,
    // The other entries stay, so that Jest merges and resolves them as before. Ours hands each file to its own.
    transform: { [EVERY_FILE]: [distPath('jest.cjs'), { ...options, wrapped }], ...transform },
    ...(seesEveryFile && { transformIgnorePatterns: [] }),
    ...(projects && {
      projects: projects.map((project) => (typeof project === 'string' ? project : wrap(project as Config, options))),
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
  if (typeof config === 'function') return async (...args: unknown[]) => wrap(await config(...args), checked);
  const isPromise = typeof (config as Promise<Config> | undefined)?.then === 'function';
  return isPromise ? Promise.resolve(config).then((given) => wrap(given, checked)) : wrap(config, checked);
}
