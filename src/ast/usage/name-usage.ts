// Sums up what an importer does with one imported name, which decides whether a call of it can be forwarded.

import { type CallStyle, mergeNameUsages, type NameUsage } from '../usage-types.js';
import type { UseKind } from './use-kinds.js';
import type { ValueUse } from './value-flow.js';

/** Any other kind of use passes the function on, or reads its own members. */
const STYLES: Partial<Record<UseKind, CallStyle>> = {
  call: 'only',
  test: 'only',
  optional: 'only',
  typeof: 'only',
  compare: 'compared',
  construct: 'compared',
  element: 'compared',
};

export const nameUsageOf = (uses: ValueUse[]): NameUsage =>
  mergeNameUsages(uses.map(({ kind }) => ({ isCalled: kind === 'call', style: STYLES[kind] ?? 'passed' })));
