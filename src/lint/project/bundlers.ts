// Finds out whether a bundler may build a file, and what that bundler would take from a package.

import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, posix, relative, sep } from 'node:path';
import { type PackageJSON, readPackageJSON } from '../../platform/fs/package-json.js';
import { directoriesUp, packageScopeOf } from '../../platform/fs/packages.js';
import { resolveAsNode } from '../../resolve/files/files.js';
import { packageNameIn } from '../../resolve/specifiers.js';
import { installedPackageDirectory, resolveWithConditions } from './installed-packages.js';

/** These packages bundle an app or a library. The value says whether one takes './a.js' for a.ts without being told. */
const BUNDLERS = new Map([
  ...'esbuild vite rolldown tsup tsdown parcel astro nuxt bun @angular/cli @rsbuild/core'
    .split(' ')
    .map((name) => [name, true] as const),
  ...'webpack rollup @rspack/core next browserify metro expo react-native react-scripts unbuild microbundle @vercel/ncc @vue/cli-service'
    .split(' ')
    .map((name) => [name, false] as const),
]);

/** Says how the files of a directory may be bundled. */
export interface Bundling {
  /** This is the first bundler that the package, or a workspace around it, depends on. Built output has none. */
  bundler?: string;
  /** This is the first of them that would not find a.ts by './a.js'. */
  bundlerWithoutJSToTS?: string;
  /** Whether the package is a library, which its users may bundle. */
  isLibrary: boolean;
  /** Whether the directory lies in the `src` of a package that depends on a bundler, and gives Node no file there. */
  isBundlerInput?: boolean;
  /** Whether the package depends on a tool that runs TypeScript, and completes specifiers as a bundler does. */
  hasTypeScriptRunner?: boolean;
}

/** By custom, these folders hold what a build has written. */
const OUTPUT_FOLDERS = ['dist', 'build', 'out', '.output'];

/** Whether a package names a file in a folder as an entry point, or has a script such as `node src/server.js`. */
function runsInNode({ main, exports, bin, scripts }: PackageJSON, folder: string): boolean {
  const commands = Object.values(scripts ?? {}).flatMap(
    (script) => String(script).match(/\bnode(?:mon)?\s[^&|;]*/g) ?? [],
  );
  const paths = [JSON.stringify([main, exports, bin]), ...commands].flatMap((text) => text.split(/[\s"'=]+/));
  return paths.some((path) => posix.normalize(path).split('/')[0] === folder);
}

/** Says whether a directory holds what a bundler would read, or what it has written. */
function roleOf(directory: string): 'input' | 'output' | undefined {
  const root = packageScopeOf(directory);
  if (root === undefined || root === directory) return undefined;
  const [folder] = relative(root, directory).split(sep);
  const isRun = runsInNode(readPackageJSON(root) as PackageJSON, folder);
  if (folder === 'src') return isRun ? undefined : 'input';
  return OUTPUT_FOLDERS.includes(folder) || (isRun && existsSync(join(root, 'src'))) ? 'output' : undefined;
}

export function bundlingOf(directory: string): Bundling {
  const role = roleOf(directory);
  const manifests = directoriesUp(directory).flatMap((each) => readPackageJSON(each) ?? []);
  const dependencies = manifests.flatMap((each) => Object.keys({ ...each.dependencies, ...each.devDependencies }));
  const bundlers = role === 'output' ? [] : dependencies.filter((name) => BUNDLERS.has(name));
  const own = manifests.find(({ name }) => name !== undefined);
  return {
    bundler: bundlers[0],
    bundlerWithoutJSToTS: bundlers.find((name) => !BUNDLERS.get(name)),
    isLibrary: !!own && own.private !== true && (own.exports ?? own.module) !== undefined,
    isBundlerInput: bundlers.length > 0 && role === 'input',
    hasTypeScriptRunner: dependencies.some((name) => ['tsx', 'jiti', 'vite-node'].includes(name)),
  };
}

/** Returns the text of a file such as webpack.config.js, if the package around `path` has one. */
export function bundlerConfigOf(bundler: string, path: string): string | undefined {
  const stem = join(packageScopeOf(dirname(path)) ?? dirname(path), `${bundler.replace(/^@|\/.*/g, '')}.config`);
  const config = ['.js', '.cjs', '.mjs', '.ts'].map((extension) => stem + extension).find(existsSync);
  return config && readFileSync(config, 'utf8');
}

/** Returns the files that bundlers may take for a bare specifier, by the fields and conditions that only they read. */
export function bundlerBuildsOf(specifier: string, from: string): string[] {
  const directory = installedPackageDirectory(specifier, dirname(from));
  if (directory === undefined) return [];
  if (readPackageJSON(directory)?.exports !== undefined) {
    const sets = [
      ['module', 'import', 'browser'],
      ['module', 'import', 'node'],
    ];
    return sets.flatMap((conditions) => resolveWithConditions(specifier, from, conditions) ?? []);
  }
  // A subpath such as `kit/button` may be a directory with a package.json of its own.
  const target = join(directory, specifier.slice(packageNameIn(specifier).length));
  const { module, browser } = readPackageJSON(target) ?? {};
  const fields = [module, browser].filter((field) => typeof field === 'string');
  return fields.flatMap((field) => resolveAsNode(join(target, field), from, 'require') ?? []);
}
