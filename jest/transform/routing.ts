// Decides which inner transformer compiles a file, if any does.

import type { TransformOptions } from '@jest/transform';
import { distPath } from '../../src/platform/chunks/build.js';
import { appliesTo, isInNodeModules } from '../../src/platform/fs/packages.js';
import { ignoresNodeModules } from '../config/check-config.js';
import type { JestOptions, TransformerChoice } from '../config/options.js';
import { originalConfig, type UserSettings } from '../config/original-config.js';
import { resolveTransformer } from '../config/resolve-transformer.js';
import type { ProjectConfig } from '../internals/jest-packages.js';
import type { InnerTransformer, InnerTransformers } from './inner-transformers.js';

export interface Routing {
  /** The project config that we pass to an inner transformer. */
  innerProjectConfig: ProjectConfig;
  /** Whether any file in node_modules may be compiled. */
  compilesPackages: boolean;
  transformerFor(path: string, options: TransformOptions): InnerTransformer | undefined;
  /**
   * Returns true if, without us, no transformer would take the file and no pattern would ignore it. Jest strips the
   * types of such a file and instruments it by itself.
   */
  isLeftToJest(path: string): boolean;
}

/** Turns `'ts-jest'` into `['ts-jest']`, and `false` or `null` into undefined. */
export function nameAndConfig(choice: TransformerChoice = 'babel-jest'): [name: string, config?: object] | undefined {
  return typeof choice === 'string' ? [choice] : choice || undefined;
}

/** Routes by the options `transformer` and `packages`. This serves the preset, and `cjs-named/jest` in `transform`. */
export function routingFromOptions(
  config: ProjectConfig,
  { transformer, packages }: JestOptions,
  inners: InnerTransformers,
): Routing {
  const [name, innerConfig] = nameAndConfig(transformer) ?? [];
  const inner = name === undefined ? undefined : inners.get(resolveTransformer(name, config.rootDir), innerConfig);
  // With patterns such as `/node_modules/(?!a|b)`, the user has chosen the installed files that reach us.
  const compilesEveryFile = packages ? ignoresNodeModules(config) : config.transformIgnorePatterns.length > 0;
  const isCompiled = (path: string, { instrument, supportsStaticESM }: TransformOptions): boolean => {
    if (path.startsWith(distPath())) return false;
    if (isInNodeModules(path)) return compilesEveryFile || appliesTo(packages, path);
    if (transformer !== undefined || !/\.[cm]js$/.test(path)) return true;
    // By default Jest leaves .mjs and .cjs alone, unless it has to instrument them. We also compile an .mjs file that
    // Jest loads as a script, because it could not run otherwise.
    return instrument || (!supportsStaticESM && path.endsWith('.mjs'));
  };
  return {
    innerProjectConfig: config,
    compilesPackages: compilesEveryFile || !!packages?.length,
    transformerFor: (path, options) => (isCompiled(path, options) ? inner : undefined),
    isLeftToJest: () => false,
  };
}

/** Routes each file as Jest would have if the config were not wrapped in `withCjsNamed`. */
export function routingFromOriginalConfig(
  wrappedConfig: ProjectConfig,
  user: UserSettings,
  inners: InnerTransformers,
): Routing {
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
    innerProjectConfig: config,
    compilesPackages: entries.length > 0 && !patterns.some((pattern) => /^[\\/]+node_modules[\\/]+$/.test(pattern)),
    transformerFor: (path) => {
      const entry = ignored?.test(path) ? undefined : entryFor(path);
      return entry && inners.get(entry.path, entry.innerConfig);
    },
    isLeftToJest: (path) => !ignored?.test(path) && !entryFor(path),
  };
}
