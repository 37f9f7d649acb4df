// Finds the names that an entry point's bundle lacks: those of CommonJS, as the entry itself or behind its `export *`.

import { readFileSync } from 'node:fs';
import type { FileExportList } from '../../export-list/result/export-list.js';
import { startsAsModule } from '../../imports/statements/read-statements.js';
import { hasScriptExtension } from '../../platform/fs/extensions.js';
import type { Options } from '../../platform/options.js';
import { StarWalk } from '../../resolve/star-walk.js';
import { bundledNames, withoutConflicts } from '../../stubs/wrapper.js';
import { MAY_HAVE_STAR } from '../../text/names.js';
import type { Bundler, ModuleExportNames } from './bundler.js';
import { listForBundle } from './export-list.js';

/** A CommonJS file, and the names that the bundle is to export from it. */
export interface NamesInFile<File> {
  file: File;
  names: string[];
}

export interface EntryExports<File> {
  isCommonJS: boolean;
  hasDefault: boolean;
  /** Whether the bundle would export a default and nothing else. */
  hasOnlyDefault: boolean;
  missing: NamesInFile<File>[];
  watchFiles: string[];
  warnings: string[];
}

const nothingMissing = <File>(hasDefault: boolean): EntryExports<File> => ({
  isCommonJS: false,
  hasDefault,
  hasOnlyDefault: false,
  missing: [],
  watchFiles: [],
  warnings: [],
});

const isCommonJS = (list: FileExportList | Error): list is FileExportList =>
  !(list instanceof Error) && list.format === 'commonjs';

function namesOfCommonJS<File>(file: File, list: FileExportList): EntryExports<File> {
  const names = bundledNames(list);
  const needsWrapper = names.length > 0 || list.names.some(({ name }) => name === 'default');
  return {
    isCommonJS: true,
    hasDefault: true,
    hasOnlyDefault: true,
    missing: needsWrapper ? [{ file, names }] : [],
    watchFiles: list.files,
    warnings: list.warning ? [list.warning] : [],
  };
}

export class EntryExportsFinder<File extends { path: string }> {
  private readonly bundler: Bundler<File>;
  private readonly options: Options;
  private readonly lists = new Map<string, Promise<FileExportList | Error>>();

  constructor(bundler: Bundler<File>, options: Options) {
    this.bundler = bundler;
    this.options = options;
  }

  /** Call this when a build starts, as files may have changed since the last. */
  reset(): void {
    this.lists.clear();
  }

  /** `source` is given for standard input, which is no file. */
  async find(file: File, source?: string): Promise<EntryExports<File>> {
    // The whole build waits for this answer, and most entry points lack nothing.
    const text = source ?? readFileSync(file.path, 'utf8');
    if (startsAsModule(text) && !MAY_HAVE_STAR.test(text)) return nothingMissing(false);
    const list = await this.exportListOf(file.path, source);
    if (isCommonJS(list)) return namesOfCommonJS(file, list);
    const found = await this.exportsBehindStars(file.path, await this.exportNamesOf(file.path, source));
    // Any other file that the lexer cannot read may just be JSX or TypeScript.
    if (list instanceof Error && file.path.endsWith('.cjs'))
      found.warnings.unshift(`No named exports for ${file.path}: ${list.message}`);
    return found;
  }

  /** Returns undefined unless the file is CommonJS. */
  async exportsOfCommonJS(file: File): Promise<EntryExports<File> | undefined> {
    const list = await this.exportListOf(file.path);
    return isCommonJS(list) ? namesOfCommonJS(file, list) : undefined;
  }

  /** Returns the names of CommonJS that an ES module reaches through `export *`. */
  async exportsBehindStars(entryPath: string, entry: ModuleExportNames): Promise<EntryExports<File>> {
    const hasDefault = entry.exportNames.has('default');
    const found = nothingMissing<File>(hasDefault);
    const namesOfESModules = new Set(entry.exportNames);
    const walk = new StarWalk(entryPath, entry.starSpecifiers);
    for (const { barrel, specifier } of walk) {
      const file = await this.bundler.resolve(specifier, barrel, 'import');
      if (!file || !hasScriptExtension(file.path) || !walk.isFirstVisit(file.path)) continue;
      found.watchFiles.push(file.path);
      const list = await this.exportListOf(file.path);
      if (isCommonJS(list)) {
        found.missing.push({ file, names: bundledNames(list) });
        found.watchFiles.push(...list.files);
        if (list.warning) found.warnings.push(list.warning);
      } else {
        const { exportNames, starSpecifiers } = await this.exportNamesOf(file.path);
        for (const name of exportNames) namesOfESModules.add(name);
        walk.descend(file.path, starSpecifiers);
      }
    }
    const hasOnlyDefault = hasDefault && namesOfESModules.size === 1;
    return { ...found, hasOnlyDefault, missing: withoutConflicts(found.missing, namesOfESModules) };
  }

  private exportNamesOf(path: string, source = readFileSync(path, 'utf8')): Promise<ModuleExportNames> {
    return this.bundler.exportNamesOf(path, source);
  }

  private exportListOf(path: string, source?: string): Promise<FileExportList | Error> {
    const list =
      this.lists.get(path) ?? listForBundle(path, this.bundler, this.options, source).catch((error) => error);
    this.lists.set(path, list);
    return list;
  }
}
