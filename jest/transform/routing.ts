// Decides which files the inner transformer compiles, by the options `transformer` and `packages`.

import { join } from 'node:path';
import type { TransformOptions } from '@jest/transform';
import { distPath } from '../../src/platform/chunks/build.js';
import { appliesTo, isInNodeModules } from '../../src/platform/fs/packages.js';
import type { JestOptions, TransformerChoice } from '../config/options.js';
import { resolveTransformer } from '../config/resolve-transformer.js';
import type { ProjectConfig } from '../internals/jest-types.js';
import type { InnerTransformer, InnerTransformers } from './inner-transformers.js';

/** Returns undefined for a file that nothing compiles. */
export type Routing = (path: string, options: TransformOptions) => InnerTransformer | undefined;

/** These are the paths that an installed file has under npm and under pnpm. */
const SAMPLE_INSTALLED_FILES = [
  'node_modules/any-package/index.js',
  'node_modules/.pnpm/any-package@1.0.0/node_modules/any-package/index.js',
];

/** Returns true if `transformIgnorePatterns` matches installed packages in general, as Jest's default does. */
function ignoresNodeModules({ rootDir, transformIgnorePatterns }: ProjectConfig): boolean {
  return transformIgnorePatterns.some((pattern) =>
    SAMPLE_INSTALLED_FILES.some((file) => new RegExp(pattern).test(join(rootDir, file))),
  );
}

/** Turns `'ts-jest'` into `['ts-jest']`, and `false` or `null` into undefined. */
export function nameAndConfig(choice: TransformerChoice = 'babel-jest'): [name: string, config?: object] | undefined {
  return typeof choice === 'string' ? [choice] : choice || undefined;
}

export function routingFor(config: ProjectConfig, options: JestOptions, inners: InnerTransformers): Routing {
  const { transformer, packages } = options;
  const [name, innerConfig] = nameAndConfig(transformer) ?? [];
  const inner = name === undefined ? undefined : inners.get(resolveTransformer(name, config.rootDir), innerConfig);
  // With patterns such as `/node_modules/(?!a|b)`, the user has chosen the installed files that reach us.
  const compilesEveryFile = packages ? ignoresNodeModules(config) : config.transformIgnorePatterns.length > 0;
  const isCompiled = (path: string, { instrument, supportsStaticESM }: TransformOptions): boolean => {
    if (path.startsWith(distPath())) return false;
    if (isInNodeModules(path)) return compilesEveryFile || appliesTo(packages, path);
    if (transformer !== undefined || !/\.[cm]js$/.test(path)) return true;
    // By default Jest leaves .mjs and .cjs alone, unless it has to instrument them. We also compile an .mjs file that
    // Jest loads as a script, as Babel's config may be meant for it.
    return instrument || (!supportsStaticESM && path.endsWith('.mjs'));
  };
  return (path, transformOptions) => (isCompiled(path, transformOptions) ? inner : undefined);
}
