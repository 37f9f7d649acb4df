// Prints what the loader decides for each import, under NODE_DEBUG=cjs-named.

import { debug } from '../../platform/diagnostics/log.js';
import type { Edge } from '../graph/module-graph.js';
import type { Additions } from './additions.js';

const MAX_PRINTED_NAMES = 20;

export function logDecision({ specifier, parent }: Edge, decision: string): void {
  debug?.(`${JSON.stringify(specifier)} in ${parent.url}: ${decision}`);
}

export function logAdditions(edge: Edge, additions: Additions): void {
  if (!debug) return;
  const names = [...additions]
    .slice(0, MAX_PRINTED_NAMES)
    .map(([name, { call }]) => (call ? `${name}()` : name))
    .join(', ');
  const more = additions.size > MAX_PRINTED_NAMES ? ` and ${additions.size - MAX_PRINTED_NAMES} more` : '';
  logDecision(
    edge,
    additions.size > 0 ? `a facade adds ${names}${more}` : 'no facade, as Node detects every used name',
  );
}
