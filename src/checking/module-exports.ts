// What plain Node finds for a name of a module, from the files alone.

import { listExports } from '../export-list/index.js';
import { nodeNames } from '../export-list/node-names.js';
import type { FileExportList, NodeNames } from '../export-list/result/export-list.js';
import type { Files } from '../files/files.js';
import { Importer } from '../importers/importer.js';
import type { ModuleRequest } from '../importers/statements/requests.js';
import { isTypeScriptPath } from '../platform/fs/extensions.js';
import { inertBuiltIn } from '../platform/node/built-ins.js';
import { nodeHas } from '../platform/node/versions.js';
import type { Options } from '../platform/options.js';
import { standardKeys } from '../platform/syntax/names.js';
import { type Binding, bindingIn, type ExportEntry, ExportSearch, UNKNOWN } from '../resolve/resolve-export.js';
import { resolveFile } from '../resolve/resolve-file.js';
import { StarWalk } from '../resolve/star-walk.js';

/** An `export *` of CommonJS. */
export interface CommonJSStar {
  barrel: string;
  request: ModuleRequest;
  path: string;
}

/** A module's path; nothing for a specifier that leads nowhere. */
type Reached = string | undefined;

const ownVariable = (isThere: boolean, path: string, name: string): ExportEntry<Reached> =>
  isThere ? { kind: 'variable', binding: bindingIn(path, name) } : { kind: 'absent' };

export class ModuleExports {
  readonly files: Files;
  private readonly importers = new Map<string, Importer>();
  private readonly names = new Map<string, NodeNames>();
  private readonly listings = new Map<string, FileExportList>();
  private readonly options: Options;

  constructor(files: Files, options: Options) {
    this.files = files;
    this.options = options;
  }

  importerAt(path: string): Importer {
    if (!this.importers.has(path))
      this.importers.set(path, new Importer(this.files.read(path).bytes.toString(), 'javascript', true));
    return this.importers.get(path) as Importer;
  }

  nodeNamesOf(path: string): NodeNames {
    if (!this.names.has(path)) this.names.set(path, nodeNames(path, this.files));
    return this.names.get(path) as NodeNames;
  }

  /** The names that a module really has, as far as its text shows. */
  exportListOf(path: string): FileExportList {
    if (!this.listings.has(path)) this.listings.set(path, listExports(path, { ...this.options, evaluate: false }));
    return this.listings.get(path) as FileExportList;
  }

  private starsOf(barrel: string): [ModuleRequest, string | undefined][] {
    const stars = this.importerAt(barrel).requests.filter(({ isStar }) => isStar);
    return stars.map((request) => [request, resolveFile(request.specifier as string, barrel, this.files).path]);
  }

  /** Nothing, where the name is not found. */
  bindingOf(root: string, name: string): Binding | undefined {
    const search = new ExportSearch<Reached>(root, name, String);
    for (const [path, wanted] of search.questions)
      search.answer(wanted, path === undefined ? { kind: 'unknown' } : this.entryOf(path, wanted, path !== root));
    // A re-export that fails is reported where it stands. In a circle, each of them is.
    return search.result ?? (search.hasMetReexport && !search.isCircular ? UNKNOWN : undefined);
  }

  private entryOf(path: string, name: string, isBehindBarrel: boolean): ExportEntry<Reached> {
    if (path.startsWith('node:')) {
      const builtIn = inertBuiltIn(path);
      if (!builtIn) return { kind: 'unknown' };
      return ownVariable(name === 'default' || Object.keys(builtIn).includes(name), path, name);
    }
    const { format } = this.files.info(path);
    if (format === 'json') return ownVariable(name === 'default', path, name);
    if (format === 'commonjs') return this.commonJSEntry(path, name, isBehindBarrel);
    // TypeScript's exports include types.
    if (format !== 'module' || isTypeScriptPath(path) || !this.importerAt(path).isFullyLexed)
      return { kind: 'unknown' };

    const exported = this.importerAt(path).originOf(name);
    if (!exported) return { kind: 'stars', from: this.starsOf(path).map(([, target]) => target) };
    const { from, local = name } = exported;
    if (from === undefined) return ownVariable(true, path, local);
    return { kind: 'reexport', from: resolveFile(from, path, this.files).path, name: local };
  }

  private commonJSEntry(path: string, name: string, isBehindBarrel: boolean): ExportEntry<Reached> {
    const { certain, versionDependent } = this.nodeNamesOf(path);
    const isLinked = certain.includes(name) || standardKeys(nodeHas('moduleExportsKey')).includes(name);
    if (!isLinked && isBehindBarrel && versionDependent.includes(name)) return { kind: 'unknown' };
    return ownVariable(isLinked, path, name);
  }

  /** The CommonJS that an ES module reaches through `export *`. */
  commonJSBehind(root: string): CommonJSStar[] {
    const found: CommonJSStar[] = [];
    const walk = new StarWalk(root, this.importerAt(root).starSpecifiers);
    for (const { barrel, specifier } of walk) {
      const { path } = resolveFile(specifier, barrel, this.files);
      if (path === undefined || path.startsWith('node:')) continue;
      const { format } = this.files.info(path);
      const request = this.importerAt(barrel)
        .requestsFor(specifier)
        .find(({ isStar }) => isStar) as ModuleRequest;
      if (format === 'commonjs') found.push({ barrel, request, path });
      else if (format === 'module' && walk.isFirstVisit(path)) walk.descend(path, this.importerAt(path).starSpecifiers);
    }
    return found;
  }
}
