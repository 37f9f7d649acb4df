// Keeps `a === b` true for two namespaces of one module: all importers that may compare theirs get the same one.

import type { ImportUsage } from '../../plan/import-usage.js';
import { isAuto } from '../../runtime/read-export.js';
import type { Edge, GraphNode } from '../graph/module-graph.js';
import { type Additions, isInBraces, isPersonal, isWeaker } from './additions.js';
import type { VirtualModule } from './virtual-modules.js';

/** A facade's namespace, or without one the host's own. */
export interface Namespace {
  facade?: VirtualModule;
  additions: Additions;
}

/**
 * Identity counts for more than a key that is merely listed; and for more than a member, where the text compares.
 * `canReadLater`: the importer can have a getter run that the shared namespace left unread.
 */
function serves(
  { additions }: Namespace,
  needed: Additions,
  { isCompared }: ImportUsage,
  canReadLater: boolean,
): boolean {
  return [...needed].every(([name, wanted]) => {
    const given = additions.get(name);
    if (isCompared && !isInBraces(wanted) && !isAuto(wanted.reading)) return true;
    if (!given) return wanted.reading === 'listed' || wanted.reading === 'spread';
    return canReadLater || !isWeaker(given, wanted) || !wanted.leavesUnread(given.reading);
  });
}

export class Namespaces {
  /** The first namespace of each module that could be compared. */
  readonly shared = new Map<GraphNode, Namespace>();
  /** Those that a static import had to have for itself. An `import()` in the same file gets that one too. */
  private readonly unshared = new Map<Edge, Namespace>();

  /** The facade for an importer with these needs. `own` makes one, unless the host's own namespace will do. */
  pick(
    edge: Edge,
    usage: ImportUsage,
    needed: Additions,
    own: () => VirtualModule | undefined,
    canReadLater = false,
  ): VirtualModule | undefined {
    if (!usage.exposesIdentity) return own();
    const firstRequest = edge.parent.edges?.get(edge.specifier) ?? edge;
    const candidates = [
      firstRequest.target === edge.target && this.unshared.get(firstRequest),
      this.shared.get(edge.target),
    ];
    const found = candidates.find((namespace) => namespace && serves(namespace, needed, usage, canReadLater));
    return found ? found.facade : this.keep(edge, { facade: own(), additions: needed });
  }

  /** Notes a namespace that its importer may compare, and returns its facade. */
  keep(edge: Edge, namespace: Namespace): VirtualModule | undefined {
    if (!this.shared.has(edge.target) && !isPersonal(namespace.additions)) this.shared.set(edge.target, namespace);
    else if (!edge.isRepeat) this.unshared.set(edge, namespace);
    return namespace.facade;
  }
}
