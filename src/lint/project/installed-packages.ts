// Looks at an installed package in ways that Node's own resolution does not.

import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isDeclarationPath } from '../../platform/fs/extensions.js';
import { readPackageJSON } from '../../platform/fs/package-json.js';
import { directoriesUp } from '../../platform/fs/packages.js';
import { resolveImport } from '../../platform/node/resolve-import.js';
import { isBareSpecifier, packageNameIn } from '../../resolve/specifiers.js';

/** Returns the real directory of the package that a bare specifier names, whatever its `exports` allow. */
export function installedPackageDirectory(specifier: string, from: string): string | undefined {
  const candidates = directoriesUp(from).map((directory) => join(directory, 'node_modules', packageNameIn(specifier)));
  const found = isBareSpecifier(specifier) ? candidates.find(existsSync) : undefined;
  return found && realpathSync(found);
}

export function installedMajorOf(name: string, from: string): number | undefined {
  const directory = installedPackageDirectory(name, from);
  return directory === undefined ? undefined : Number.parseInt(String(readPackageJSON(directory)?.version), 10);
}

/** Returns the file that an import leads to under other `exports` conditions than Node's, if there is one. */
export function resolveWithConditions(specifier: string, from: string, conditions: string[]): string | undefined {
  try {
    return fileURLToPath(resolveImport(specifier, pathToFileURL(from).href, conditions));
  } catch {
    return undefined;
  }
}

/** Returns the declaration files that a path may stand for. */
export const declarationsBeside = (path: string): string[] =>
  [path.replace(/\.([cm]?)js$/, '.d.$1ts'), `${path}.d.ts`, join(path, 'index.d.ts')].filter(isDeclarationPath);

/** Returns the declaration file that TypeScript would read for an import that leads to the file `target`, or to none. */
export function declarationsFor(specifier: string, from: string, target?: string): string | undefined {
  const name = packageNameIn(specifier);
  const subpath = specifier.slice(name.length);
  const inPackage = (packageName: string): string[] => {
    const directory = installedPackageDirectory(packageName, dirname(from));
    if (directory === undefined) return [];
    const { types, typings = types } = readPackageJSON(join(directory, subpath)) ?? {};
    return [
      resolveWithConditions(packageName + subpath, from, ['types', 'import']),
      typeof typings === 'string' ? join(directory, subpath, typings) : undefined,
      packageName === name ? target : undefined,
      join(directory, subpath),
    ].flatMap((path) => (path === undefined ? [] : declarationsBeside(path)));
  };
  const typesPackage = `@types/${name.replace(/^@(.*)\//, '$1__')}`;
  const candidates = isBareSpecifier(specifier)
    ? [name, typesPackage].flatMap(inPackage)
    : declarationsBeside(target ?? join(dirname(from), specifier));
  return candidates.find(existsSync);
}
