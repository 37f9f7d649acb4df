// Finds the package that a file belongs to.

import { dirname } from 'node:path';
import { hasScriptExtension, scriptKindOf } from './extensions.js';
import { type PackageJSON, readPackageJSON } from './package-json.js';

/** Returns a directory, and then each directory above it. */
export function directoriesUp(start: string): string[] {
  const directories = [start];
  for (const directory of directories) if (dirname(directory) !== directory) directories.push(dirname(directory));
  return directories;
}

/** Returns the directory of the nearest package.json. */
export const packageScopeOf = (directory: string): string | undefined =>
  directoriesUp(directory).find((each) => readPackageJSON(each));

const packageTypes = new Map<string, string | undefined>();

/** This is for a process that outlives an edit of package.json, as an editor's does. */
export const forgetPackageTypes = (): void => packageTypes.clear();

/** Returns the "type" of the nearest package.json. Like Node, it does not look above a node_modules directory. */
export function packageType(directory: string): string | undefined {
  if (!packageTypes.has(directory)) {
    const manifest = readPackageJSON(directory);
    const parent = dirname(directory);
    const isLast = manifest !== undefined || parent === directory || /[\\/]node_modules$/.test(parent);
    const type = isLast ? manifest?.type : packageType(parent);
    packageTypes.set(directory, typeof type === 'string' ? type : undefined);
  }
  return packageTypes.get(directory);
}

/** Whether a script's extension, or else its package's "type", makes it an ES module. */
export function isDeclaredModule(path: string): boolean {
  const kind = hasScriptExtension(path) ? scriptKindOf(path) : undefined;
  return !!kind && (kind.format ?? packageType(dirname(path))) === 'module';
}

/** Matches `/app/node_modules/@scope/name` in the path of a file of that package, and captures the name. */
const INSTALLED_PACKAGE = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)(?=[\\/])/s;

/** Returns the directory of the installed package that a file belongs to, or '' if it is not installed. */
export const packageRoot = (file: string): string => INSTALLED_PACKAGE.exec(file)?.[0] ?? '';

/** Returns the nearest package.json that has a name. One in `dist/` often has only a "type". */
export function namedPackageJSON(file: string): (PackageJSON & { name: string }) | undefined {
  for (const directory of directoriesUp(dirname(file))) {
    const manifest = readPackageJSON(directory);
    if (typeof manifest?.name === 'string') return { ...manifest, name: manifest.name };
  }
  return undefined;
}

/** Returns the name under which a file's package is installed, or else the name in its package.json. */
export function packageName(file: string): string | undefined {
  return INSTALLED_PACKAGE.exec(file)?.[1].replace('\\', '/') ?? namedPackageJSON(file)?.name;
}

/** Whether a package that a file lies in points bundlers at other files than Node, as by "module" or a condition. */
export function hasBuildForBundlers(file: string): boolean {
  for (const directory of directoriesUp(dirname(file))) {
    const { name, module, browser, exports } = readPackageJSON(directory) ?? {};
    const conditions = JSON.stringify(exports ?? '').match(/"[^".][^"]*":/g) ?? [];
    if (module || browser || conditions.some((each) => !/^"(?:types.*|require|default)":$/.test(each))) return true;
    if (name !== undefined) break;
  }
  return false;
}

export const isInNodeModules = (file: string): boolean => /[\\/]node_modules[\\/]/.test(file);

/** Whether an option that takes `true` or a list of packages, such as `evaluate`, applies to a file. */
export function appliesTo(option: boolean | readonly string[] | undefined, file: string): boolean {
  return typeof option === 'object' ? option.length > 0 && option.includes(packageName(file) ?? '') : option === true;
}
