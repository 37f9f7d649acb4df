// Keeps `a === b` true for two namespaces of one module. Each facade is a module with a namespace of its own, so all
// importers that might compare theirs have to get the same facade.

import type { ImportUsage } from '../../plan/import-usage.js';
import { isNamedImport, isUnwrapping } from '../../runtime/values/read-export.js';
import type { Edge, GraphNode } from '../graph/module-graph.js';
import { type Addition, type Additions, isForOneImporter } from './additions.js';
import type { VirtualModule } from './virtual-modules.js';

/** A namespace that an importer has been given. Without a facade, it is Node's own. */
export interface GivenNamespace {
  facade?: VirtualModule;
  additions: Additions;
}

/** What one import needs of a namespace. */
export interface NamespaceRequest {
  edge: Edge;
  usage: ImportUsage;
  additions: Additions;
  /** Makes a facade with just these additions. It returns undefined if Node's own namespace will do. */
  makeFacade(): VirtualModule | undefined;
}

/** Whether an importer can do with the name as a namespace has it, or without it. */
function isServedBy(given: Addition | undefined, name: string, wanted: Addition, usage: ImportUsage): boolean {
  const { mode } = wanted;
  const isOfNamespace = !isNamedImport(mode) && !isUnwrapping(mode);
  // With `ns === other` in the source, identity counts for more than any member of the namespace.
  if (usage.isCompared && isOfNamespace) return true;
  const isUsed = !isOfNamespace || usage.accessed.has(name);
  if (given) return given.call === wanted.call || !(isUsed || usage.takesValues);
  // Otherwise it counts only for more than a key that the importer never names, and that is no getter for it to run.
  if (isUsed) return false;
  return mode === 'noted' || mode === 'listed' || (mode === 'spread' && !wanted.isCostlyGetter());
}

/** Whether a namespace that was made for an earlier import is good enough for this one. */
const canShare = (namespace: GivenNamespace, { usage, additions }: NamespaceRequest): boolean =>
  [...additions].every(([name, wanted]) => {
    const given = namespace.additions.get(name);
    return isServedBy(given?.mode === 'noted' ? undefined : given, name, wanted, usage);
  });

export class NamespaceIdentity {
  /** This has, for each module, the first of its namespaces that an importer might compare. */
  readonly shared = new Map<GraphNode, GivenNamespace>();
  /** This has the namespaces that a static import could not share. An `import()` in the same file gets that one too. */
  private readonly unshared = new Map<Edge, GivenNamespace>();

  /** Returns the facade for an import: an earlier one if identity may matter and that one will do, or else a new one. */
  choose(request: NamespaceRequest): VirtualModule | undefined {
    const { edge, usage } = request;
    if (!usage.exposesIdentity) return request.makeFacade();
    const firstEdge = edge.parent.edges?.get(edge.specifier) ?? edge;
    const inSameFile = firstEdge.target === edge.target ? this.unshared.get(firstEdge) : undefined;
    const earlier = [inSameFile, this.shared.get(edge.target)].find((each) => each && canShare(each, request));
    return earlier ? earlier.facade : this.makeAndRemember(request);
  }

  /** Makes the import's own facade, and offers it to later imports. */
  makeAndRemember({ edge, additions, makeFacade }: NamespaceRequest): VirtualModule | undefined {
    const namespace = { facade: makeFacade(), additions };
    if (!this.shared.has(edge.target) && !isForOneImporter(additions)) this.shared.set(edge.target, namespace);
    else if (!edge.isRepeat) this.unshared.set(edge, namespace);
    return namespace.facade;
  }
}
