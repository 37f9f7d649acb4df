// Points the static imports of a required ES module at `data:` facades, on the Nodes where no hook runs for them.

import { fileURLToPath } from 'node:url';
import { nodeStarNames } from '../export-list/node-names.js';
import { Files } from '../files/files.js';
import type { Importer } from '../importers/importer.js';
import type { ModuleRequest } from '../importers/statements/requests.js';
import { readableName } from '../loader/graph/module-graph.js';
import { CommonJSModule, NODE_CAPABILITIES } from '../plan/commonjs-module.js';
import { usageOf } from '../plan/import-usage.js';
import { mayNeedFacade, planFacade } from '../plan/plan.js';
import { debug } from '../platform/diagnostics/log.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import { resolveImport } from '../platform/node/resolve-import.js';
import type { Options } from '../platform/options.js';
import { dataURL, standaloneFacadeSource } from './data-url-facade.js';
import { importerFor } from './plan-edits.js';
import { SourceEdit } from './source-edit.js';

function facadeFor(request: ModuleRequest, importer: Importer, url: string, options: Options): string | undefined {
  const specifier = request.specifier as string;
  const targetURL = resolveImport(specifier, url);
  if (!targetURL.startsWith('file:')) return undefined;
  const target = new CommonJSModule(fileURLToPath(targetURL), options);
  const usage = usageOf(importer, [request], isInNodeModules(url));
  // What requires a barrel may read any name.
  usage.needsKeys ||= usage.star;
  if (!mayNeedFacade(usage, target.path, options) || target.lexerResult.format !== 'commonjs') return undefined;
  const plan = planFacade(usage, target.infoFor(NODE_CAPABILITIES), options);
  if (usage.star) {
    const others = importer.starSpecifiers.filter((star) => star !== specifier);
    for (const taken of nodeStarNames(others, fileURLToPath(url), new Files())) plan.delete(taken);
  }
  if (plan.size === 0) return undefined;
  debug?.(`${JSON.stringify(specifier)} in the required ${url}: a facade adds ${plan.size} names`);
  return dataURL(standaloneFacadeSource(targetURL, plan, { specifier, importer: readableName(url) }));
}

/** Every line, column and offset stays: the statements, which are hoisted anyway, all move to the end. */
export function linkByRewriting(text: string, url: string, options: Options): string {
  const importer = importerFor(text, options);
  const statements = importer.requests.filter(({ isDynamic }) => !isDynamic);
  const facades = statements.map((request) => {
    try {
      return request.hasAttributes ? undefined : facadeFor(request, importer, url, options);
    } catch (error) {
      debug?.(`${JSON.stringify(request.specifier)} in the required ${url}: left to Node after ${error}`);
      return undefined;
    }
  });
  if (!facades.some(Boolean)) return text;
  const edit = new SourceEdit(text);
  for (const [index, { start, end, specifierStart, specifierEnd }] of statements.entries()) {
    const specifier = facades[index] ? JSON.stringify(facades[index]) : text.slice(specifierStart, specifierEnd);
    edit.blank(start, end, ';');
    edit.append(`${text.slice(start, specifierStart)}${specifier}${text.slice(specifierEnd, end)};`);
  }
  return edit.toString();
}
