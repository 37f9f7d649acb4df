// Finds what a script does with the ES modules that it requires, for `interop: 'auto'`.

import { staticString } from '../nodes.js';
import { PartialTree } from '../partial-tree.js';
import type { NodePath, ScopeAnalysis } from '../scopes.js';
import type { DefaultUsage } from '../usage-types.js';
import { defaultUsageOf } from './default-usage.js';
import { usesOfExpressions } from './value-flow.js';

function usagesIn(scopes: ScopeAnalysis): Map<string, DefaultUsage | undefined> {
  const calls = new Map<string, NodePath[]>();
  for (const { key, parent } of [...scopes.globalReferences('require'), ...scopes.topLevelReferences('require')]) {
    const specifier = parent?.node.type === 'CallExpression' ? staticString(parent.node.arguments[0]) : undefined;
    if (parent && key === 'callee' && specifier !== undefined)
      calls.set(specifier, [...(calls.get(specifier) ?? []), parent]);
  }
  return new Map(
    [...calls].map(([specifier, paths]) => [specifier, defaultUsageOf(usesOfExpressions(paths, scopes), 'auto')]),
  );
}

/** Returns the usage for each specifier. There is none in a source that cannot be parsed. */
export const findRequireUsages = (source: string): Map<string, DefaultUsage | undefined> =>
  new PartialTree(source).ask(['require'], usagesIn) ?? new Map();
