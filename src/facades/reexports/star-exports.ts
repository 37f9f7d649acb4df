// Finds what plain Node gets through `export *`. The host resolves each specifier, if need be ahead of its turn.

import { hasScriptExtension } from '../../platform/fs/extensions.js';
import { withoutQuery } from '../../platform/fs/urls.js';
import { inertBuiltIn } from '../../platform/node/built-ins.js';
import { AMBIGUOUS, type Binding, bindingIn, type ExportEntry, ExportSearch } from '../../resolve/resolve-export.js';
import type { Resolving } from '../../resolve/resolving.js';
import { StarWalk } from '../../resolve/star-walk.js';
import type { Edge, GraphNode } from '../graph/module-graph.js';
import type { ImportedModules } from '../graph/module-info.js';
import type { Repairs } from '../repairs/repairs.js';
import type { Provider } from '../virtual/additions.js';
import { ClosureNames } from './closure-names.js';

export type NameTest = (name: string) => boolean;

/** All the modules that a barrel reaches through `export *`, at any depth and in the order of evaluation. */
export interface StarClosure {
  /** These are the modules that have an `export *`. The barrel itself comes first. */
  barrels: GraphNode[];
  commonJS: GraphNode[];
  /** These are the ES modules, barrels among them, and the built-in modules. */
  others: GraphNode[];
  isFullyResolved: boolean;
}

/** A module, and whether the import that leads to it is one of CommonJS. */
type ReachedModule = [node: GraphNode, isCommonJS: boolean];

export class StarExports {
  private readonly modules: ImportedModules;
  private readonly repairs: Repairs;
  private readonly closures = new Map<GraphNode, StarClosure>();
  private readonly indexes = new Map<GraphNode, [revision: number, names: ClosureNames]>();

  constructor(modules: ImportedModules, repairs: Repairs) {
    this.repairs = repairs;
    this.modules = modules;
  }

  /** Returns the specifier of each `export *` in a module. */
  specifiersIn(node: GraphNode): string[] {
    const { graph } = this.modules;
    return (graph.mayHaveStars(node) && graph.importerOf(node)?.starSpecifiers) || [];
  }

  /** Returns the edge for a module's static import, and resolves it now if Node has not come to it yet. */
  *edgeOf(parent: GraphNode, specifier: string): Resolving<Edge | undefined> {
    const known = parent.edges?.get(specifier);
    if (known) return known;
    const resolved = (yield [specifier, parent.url]) ?? (yield* this.repairs.resolveIncomplete(specifier, parent.url));
    return resolved && this.modules.graph.recordResolve(parent.url, specifier, resolved, true);
  }

  *closureOf(barrel: GraphNode): Resolving<StarClosure> {
    const closure = this.closures.get(barrel) ?? (yield* this.findClosure(barrel));
    this.closures.set(barrel, closure);
    return closure;
  }

  private *findClosure(root: GraphNode): Resolving<StarClosure> {
    const barrels = new Set<GraphNode>();
    const closure: StarClosure = { barrels: [], commonJS: [], others: [], isFullyResolved: true };
    const walk = new StarWalk(root, this.specifiersIn(root));
    for (const { barrel, specifier } of walk) {
      barrels.add(barrel);
      const edge = yield* this.edgeOf(barrel, specifier);
      closure.isFullyResolved &&= edge !== undefined;
      if (!edge || !walk.isFirstVisit(edge.target)) continue;
      const isCommonJS = this.modules.isCommonJS(edge);
      (isCommonJS ? closure.commonJS : closure.others).push(edge.target);
      if (!isCommonJS) walk.descend(edge.target, this.specifiersIn(edge.target));
    }
    return { ...closure, barrels: [...barrels] };
  }

  /** Returns a barrel, and those that it reaches by `export *` and that reach it in turn. */
  *cycleOf(barrel: GraphNode): Resolving<GraphNode[]> {
    const cycle: GraphNode[] = [];
    for (const other of (yield* this.closureOf(barrel)).barrels) {
      if ((yield* this.closureOf(other)).barrels.includes(barrel)) cycle.push(other);
    }
    return cycle;
  }

