// `interop: 'auto'`: the default that one importer's use needs.

import type { DefaultUsage } from '../importers/statements/requests.js';

const isComponent = (value: unknown): boolean => typeof value === 'function' || '$$typeof' in Object(value);

/** `exports.default`, where the use would fail on the module and work on that; else the module. */
export function defaultFor(whole: unknown, { isCalled, isElementType, members }: DefaultUsage): unknown {
  const exported = Object(whole);
  if (!exported.__esModule) return whole;
  const lacking = members.filter((name) => !(name in exported));
  const cannotBeUsed = (isCalled || isElementType) && typeof whole !== 'function';
  if (!cannotBeUsed && lacking.length === 0) return whole;

  const inner = exported.default;
  if (isCalled && cannotBeUsed && typeof inner === 'function') return inner;
  // A component may be an object: React's memo, or the options of Vue.
  if (isElementType && cannotBeUsed && !isComponent(whole) && Object(inner) === inner) return inner;
  const losesMember = members.some((name) => name in exported && !(name in Object(inner)));
  return !losesMember && lacking.some((name) => name in Object(inner)) ? inner : whole;
}
