// Sums up what an importer does with a namespace, from `import * as ns` or `import()`.

import { keyOf } from '../nodes.js';
import { emptyNamespaceUsage, mergeNameUsages, type NamespaceUsage, PASSED_ON, UNUSED } from '../usage-types.js';
import { nameUsageOf } from './name-usage.js';
import { leadsToTest, testsPresence } from './tests.js';
import type { UseKind } from './use-kinds.js';
import type { ValueUse } from './value-flow.js';

const USES_OF_THE_WHOLE: Partial<Record<UseKind, Partial<NamespaceUsage>>> = {
  keys: { needsKeys: true },
  values: { needsKeys: true, readsValues: true, takesValues: true },
  compare: { needsKeys: true, exposesIdentity: true, isCompared: true },
  element: PASSED_ON,
  export: PASSED_ON,
  escape: PASSED_ON,
};

/** Whether a use asks if its key is there: `'a' in ns`, `if (ns.a)`, `ns.a ?? b`, `typeof ns.a === 'function'`. */
function testsForKey(use: ValueUse): boolean {
  if (use.kind !== 'member') return use.kind === 'has';
  return use.usesOfResult().some(testsPresence);
}

const isStandardKey = (name: string | undefined): boolean =>
  name === 'default' || name === '__esModule' || name === 'module.exports';

/** Whether the answer to a use could change with a key that we add. */
function probesKeys(use: ValueUse): boolean {
  if (use.kind === 'keys') return leadsToTest(use);
  if (use.kind !== 'values') return !isStandardKey(use.name) && testsForKey(use);
  // Object.values(ns).length > 1, or typeof ns[key] === 'function'
  return use.path.key === 'arguments' ? leadsToTest(use) : use.usesOfResult().some(testsPresence);
}

/** Whether a use is the `value` of `value === ns.default`. That asks nothing about the identity of a namespace. */
function isComparedWithDefault({ kind, path }: ValueUse): boolean {
  const comparison = path.parent?.node;
  if (kind !== 'compare' || comparison?.type !== 'BinaryExpression') return false;
  const other = path.key === 'left' ? comparison.right : comparison.left;
  return other.type === 'MemberExpression' && keyOf(other) === 'default';
}

/** Whether a use is meant for `module.exports`: it reads that, or it calls what no namespace can be called as. */
const wantsModuleExports = ({ kind, name }: ValueUse): boolean =>
  kind === 'call' || kind === 'construct' || (kind === 'member' && (name === 'default' || name === 'module.exports'));

/**
 * Whether the importer has an interop of its own: it looks at the namespace's keys, and has `module.exports` to fall
 * back on. Such code works in plain Node, and a further key would send it down another branch.
 *
 *   if (!ns.map) ns = ns.default;        Object.keys(ns).length > 2 ? ns : ns.default        ns.a ?? ns.default.a
 */
const hasOwnInterop = (uses: ValueUse[], importsDefault: boolean): boolean =>
  (importsDefault || uses.some(wantsModuleExports)) && uses.some(probesKeys);

/** `importsDefault` says that the file also has a default import of the module. */
export function namespaceUsageOf(uses: ValueUse[], importsDefault = false): NamespaceUsage {
  const usage = emptyNamespaceUsage();
  for (const { kind, name, usesOfResult } of uses.filter((use) => !isComparedWithDefault(use))) {
    if (kind === 'member' && name !== undefined)
      usage.accessed.set(name, mergeNameUsages([usage.accessed.get(name) ?? UNUSED, nameUsageOf(usesOfResult())]));
    else if (kind === 'has' && name !== undefined) usage.tested.add(name);
    else Object.assign(usage, USES_OF_THE_WHOLE[kind]);
  }
  // An importer that compares the namespace has to share it with the others, whatever keys that has.
  if (!usage.isCompared && hasOwnInterop(uses, importsDefault))
    return { ...emptyNamespaceUsage(), accessed: new Map([['default', UNUSED]]) };
  usage.prefersDefault = uses.some((use) => use.name === 'default' && testsForKey(use));
  return usage;
}
