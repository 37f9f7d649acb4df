// Turns the command's arguments into files: a path, a folder, an installed package or a glob, less what is ignored.

import { existsSync, statSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import { existingFile } from '../../export-list/index.js';
import { codedError } from '../../platform/diagnostics/errors.js';
import { isDeclarationPath, isSourcePath, typeScriptSourcesOf } from '../../platform/fs/extensions.js';
import { readPackageJSON } from '../../platform/fs/package-json.js';
import { directoriesUp, isInNodeModules, packageScopeOf } from '../../platform/fs/packages.js';
import { projectFilesIn } from '../../platform/fs/project-files.js';
import { withSlashes } from '../../platform/fs/urls.js';
import { resolveAsNode } from '../../resolve/files/files.js';
import { isPackageSubpath } from '../../resolve/specifiers.js';
import { entriesOfPackage, type MissingEntry, type PackageEntries } from './entries.js';
import { installedPackageDirectory } from './installed-packages.js';
import { outputFolderOf } from './tsconfig.js';

export interface Selection {
  /** These are real paths. */
  files: string[];
  /** These declaration files lie in the folders. Only their specifiers are checked. */
  declarations: string[];
  missingEntries: MissingEntry[];
  typedEntries: PackageEntries['typed'];
  /** These are the folders that the arguments name, and the folders of the packages that they lie in. */
  folders: string[];
  packageRoots: string[];
  isIgnored(path: string): boolean;
}

/** Returns a path from the working folder, with forward slashes, as a glob sees it. */
const globPathOf = (path: string): string => withSlashes(relative(process.cwd(), path));

/** Like a line of .gitignore, a pattern also covers what lies below it, and one without a slash holds at any depth. */
function ignoreTest(patterns: string[]): (path: string) => boolean {
  const globs = patterns.flatMap((pattern) => {
    if (pattern.startsWith('!'))
      throw codedError('ERR_CJS_NAMED_USAGE', `--ignore takes no negated pattern: ${pattern}`);
    // `/dist` means the working folder's, unless it is a whole path that leads there.
    const isWholePath = isAbsolute(pattern) && !globPathOf(pattern).startsWith('..');
    const anchored = globPathOf(isWholePath ? pattern : resolve(pattern.replace(/^\//, '')));
    const glob = /[\\/]./.test(pattern) ? anchored : `**/${pattern.replace(/[\\/]$/, '')}`;
    return [glob, `${glob}/**`];
  });
  if (globs.length === 0) return () => false;
  const matches = picomatch(globs, { dot: true });
  // `**` matches no `..`, so a file above the working folder is also tried without those.
  return (path) => [globPathOf(path), globPathOf(path).replace(/^(?:\.\.\/)+/, '')].some((each) => matches(each));
}

const hasCode = (path: string): boolean => isSourcePath(path) && !isDeclarationPath(path);

const folderIfManifest = (path: string): string => (basename(path) === 'package.json' ? dirname(path) : path);

/** Returns the scripts and the packages' folders that match. */
function pathsOfGlob(argument: string): string[] {
  const { base, glob } = picomatch.scan(withSlashes(argument));
  const matches = picomatch(glob);
  const root = resolve(base);
  const isMatch = (path: string): boolean => matches(withSlashes(relative(root, path)));
  const files = projectFilesIn(root, (path) => hasCode(path) || basename(path) === 'package.json');
  const paths = files.map(folderIfManifest).filter(isMatch);
  if (paths.length === 0) throw codedError('ENOENT', `No script matches '${argument}'`);
  return paths;
}

/** Returns the path that an argument names: a file or a folder, or else an installed package or a subpath of one. */
function pathOfArgument(argument: string): string {
  if (existsSync(argument)) return folderIfManifest(existingFile(argument));
  const from = join(process.cwd(), 'index.js');
  const found = isPackageSubpath(argument)
    ? (resolveAsNode(argument, from, 'import') ?? resolveAsNode(argument, from, 'require'))
    : installedPackageDirectory(argument, process.cwd());
  if (found !== undefined && isAbsolute(found)) return found;
  throw codedError('ENOENT', `There is no file, folder or installed package '${argument}' in ${process.cwd()}`);
}

/** Returns the folder of the nearest package.json. Without one, `folder` itself counts as the package. */
const packageRootOf = (folder: string): string => packageScopeOf(folder) ?? folder;

const NO_ENTRIES: PackageEntries = { files: [], typed: [], missing: [] };

/** With `entries`, a package's folder stands for its entry points if it has any. Otherwise a folder is all its scripts. */
export function select(args: string[], ignored: string[], folderMeans: 'entries' | 'scripts'): Selection {
  const selection: Selection = {
    files: [],
    declarations: [],
    missingEntries: [],
    typedEntries: [],
    folders: [],
    packageRoots: [],
    isIgnored: ignoreTest(ignored),
  };
  const add = (files: string[]): void => {
    for (const file of files) selection.files.push(existingFile(file));
  };
  const paths = args.flatMap((each) =>
    !existsSync(each) && picomatch.scan(each).isGlob ? pathsOfGlob(each) : pathOfArgument(each),
  );
  for (const path of paths) {
    if (!statSync(path).isDirectory()) {
      add([path]);
      continue;
    }
    const { files, missing, typed } = folderMeans === 'entries' ? entriesOfPackage(path) : NO_ENTRIES;
    const sources = files.length > 0 ? [] : projectFilesIn(path, isSourcePath);
    const commands =
      folderMeans === 'scripts' ? entriesOfPackage(path).files.filter((file) => extname(file) === '') : [];
    const scripts = [...files, ...commands, ...sources.filter(hasCode)];
    if (scripts.length + missing.length === 0)
      throw codedError('ERR_CJS_NAMED_UNREADABLE', `There is no script in ${path}`);
    add(scripts);
    selection.declarations.push(...sources.filter(isDeclarationPath).map(existingFile));
    selection.missingEntries.push(...missing);
    selection.typedEntries.push(...typed);
    selection.folders.push(path);
  }
  const parents = new Set(paths.map((path) => (selection.folders.includes(path) ? path : dirname(existingFile(path)))));
  return {
    ...selection,
    files: [...new Set(selection.files)],
    packageRoots: [...new Set([...parents].map(packageRootOf))],
  };
}

/** Leaves out what tsc has written, where a folder has the sources too. The next build replaces it. */
export function withoutOutput(selection: Selection): Selection {
  const outputs = selection.folders.flatMap((folder) => outputFolderOf(folder) ?? []);
  const all = new Set(selection.files);
  const hasSourceBeside = (path: string): boolean =>
    typeScriptSourcesOf(path.replace(/\.d\.([cm]?)ts$/, '.$1js')).some((each) => all.has(each));
  const isKept = (path: string): boolean => !hasSourceBeside(path) && !outputs.some((output) => isInside(output, path));
  return {
    ...selection,
    files: selection.files.filter(isKept),
    declarations: selection.declarations.filter(isKept),
    isIgnored: (path) => !isKept(path) || selection.isIgnored(path),
  };
}

const isInside = (folder: string, path: string): boolean =>
  path.startsWith(folder.endsWith(sep) ? folder : folder + sep);

/** Whether a file belongs to a package that the user gave. One of another package does not, even if it is linked. */
export function isInGivenPackage(path: string, { folders, packageRoots }: Selection): boolean {
  const isOwnedBy = (root: string, isWhole: boolean): boolean => {
    if (!isInside(root, path) || isInNodeModules(path.slice(root.length))) return false;
    const between = directoriesUp(dirname(path)).filter((folder) => isInside(root, folder));
    return isWhole || between.every((folder) => readPackageJSON(folder)?.name === undefined);
  };
  return folders.some((folder) => isOwnedBy(folder, true)) || packageRoots.some((root) => isOwnedBy(root, false));
}

/**
 * Whether `"type": "module"` in a given package's package.json would hold for a file. One in `lib/` that has only a
 * "type" stays as it is.
 */
export function wouldBeSwitched(path: string, selection: Selection): boolean {
  const scope = packageScopeOf(dirname(path));
  const isOwnScope = scope === undefined || selection.packageRoots.includes(scope) || !!readPackageJSON(scope)?.name;
  return isOwnScope && isInGivenPackage(path, selection);
}
