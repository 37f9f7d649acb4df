// Which transformer compiles a file, if any.

import type { TransformOptions } from '@jest/transform';
import { distPath } from '../../src/platform/chunks/build.js';
import { appliesTo, isInNodeModules } from '../../src/platform/fs/packages.js';
import { ignoresPackages } from '../config/check-config.js';
import type { InnerChoice, JestOptions } from '../config/options.js';
import { originalConfig, type UserSettings } from '../config/original-config.js';
import { resolveInner } from '../config/resolve-transformer.js';
import type { ProjectConfig } from '../internals/host.js';
import type { Inner, Inners } from './inner-transformers.js';

export interface Routes {
  /** The config that an inner transformer is shown. */
  config: ProjectConfig;
  /** Whether any installed file may be compiled. */
  compilesPackages: boolean;
  innerFor(path: string, options: TransformOptions): Inner | undefined;
  /** Whether Jest would have treated the file by itself, as one that no transformer takes and no pattern ignores. */
  isLeftToJest(path: string): boolean;
}

export function nameAndConfig(choice: InnerChoice = 'babel-jest'): [name: string, config?: object] | undefined {
  return typeof choice === 'string' ? [choice] : choice || undefined;
}

/** For the preset and the `transform` entry, whose options say it. */
export function routesByOptions(config: ProjectConfig, { transformer, packages }: JestOptions, inners: Inners): Routes {
  const [name, innerConfig] = nameAndConfig(transformer) ?? [];
  const inner = name === undefined ? undefined : inners.at(resolveInner(name, config.rootDir), innerConfig);
  // The user's own patterns have chosen the installed files that reach us.
  const compilesEveryFile = packages ? ignoresPackages(config) : config.transformIgnorePatterns.length > 0;
  const isCompiled = (path: string, { instrument, supportsStaticESM }: TransformOptions): boolean => {
    if (path.startsWith(distPath())) return false;
    if (isInNodeModules(path)) return compilesEveryFile || appliesTo(packages, path);
    // Jest's own default leaves .mjs and .cjs alone, unless it has to instrument them. As a script, .mjs cannot run.
    if (transformer !== undefined || !/\.[cm]js$/.test(path)) return true;
    return instrument || (!supportsStaticESM && path.endsWith('.mjs'));
  };
  return {
    config,
    compilesPackages: compilesEveryFile || !!packages?.length,
    innerFor: (path, options) => (isCompiled(path, options) ? inner : undefined),
    isLeftToJest: () => false,
  };
}

/** For `withCjsNamed`: as Jest would have chosen. */
export function routesAsBefore(wrappedConfig: ProjectConfig, user: UserSettings, inners: Inners): Routes {
  const config = originalConfig(wrappedConfig, user);
  const patterns = config.transformIgnorePatterns;
  const ignored = patterns.length > 0 ? new RegExp(patterns.join('|')) : undefined;
  const entries = config.transform.map(([pattern, path, innerConfig]) => ({
    pattern: new RegExp(pattern),
    path,
    innerConfig,
  }));
  const entryFor = (path: string): (typeof entries)[0] | undefined => entries.find(({ pattern }) => pattern.test(path));
  return {
    config,
    compilesPackages: entries.length > 0 && !patterns.some((pattern) => /^[\\/]+node_modules[\\/]+$/.test(pattern)),
    innerFor: (path) => {
      const entry = ignored?.test(path) ? undefined : entryFor(path);
      return entry && inners.at(entry.path, entry.innerConfig);
    },
    isLeftToJest: (path) => !ignored?.test(path) && !entryFor(path),
  };
}