  /** Returns what an ES or built-in module exports other than by `export *`, or undefined if that cannot be known. */
  ownNames(node: GraphNode): Set<string> | undefined {
    if (node.url.startsWith('node:')) {
      const builtIn = inertBuiltIn(node.url);
      return builtIn && new Set(Object.keys(builtIn));
    }
    const isESModule = node.format?.startsWith('module') ?? hasScriptExtension(withoutQuery(node.url));
    const importer = isESModule ? this.modules.graph.importerOf(node) : undefined;
    return importer?.isFullyLexed ? importer.exportNames : undefined;
  }

  /** Returns those of some CommonJS modules that we can lex. */
  providersAmong(nodes: GraphNode[]): Provider[] {
    return nodes.flatMap((node) => {
      const info = this.modules.infoOf(node);
      return info ? [{ url: node.url, info }] : [];
    });
  }

  /** Returns the names behind a barrel. The result is the same object until a hook changes some module. */
  *namesBehind(barrel: GraphNode): Resolving<ClosureNames> {
    const { commonJS, others, isFullyResolved } = yield* this.closureOf(barrel);
    const { revision } = this.modules.graph;
    const [knownAt, known] = this.indexes.get(barrel) ?? [];
    if (known && knownAt === revision) return known;
    const lists = others.map((node) => this.ownNames(node));
    const providers = this.providersAmong(commonJS);
    const areKnown = isFullyResolved && !lists.includes(undefined) && providers.length === commonJS.length;
    const names = new ClosureNames(
      providers,
      areKnown ? new Set(lists.flatMap((list) => [...(list ?? [])])) : undefined,
    );
    // What is not known yet may be after the next load.
    if (areKnown) this.indexes.set(barrel, [revision, names]);
    return names;
  }

  /** Returns every name but `default` that can be imported from a barrel in plain Node. An ambiguous one cannot. */
  *importableNames(barrel: GraphNode): Resolving<string[]> {
    const { commonJS, others } = yield* this.closureOf(barrel);
    const lists = [
      ...others.map((node) => this.ownNames(node) ?? []),
      ...this.providersAmong(commonJS).map(({ info }) => [...info.detectedNames(), ...info.versionDependentNames()]),
    ];
    const counts = new Map<string, number>();
    for (const list of lists) for (const name of list) counts.set(name, (counts.get(name) ?? 0) + 1);
    const names = new Set(this.ownNames(barrel));
    for (const [name, count] of counts) {
      if (count === 1 || (yield* this.resolveExport(barrel, name)) !== AMBIGUOUS) names.add(name);
    }
    names.delete('default');
    return [...names];
  }

  private *resolveExport(barrel: GraphNode, name: string): Resolving<Binding | undefined> {
    const search = new ExportSearch<ReachedModule>([barrel, false], name, ([node]) => node.url);
    for (const [[node, isCommonJS], wanted] of search.questions)
      search.answer(wanted, isCommonJS ? this.commonJSEntry(node, wanted) : yield* this.esModuleEntry(node, wanted));
    return search.result;
  }

  private commonJSEntry(node: GraphNode, name: string): ExportEntry<ReachedModule> {
    const info = this.modules.infoOf(node);
    const mayHave = info?.isDetected(name) || info?.versionDependentNames().includes(name);
    return mayHave ? { kind: 'variable', binding: bindingIn(node.url, name) } : { kind: 'absent' };
  }

  private *esModuleEntry(node: GraphNode, name: string): Resolving<ExportEntry<ReachedModule>> {
    if (this.ownNames(node)?.has(name)) {
      const { from, local = name } = this.modules.graph.importerOf(node)?.originOf(name) ?? {};
      const edge = from === undefined ? undefined : yield* this.edgeOf(node, from);
      // `export { a } from './a.cjs'` always has its variable: if Node does not detect the name, we add it.
      if (!edge || this.modules.isCommonJS(edge))
        return { kind: 'variable', binding: bindingIn((edge?.target ?? node).url, local) };
      return { kind: 'reexport', from: [edge.target, false], name: local };
    }
    const from: ReachedModule[] = [];
    for (const specifier of this.specifiersIn(node)) {
      const edge = yield* this.edgeOf(node, specifier);
      if (edge) from.push([edge.target, this.modules.isCommonJS(edge)]);
    }
    return { kind: 'stars', from };
  }
}
