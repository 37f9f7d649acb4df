// Says what to do about a finding.

import type { FileExportList } from '../export-list/result/export-list.js';
import { scriptKindOf } from '../platform/fs/extensions.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import { inertBuiltIn } from '../platform/node/built-ins.js';
import { isPlainWord } from '../platform/syntax/names.js';
import { nearestName } from '../runtime/errors/nearest-name.js';
import type { Finding } from './finding.js';
import type { ModuleExports } from './module-exports.js';

const LOADER = 'run Node with --import cjs-named/register';
const INSIDE_DEPENDENCY = `This import is inside a dependency: ${LOADER}.`;

const quote = JSON.stringify;

/** Says why a name does not seem to exist at all. Returns undefined if it may. */
export function absenceOf(
  name: string,
  { names, complete, inherits }: Pick<FileExportList, 'names' | 'complete' | 'inherits'>,
): string | undefined {
  const listed = names.map((entry) => entry.name);
  if (listed.includes(name)) return undefined;
  const nearest = nearestName(name, listed);
  const hint = nearest === undefined ? '' : ` Did you mean '${nearest}'?`;
  if (complete && !inherits) return `The module has no such name.${hint}`;
  return hint ? `The module's source shows no such name.${hint}` : undefined;
}

const absenceAmong = (name: string, names: string[]): string | undefined =>
  absenceOf(name, {
    names: names.map((each) => ({ name: each, source: 'es-module' })),
    complete: true,
    inherits: false,
  });

function adviceForESModule(name: string, target: string, exports: ModuleExports): string {
  if (name === 'default') return 'The module has no default export, and export * passes none on.';
  const stars = exports.commonJSBehind(target);
  if (
    exports.isListed(target, name) ||
    stars.some(({ path }) => absenceOf(name, exports.exportListOf(path)) === undefined)
  )
    return `It can only come from CommonJS through export *. Run cjs-named fix, or ${LOADER}.`;
  const names = [exports.moduleAt(target).exports, ...stars.map(({ path }) => exports.exportListOf(path).names)].flat();
  return (
    absenceAmong(
      name,
      names.map((each) => each.name),
    ) ?? 'The module has no such name.'
  );
}

function adviceForName({ kind, module, request, target = '', name = '' }: Finding, exports: ModuleExports): string {
  const format = exports.formatOf(target);
  if (format === 'built-in') return absenceAmong(name, Object.keys(inertBuiltIn(target) ?? {})) as string;
  if (format === 'json') return 'JSON has only a default export. Import that, and read the key off it.';
  if (format === 'module') return adviceForESModule(name, target, exports);
  const absence = absenceOf(name, exports.exportListOf(target));
  if (absence !== undefined) return absence;
  if (isInNodeModules(module.path)) return INSIDE_DEPENDENCY;
  if (kind === 'member')
    return `Node does not detect this name, so it is undefined. Read it off the default export, or ${LOADER}.`;
  const key = isPlainWord(name) ? name : `${quote(name)}: value`;
  return `Write: import pkg from ${quote(request?.specifier)}; const { ${key} } = pkg; or ${LOADER}.`;
}

const INSTEAD_OF_GLOBAL: Record<string, string> = {
  require: 'Use import, or createRequire(import.meta.url) from node:module.',
  __dirname: 'Use import.meta.dirname.',
  __filename: 'Use import.meta.filename.',
};

function adviceForFormat({ module }: Finding): string {
  const byExtension = scriptKindOf(module.path)?.format !== undefined;
  const cause = byExtension ? 'its extension' : 'the "type" in package.json';
  return module.syntax === 'module'
    ? `It is written as an ES module, but by ${cause} Node loads it as CommonJS. Change that, or name it .mjs.`
    : `It is written as CommonJS, but by ${cause} Node loads it as an ES module. Change that, or name it .cjs.`;
}

export function adviceFor(finding: Finding, exports: ModuleExports): string {
  const { kind, module, request, name = '' } = finding;
  const isInstalled = isInNodeModules(module.path);
  const unlessInstalled = (advice: string): string => (isInstalled && !request?.isDynamic ? INSIDE_DEPENDENCY : advice);
  const atFault = isInstalled ? ' The package is at fault: tell its authors.' : '';
  switch (kind) {
    case 'ambiguous':
      return 'Two export * give this name. Export the one that is meant by name.';
    case 'type':
      return `Node's type stripping and verbatimModuleSyntax keep this import, though no value is used. Write: type ${name}.`;
    case 'incomplete':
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
      return `The package's ${request?.specifier?.startsWith('#') ? '"imports"' : '"exports"'} give Node no file for this path.`;
    case 'alias':
      return 'Node does not read the "paths" of a tsconfig. Unless a tool rewrites the output, use "imports" in package.json.';
    case 'format':
      return adviceForFormat(finding) + atFault;
    case 'called':
      return `A namespace is never a function. ${request?.isDynamic ? 'Call its default export.' : `Write: import ${name} from ${quote(request?.specifier)}.`}${atFault}`;
    case 'double-default':
      return 'The default import is module.exports, and what it is used as lies at its .default. Read that, or run Node with --import cjs-named/register.';
    case 'global':
      return `An ES module has no ${name}.${atFault || ` ${INSTEAD_OF_GLOBAL[name] ?? 'Use export.'}`}`;
    default:
      return adviceForName(finding, exports);
  }
}
