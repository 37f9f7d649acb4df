// Finds code that Node links, and that then fails when it runs.

import type { Use } from '../ast/project-source/uses.js';
import { takesNamespace } from '../ast/requests.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import { NEVER_LISTED } from '../platform/syntax/names.js';
import { hasESModuleInterop } from '../project/compilation.js';
import type { Finding, ResolvedRequest } from './finding.js';
import type { ModuleExports } from './module-exports.js';
import type { SourceModule } from './source-module.js';

/** A tool loads its config file in its own way, and many give it `require` and `__dirname`. */
const isConfigFile = (path: string): boolean => /\.config\.\w+$/.test(path);

/** Whether the importer reads `ns.default`, and so was written for the namespace that Node gives it. */
export const expectsNodeNamespace = (uses: Use[]): boolean =>
  uses.some(({ member }) => member === 'default' || member === '__esModule' || member === 'module.exports');

/** Finds `import * as express from 'express'; express()`. A namespace is never a function. */
function calledNamespace(resolved: ResolvedRequest, uses: Use[], exports: ModuleExports): Finding[] {
  const { module, request, target } = resolved;
  if (uses.some(({ role }) => role === 'test')) return [];
  const calls = uses.filter(({ role, when }) => (role === 'call' || role === 'element') && when !== 'guarded');
  const call = calls.find(({ when }) => when === 'always') ?? calls[0];
  if (!call) return [];
  // Without esModuleInterop, or for a module with __esModule, tsc's CommonJS gets `module.exports` itself.
  if (
    module.becomesRequire(request) &&
    (!hasESModuleInterop(module.compilation) || exports.isListed(target, '__esModule'))
  )
    return [];
  const isCertain = call.when === 'always';
  return [{ ...resolved, kind: 'called', isCertain, position: call.position, name: request.namespace }];
}

/** Finds each `ns.a` that is undefined, because Node does not detect the name or the module lacks it. */
function undefinedMembers(resolved: ResolvedRequest, uses: Use[], exports: ModuleExports): Finding[] {
  const { module, request, target } = resolved;
  const isBundledJSON = exports.formatOf(target) === 'json' && module.resolvedBy === 'bundler';
  if (module.becomesRequire(request) || isBundledJSON) return [];
  const byMember = new Map<string, Use[]>();
  for (const use of uses)
    if (use.member !== undefined) byMember.set(use.member, [...(byMember.get(use.member) ?? []), use]);
  return [...byMember].flatMap(([name, reads]): Finding[] => {
    if (NEVER_LISTED.has(name) || exports.bindingOf(target, name) !== undefined) return [];
    const fatal = reads.find(({ isMemberDereferenced, when }) => isMemberDereferenced && when === 'always');
    const isTested = reads.some(({ isMemberDereferenced, when }) => !isMemberDereferenced || when === 'guarded');
    // `if (ns.a) ns.a()` on a module that really has no `a` is a test for a feature.
    const isHiddenByNode = exports.isListed(target, name) || (!isTested && exports.mayHaveUnlistedNames(target));
    const isWorthNaming = isHiddenByNode || !(isTested || isInNodeModules(module.path));
    if (!fatal && (!isWorthNaming || expectsNodeNamespace(uses))) return [];
    return [{ ...resolved, kind: 'member', isCertain: !!fatal, position: (fatal ?? reads[0]).position, name }];
  });
}

