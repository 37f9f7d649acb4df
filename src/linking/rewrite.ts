// Points a module's static imports at facades by editing its text, for hosts without a resolve hook.

import { fileURLToPath } from 'node:url';
import { Importer } from '../importers/importer.js';
import type { Request } from '../importers/scan.js';
import { Files } from '../listing/files.js';
import { nodeStarNames } from '../listing/node-names.js';
import { debug } from '../log.js';
import type { Options } from '../options.js';
import { isInNodeModules } from '../packages.js';
import { loadPart } from '../parts.js';
import { demandOf } from './demand.js';
import { dataURL, standaloneFacadeSource } from './facade.js';
import { readableName } from './module-graph.js';
import { mayNeedFacade, type Plan, planFacade } from './plan.js';
import { type HostAbilities, NODE_ABILITIES, Target } from './target.js';

const quote = JSON.stringify;

/** As long as `import`, whose place it takes. */
const IMPORT_STAND_IN = '$cjs$i';

/**
 * Gives requests the specifiers in `replacements`, and keeps every line, column and offset. Static requests,
 * which are hoisted anyway, all move to the end. An `import()` becomes a call of a function at the end, which
 * `loadComputed` completes where a specifier is not a constant.
 */
export function withSpecifiers(
  text: string,
  requests: Request[],
  replacements: Map<Request, string>,
  loadComputed?: string,
): string {
  const movesStatements = [...replacements.keys()].some(({ isDynamic }) => !isDynamic);
  let body = '';
  let moved = '';
  let cases = '';
  let copied = 0;
  for (const request of requests) {
    const { start, end, specifierStart, specifierEnd, specifier } = request;
    const replacement = replacements.get(request);
    if (request.isDynamic) {
      const isComputed = specifier === undefined && loadComputed !== undefined && !request.hasAttributes;
      if ((replacement === undefined && !isComputed) || text[start + 6] === '.') continue;
      body += text.slice(copied, start) + IMPORT_STAND_IN;
      copied = start + IMPORT_STAND_IN.length;
      cases += isComputed ? ' ' : `case ${quote(specifier)}:return import(${quote(replacement)});`;
    } else if (movesStatements) {
      const written = replacement === undefined ? text.slice(specifierStart, specifierEnd) : quote(replacement);
      body += `${text.slice(copied, start)};${text.slice(start + 1, end).replace(/./g, ' ')}`;
      moved += `${text.slice(start, specifierStart)}${written}${text.slice(specifierEnd, end)};`;
      copied = end;
    }
  }
  if (copied === 0) return text;
  const standIn =
    cases &&
    `/* istanbul ignore next */function ${IMPORT_STAND_IN}(specifier){switch(specifier){${cases}}${loadComputed ?? ''}}`;
  return `${body}${text.slice(copied)}\n;${moved}${standIn}`;
}

/** The plan for one request of an importer, which knows the barrel's other `export *` too. */
export function planRequest(
  request: Request,
  importer: Importer,
  url: string,
  target: Target,
  options: Options,
  host: HostAbilities,
): Plan {
  const demand = demandOf(importer, [request], isInNodeModules(url));
  // Such a host cannot add to a barrel later, so its `export *` passes every key on.
  if (demand.star) Object.assign(demand, { needsKeys: true, readsValues: !host.keepsGettersUnread });
  if (!mayNeedFacade(demand, target.path, options) || target.outline.format !== 'commonjs') return new Map();
  const plan = planFacade(demand, target.offerTo(host), options);
  if (demand.star) {
    const others = importer.starSpecifiers.filter((star) => star !== request.specifier);
    for (const taken of nodeStarNames(others, url, new Files(target.surroundings.resolver))) plan.delete(taken);
    plan.delete('default');
  }
  return plan;
}

/** The text of the ES module at `url`, with its imports of CommonJS going through `data:` facades. */
export function linkByRewriting(text: string, url: string, options: Options): string {
  const importer = new Importer(text);
  const replacements = new Map<Request, string>();
  for (const request of importer.requests) {
    const { specifier } = request;
    if (specifier === undefined || request.isDynamic || request.hasAttributes) continue;
    try {
      const targetURL = loadPart('resolver').resolveImport(specifier, url);
      if (!targetURL.startsWith('file:')) continue;
      const plan = planRequest(request, importer, url, new Target(fileURLToPath(targetURL), options), options, {
        ...NODE_ABILITIES,
        keepsGettersUnread: true,
      });
      if (plan.size === 0) continue;
      debug?.(`${JSON.stringify(specifier)} in the required ${url}: a facade adds ${plan.size} names`);
      replacements.set(
        request,
        dataURL(standaloneFacadeSource(targetURL, plan, { specifier, importer: readableName(url) })),
      );
    } catch (error) {
      debug?.(`${JSON.stringify(specifier)} in the required ${url}: left to Node after ${error}`);
    }
  }
  return withSpecifiers(text, importer.requests, replacements);
}
