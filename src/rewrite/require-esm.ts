// Points the static imports of a required ES module at `data:` facades, on the Nodes where no hook runs for them.

import { fileURLToPath } from 'node:url';
import type { ModuleRequest } from '../ast/requests.js';
import { callStyleOf } from '../ast/usage-types.js';
import { Importer } from '../imports/importer.js';
import { NODE_CAPABILITIES } from '../plan/commonjs-module.js';
import { defaultRuleOf, usageOf, usageOfName, withWholeNamespace } from '../plan/import-usage.js';
import { planFacade } from '../plan/plan.js';
import { debug } from '../platform/diagnostics/log.js';
import { resolveImport } from '../platform/node/resolve-import.js';
import type { Options } from '../platform/options.js';
import { resolveAsNode } from '../resolve/files/files.js';
import { SourceEdit } from '../text/edit/source-edit.js';
import { dataURL, standaloneFacadeSource } from './data-url-facade.js';
import { NodeHosts } from './node-host.js';
import { dropConflictingNames } from './plan-edits.js';

/** Returns the URL of a facade for one statement, or undefined if Node needs no help with it. */
function facadeFor(request: ModuleRequest, importer: Importer, url: string, options: Options): string | undefined {
  const specifier = request.specifier as string;
  const path = fileURLToPath(url);
  const host = new NodeHosts(options, NODE_CAPABILITIES).hostFor(path, (each) => resolveAsNode(each, path, 'import'));
  const realURL = resolveImport(specifier, url);
  const takesAnything = request.names.length > 0 || request.namespace !== undefined || request.isStar;
  const module = takesAnything && realURL.startsWith('file:') ? host.moduleFor(specifier) : undefined;
  if (!module) return undefined;
  const written = usageOf(importer, [request], { isInstalled: host.isInstalled, defaultRule: defaultRuleOf(options) });
  // Whoever requires a barrel may read any name.
  const usage = written.star ? withWholeNamespace(written) : written;
  const plan = planFacade(usage, module, options);
  // A `data:` URL cannot import itself, so only the key can tell `isCJSModule`.
  if (plan.get('module.exports') === 'noted' && !importer.mentions('isCJSModule')) plan.delete('module.exports');
  if (usage.star) dropConflictingNames(plan, request, importer, host);
  if (plan.size === 0) return undefined;
  debug?.(`${JSON.stringify(specifier)} in the required ${url}: a facade adds ${plan.size} names`);
  const callOf = (name: string) => callStyleOf(usageOfName(usage, name));
  return dataURL(standaloneFacadeSource(realURL, plan, { specifier, importer: path }, callOf));
}

/** Every line, column and offset stays: the statements, which are hoisted anyway, all move to the end. */
export function rewriteRequiredModule(source: string, url: string, options: Options): string {
  const importer = new Importer(source);
  const statements = importer.requests.filter(({ isDynamic }) => !isDynamic);
  const facades = statements.map((request) => {
    try {
      return request.hasAttributes ? undefined : facadeFor(request, importer, url, options);
    } catch (error) {
      debug?.(`${JSON.stringify(request.specifier)} in the required ${url}: left to Node after ${error}`);
      return undefined;
    }
  });
  if (!facades.some(Boolean)) return source;
  const edit = new SourceEdit(source);
  for (const [index, { start, end, specifierStart, specifierEnd }] of statements.entries()) {
    const specifier = facades[index] ? JSON.stringify(facades[index]) : source.slice(specifierStart, specifierEnd);
    edit.blank(start, end, ';');
    edit.append(`${source.slice(start, specifierStart)}${specifier}${source.slice(specifierEnd, end)};`);
  }
  return edit.toString();
}
