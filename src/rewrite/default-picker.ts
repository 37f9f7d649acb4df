// Writes the function that picks one importer's default in a file that we edit.
//
// src/runtime/values/default-interop.ts has the rule. Here the export list has told us which needs fail, so that only a
// short test is left for run time. That still leaves a default alone which a later bundler has unwrapped.

import type { DefaultUsage, Need } from '../ast/usage-types.js';
import type { ExportList } from '../export-list/result/export-list.js';
import { unmetNeeds } from '../plan/wrapped-default.js';
import { isUnwrapping, type ReadMode, usageIn } from '../runtime/values/read-export.js';
import { memberSource } from '../text/names.js';

function meets(value: string, need: Need): string {
  if (need === 'function') return `typeof ${value} === "function"`;
  if (need !== 'component') return `${memberSource(value, need.slice(1))} !== undefined`;
  // A component may be an object: React's memo, or the options of Vue.
  return value === 'inner' ? 'typeof inner !== "string"' : '(typeof exported === "function" || exported.$$typeof)';
}

/** Returns the body of a function that takes `exported`, which is `module.exports`. */
export function unwrappingBody(usage: DefaultUsage, list: ExportList): string {
  const unmet = unmetNeeds(usage, list);
  const [deciding = usage.needs[0]] = unmet;
  const keptReads = usage.reads.filter(([, ...alongside]) => !alongside.some((need) => unmet.includes(need)));
  const conditions = new Set([
    'inner',
    `!(${meets('exported', deciding)})`,
    ...[deciding, ...usage.needs.filter((need) => !unmet.includes(need))].map((need) => meets('inner', need)),
    ...keptReads.map(([name]) => `${memberSource('inner', name)} === ${memberSource('exported', name)}`),
  ]);
  return `var inner = exported && exported.__esModule && exported.default;\nreturn ${[...conditions].join(' && ')} ? inner : exported;`;
}

/** The same, for the mode of a plan's default. */
export const pickerBody = (mode: ReadMode, list: () => ExportList): string =>
  isUnwrapping(mode)
    ? unwrappingBody(usageIn(mode), list())
    : 'return exported && exported.__esModule ? exported.default : exported;';
