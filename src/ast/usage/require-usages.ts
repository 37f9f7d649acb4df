// Finds what a script does with the ES modules that it requires.

import { staticString } from '../nodes.js';
import { PartialTree } from '../partial-tree.js';
import type { NodePath, ScopeAnalysis } from '../scopes.js';
import { isGuarded, methodCallOn } from '../surroundings.js';
import type { DefaultUsage } from '../usage-types.js';
import { defaultUsageOf } from './default-usage.js';
import { usesOfExpressions } from './value-flow.js';

/** An ES module may have `const require = createRequire(import.meta.url)`. */
export const requireReferences = (scopes: ScopeAnalysis): NodePath[] => [
  ...scopes.globalReferences('require'),
  ...scopes.topLevelReferences('require'),
];

function usagesIn(scopes: ScopeAnalysis): Map<string, DefaultUsage | undefined> {
  const calls = new Map<string, NodePath[]>();
  for (const { key, parent } of requireReferences(scopes)) {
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

function callsUnguarded(scopes: ScopeAnalysis, specifier: string): boolean {
  const references = requireReferences(scopes);
  const asksForIt = (call: NodePath | undefined): boolean =>
    call?.node.type === 'CallExpression' && staticString(call.node.arguments[0]) === specifier;
  const calls = references.filter(({ key, parent }) => key === 'callee' && asksForIt(parent));
  const isProbed = references.some((reference) => asksForIt(methodCallOn(reference, 'resolve')));
  return calls.length > 0 && !isProbed && !calls.some(isGuarded);
}

/** Whether a source has `require(specifier)`, and neither catches the error of one nor probes with `require.resolve`. */
export const isRequiredUnguarded = (source: string, specifier: string): boolean =>
  !!new PartialTree(source).ask(['require'], (scopes) => callsUnguarded(scopes, specifier));