/** Finds `import traverse from '@babel/traverse'; traverse()`, where the function lies at `traverse.default`. */
function doubleDefault(resolved: ResolvedRequest, exports: ModuleExports): Finding[] {
  const { module, request, target } = resolved;
  const imported = request.names.find(({ name }) => name === 'default');
  if (!imported || request.isExport || module.becomesRequire(request) || module.compilation.isBundled) return [];
  // A file that does not have the word, and re-exports no other, needs no analysis.
  const info = exports.files.info(target);
  const isPlain = info.format === 'commonjs' && info.extended.complete && info.extended.reexports.length === 0;
  if (isPlain && !exports.files.source(target).includes('__esModule')) return [];
  const uses = module.usesOf(request, imported.alias).filter(({ meaning }) => meaning === 'value');
  if (expectsNodeNamespace(uses) || uses.every(({ role }) => role === 'other' || role === 'test')) return [];
  const has = (name: string): boolean => exports.isListed(target, name);
  const { complete, mayBeFunction } = exports.exportListOf(target);
  if (!has('__esModule') || !has('default') || mayBeFunction) return [];
  const fails = ({ role, member }: Use): boolean =>
    role === 'call' || role === 'element' || (complete && member !== undefined && !has(member) && !(member in {}));
  return uses.some(fails) ? [{ ...resolved, kind: 'double-default', isCertain: false, position: request.start }] : [];
}

/** Returns the findings about what a module does with one of its imports. */
export function usageFindings(resolved: ResolvedRequest, exports: ModuleExports): Finding[] {
  const { module, request, target } = resolved;
  const format = exports.formatOf(target);
  // Installed files are parsed only for this, which is worth it only where they import CommonJS.
  if (format !== 'commonjs' && isInNodeModules(module.path)) return [];
  const findings = format === 'commonjs' ? doubleDefault(resolved, exports) : [];
  if (!takesNamespace(request) || request.isExport) return findings;
  const uses = module.usesOf(request).filter(({ meaning }) => meaning === 'value');
  return [...findings, ...calledNamespace(resolved, uses, exports), ...undefinedMembers(resolved, uses, exports)];
}

/** Whether an installed source may use a variable of CommonJS. Only then is it worth parsing. */
const mayUseCommonJS = (source: string): boolean =>
  /\b(?:require\s*[(.]|__dirname|__filename|module\.exports|exports\.)/.test(source);

/** Finds `require`, `__dirname` and their kin in an ES module, where they do not exist. */
function globalFindings(module: SourceModule): Finding[] {
  const globals = [...module.summary.commonJSGlobals];
  // After `typeof require`, the file knows where it runs, and only what always runs can fail.
  const testsForCommonJS = globals.some(([, uses]) => uses.some(({ role }) => role === 'test'));
  const mayFail = ({ meaning, role, when }: Use): boolean =>
    meaning === 'value' && role !== 'test' && (when === 'always' || (when === 'conditional' && !testsForCommonJS));
  const reachesNode = module.resolvedBy === 'node' && !isConfigFile(module.path);
  return globals.flatMap(([name, all]): Finding[] => {
    const uses = all.filter(mayFail);
    const use = uses.find(({ when }) => when === 'always') ?? uses[0];
    return use
      ? [{ kind: 'global', isCertain: reachesNode && use.when === 'always', module, position: use.position, name }]
      : [];
  });
}

/** Returns the findings about a file whose syntax is not that of the format in which Node loads it. */
export function formatFindings(module: SourceModule): Finding[] {
  if (module.resolvedBy === 'bundler' || !module.runsAsModule) return [];
  if (module.declaredFormat === 'commonjs') {
    // Without a tsconfig, TypeScript may be meant for a tool that compiles it to CommonJS.
    const isCertain =
      module.resolvedBy === 'node' &&
      !isConfigFile(module.path) &&
      !(module.isTypeScript && !module.compilation.tsconfig);
    return [
      { kind: 'format', isCertain, module, position: module.requests[0]?.start ?? module.exports[0]?.start ?? 0 },
    ];
  }
  if (isInNodeModules(module.path) && !mayUseCommonJS(module.file.source)) return [];
  const findings = globalFindings(module);
  const hasCommonJSExports = findings.some(({ name }) => name === 'module' || name === 'exports');
  if (module.syntax === 'module' || !hasCommonJSExports) return findings;
  // A whole file of CommonJS has one fault, its format, and not one for each variable.
  const first = findings.find(({ isCertain }) => isCertain) ?? findings[0];
  return [{ ...first, kind: 'format', name: undefined }];
}
