import type { ESTree } from 'meriyah';

/** Calls `visit` on each child of a node. */
export function forEachChild(node: ESTree.Node, visit: (child: ESTree.Node) => void): void {
  for (const key in node) {
    const value = (node as unknown as Record<string, ESTree.Node | ESTree.Node[] | null>)[key];
    if (typeof value !== 'object' || value === null) continue;
    if (Array.isArray(value)) {
      for (const item of value) if (item) visit(item);
    } else if (typeof value.type === 'string') visit(value);
  }
}
