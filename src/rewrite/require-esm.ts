// Points the static imports of a required ES module at `data:` facades, on the Nodes where no hook runs for them.

import { fileURLToPath } from 'node:url';
import type { ModuleRequest } from '../ast/requests.js';
import { resolveAsNode } from '../files/files.js';
import type { Importer } from '../importers/importer.js';
import { NODE_CAPABILITIES } from '../plan/commonjs-module.js';
import { usageOf } from '../plan/import-usage.js';
import { mayNeedFacade, planFacade } from '../plan/plan.js';
import { debug } from '../platform/diagnostics/log.js';
import { resolveImport } from '../platform/node/resolve-import.js';
import type { Options } from '../platform/options.js';
import { dataURL, standaloneFacadeSource } from './data-url-facade.js';
import { NodeHosts } from './node-host.js';
import { dropConflictingNames, importerFor } from './plan-edits.js';
import { SourceEdit } from './source-edit.js';

/** Returns the URL of a facade for one statement, or undefined if Node needs no help with it. */
function facadeFor(request: ModuleRequest, importer: Importer, url: string, options: Options): string | undefined {
  const specifier = request.specifier as string;
  const path = fileURLToPath(url);
  const host = new NodeHosts(options, NODE_CAPABILITIES).hostFor(path, (each) => resolveAsNode(each, path, 'import'));
  const usage = usageOf(importer, [request], host.isInstalled);
  // Whoever requires a barrel may read any name.
  usage.needsKeys ||= usage.star;
  const realURL = resolveImport(specifier, url);
  if (!realURL.startsWith('file:') || !mayNeedFacade(usage, fileURLToPath(realURL), options)) return undefined;
  const [module] = host.modulesFor(specifier);
  if (!module) return undefined;
  const plan = planFacade(usage, module, options);
  if (usage.star) dropConflictingNames(plan, request, importer, host);
  if (plan.size === 0) return undefined;
  debug?.(`${JSON.stringify(specifier)} in the required ${url}: a facade adds ${plan.size} names`);
  return dataURL(standaloneFacadeSource(realURL, plan, { specifier, importer: path }));
}

/** Every line, column and offset stays: the statements, which are hoisted anyway, all move to the end. */
export function rewriteRequiredModule(source: string, url: string, options: Options): string {
  const importer = importerFor(source, options);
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
