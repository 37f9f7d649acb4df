// Finds a package's entry points: the files that its `exports`, `main` and `bin` give Node.

import { existsSync, statSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { codedError, messageOf } from '../../platform/diagnostics/errors.js';
import { hasScriptExtension, isComponentPath, isDeclarationPath, isScriptPath } from '../../platform/fs/extensions.js';
import { type PackageJSON, packageJSONSource, parsePackageJSON } from '../../platform/fs/package-json.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { projectFilesIn } from '../../platform/fs/project-files.js';
import { withSlashes } from '../../platform/fs/urls.js';
import { nodeConditions } from '../../platform/node/flags.js';
import { pickTarget, starIn } from '../../platform/node/package-targets.js';
import { declarationsBeside } from './installed-packages.js';

/** An entry point whose file does not exist. */
export interface MissingEntry {
  manifestPath: string;
  /** This is the path as package.json has it. */
  written: string;
  /** This is false if the package may just not be built yet, or is not meant to be imported. */
  isCertain: boolean;
}

export interface PackageEntries {
  files: string[];
  /** This has each file that an `import` gets, with the declaration file that TypeScript reads for it. */
  typed: [file: string, declarations: string][];
  missing: MissingEntry[];
}

const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

function subpathsOf(exports: unknown): [subpath: string, value: unknown][] {
  const hasSubpaths = Object.keys(Object(exports)).some((key) => key.startsWith('.'));
  return Object.entries(hasSubpaths ? Object(exports) : { '.': exports });
}

/** Returns each subpath of `exports` with the path that `import` gets for it, and again with the one for `require`. */
function exportedTargets(exports: unknown): [subpath: string, target: string | null][] {
  return subpathsOf(exports).flatMap(([subpath, value]) =>
    (['import', 'require'] as const).flatMap((kind): [string, string | null][] => {
      const target = pickTarget(value, nodeConditions(kind));
      // Node has dropped the old form of a directory, "./lib/".
      return target === undefined || subpath.endsWith('/') ? [] : [[subpath, target]];
    }),
  );
}

/** Returns the scripts behind `"./lib/*": "./dist/*.js"`, but for those whose subpath a more exact key takes over. */
function filesOfPattern(directory: string, subpath: string, target: string, subpaths: string[]): string[] {
  const pattern = join(directory, target);
  const moreExact = subpaths.filter((other) => !other.includes('*') || other.indexOf('*') > subpath.indexOf('*'));
  return projectFilesIn(dirname(`${pattern.split('*')[0]}x`), hasScriptExtension).filter((file) => {
    const star = starIn(pattern, file);
    if (star === undefined) return false;
    const imported = subpath.replace('*', () => withSlashes(star));
    return !moreExact.some((other) =>
      other.includes('*') ? starIn(other, imported) !== undefined : other === imported,
    );
  });
}

function readManifest(directory: string): PackageJSON {
  try {
    return parsePackageJSON(packageJSONSource(directory) ?? '{}');
  } catch (error) {
    throw codedError('ERR_CJS_NAMED_UNREADABLE', `Cannot read ${join(directory, 'package.json')}: ${messageOf(error)}`);
  }
}

function typedEntries(directory: string, manifest: PackageJSON, scripts: string[]): PackageEntries['typed'] {
  const { exports, main, types, typings = types } = manifest;
  const conditions = nodeConditions('import');
  const pairs =
    exports === undefined
      ? [[main ?? 'index.js', typings]]
      : subpathsOf(exports).map(([, value]) => [
          pickTarget(value, conditions),
          pickTarget(value, ['types', ...conditions]),
        ]);
  return pairs.flatMap(([target, written]): PackageEntries['typed'] => {
    const path = join(directory, String(target));
    const file = [path, `${path}.js`, join(path, 'index.js')].find((each) => scripts.includes(each));
    const declarations =
      file && declarationsBeside(typeof written === 'string' ? join(directory, written) : file).find(isFile);
    return file && declarations ? [[file, declarations]] : [];
  });
}

export function entriesOfPackage(directory: string): PackageEntries {
  const manifest = readManifest(directory);
  const { exports, main, bin } = manifest;
  const files = new Set<string>();
  const missing = new Map<string, MissingEntry>();
  const add = (written: string, candidates: string[], isMeant = true): void => {
    const found = candidates.map((path) => join(directory, path)).find(isFile);
    const [top] = posix.normalize(written).split('/');
    const isUnbuilt = manifest.scripts?.build !== undefined && !existsSync(join(directory, top));
    const manifestPath = join(directory, 'package.json');
    if (found === undefined) missing.set(written, { manifestPath, written, isCertain: isMeant && !isUnbuilt });
    else files.add(found);
  };

  const targets = exports === undefined ? [] : exportedTargets(exports);
  const subpaths = targets.map(([subpath]) => subpath);
  for (const [subpath, target] of targets) {
    if (target?.includes('*')) for (const file of filesOfPattern(directory, subpath, target, subpaths)) files.add(file);
    else if (target !== null) add(target, [target]);
  }
  if (exports === undefined && typeof main === 'string' && main !== '') {
    // `npm init` writes "index.js" into every app, which nobody imports.
    const isMeant = manifest.private !== true && main !== 'index.js';
    add(main, [main, `${main}.js`, `${main}.json`, `${main}.node`, `${main}/index.js`, 'index.js'], isMeant);
  }
  // An installed package without either has index.js as its entry.
  if ((exports ?? main) === undefined && isInNodeModules(directory) && isFile(join(directory, 'index.js')))
    add('index.js', ['index.js']);
  for (const path of typeof bin === 'string' ? [bin] : Object.values(Object(bin)))
    if (typeof path === 'string') add(path, [path]);

  const scripts = [...files].filter(
    (path) => (isScriptPath(path) || isComponentPath(path)) && !isDeclarationPath(path),
  );
  return { files: scripts, typed: typedEntries(directory, manifest, scripts), missing: [...missing.values()] };
}
