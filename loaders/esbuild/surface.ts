// The names that an entry point's bundle lacks: those of CommonJS, as the entry itself or behind its `export *`.

import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Loader, PluginBuild, ResolveResult } from 'esbuild';
import type { FileExportList } from '../../src/export-list/result/export-list.js';
import { Importer } from '../../src/importers/importer.js';
import { isTypeScriptPath } from '../../src/platform/node/type-stripping.js';
import type { Options } from '../../src/platform/options.js';
import { SCRIPT_EXTENSION } from '../../src/platform/syntax/names.js';
import { bundledNames, withoutClashes } from '../../src/stubs/wrapper.js';
import { listForBundle } from './export-list.js';
import { OWN_REQUEST } from './resolving.js';

/** Names, and the CommonJS file that has them. */
export interface Source {
  file: Pick<ResolveResult, 'path' | 'namespace' | 'suffix' | 'pluginData'>;
  names: string[];
}

export interface Surface {
  isCommonJS: boolean;
  hasDefault: boolean;
  sources: Source[];
  watchFiles: string[];
  warnings: string[];
}

/** JSX is allowed wherever it can be. In `.ts`, `<T>x` means something else. */
export function loaderFor(path: string): Loader {
  if (!isTypeScriptPath(path)) return 'jsx';
  return path.endsWith('x') ? 'tsx' : 'ts';
}

export class Surfaces {
  private readonly build: PluginBuild;
  private readonly options: Options;
  private readonly listings = new Map<string, Promise<FileExportList | Error>>();

  constructor(build: PluginBuild, options: Options) {
    this.build = build;
    this.options = options;
  }

  forget(): void {
    this.listings.clear();
  }

  private exportListOf(path: string, text?: string): Promise<FileExportList | Error> {
    if (!this.listings.has(path))
      this.listings.set(
        path,
        listForBundle(path, this.build, this.options, text).catch((error) => error),
      );
    return this.listings.get(path) as Promise<FileExportList | Error>;
  }

  /** `text`: that of standard input, which is no file. */
  async of(file: Source['file'], text?: string): Promise<Surface> {
    const exportList = await this.exportListOf(file.path, text);
    if (!(exportList instanceof Error) && exportList.format === 'commonjs') {
      const names = bundledNames(exportList);
      const hasNames = names.length > 0 || exportList.names.some(({ name }) => name === 'default');
      const warnings = exportList.warning ? [exportList.warning] : [];
      return {
        isCommonJS: true,
        hasDefault: true,
        sources: hasNames ? [{ file, names }] : [],
        watchFiles: exportList.files,
        warnings,
      };
    }
    const importer = await this.importerOf(file.path, text);
    const isNoteworthy = exportList instanceof Error && file.path.endsWith('.cjs');
    const warnings = isNoteworthy ? [`No named exports for ${file.path}: ${exportList.message}`] : [];
    const surface: Surface = {
      isCommonJS: false,
      hasDefault: importer.exportNames.has('default'),
      sources: [],
      watchFiles: [],
      warnings,
    };
    const taken = new Set<string>();
    await this.followStars(file.path, importer, surface, taken, new Set([file.path]));
    return { ...surface, sources: withoutClashes(surface.sources, taken) };
  }

  private async followStars(
    path: string,
    importer: Importer,
    surface: Surface,
    taken: Set<string>,
    seen: Set<string>,
  ): Promise<void> {
    for (const name of importer.exportNames) taken.add(name);
    for (const specifier of importer.starSpecifiers) {
      const request = {
        kind: 'import-statement',
        importer: path,
        resolveDir: dirname(path),
        pluginData: OWN_REQUEST,
      } as const;
      const file = await this.build.resolve(specifier, request);
      if (file.namespace !== 'file' || file.external || !SCRIPT_EXTENSION.test(file.path) || seen.has(file.path))
        continue;
      seen.add(file.path);
      surface.watchFiles.push(file.path);
      const exportList = await this.exportListOf(file.path);
      if (exportList instanceof Error || exportList.format !== 'commonjs') {
        await this.followStars(file.path, await this.importerOf(file.path), surface, taken, seen);
        continue;
      }
      surface.sources.push({ file, names: bundledNames(exportList) });
      surface.watchFiles.push(...exportList.files);
      if (exportList.warning) surface.warnings.push(exportList.warning);
    }
  }

  /** JSX may be beyond the lexer, and TypeScript exports types, so those are compiled first. */
  private async importerOf(path: string, text = readFileSync(path, 'utf8')): Promise<Importer> {
    const written = new Importer(text);
    if (written.isExact && !isTypeScriptPath(path)) return written;
    const loader = loaderFor(path);
    return this.build.esbuild.transform(text, { loader }).then(
      ({ code }) => new Importer(code),
      () => written,
    );
  }
}
