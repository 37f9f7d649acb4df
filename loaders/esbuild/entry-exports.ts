// Finds the names that an entry point's bundle lacks: those of CommonJS, as the entry itself or behind its `export *`.

import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Loader, PluginBuild, ResolveResult } from 'esbuild';
import type { FileExportList } from '../../src/export-list/result/export-list.js';
import { Importer } from '../../src/importers/importer.js';
import { hasScriptExtension, isTypeScriptPath, scriptKindOf } from '../../src/platform/fs/extensions.js';
import type { Options } from '../../src/platform/options.js';
import { StarWalk } from '../../src/resolve/star-walk.js';
import { bundledNames, withoutConflicts } from '../../src/stubs/wrapper.js';
import { listForBundle } from './export-list.js';
import { OWN_REQUEST } from './resolving.js';

export type BundledFile = Pick<ResolveResult, 'path' | 'namespace' | 'suffix' | 'pluginData'>;

/** A CommonJS file, and the names that the bundle is to export from it. */
export interface NamesInFile {
  file: BundledFile;
  names: string[];
}

export interface EntryExports {
  isCommonJS: boolean;
  hasDefault: boolean;
  missing: NamesInFile[];
  watchFiles: string[];
  warnings: string[];
}

/** Picks the loader that accepts the most. JSX is allowed wherever it can be: in `.ts`, `<T>x` means something else. */
export function loaderFor(path: string): Loader {
  const { isTypeScript, hasJSX } = scriptKindOf(path) ?? {};
  if (!isTypeScript) return 'jsx';
  return hasJSX ? 'tsx' : 'ts';
}

/** Whether esbuild has resolved something to a script on disk that it will bundle. */
export const isBundledScript = (file: ResolveResult | undefined): file is ResolveResult =>
  file?.namespace === 'file' && !file.external && hasScriptExtension(file.path);

const isCommonJS = (list: FileExportList | Error): list is FileExportList =>
  !(list instanceof Error) && list.format === 'commonjs';

function exportsOfCommonJS(file: BundledFile, list: FileExportList): EntryExports {
  const names = bundledNames(list);
  const needsWrapper = names.length > 0 || list.names.some(({ name }) => name === 'default');
  return {
    isCommonJS: true,
    hasDefault: true,
    missing: needsWrapper ? [{ file, names }] : [],
    watchFiles: list.files,
    warnings: list.warning ? [list.warning] : [],
  };
}

export class EntryExportsFinder {
  private readonly build: PluginBuild;
  private readonly options: Options;
  private readonly lists = new Map<string, Promise<FileExportList | Error>>();

  constructor(build: PluginBuild, options: Options) {
    this.build = build;
    this.options = options;
  }

  /** Call this when a build starts, as files may have changed since the last. */
  reset(): void {
    this.lists.clear();
  }

  /** `source` is given for standard input, which is no file. */
  async find(file: BundledFile, source?: string): Promise<EntryExports> {
    const list = await this.exportListOf(file.path, source);
    if (isCommonJS(list)) return exportsOfCommonJS(file, list);
    const found = await this.exportsBehindStars(file.path, await this.importerOf(file.path, source));
    // Any other file that the lexer cannot read may just be JSX or TypeScript.
    if (list instanceof Error && file.path.endsWith('.cjs'))
      found.warnings.unshift(`No named exports for ${file.path}: ${list.message}`);
    return found;
  }

  private async exportsBehindStars(entryPath: string, entry: Importer): Promise<EntryExports> {
    const hasDefault = entry.exportNames.has('default');
    const found: EntryExports = { isCommonJS: false, hasDefault, missing: [], watchFiles: [], warnings: [] };
    const namesOfESModules = new Set(entry.exportNames);
    const walk = new StarWalk(entryPath, entry.starSpecifiers);
    for (const { barrel, specifier } of walk) {
      const request = { importer: barrel, resolveDir: dirname(barrel), pluginData: OWN_REQUEST };
      const file = await this.build.resolve(specifier, { ...request, kind: 'import-statement' });
      if (!isBundledScript(file) || !walk.isFirstVisit(file.path)) continue;
      found.watchFiles.push(file.path);
      const list = await this.exportListOf(file.path);
      if (isCommonJS(list)) {
        found.missing.push({ file, names: bundledNames(list) });
        found.watchFiles.push(...list.files);
        if (list.warning) found.warnings.push(list.warning);
      } else {
        const { exportNames, starSpecifiers } = await this.importerOf(file.path);
        for (const name of exportNames) namesOfESModules.add(name);
        walk.descend(file.path, starSpecifiers);
      }
    }
    return { ...found, missing: withoutConflicts(found.missing, namesOfESModules) };
  }

  private exportListOf(path: string, source?: string): Promise<FileExportList | Error> {
    const list = this.lists.get(path) ?? listForBundle(path, this.build, this.options, source).catch((error) => error);
    this.lists.set(path, list);
    return list;
  }

  /** JSX may be beyond the lexer, and TypeScript exports types, so those are compiled first. */
  private async importerOf(path: string, source = readFileSync(path, 'utf8')): Promise<Importer> {
    const written = new Importer(source);
    if (written.isFullyLexed && !isTypeScriptPath(path)) return written;
    return this.build.esbuild.transform(source, { loader: loaderFor(path) }).then(
      ({ code }) => new Importer(code),
      () => written,
    );
  }
}
