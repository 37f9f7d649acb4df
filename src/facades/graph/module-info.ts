// Answers two questions about the module graph: what does an import use, and what does the CommonJS module behind it
// have? Other tools' hooks complicate the second, as they may compile a module, wrap it or mock it.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { ExportList, ListedName } from '../../export-list/result/export-list.js';
import { CommonJSModule, NODE_CAPABILITIES } from '../../plan/commonjs-module.js';
import { emptyUsage } from '../../plan/import-usage.js';
import type { ModuleInfo } from '../../plan/plan.js';
import { readableName, withoutQuery } from '../../platform/fs/urls.js';
import { stripTypes } from '../../platform/node/type-stripping.js';
import type { ImportSite } from '../../runtime/errors/missing-export.js';
import { standardKeys } from '../../text/names.js';
import { type ClassifiedImport, type ClassifySettings, classifyImport } from './classify-import.js';
import { decodeSource, type Edge, type GraphNode, type ModuleGraph, mayBeCommonJS } from './module-graph.js';
import { UsageChains } from './usage-chains.js';

/** These depend on the way in which the hooks run. */
export interface HookSettings extends ClassifySettings {
  /** Returns the names of a module that has run. Only hooks on the program's own thread can do that. */
  runtimeNames?(path: string): ListedName[] | undefined;
}

const NO_NAMES: ExportList = { names: [], complete: true, seemsComplete: true, inherits: false, isEmpty: false };

/** Makes the export list of a module whose keys were read at run time. */
export const runtimeExportList = (names: ListedName[]): ExportList => ({ ...NO_NAMES, names, inherits: true });

/** Describes a module whose namespace is known to have just the `detected` keys. */
export const infoFromKeys = (path: string, detected: Set<string>, list: ExportList): ModuleInfo => ({
  path,
  detectedNames: () => detected,
  isDetected: (name) => detected.has(name),
  versionDependentNames: () => [],
  isInSource: () => false,
  exportList: () => list,
  isComplete: () => list.complete,
  isCostlyGetter: (name) => list.names.some((each) => each.name === name && each.mayHaveSideEffects),
  mayWrapDefault: () => list.names.some(({ name }) => name === 'default'),
  mayHaveESModuleFlag: () => true,
  mayBeMethod: () => true,
});

/** Whether this is another hook's wrapper, `a.js?iitm=true`, importing the module that it wraps, `a.js`. */
export const isWrapperImport = ({ parent, target }: Edge): boolean =>
  parent !== target && withoutQuery(parent.url) === withoutQuery(target.url);

export const importSiteOf = ({ parent, specifier }: Edge): ImportSite => ({
  specifier,
  importer: readableName(parent.url),
});

/** Whether the source that the load hooks gave is the file's own. */
function isSameAsOnDisk({ url, source }: GraphNode): boolean {
  try {
    const bytes = readFileSync(fileURLToPath(url));
    if (ArrayBuffer.isView(source)) return bytes.equals(source as Uint8Array);
    return decodeSource(bytes) === decodeSource(source ?? bytes);
  } catch {
    return false;
  }
}

/** Returns undefined if the file cannot be read or lexed. */
function formatOf(module: CommonJSModule): string | undefined {
  try {
    return module.format;
  } catch {
    return undefined;
  }
}

export class ImportedModules {
  readonly graph: ModuleGraph;
  readonly settings: HookSettings;
  readonly usages: UsageChains;
  /** This has the names that a gate has read off each module at run time. */
  readonly namesFromGates = new Map<GraphNode, ListedName[]>();
  private readonly classified = new WeakMap<Edge, ClassifiedImport>();
  private readonly filesOnDisk = new Map<string, CommonJSModule>();
  private readonly loadedModules = new Map<GraphNode, CommonJSModule | undefined>();
  private readonly infos = new Map<CommonJSModule, ModuleInfo>();

  constructor(graph: ModuleGraph, settings: HookSettings) {
    this.graph = graph;
    this.settings = settings;
    this.usages = new UsageChains(graph, (edge) => this.classify(edge).usage);
  }

  /** Says whether an import is static or dynamic, and what it uses. The first answer for an edge stays. */
  classify(edge: Edge): ClassifiedImport {
    if (!this.classified.has(edge)) this.classified.set(edge, this.classifyAnew(edge));
    return this.classified.get(edge) as ClassifiedImport;
  }

  private classifyAnew(edge: Edge): ClassifiedImport {
    // Node imports an --import preload from a directory's URL, and drops the result.
    if (edge.parent.url.endsWith('/')) return { kind: 'unknown', usage: emptyUsage() };
    const found = classifyImport(edge, this.graph.importerOf(edge.parent), this.settings);
    if (isWrapperImport(edge)) return { kind: 'static', usage: { ...emptyUsage(), star: found.usage.star } };
    if (found.kind === 'static' && mayBeCommonJS(edge.resolved)) this.usages.addMembersUsedAbove(edge, found.usage);
    return found;
  }

