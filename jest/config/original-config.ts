// Reconstructs the config that Jest would have had without `withCjsNamed`.

import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { normalizeIgnorePatterns, type ProjectConfig } from '../internals/jest-packages.js';
import { resolveTransformer } from './resolve-transformer.js';

/** One entry of `transform` after Jest has resolved it: `[pattern, transformer's path, transformer's config]`. */
export type TransformEntry = ProjectConfig['transform'][0];

/** The user's values for the settings that `withCjsNamed` takes over. Our transformer gets them as `wrapped`. */
export interface UserSettings {
  preset?: string | null;
  transform?: Record<string, string | [string, object]> | null;
  transformIgnorePatterns?: string[];
  /** Whether `withCjsNamed` emptied `transformIgnorePatterns`. */
  seesEveryFile: boolean;
}

// These three repeat Jest's own defaults.
const DEFAULT_BABEL_PATTERN = '\\.[jt]sx?$';
const DEFAULT_IGNORE_PATTERNS = ['/node_modules/', '\\.pnp\\.[^/]+$'];
const PRESET_EXTENSIONS = ['', '.json', '.js', '.cjs', '.mjs'];

/** Lists what a `preset` may stand for: `ts-jest` may be `ts-jest/jest-preset.js`, and `./a` may be `./a.json`. */
function presetSpecifiers(preset: string, rootDir: string): string[] {
  const name = preset.startsWith('<rootDir>') ? resolve(rootDir, `./${preset.slice('<rootDir>'.length)}`) : preset;
  const base = name.startsWith('.') || isAbsolute(name) ? name : `${name}/jest-preset`;
  return [base, `${base}/index`].flatMap((stem) => PRESET_EXTENSIONS.map((extension) => stem + extension));
}

/** Returns the settings of a preset. Jest has found and loaded it by now, so we find it too if `rootDir` is right. */
export function loadPreset(preset: string | null | undefined, rootDir: string): Partial<UserSettings> {
  if (!preset) return {};
  const load = createRequire(join(rootDir, 'index.js'));
  for (const specifier of presetSpecifiers(preset, rootDir)) {
    let path: string;
    try {
      path = load.resolve(specifier);
    } catch {
      continue;
    }
    const loaded = load(path);
    return loaded.default ?? loaded;
  }
  return {};
}

/** Returns true for the entry that `withCjsNamed` puts in front of the user's. */
export const isWrapperEntry = ([, , config]: TransformEntry): boolean => 'wrapped' in Object(config);

export function originalConfig(config: ProjectConfig, user: UserSettings): ProjectConfig {
  const { rootDir } = config;
  const preset = loadPreset(user.preset, rootDir);
  const transform = config.transform.filter((entry) => !isWrapperEntry(entry));
  // Jest adds babel-jest only to a config without `transform`, and ours always has one.
  if (!user.transform && !preset.transform)
    transform.push([DEFAULT_BABEL_PATTERN, resolveTransformer('babel-jest', rootDir), {}]);
  // If we emptied the patterns and now there are some, they come from the command line, which overrides the config.
  if (!user.seesEveryFile || config.transformIgnorePatterns.length > 0) return { ...config, transform };
  const patterns = user.transformIgnorePatterns ?? preset.transformIgnorePatterns ?? DEFAULT_IGNORE_PATTERNS;
  return { ...config, transform, transformIgnorePatterns: normalizeIgnorePatterns(patterns, config) };
}
