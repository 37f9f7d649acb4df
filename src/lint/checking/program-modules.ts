// Reads the modules of a program, and finds what plain Node links for a name of each. Nothing is run.

import { extname } from 'node:path';
import type { ModuleRequest } from '../../ast/requests.js';
import { listExports } from '../../export-list/index.js';
import { nodeNames } from '../../export-list/node-names.js';
import { type FileExportList, type NodeNames, offeredNames } from '../../export-list/result/export-list.js';
import { LexError, nameFileIn } from '../../lexer/scan/errors.js';
import {
  isDeclarationPath,
  isScriptPath,
  isTypeScriptPath,
  mayBePlainCommonJSPath,
  scriptKindOf,
} from '../../platform/fs/extensions.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { inertBuiltIn } from '../../platform/node/built-ins.js';
import { nodeHas } from '../../platform/node/versions.js';
import type { Options } from '../../platform/options.js';
import type { Files } from '../../resolve/files/files.js';
import { type Binding, bindingIn, type ExportEntry, ExportSearch, UNKNOWN } from '../../resolve/resolve-export.js';
import { StarWalk } from '../../resolve/star-walk.js';
import { standardKeys } from '../../text/names.js';
import { Compilations, notCompiled } from '../project/compilation.js';
import { PackageTypes } from '../project/package-types.js';
import { SourceFile } from '../project/source-file.js';
import { RequestResolver } from './resolve-request.js';
import { SourceModule } from './source-module.js';
import { type Reached, StarIndex, type StarredModule } from './star-index.js';

/** An `export *` of CommonJS, and the module that has it. */
export interface CommonJSStar {
  barrel: SourceModule;
  request: ModuleRequest;
  path: string;
}

/** `unknown` stands for all whose names cannot be read: an asset, a component, or TypeScript compiled to CommonJS. */
export type TargetFormat = 'module' | 'commonjs' | 'json' | 'built-in' | 'unknown';

const ownVariable = (isThere: boolean, path: string, name: string): ExportEntry<Reached> =>
  isThere ? { kind: 'variable', binding: bindingIn(path, name) } : { kind: 'absent' };

export class ProgramModules {
  readonly files: Files;
  readonly resolver: RequestResolver;
  readonly types = new PackageTypes();
  private readonly options: Options;
  private readonly isSwitched: (path: string) => boolean;
  private readonly compilations = { asIs: new Compilations(false), switched: new Compilations(true) };
  private readonly modules = new Map<string, SourceModule | Error>();
  private readonly formats = new Map<string, TargetFormat>();
  private readonly names = new Map<string, NodeNames>();
  private readonly lists = new Map<string, FileExportList>();
  private readonly starIndexes = new Map<SourceModule, StarIndex>();
  private readonly commonJSStars = new Map<string, CommonJSStar[]>();
  private readonly bindings = new Map<string, Binding | undefined>();

  /** The files that `isSwitched` takes are judged as if their package had been switched to ES modules. */
  constructor(files: Files, options: Options, isSwitched: (path: string) => boolean = () => false) {
    this.isSwitched = isSwitched;
    this.files = files;
    this.resolver = new RequestResolver(files);
    this.options = options;
  }

  /** Throws if the file cannot be read or parsed. */
  moduleAt(path: string): SourceModule {
    let module = this.modules.get(path);
    try {
      module ??= this.moduleOf(new SourceFile(path));
    } catch (error) {
      module = this.clearestError(path, error as Error);
    }
    this.modules.set(path, module);
    if (module instanceof Error) throw module;
    return module;
  }

  /** This does not keep the module, as the text may be an editor's. Throws if that cannot be parsed. */
  moduleOf(file: SourceFile): SourceModule {
    const { path } = file;
    const isPlainJavaScript = isScriptPath(path) && !isTypeScriptPath(path) && !scriptKindOf(path)?.hasJSX;
    if (isPlainJavaScript && isInNodeModules(path)) {
      // The cache of the Vite plugin depends on what `files` has read.
      this.files.read(path);
      return new SourceModule(file, notCompiled(path), true);
    }
    return new SourceModule(file, this.compilations[this.isSwitched(path) ? 'switched' : 'asIs'].of(path));
  }

  /** The lexer names the bracket or string that is not closed, where the parser only meets the end of the file. */
  private clearestError(path: string, error: Error): Error {
    const isSyntaxError = (error as { code?: string }).code === 'ERR_CJS_NAMED_UNREADABLE';
    const info = isSyntaxError && mayBePlainCommonJSPath(path) ? this.files.info(path) : undefined;
    const clearest = info?.format === 'unreadable' ? info.error : error;
    if (clearest instanceof LexError) nameFileIn(clearest, path);
    return clearest;
  }

  formatOf(path: string): TargetFormat {
    if (!this.formats.has(path)) this.formats.set(path, this.findFormat(path));
    return this.formats.get(path) as TargetFormat;
  }

  private findFormat(path: string): TargetFormat {
    if (path.startsWith('node:')) return 'built-in';
    if (extname(path) === '.json') return 'json';
    if (!isScriptPath(path) || isDeclarationPath(path)) return 'unknown';
    try {
      const isLexed = mayBePlainCommonJSPath(path) && isInNodeModules(path);
      if (!(isLexed && this.files.info(path).format === 'commonjs') && this.moduleAt(path).runsAsModule)
        return 'module';
      return this.files.isPlainCommonJS(path) ? 'commonjs' : 'unknown';
    } catch {
      // The walk names a file that cannot be read, when it comes to it.
      return 'unknown';
    }
  }

  nodeNamesOf(path: string): NodeNames {
    if (!this.names.has(path)) this.names.set(path, nodeNames(path, this.files));
    return this.names.get(path) as NodeNames;
  }

