// Follows a name from the module that re-exports it up to the importers that use it.
//
// A module's exports are settled when it is first linked. So what its re-exports hold is decided by its first importer,
// and if that passes them on again, by that one's first importer in turn.

import {
  type CallStyle,
  callStyleOf,
  mergeNameUsages,
  type NamespaceUsage,
  type NameUsage,
} from '../../ast/usage-types.js';
import { addMembers, type ImportUsage, usageOfName } from '../../plan/import-usage.js';
import type { Edge, ModuleGraph } from './module-graph.js';

export class UsageChains {
  private readonly graph: ModuleGraph;
  private readonly usageOf: (edge: Edge) => ImportUsage;

  constructor(graph: ModuleGraph, usageOf: (edge: Edge) => ImportUsage) {
    this.graph = graph;
    this.usageOf = usageOf;
  }

  /** Returns the import above an edge, with each name under which the edge's `name` reaches it. */
  private above(edge: Edge, name: string): [Edge, string][] {
    const { parent, specifier } = edge;
    const { origin } = parent;
    const { named, star } = this.usageOf(edge);
    const importer = named.has(name) || star ? this.graph.importerOf(parent) : undefined;
    if (typeof origin !== 'object' || !importer) return [];
    const byName = named.has(name) ? importer.reexportsOf(specifier, name) : [];
    const byStar = star && !importer.exportNames.has(name) ? [name] : [];
    return [...byName, ...byStar].map((exported) => [origin, exported]);
  }

  /** Returns what is done with a name that comes over an edge, by its importer and by those above. */
  ofName(edge: Edge, name: string): NameUsage {
    const elsewhere = mergeNameUsages(this.above(edge, name).map((each) => this.ofName(...each)));
    return usageOfName(this.usageOf(edge), name, elsewhere);
  }

  /** The same, for a name that holds a namespace. There is one usage for each importer. */
  ofExportedNamespace(edge: Edge, name: string): NamespaceUsage[] {
    const importer = this.graph.importerOf(edge.parent);
    const own = importer
      ?.requestsFor(edge.specifier)
      .flatMap((each) => importer.uses.ofNamespaceNamed(each, name) ?? []);
    return [...(own ?? []), ...this.above(edge, name).flatMap((each) => this.ofExportedNamespace(...each))];
  }

  /** Returns the names that an import uses, and with `export *` also those that the importers above do. */
  namesUsedThrough(edge: Edge): Set<string> {
    const { named, accessed, star } = this.usageOf(edge);
    const { origin } = edge.parent;
    const passedOn = star && typeof origin === 'object' ? [...this.namesUsedThrough(origin)] : [];
    return new Set([
      ...named.keys(),
      ...accessed.keys(),
      ...passedOn.filter((name) => this.above(edge, name).length > 0),
    ]);
  }

  /** Given `export * as ns from 'a'`, this adds the members that the importers above use of `ns` to the edge's usage. */
  addMembersUsedAbove({ parent, specifier }: Edge, usage: ImportUsage): void {
    const { origin } = parent;
    if (typeof origin !== 'object' || !usage.exposesIdentity) return;
    for (const name of this.graph.importerOf(parent)?.reexportsOf(specifier, undefined) ?? []) {
      this.graph.hasReexportedAdditions = true;
      for (const namespace of this.ofExportedNamespace(origin, name)) addMembers(usage, namespace);
    }
  }

  /** Says of each name that is added for an edge how it is called, if it is. */
  withCallStyles<Added extends { call?: CallStyle }>(edge: Edge, additions: Map<string, Added>): Map<string, Added> {
    const { named, star } = this.usageOf(edge);
    const styled = new Map<string, Added>();
    for (const [name, addition] of additions) {
      if (star || (named.has(name) && this.graph.importerOf(edge.parent)?.reexportsOf(edge.specifier, name).length))
        this.graph.hasReexportedAdditions = true;
      styled.set(name, name === 'default' ? addition : { ...addition, call: callStyleOf(this.ofName(edge, name)) });
    }
    return styled;
  }
}
