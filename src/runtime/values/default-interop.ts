// Picks a default import by what its importer does with it.

import type { DefaultUsage, Need } from '../../ast/usage-types.js';

function hasMember(value: unknown, name: string): boolean {
  // A proxy may answer for names that it does not own.
  return name in Object(value) || Object(value)[name] !== undefined;
}

/** Returns `exports.default` if the importer would fail on `module.exports`, and only gains by that default. */
export function defaultFor(moduleExports: unknown, { needs, reads }: DefaultUsage): unknown {
  const outer = Object(moduleExports);
  if (!('__esModule' in outer && outer.__esModule && 'default' in outer)) return moduleExports;
  const meets = (value: unknown, need: Need): boolean => {
    if (need !== 'function' && need !== 'component') return hasMember(value, need.slice(1));
    if (need === 'function' || typeof value === 'function') return typeof value === 'function';
    // A component may be an object: React's memo, or the options of Vue.
    return value === moduleExports ? '$$typeof' in outer : Object(value) === value;
  };
  const failing = needs.filter((need) => !meets(moduleExports, need));
  if (failing.length === 0) return moduleExports;

  const inner = outer.default;
  const gains = failing.some((need) => meets(inner, need));
  const loses = needs.some((need) => !failing.includes(need) && !meets(inner, need));
  // Given `const later = () => run(); console.log(run.version)`, the program works today, and has to print the same.
  const changesWorkingCode = reads.some(
    ([name, ...alongside]) =>
      !alongside.some((need) => failing.includes(need)) && !Object.is(outer[name], Object(inner)[name]),
  );
  return gains && !loses && !changesWorkingCode ? inner : moduleExports;
}
