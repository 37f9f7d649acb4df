// Says what to do about a finding.

import { EventEmitter } from 'node:events';
import { scriptKindOf } from '../../platform/fs/extensions.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { inertBuiltIn } from '../../platform/node/built-ins.js';
import { nodeHas } from '../../platform/node/versions.js';
import { nearestName } from '../../runtime/errors/nearest-name.js';
import { isPlainWord, shownName } from '../../text/names.js';
import type { Finding } from './finding.js';
import type { ProgramModules } from './program-modules.js';

const LOADER = 'run Node with --import cjs-named/register';
const INSIDE_DEPENDENCY = `This import is inside a dependency: ${LOADER}.`;

const quote = JSON.stringify;

/** Says in a few words what a finding is about. */
export function subjectOf({
  kind,
  name = '',
  specifier,
}: Pick<Finding, 'kind' | 'name'> & { specifier?: string }): string {
  const from = JSON.stringify(specifier);
  if (kind === 'double-default') return `a double default in ${from}`;
  if (kind === 'called') return `a call of the namespace of ${from}`;
  if (kind === 'global') return `${name} in an ES module`;
  if (kind === 'format') return "the file's format";
  if (kind === 'switch') return 'code that the switch changes';
  if (kind === 'cycle' && !specifier) return `require(${quote(name)})`;
  if (kind === 'namespace') return `the whole namespace of ${from}`;
  if (kind === 'declared') return "the package's types";
  return /^(?:commonjs|absent|ambiguous|type|member|cycle)$/.test(kind) ? `${shownName(name)} from ${from}` : from;
}

function suggestionFor(name: string, names: string[]): string {
  const nearest = nearestName(name, names);
  return nearest === undefined ? '' : ` Did you mean '${nearest}'?`;
}

const noSuchName = (name: string, names: string[]): string =>
  `The module has no such name.${suggestionFor(name, names)}`;

/** Whether a word stands in the source of a CommonJS module, as a name that it inherits or adds late does. */
export function isMentioned(name: string, path: string, exports: ProgramModules): boolean {
  const word = new RegExp(`(?<![\\w$])${name.replace(/\W/g, '\\$&')}(?![\\w$])`);
  const { files, inherits } = exports.exportListOf(path);
  return (inherits && name in EventEmitter.prototype) || files.some((file) => word.test(exports.files.source(file)));
}

/** Says why a name does not seem to exist at all in a CommonJS or JSON file. Returns undefined if it may. */
export function absenceOf(name: string, path: string, exports: ProgramModules): string | undefined {
  const { names, complete, inherits } = exports.exportListOf(path);
  const listed = names.map((entry) => entry.name);
  if (listed.includes(name)) return undefined;
  if (complete && !inherits) return noSuchName(name, listed);
  const suggestion = suggestionFor(name, listed);
  return suggestion && !isMentioned(name, path, exports)
    ? `The module's source shows no such name.${suggestion}`
    : undefined;
}

const shownNames = (names: string[]): string =>
  names
    .slice(0, 3)
    .map((name) => quote(name))
    .join(', ') + (names.length > 3 ? ` and ${names.length - 3} more` : '');

function adviceForESModule(name: string, target: string, exports: ProgramModules): string {
  if (name === 'default') return 'The module has no default export, and export * passes none on.';
  const stars = exports.commonJSBehind(target);
  if (exports.isListed(target, name) || stars.some(({ path }) => absenceOf(name, path, exports) === undefined))
    return `It can only come from CommonJS through export *. Run cjs-named fix, or ${LOADER}.`;
  const names = [exports.moduleAt(target).exports, ...stars.map(({ path }) => exports.exportListOf(path).names)].flat();
  return noSuchName(
    name,
    names.map((each) => each.name),
  );
}

function adviceForName({ kind, module, request, target = '', name = '' }: Finding, exports: ProgramModules): string {
  const format = exports.formatOf(target);
  if (format === 'built-in') return noSuchName(name, Object.keys(inertBuiltIn(target) ?? {}));
  if (format === 'json') return 'JSON has only a default export. Import that, and read the key off it.';
  if (format === 'module') return adviceForESModule(name, target, exports);
  const absence = absenceOf(name, target, exports);
  if (absence !== undefined) return absence;
  if (isInNodeModules(module.path)) return INSIDE_DEPENDENCY;
  if (kind === 'member')
    return `Node does not detect this name, so it is undefined. Read it off the default export, or ${LOADER}.`;
  const key = isPlainWord(name) ? name : `${quote(name)}: value`;
  return `Write: import pkg from ${quote(request?.specifier)}; const { ${key} } = pkg; or ${LOADER}.`;
}