  /** Whether an import leads to CommonJS, even if a hook then serves a mock or a wrapper in its place. */
  isCommonJS({ resolved, target }: Edge): boolean {
    if (!mayBeCommonJS(resolved)) return false;
    if (resolved.format || target.format?.startsWith('commonjs')) return true;
    const format = formatOf(this.onDisk(target));
    return format === 'commonjs' || (format === undefined && target.format === undefined);
  }

  /** Whether a hook has given a CommonJS module another source than its file's. */
  hasSuppliedSource(node: GraphNode): boolean {
    return this.asLoaded(node) !== this.onDisk(node);
  }

  /** Whether an ES module that a hook serves in the place of CommonJS is a mock. A wrapper imports the real file. */
  isMock(node: GraphNode): boolean {
    if (!node.format?.startsWith('module')) return false;
    const file = withoutQuery(node.url);
    return !this.graph.importerOf(node)?.requests.some(({ specifier = '' }) => withoutQuery(specifier) === file);
  }

  /** Returns undefined unless the module is CommonJS that we can lex, or a stand-in for that. */
  infoOf(node: GraphNode): ModuleInfo | undefined {
    if (node.format?.startsWith('module')) return this.infoOfStandIn(node);
    const module = this.asLoaded(node);
    if (!module || formatOf(module) !== 'commonjs') return undefined;
    if (!this.infos.has(module)) this.infos.set(module, module.infoFor(NODE_CAPABILITIES));
    const info = this.infos.get(module) as ModuleInfo;
    return { ...info, ...this.exportListGetters(node, module, info) };
  }

  /** Describes CommonJS that Node runs and we cannot lex. No name is known, so each one that is used gets tried. */
  infoOfUnreadable(node: GraphNode): ModuleInfo | undefined {
    if (!node.format?.startsWith('commonjs')) return undefined;
    const detected = new Set(standardKeys(NODE_CAPABILITIES.hasModuleExportsKey));
    return infoFromKeys(this.onDisk(node).path, detected, { ...NO_NAMES, complete: false, seemsComplete: false });
  }

  /** Describes a mock or a wrapper: an ES module that a hook serves for CommonJS. Its default has any further names. */
  private infoOfStandIn(node: GraphNode): ModuleInfo | undefined {
    const standIn = this.graph.importerOf(node);
    if (!standIn?.exportNames.has('default')) return undefined;
    const file = this.onDisk(node);
    if (this.isMock(node) || formatOf(file) !== 'commonjs')
      return infoFromKeys(file.path, standIn.exportNames, NO_NAMES);
    const wrapped = file.infoFor(NODE_CAPABILITIES);
    const { isInSource, mayWrapDefault } = wrapped;
    const passedOn = standIn.starSpecifiers.length > 0 ? wrapped.detectedNames() : [];
    const info = infoFromKeys(file.path, new Set([...standIn.exportNames, ...passedOn]), NO_NAMES);
    return { ...info, isInSource, mayWrapDefault, ...this.exportListGetters(node, file, wrapped) };
  }

  /** The export list has the module's real keys once it has run, and until then the names in its source. */
  private exportListGetters(
    node: GraphNode,
    module: CommonJSModule,
    info: ModuleInfo,
  ): Pick<ModuleInfo, 'exportList' | 'isComplete' | 'isCostlyGetter'> {
    const namesIfRun = (): ListedName[] | undefined =>
      this.namesFromGates.get(node) ??
      (module === this.onDisk(node) ? this.settings.runtimeNames?.(module.path) : undefined);
    let costly: ListedName[] | undefined;
    return {
      exportList: (isFull) => {
        const names = namesIfRun();
        if (names) return runtimeExportList(names);
        return isFull ? module.fullExportList : module.exportList;
      },
      isComplete: () => namesIfRun() !== undefined || module.isComplete,
      isCostlyGetter: (name) => {
        costly ??= namesIfRun()?.filter(({ mayHaveSideEffects }) => mayHaveSideEffects);
        return costly ? costly.some((each) => each.name === name) : info.isCostlyGetter(name);
      },
    };
  }

  private onDisk({ url }: GraphNode): CommonJSModule {
    // A file that is imported again under another query may have been edited in between.
    if (!this.filesOnDisk.has(url))
      this.filesOnDisk.set(url, new CommonJSModule(fileURLToPath(url), this.settings.options));
    return this.filesOnDisk.get(url) as CommonJSModule;
  }

  /** Returns what the load hooks made of the file, or undefined if that is no CommonJS. Before the load, it is the file. */
  private asLoaded(node: GraphNode): CommonJSModule | undefined {
    const file = this.onDisk(node);
    if (node.format === undefined) return file;
    if (!this.loadedModules.has(node)) this.loadedModules.set(node, this.fromLoadResult(node, file));
    return this.loadedModules.get(node);
  }

  private fromLoadResult(node: GraphNode, file: CommonJSModule): CommonJSModule | undefined {
    if (!node.format?.startsWith('commonjs')) return undefined;
    if (node.source === undefined || (formatOf(file) === 'commonjs' && isSameAsOnDisk(node))) return file;
    const loaded = decodeSource(node.source);
    const source = node.format === 'commonjs-typescript' ? stripTypes(loaded) : loaded;
    return new CommonJSModule(file.path, this.settings.options, { supplied: { path: file.path, source } });
  }
}
