// What the hooks' graph means: what each import asks for, and what the CommonJS module behind it offers.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { ListedName, Names } from '../../export-list/result/export-list.js';
import { NODE_ABILITIES, Target } from '../../plan/commonjs-module.js';
import { type Evidence, evidenceOf, noDemand } from '../../plan/import-usage.js';
import type { Offer } from '../../plan/plan.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { withoutTypes } from '../../platform/node/type-stripping.js';
import type { Options } from '../../platform/options.js';
import { standardKeys } from '../../platform/syntax/names.js';
import type { Asker } from '../../runtime/missing-export.js';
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
  loadedNames?(path: string): ListedName[] | undefined;
}

const NO_NAMES: Names = { names: [], complete: true, seemsComplete: true, inherits: false, isEmpty: false };

export const exactNames = (names: ListedName[]): Names => ({
  names,
  complete: true,
  seemsComplete: true,
  inherits: true,
  isEmpty: false,
});

/** A module whose namespace is known to have just these keys. */
export const offerOfKeys = (path: string, linked: Set<string>, names: Names): Offer => ({
  path,
  linked: () => linked,
  links: (name) => linked.has(name),
  doubtful: () => [],
  shows: () => false,
  listing: () => names,
  isComplete: () => names.complete,
});

/** Another hook's wrapper has the URL of the module that it wraps, with a query. */
export const isOwnWrapping = ({ parent, target }: Edge): boolean =>
  parent !== target && withoutQuery(parent.url) === withoutQuery(target.url);

export const askerOf = ({ parent, specifier }: Edge): Asker => ({ specifier, importer: readableName(parent.url) });

function isOnDisk({ url, source }: GraphNode): boolean {
  try {
    const bytes = readFileSync(fileURLToPath(url));
    return ArrayBuffer.isView(source) ? bytes.equals(source as Uint8Array) : textOf(bytes) === textOf(source ?? bytes);
  } catch {
    return false;
  }
}

export class ImportedModules {
  readonly graph: ModuleGraph;
  readonly settings: HookSettings;
  /** The names that a gate has reported for a module. */
  readonly reportedNames = new Map<GraphNode, ListedName[]>();
  private readonly evidence = new WeakMap<Edge, Evidence>();
  private readonly files = new Map<string, Target>();
  private readonly offers = new Map<Target, Offer>();
  private readonly loadedTargets = new Map<GraphNode, Target | undefined>();

  constructor(graph: ModuleGraph, settings: HookSettings) {
    this.graph = graph;
    this.settings = settings;
  }

  evidenceOf(edge: Edge): Evidence {
    if (!this.evidence.has(edge)) this.evidence.set(edge, this.findEvidence(edge));
    return this.evidence.get(edge) as Evidence;
  }

  private findEvidence(edge: Edge): Evidence {
    const { parent, specifier, isRepeat } = edge;
    // Node imports a preload from a folder, and drops the result.
    if (parent.url.endsWith('/')) return { kind: 'unknown', demand: noDemand() };
    const evidence = evidenceOf(specifier, {
      importer: this.graph.importerOf(parent),
      isInstalled: isInNodeModules(withoutQuery(parent.url)),
      isRepeat,
      wasLoaded: parent.format !== undefined,
      mayBeRequire: mayBeRequire(edge),
      mayShowInLookUp: this.settings.mayShowInLookUp,
      wasResolved: (written) => !!parent.edges?.has(written),
    });
    return isOwnWrapping(edge) ? { kind: 'static', demand: { ...noDemand(), star: evidence.demand.star } } : evidence;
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
  offerOf(node: GraphNode): Offer | undefined {
    if (node.format?.startsWith('module')) return this.standInOffer(node);
    const target = this.targetOf(node);
    if (!target || this.formatOf(target) !== 'commonjs') return undefined;
    if (!this.offers.has(target)) this.offers.set(target, target.offerTo(NODE_ABILITIES));
    return { ...(this.offers.get(target) as Offer), ...this.listsOf(node, target) };
  }

  /** For CommonJS that Node runs and we cannot lex, no name is known, and so each one that is asked for is tried. */
  blindOfferOf(node: GraphNode): Offer | undefined {
    if (!node.format?.startsWith('commonjs')) return undefined;
    const linked = new Set(standardKeys(NODE_ABILITIES.hasModuleExportsKey));
    return offerOfKeys(this.fileOf(node).path, linked, { ...NO_NAMES, complete: false, seemsComplete: false });
  }

  /** Whether an ES module in the place of CommonJS is a mock, whose namespace is its own, and no mere wrapper. */
  isMock(node: GraphNode): boolean {
    if (!node.format?.startsWith('module')) return false;
    const file = withoutQuery(node.url);
    return !this.graph.importerOf(node)?.requests.some(({ specifier = '' }) => withoutQuery(specifier) === file);
  }

  /** An ES module that a hook serves for CommonJS. Further names are read off its default export. */
  private standInOffer(node: GraphNode): Offer | undefined {
    const importer = this.graph.importerOf(node);
    if (!importer?.exportNames.has('default')) return undefined;
    const file = this.fileOf(node);
    const wrapped = !this.isMock(node) && this.formatOf(file) === 'commonjs' ? file.offerTo(NODE_ABILITIES) : undefined;
    const passedOn = wrapped && importer.starSpecifiers.length > 0 ? wrapped.linked() : [];
    const linked = new Set([...importer.exportNames, ...passedOn]);
    const offer = offerOfKeys(file.path, linked, NO_NAMES);
    return wrapped ? { ...offer, shows: wrapped.shows, ...this.listsOf(node, file) } : offer;
  }

  /** The names that a module has shown by running, or else those in its text. */
  private listsOf(node: GraphNode, target: Target): Pick<Offer, 'listing' | 'isComplete'> {
    const loadedNames = (): ListedName[] | undefined =>
      this.reportedNames.get(node) ??
      (target === this.fileOf(node) ? this.settings.loadedNames?.(target.path) : undefined);
    return {
      listing: (isWhole) => {
        const loaded = loadedNames();
        if (loaded) return exactNames(loaded);
        return isWhole ? target.wholeListing : target.listing;
      },
      isComplete: () => loadedNames() !== undefined || target.isComplete,
    };
  }

  private formatOf(target: Target): string | undefined {
    try {
      return target.format;
    } catch {
      return undefined;
    }
  }

  private fileOf({ url }: GraphNode): Target {
    const path = fileURLToPath(url);
    if (!this.files.has(path)) this.files.set(path, new Target(path, this.settings.options));
    return this.files.get(path) as Target;
  }

  /** The file, or what a hook has made of it. */
  private targetOf(node: GraphNode): Target | undefined {
    const file = this.fileOf(node);
    if (node.format === undefined) return file;
    if (!this.loadedTargets.has(node)) this.loadedTargets.set(node, this.loadedTarget(node, file));
    return this.loadedTargets.get(node);
  }

  private loadedTarget(node: GraphNode, file: Target): Target | undefined {
    const { format, source } = node;
    if (!format?.startsWith('commonjs')) return undefined;
    if (source === undefined || (this.formatOf(file) === 'commonjs' && isOnDisk(node))) return file;
    const text = format === 'commonjs-typescript' ? withoutTypes(textOf(source)) : textOf(source);
    return new Target(file.path, this.settings.options, { supplied: { path: file.path, text } });
  }
}
