// The config that Jest would have had without `withCjsNamed`.

import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { jestRequire, type ProjectConfig } from '../internals/host.js';
import { resolveInner } from './resolve-transformer.js';

type Transforms = Record<string, string | [string, object]>;

/** What the user's config had in the places that `withCjsNamed` takes over. */
export interface UserSettings {
  preset?: string | null;
  transform?: Transforms | null;
  transformIgnorePatterns?: string[];
  /** Whether `transformIgnorePatterns` was emptied. */
  seesEveryFile: boolean;
}

/** Jest's defaults. */
const BABEL_PATTERN = '\\.[jt]sx?$';
const IGNORED = ['/node_modules/', '\\.pnp\\.[^/]+$'];
const PRESET_ENDINGS = ['', '.json', '.js', '.cjs', '.mjs'];

/** Jest has found and loaded it by now, wherever `rootDir` is right. */
export function loadPreset(preset: string | null | undefined, rootDir: string): Partial<UserSettings> {
  if (!preset) return {};
  const load = createRequire(join(rootDir, 'index.js'));
  const given = preset.startsWith('<rootDir>') ? resolve(rootDir, `./${preset.slice('<rootDir>'.length)}`) : preset;
  const base = given.startsWith('.') || isAbsolute(given) ? given : `${given}/jest-preset`;
  for (const name of [base, `${base}/index`].flatMap((stem) => PRESET_ENDINGS.map((ending) => stem + ending))) {
    let path: string;
    try {
      path = load.resolve(name);
    } catch {
      continue;
    }
    const loaded = load(path);
    return loaded.default ?? loaded;
  }
  return {};
}

export const isWrapperEntry = ([, , config]: ProjectConfig['transform'][0]): boolean => 'wrapped' in Object(config);

export function originalConfig(config: ProjectConfig, user: UserSettings): ProjectConfig {
  const { rootDir } = config;
  const preset = loadPreset(user.preset, rootDir);
  const transform = config.transform.filter((entry) => !isWrapperEntry(entry));
  if (!user.transform && !preset.transform) transform.push([BABEL_PATTERN, resolveInner('babel-jest', rootDir), {}]);
  // The command line may have given patterns of its own.
  if (!user.seesEveryFile || config.transformIgnorePatterns.length > 0) return { ...config, transform };
  const patterns = user.transformIgnorePatterns ?? preset.transformIgnorePatterns ?? IGNORED;
  const { replacePathSepForRegex } = jestRequire(config)('jest-regex-util');
  const transformIgnorePatterns = patterns.map((pattern) =>
    replacePathSepForRegex(pattern.replaceAll('<rootDir>', rootDir)),
  );
  return { ...config, transform, transformIgnorePatterns };
}
