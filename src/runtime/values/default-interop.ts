// Picks the default import under `interop: 'auto'`.

import type { DefaultUsage } from '../../ast/requests.js';

const isComponent = (value: unknown): boolean => typeof value === 'function' || '$$typeof' in Object(value);

/** Returns `exports.default` if the importer's usage would fail on `module.exports` and work on that default. */
export function defaultFor(moduleExports: unknown, { isCalled, isElementType, members }: DefaultUsage): unknown {
  const exported = Object(moduleExports);
  if (!exported.__esModule) return moduleExports;
  const lacking = members.filter((name) => !(name in exported));
  const isNotCallable = (isCalled || isElementType) && typeof moduleExports !== 'function';
  if (!isNotCallable && lacking.length === 0) return moduleExports;

  const inner = exported.default;
  // typeof run === 'function' ? run() : run.start()
  if (members.some((name) => name in exported && !(name in Object(inner)))) return moduleExports;
  // traverse()
  if (isCalled && isNotCallable && typeof inner === 'function') return inner;
  // <Select />. A component may be an object: React's memo, or the options of Vue.
  if (isElementType && isNotCallable && !isComponent(moduleExports) && Object(inner) === inner) return inner;
  // styled.div
  return lacking.some((name) => name in Object(inner)) ? inner : moduleExports;
}
