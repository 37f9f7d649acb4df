// Sums up what an importer does with a default import. That can show that it expects `exports.default`, which a bundler
// gives it, and cannot work with `module.exports`, which Node does.

import type { Node } from '../nodes.js';
import { branchesAround, isGuarded } from '../surroundings.js';
import type { DefaultRule, DefaultUsage, Need } from '../usage-types.js';
import { testsPresence } from './tests.js';
import type { UseKind } from './use-kinds.js';
import type { ValueUse } from './value-flow.js';

/** Each of these throws on `undefined`. */
const DEREFERENCING = new Set<UseKind>(['call', 'construct', 'element', 'member', 'has', 'keys', 'values']);
/** By one of these, an importer prepares for a value that may not be what it hopes for. */
const GUARDS = new Set<UseKind>(['typeof', 'optional', 'compare', 'has', 'write']);
/** After one of these, we cannot tell whether `module.exports` would have done. */
const UNFOLLOWED = new Set<UseKind>(['keys', 'values', 'export', 'escape']);

/** An importer that reads one of these was written for what Node gives it. */
const readsWrapper = ({ name, kind }: ValueUse): boolean =>
  kind !== 'export' && (name === 'default' || name === '__esModule' || name === 'module.exports');

const guardsMember = (use: ValueUse): boolean => use.kind === 'write' || testsPresence(use);

function isGuard(use: ValueUse): boolean {
  if (GUARDS.has(use.kind)) return true;
  const ofMember = use.kind === 'member' ? use.usesOfResult() : [];
  return ofMember.some(guardsMember) || [use, ...ofMember].some(({ path }) => isGuarded(path));
}

/** Returns what a use needs of the value. */
function needOf({ kind, name }: ValueUse): Need | undefined {
  if (kind === 'call' || kind === 'construct') return 'function';
  if (kind === 'element') return 'component';
  return kind === 'member' ? `.${name}` : undefined;
}

/** Returns the uses that throw if the need of `use` is not met: the use itself, or what is then done with the member. */
function throwingUses(use: ValueUse): ValueUse[] {
  if (use.kind !== 'member') return needOf(use) ? [use] : [];
  return use.usesOfResult().filter(({ kind, isCertain }) => isCertain && DEREFERENCING.has(kind));
}

/** Lists the needs whose failure throws, and says for each read of a member which of those are sure to run with it. */
function narrowUsage(uses: ValueUse[]): DefaultUsage {
  const needsByBranch = new Map<Node | undefined, Set<Need>>();
  for (const use of uses) {
    for (const { path } of throwingUses(use)) {
      const [branch] = branchesAround(path);
      needsByBranch.set(branch, (needsByBranch.get(branch) ?? new Set()).add(needOf(use) as Need));
    }
  }
  const reads = new Map<string, DefaultUsage['reads'][number]>();
  for (const use of uses.filter(({ kind }) => kind === 'member')) {
    const alongside = [...branchesAround(use.path), undefined].flatMap((each) => [...(needsByBranch.get(each) ?? [])]);
    const own = throwingUses(use).length > 0 ? [needOf(use) as Need] : [];
    const read: DefaultUsage['reads'][number] = [use.name as string, ...new Set([...own, ...alongside])];
    reads.set(JSON.stringify(read), read);
  }
  return {
    needs: [...new Set([...needsByBranch.values()].flatMap((needs) => [...needs]))],
    reads: [...reads.values()],
  };
}

/** Returns undefined if the importer has to keep `module.exports`, whatever that turns out to be. */
export function defaultUsageOf(uses: ValueUse[], rule: DefaultRule): DefaultUsage | undefined {
  if (uses.some(readsWrapper) || (rule !== 'unguarded' && uses.some(isGuard))) return undefined;
  if (rule === 'safe' && uses.some(({ kind, isCertain }) => !isCertain || UNFOLLOWED.has(kind))) return undefined;
  const counted = uses.filter(({ isCertain }) => isCertain || rule === 'unguarded');
  const usage =
    rule === 'safe'
      ? narrowUsage(counted)
      : { needs: [...new Set(counted.flatMap((use) => needOf(use) ?? []))], reads: [] };
  return usage.needs.length > 0 ? usage : undefined;
}

/** Given the uses of a namespace, returns those of its default. Whatever may get at that unseen is passed on as it is. */
export const usesOfDefault = (namespaceUses: ValueUse[]): ValueUse[] =>
  namespaceUses.flatMap((use) => {
    if (use.kind === 'member' && use.name === 'default') return use.usesOfResult();
    return readsWrapper(use) || use.kind === 'compare' || (UNFOLLOWED.has(use.kind) && use.kind !== 'keys') ? use : [];
  });
