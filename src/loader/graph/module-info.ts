// What the hooks' graph means: what each import asks for, and what the CommonJS module behind it offers.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { ExportList, ListedName } from '../../export-list/result/export-list.js';
import { CommonJSModule, NODE_CAPABILITIES } from '../../plan/commonjs-module.js';
import { type ClassifiedImport, emptyUsage, evidenceOf } from '../../plan/import-usage.js';
import type { ModuleInfo } from '../../plan/plan.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { stripTypes } from '../../platform/node/type-stripping.js';
import type { Options } from '../../platform/options.js';
import { standardKeys } from '../../platform/syntax/names.js';
import type { ImportSite } from '../../runtime/missing-export.js';
import {
  type Edge,
  type GraphNode,
  type ModuleGraph,
  mayBeCommonJS,
  mayBeRequire,
  readableName,
  textOf,
  withoutQuery,
} from './module-graph.js';

/** What depends on the way in which the hooks run. */
export interface HookSettings {
  options: Options;
  /** A generated module has a URL of its own, and the hook cannot tell `import.meta.resolve` from an import. */
  mayShowInLookUp: boolean;
  /** The names of a module that has run, where the hooks share the program's thread. */
  runtimeNames?(path: string): ListedName[] | undefined;
}

const NO_NAMES: ExportList = { names: [], complete: true, seemsComplete: true, inherits: false, isEmpty: false };

export const exactNames = (names: ListedName[]): ExportList => ({
  names,
  complete: true,
  seemsComplete: true,
  inherits: true,
  isEmpty: false,
});

/** A module whose namespace is known to have just these keys. */
export const offerOfKeys = (path: string, linked: Set<string>, names: ExportList): ModuleInfo => ({
  path,
  detectedNames: () => linked,
  isDetected: (name) => linked.has(name),
  versionDependentNames: () => [],
  isInSource: () => false,
  exportList: () => names,
  isComplete: () => names.complete,
});

/** Another hook's wrapper has the URL of the module that it wraps, with a query. */
export const isOwnWrapping = ({ parent, target }: Edge): boolean =>
  parent !== target && withoutQuery(parent.url) === withoutQuery(target.url);

export const importSiteOf = ({ parent, specifier }: Edge): ImportSite => ({
  specifier,
  importer: readableName(parent.url),
});

function isOnDisk({ url, source }: GraphNode): boolean {
  try {
    const bytes = readFileSync(fileURLToPath(url));
    return ArrayBuffer.isView(source) ? bytes.equals(source as Uint8Array) : textOf(bytes) === textOf(source ?? bytes);
  } catch {
    return false;
  }
}

export class ModuleInfoCache {
  readonly graph: ModuleGraph;
  readonly settings: HookSettings;
  /** The names that a gate has reported for a module. */
  readonly reportedNames = new Map<GraphNode, ListedName[]>();
  private readonly evidence = new WeakMap<Edge, ClassifiedImport>();
  private readonly files = new Map<string, CommonJSModule>();
  private readonly offers = new Map<CommonJSModule, ModuleInfo>();
  private readonly loadedTargets = new Map<GraphNode, CommonJSModule | undefined>();

  constructor(graph: ModuleGraph, settings: HookSettings) {
    this.graph = graph;
    this.settings = settings;
  }

  evidenceOf(edge: Edge): ClassifiedImport {
    if (!this.evidence.has(edge)) this.evidence.set(edge, this.findEvidence(edge));
    return this.evidence.get(edge) as ClassifiedImport;
  }

  private findEvidence(edge: Edge): ClassifiedImport {
    const { parent, specifier, isRepeat } = edge;
    // Node imports a preload from a folder, and drops the result.
    if (parent.url.endsWith('/')) return { kind: 'unknown', usage: emptyUsage() };
    const evidence = evidenceOf(specifier, {
      importer: this.graph.importerOf(parent),
      isInstalled: isInNodeModules(withoutQuery(parent.url)),
      isRepeat,
      wasLoaded: parent.format !== undefined,
      mayBeRequire: mayBeRequire(edge),
      mayShowInLookUp: this.settings.mayShowInLookUp,
      wasResolved: (written) => !!parent.edges?.has(written),
    });
    return isOwnWrapping(edge) ? { kind: 'static', usage: { ...emptyUsage(), star: evidence.usage.star } } : evidence;
  }

  /** Whether an import is one of CommonJS, even if a hook then serves a mock or a wrapper in its place. */
  isCommonJS({ resolved, target }: Edge): boolean {
    if (!mayBeCommonJS(resolved)) return false;
    if (resolved.format || target.format?.startsWith('commonjs')) return true;
    const format = this.formatOf(this.fileOf(target));
    return format === 'commonjs' || (format === undefined && target.format === undefined);
  }