const INSTEAD_OF_GLOBAL: Record<string, string> = {
  require: 'Use import, or createRequire(import.meta.url) from node:module.',
  __dirname: 'Use dirname(fileURLToPath(import.meta.url)).',
  __filename: 'Use fileURLToPath(import.meta.url).',
};

function insteadOfGlobal({ name = '', use }: Finding): string {
  const asksForMain = name === 'require' ? use?.member === 'main' : name === 'module' && use?.member === undefined;
  if (asksForMain) return 'To tell whether it is the entry point, use import.meta.main (Node 22.18 and later).';
  if (name === 'module' && use?.member !== 'exports')
    return 'See what import.meta or require.resolve has in its place.';
  return INSTEAD_OF_GLOBAL[name] ?? 'Use export.';
}

function adviceForFormat({ module }: Finding): string {
  const byExtension = scriptKindOf(module.path)?.format !== undefined;
  const cause = byExtension ? 'its extension' : 'the "type" in package.json';
  return module.syntax === 'module'
    ? `It is written as an ES module, but by ${cause} Node loads it as CommonJS. Change that, or name it .mjs.`
    : `It is written as CommonJS, but by ${cause} Node loads it as an ES module. Change that, or name it .cjs and write that extension wherever it is required.`;
}

function adviceForCycle({ name, use, isCertain }: Finding): string {
  const cause = `Its module is in an import cycle, and ${isCertain ? 'has not' : 'may not have'} run when this is read.`;
  if (use?.isInMetadata)
    return `${cause} Wrap the type, as in Relation<${name}> or Awaited<${name}>, so that no metadata is written for it.`;
  return `${cause} Read it in a function${use?.isInDecorator ? `, as in forwardRef(() => ${name})` : ''}, or break the cycle.`;
}

export function adviceFor(finding: Finding, exports: ProgramModules): string {
  const { kind, module, request, name = '', hiddenNames = [] } = finding;
  if (finding.advice !== undefined) return finding.advice;
  const isInstalled = isInNodeModules(module.path);
  const unlessInstalled = (advice: string): string => (isInstalled && !request?.isDynamic ? INSIDE_DEPENDENCY : advice);
  const atFault = isInstalled ? ' The package is at fault: tell its authors.' : '';
  switch (kind) {
    case 'ambiguous':
      return 'Two export * give this name. Export the one that is meant by name.';
    case 'type':
      return `Node's type stripping and verbatimModuleSyntax keep this import, though no value is used. Write: type ${name}.`;
    case 'incomplete':
      if (request && module.survives(request) === 'no')
        return `Under "nodenext", tsc completes no specifier. Write ${quote(finding.completed)}.`;
      return unlessInstalled(`Node completes no specifier. Write ${quote(finding.completed)}.`);
    case 'attribute':
      if (request?.isDynamic) return 'Add the argument { with: { type: "json" } }, and read the default export.';
      return request?.hasAttributes
        ? 'Node 22 and later refuse "assert". Write: with { type: "json" }.'
        : unlessInstalled('Add: with { type: "json" }.');
    case 'asset':
      return 'Only a bundler can import such a file. Under Vite, add the cjs-named plugin.';
    case 'missing':
      return 'There is no such file.';
    case 'unexported':
      if (request?.specifier?.startsWith('#/') && !nodeHas('hashSlashImports'))
        return 'A specifier that starts with "#/" needs Node 24.14 or later.';
      return `The package's ${request?.specifier?.startsWith('#') ? '"imports"' : '"exports"'} give Node no file for this path.`;
    case 'alias':
      if (name)
        return `Under "nodenext", its types in ${name} have to be a .d.cts, and "paths" has to name that extension.`;
      return 'Node does not read the "paths" of a tsconfig. Unless a tool rewrites the output, use "imports" in package.json.';
    case 'format':
      return adviceForFormat(finding) + atFault;
    case 'called':
      return `A namespace is never a function. ${request?.isDynamic ? 'Call its default export.' : `Write: import ${name} from ${quote(request?.specifier)}.`}${atFault}`;
    case 'double-default':
      if (finding.isOnlyTyped)
        return `Under "nodenext", the package's types have this at .default of the default import, so tsc refuses it.`;
      return 'The default import is module.exports, and what it is used as lies at its .default. Read that, or run Node with --import cjs-named/register.';
    case 'namespace':
      return `Node's namespace lacks ${hiddenNames.length > 0 ? shownNames(hiddenNames) : "the module's names"}. Use the default export, or ${LOADER}.`;
    case 'cycle':
      return adviceForCycle(finding);
    case 'declared':
      return `They promise ${shownNames(hiddenNames)}, which importers cannot name in plain Node. Run cjs-named annotate on this file.`;
    case 'global':
      return `An ES module has no ${name}.${atFault || ` ${insteadOfGlobal(finding)}`}`;
    default:
      return adviceForName(finding, exports);
  }
}
