// Keeps `a === b` true for two namespaces of one module. Each facade is a module with a namespace of its own, so all
// importers that might compare theirs have to get the same facade.

import type { ImportUsage } from '../../plan/import-usage.js';
import { isAuto, isNamedImport } from '../../runtime/values/read-export.js';
import type { Edge, GraphNode } from '../graph/module-graph.js';
import { type Addition, type Additions, isForOneImporter, isWeaker } from './additions.js';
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
  /** Whether the importer can still have a getter run that a shared namespace has left unread. A gate can. */
  canReadLater?: boolean;
}

/** Whether an importer can do without a name, so as to share a namespace that lacks it. */
function isDispensable({ mode }: Addition, { isCompared }: ImportUsage): boolean {
  // With `ns === other` in the source, identity counts for more than any member of the namespace.
  if (isCompared) return !isNamedImport(mode) && !isAuto(mode);
  // Otherwise it counts only for more than a key that the importer never names.
  return mode === 'listed' || mode === 'spread';
}

/** Whether a name that a namespace already has would lack its value: it is a getter that only `wanted` would run. */
const lacksValue = (given: Addition, wanted: Addition): boolean =>
  isWeaker(given, wanted) && wanted.isLeftUnreadBy(given.mode);

/** Whether a namespace that was made for an earlier import is good enough for this one. */
function canShare(namespace: GivenNamespace, { usage, additions, canReadLater }: NamespaceRequest): boolean {
  return [...additions].every(([name, wanted]) => {
    const given = namespace.additions.get(name);
    if (!given) return isDispensable(wanted, usage);
    if (canReadLater || (usage.isCompared && isDispensable(wanted, usage))) return true;
    return !lacksValue(given, wanted);
  });
}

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