  /** Whether a hook has given a CommonJS module another source than its file's. */
  isSupplied(node: GraphNode): boolean {
    return this.targetOf(node) !== this.fileOf(node);
  }

  /** Nothing, where the module's text is not known to be CommonJS that can be lexed. */
  infoOf(node: GraphNode): ModuleInfo | undefined {
    if (node.format?.startsWith('module')) return this.standInOffer(node);
    const target = this.targetOf(node);
    if (!target || this.formatOf(target) !== 'commonjs') return undefined;
    if (!this.offers.has(target)) this.offers.set(target, target.infoFor(NODE_CAPABILITIES));
    return { ...(this.offers.get(target) as ModuleInfo), ...this.listsOf(node, target) };
  }

  /** For CommonJS that Node runs and we cannot lex, no name is known, and so each one that is asked for is tried. */
  blindOfferOf(node: GraphNode): ModuleInfo | undefined {
    if (!node.format?.startsWith('commonjs')) return undefined;
    const linked = new Set(standardKeys(NODE_CAPABILITIES.hasModuleExportsKey));
    return offerOfKeys(this.fileOf(node).path, linked, { ...NO_NAMES, complete: false, seemsComplete: false });
  }

  /** Whether an ES module in the place of CommonJS is a mock, whose namespace is its own, and no mere wrapper. */
  isMock(node: GraphNode): boolean {
    if (!node.format?.startsWith('module')) return false;
    const file = withoutQuery(node.url);
    return !this.graph.importerOf(node)?.requests.some(({ specifier = '' }) => withoutQuery(specifier) === file);
  }

  /** An ES module that a hook serves for CommonJS. Further names are read off its default export. */
  private standInOffer(node: GraphNode): ModuleInfo | undefined {
    const importer = this.graph.importerOf(node);
    if (!importer?.exportNames.has('default')) return undefined;
    const file = this.fileOf(node);
    const wrapped =
      !this.isMock(node) && this.formatOf(file) === 'commonjs' ? file.infoFor(NODE_CAPABILITIES) : undefined;
    const passedOn = wrapped && importer.starSpecifiers.length > 0 ? wrapped.detectedNames() : [];
    const linked = new Set([...importer.exportNames, ...passedOn]);
    const offer = offerOfKeys(file.path, linked, NO_NAMES);
    return wrapped ? { ...offer, isInSource: wrapped.isInSource, ...this.listsOf(node, file) } : offer;
  }

  /** The names that a module has shown by running, or else those in its text. */
  private listsOf(node: GraphNode, target: CommonJSModule): Pick<ModuleInfo, 'exportList' | 'isComplete'> {
    const runtimeNames = (): ListedName[] | undefined =>
      this.reportedNames.get(node) ??
      (target === this.fileOf(node) ? this.settings.runtimeNames?.(target.path) : undefined);
    return {
      exportList: (isWhole) => {
        const loaded = runtimeNames();
        if (loaded) return exactNames(loaded);
        return isWhole ? target.fullExportList : target.exportList;
      },
      isComplete: () => runtimeNames() !== undefined || target.isComplete,
    };
  }

  private formatOf(target: CommonJSModule): string | undefined {
    try {
      return target.format;
    } catch {
      return undefined;
    }
  }

  private fileOf({ url }: GraphNode): CommonJSModule {
    const path = fileURLToPath(url);
    if (!this.files.has(path)) this.files.set(path, new CommonJSModule(path, this.settings.options));
    return this.files.get(path) as CommonJSModule;
  }

  /** The file, or what a hook has made of it. */
  private targetOf(node: GraphNode): CommonJSModule | undefined {
    const file = this.fileOf(node);
    if (node.format === undefined) return file;
    if (!this.loadedTargets.has(node)) this.loadedTargets.set(node, this.loadedTarget(node, file));
    return this.loadedTargets.get(node);
  }

  private loadedTarget(node: GraphNode, file: CommonJSModule): CommonJSModule | undefined {
    const { format, source } = node;
    if (!format?.startsWith('commonjs')) return undefined;
    if (source === undefined || (this.formatOf(file) === 'commonjs' && isOnDisk(node))) return file;
    const text = format === 'commonjs-typescript' ? stripTypes(textOf(source)) : textOf(source);
    return new CommonJSModule(file.path, this.settings.options, { supplied: { path: file.path, source: text } });
  }
}