  /** Returns the names that a CommonJS or JSON file really has, as far as its source shows. */
  exportListOf(path: string): FileExportList {
    if (!this.lists.has(path)) this.lists.set(path, listExports(path, { ...this.options, evaluate: false }));
    return this.lists.get(path) as FileExportList;
  }

  /** Whether a CommonJS or JSON file, or CommonJS behind an ES module's `export *`, is known to have a name. */
  isListed(path: string, name: string): boolean {
    const format = this.formatOf(path);
    if (format === 'module') return this.commonJSBehind(path).some((star) => this.isListed(star.path, name));
    const hasList = format === 'commonjs' || format === 'json';
    return hasList && this.exportListOf(path).names.some((entry) => entry.name === name);
  }

  /** Whether such a file may have a name that its list lacks: by inheritance, or by code that we could not follow. */
  mayHaveUnlistedNames(path: string): boolean {
    const format = this.formatOf(path);
    if (format === 'module') return this.commonJSBehind(path).some((star) => this.mayHaveUnlistedNames(star.path));
    return format === 'commonjs' && (!this.exportListOf(path).complete || this.exportListOf(path).inherits);
  }

  /** Returns the names that a CommonJS file has, and that Node does not detect. */
  hiddenNamesOf(path: string): string[] {
    return offeredNames(this.exportListOf(path).names).filter((name) => this.bindingOf(path, name) === undefined);
  }

  targetOf(module: SourceModule, specifier: string): Reached {
    const target = this.resolver.resolve(module, specifier, 'import');
    return target.kind === 'found' ? target.path : undefined;
  }

  /** Returns the variable that Node links a name to, `AMBIGUOUS`, `UNKNOWN`, or undefined if it finds none. */
  bindingOf(root: string, name: string): Binding | undefined {
    const key = bindingIn(root, name);
    if (!this.bindings.has(key)) {
      const search = new ExportSearch<Reached>(root, name, String);
      for (const [path, wanted] of search.questions)
        search.answer(wanted, path === undefined ? { kind: 'unknown' } : this.entryOf(path, wanted, path !== root));
      // A re-export that fails is reported where it stands. In a cycle, each of them is.
      this.bindings.set(key, search.result ?? (search.hasMetReexport && !search.isCircular ? UNKNOWN : undefined));
    }
    return this.bindings.get(key);
  }

  private entryOf(path: string, name: string, isBehindBarrel: boolean): ExportEntry<Reached> {
    switch (this.formatOf(path)) {
      case 'built-in': {
        const builtIn = inertBuiltIn(path);
        return builtIn
          ? ownVariable(name === 'default' || Object.keys(builtIn).includes(name), path, name)
          : { kind: 'unknown' };
      }
      case 'json':
        return ownVariable(name === 'default', path, name);
      case 'commonjs':
        return this.commonJSEntry(path, name, isBehindBarrel);
      case 'module':
        return this.esModuleEntry(this.moduleAt(path), name);
      default:
        return { kind: 'unknown' };
    }
  }

  private esModuleEntry(module: SourceModule, name: string): ExportEntry<Reached> {
    const exported = module.exportNamed(name);
    if (!exported) {
      const index = this.starIndexes.get(module) ?? new StarIndex(this.starsOf(module), (path) => this.starredAt(path));
      this.starIndexes.set(module, index);
      return { kind: 'stars', from: index.starsFor(name) };
    }
    const { from, local = name } = exported;
    return from === undefined
      ? ownVariable(true, module.path, local)
      : { kind: 'reexport', from: this.targetOf(module, from), name: local };
  }

  private starsOf(module: SourceModule): Reached[] {
    return starSpecifiersOf(module).map((specifier) => this.targetOf(module, specifier));
  }

  private starredAt(path: Reached): StarredModule | undefined {
    if (path === undefined || this.formatOf(path) !== 'module') return undefined;
    const module = this.moduleAt(path);
    return { names: module.exports.map(({ name }) => name), stars: this.starsOf(module) };
  }

  private commonJSEntry(path: string, name: string, isBehindBarrel: boolean): ExportEntry<Reached> {
    const { certain, versionDependent } = this.nodeNamesOf(path);
    const isDetected = certain.includes(name) || standardKeys(nodeHas('moduleExportsKey')).includes(name);
    if (!isDetected && isBehindBarrel && versionDependent.includes(name)) return { kind: 'unknown' };
    return ownVariable(isDetected, path, name);
  }

  /** Returns the CommonJS that an ES module reaches through `export *`. */
  commonJSBehind(root: string): CommonJSStar[] {
    if (this.formatOf(root) !== 'module') return [];
    const known = this.commonJSStars.get(root);
    if (known) return known;
    const found: CommonJSStar[] = [];
    this.commonJSStars.set(root, found);
    const walk = new StarWalk(this.moduleAt(root), starSpecifiersOf(this.moduleAt(root)));
    for (const { barrel, specifier } of walk) {
      const path = this.targetOf(barrel, specifier);
      if (path === undefined) continue;
      const format = this.formatOf(path);
      if (format === 'commonjs') {
        const request = barrel.requests.find((each) => each.isStar && each.specifier === specifier) as ModuleRequest;
        found.push({ barrel, request, path });
      } else if (format === 'module' && walk.isFirstVisit(this.moduleAt(path))) {
        walk.descend(this.moduleAt(path), starSpecifiersOf(this.moduleAt(path)));
      }
    }
    return found;
  }
}

const starSpecifiersOf = ({ requests }: SourceModule): string[] =>
  requests.filter(({ isStar }) => isStar).map(({ specifier }) => specifier as string);
