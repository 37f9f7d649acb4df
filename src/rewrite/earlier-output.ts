// Recognises what we generated for an earlier build, in a library that is now bundled again.

import type { ESTree } from 'meriyah';
import type { ModuleRequest } from '../ast/requests.js';
import type { ValueUse } from '../ast/usage/value-flow.js';
import type { Importer } from '../importers/importer.js';

const READER_METHODS = ['read', 'namespace'];

/** Whether a use is the `ns` of `reader().read(ns, …)`. A minifier renames all but the method. */
function isGivenToReader({ path }: ValueUse): boolean {
  const call = path.parent?.node;
  if (call?.type !== 'CallExpression' || call.arguments[0] !== path.node || call.arguments.length < 2) return false;
  const { object, property } = call.callee as Partial<ESTree.MemberExpression>;
  return object?.type === 'CallExpression' && property?.type === 'Identifier' && READER_METHODS.includes(property.name);
}

/** Returns the requests whose namespace only our reader gets. That finds any name by itself. */
export function requestsOfReader(source: string, importer: Importer, requests: ModuleRequest[]): ModuleRequest[] {
  const mayHaveReader = requests.length > 0 && READER_METHODS.some((method) => source.includes(`().${method}(`));
  const areAllOurs = (uses: ValueUse[]): boolean => uses.length > 0 && uses.every(isGivenToReader);
  return mayHaveReader ? requests.filter((request) => importer.uses.askAboutNamespace(request, areAllOurs)) : [];
}
