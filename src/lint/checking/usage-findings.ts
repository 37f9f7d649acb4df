// Finds imports that Node links, and whose use then fails.

import type { Use } from '../../ast/project-source/uses.js';
import { takesNamespace } from '../../ast/requests.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { isBareSpecifier } from '../../resolve/specifiers.js';
import { NEVER_LISTED } from '../../text/names.js';
import { hasESModuleInterop } from '../project/compilation.js';
import type { Finding, FindingKind, ResolvedRequest } from './finding.js';
import type { ImportCycles } from './import-cycles.js';
import type { ProgramModules } from './program-modules.js';
import type { SourceModule } from './source-module.js';

const WRAPPER_KEYS: unknown[] = ['default', '__esModule', 'module.exports'];

/** Whether the importer reads `ns.default`, and so was written for the namespace that Node gives it. */
export const expectsNodeNamespace = (uses: Use[]): boolean => uses.some(({ member }) => WRAPPER_KEYS.includes(member));

const isCall = ({ role }: Use): boolean => role === 'call' || role === 'element';
const runs = ({ meaning }: Use): boolean => meaning === 'value' || meaning === 'either';

const findingAt = (
  resolved: ResolvedRequest,
  kind: FindingKind,
  use: Use,
  throws: boolean,
  name?: string,
): Finding => ({
  ...resolved,
  kind,
  isCertain: throws && use.when === 'always',
  position: use.position,
  name,
  use,
});

/** Finds `import * as express from 'express'; express()`. A namespace is never a function. */
function calledNamespace(resolved: ResolvedRequest, uses: Use[], exports: ProgramModules): Finding[] {
  const { module, request, target } = resolved;
  const calls = uses.filter((use) => isCall(use) && use.when !== 'guarded');
  if (calls.length === 0 || uses.some(({ role }) => role === 'test')) return [];
  // Without esModuleInterop, or for a module with __esModule, tsc's CommonJS gets `module.exports` itself.
  const getsModuleExports =
    module.becomesRequire(request) &&
    (!hasESModuleInterop(module.compilation) || exports.isListed(target, '__esModule'));
  return getsModuleExports ? [] : calls.map((call) => findingAt(resolved, 'called', call, true, request.namespace));
}

/** Finds each `ns.a` that is undefined, because Node does not detect the name or the module lacks it. */
function undefinedMembers(resolved: ResolvedRequest, uses: Use[], exports: ProgramModules): Finding[] {
  const { module, target } = resolved;
  if (exports.formatOf(target) === 'json' && module.resolvedBy === 'bundler') return [];
  const byMember = new Map<string, Use[]>();
  for (const use of uses)
    if (use.member !== undefined && !byMember.get(use.member)?.push(use)) byMember.set(use.member, [use]);
  const knowsNamespace = expectsNodeNamespace(uses);
  return [...byMember].flatMap(([name, reads]): Finding[] => {
    if (NEVER_LISTED.has(name) || exports.bindingOf(target, name) !== undefined) return [];
    const findings = reads.map((read) => findingAt(resolved, 'member', read, !!read.isMemberDereferenced, name));
    const isTested = reads.some(({ isMemberDereferenced, when }) => !isMemberDereferenced || when === 'guarded');
    // `if (ns.a) ns.a()` on a module that really has no `a` is a test for a feature.
    const isHiddenByNode = exports.isListed(target, name) || (!isTested && exports.mayHaveUnlistedNames(target));
    const isWorthNaming = !knowsNamespace && (isHiddenByNode || !(isTested || isInNodeModules(module.path)));
    return isWorthNaming || findings.some(({ isCertain }) => isCertain) ? findings : [];
  });
}

/** Finds `ns[key]` and `use(ns)`, where the namespace of CommonJS or JSON lacks some of the module's names. */
function incompleteNamespace(resolved: ResolvedRequest, uses: Use[], exports: ProgramModules): Finding[] {
  const { module, request, target } = resolved;
  if (isInNodeModules(module.path) || expectsNodeNamespace(uses)) return [];
  const positions = request.isExport ? [request.start] : uses.flatMap(({ takes, position }) => (takes ? position : []));
  if (positions.length === 0) return [];
  const hiddenNames = exports.hiddenNamesOf(target);
  const seemsEmpty = !exports.exportListOf(target).seemsComplete && exports.nodeNamesOf(target).certain.length === 0;
  if (hiddenNames.length === 0 && !seemsEmpty) return [];
  return positions.map((position) => ({ ...resolved, kind: 'namespace', isCertain: false, position, hiddenNames }));
}

/** Whether the module's default lies behind `__esModule`, in an object that cannot be called in its place. */
export function hasWrappedDefault(target: string, exports: ProgramModules): boolean {
  // A file that does not have the word, and re-exports no other, needs no analysis.
  const info = exports.files.info(target);
  const isPlain = info.format === 'commonjs' && info.extended.complete && info.extended.reexports.length === 0;
  if (isPlain && !exports.files.source(target).includes('__esModule')) return false;
  const hasKeys = exports.isListed(target, '__esModule') && exports.isListed(target, 'default');
  return hasKeys && !exports.exportListOf(target).mayBeFunction;
}

/** Finds `import traverse from '@babel/traverse'; traverse()`, where the function lies at `traverse.default`. */
function doubleDefault(resolved: ResolvedRequest, exports: ProgramModules): Finding[] {
  const { module, request, target } = resolved;
  const imported = request.names.find(({ name }) => name === 'default');
  const isRead = imported !== undefined || takesNamespace(request);
  if (!isRead || module.compilation.isBundled || !hasWrappedDefault(target, exports)) return [];
  const kind = 'double-default';
  const isOwn = !isInNodeModules(module.path);
  if (!imported) {
    const calls = module.usesOf(request).filter(({ member, isMemberCalled }) => member === 'default' && isMemberCalled);
    return calls.map((call) => findingAt(resolved, kind, call, true));
  }
  if (request.isExport) return isOwn ? [{ ...resolved, kind, isCertain: false, position: imported.position }] : [];

  const uses = module.usesOf(request, imported.alias).filter(runs);
  if (expectsNodeNamespace(uses)) return [];
  const { complete } = exports.exportListOf(target);
  const exists = (member: string): boolean => exports.isListed(target, member) || member in {};
  const failing = uses.filter((use) => isCall(use) || (complete && use.member !== undefined && !exists(use.member)));
  const isTested = uses.some(({ role }) => role === 'test');
  const throws = (use: Use): boolean => !isTested && (isCall(use) || !!use.isMemberDereferenced);
  if (failing.length > 0) return failing.map((use) => ({ ...findingAt(resolved, kind, use, throws(use)), imported }));
  // Compiled to CommonJS, `use(a)` passed on the default. An importer that reads a member knows what it has now.
  const doubtful = uses.some(({ member }) => member !== undefined && exists(member)) ? [] : uses;
  return isOwn && !isTested ? doubtful.map((use) => findingAt(resolved, kind, use, false)) : [];
}

/** Finds a variable that is read before its module has run. CommonJS gave undefined there, and Node throws. */
function earlyReads(resolved: ResolvedRequest, cycles: ImportCycles): Finding[] {
  const { module, request, target } = resolved;
  const isForDecorator = (use: Use): boolean => !!(use.isInMetadata || use.isInDecorator);
  const mayBeEarly = (use: Use): boolean =>
    use.when === 'always' &&
    (isForDecorator(use) ? runs(use) : use.meaning === 'value' && !cycles.isOnlyRoot(module.path));
  return (request.isExport ? [] : request.names).flatMap(({ name, alias }) => {
    const reads = module.usesOf(request, alias).filter(mayBeEarly);
    const owner = reads.length > 0 ? cycles.declarationOf(target, name) : undefined;
    const isTooEarly = owner ? cycles.runsBefore(module.path, owner.path) : 'no';
    // Many a cycle works, by the order in which it is entered. A decorator's was never meant to depend on that.
    const fails = (use: Use): boolean =>
      (!use.isInMetadata || !!owner?.isClass) && (isTooEarly === 'may' ? isForDecorator(use) : isTooEarly !== 'no');
    return reads
      .filter(fails)
      .map((use) => findingAt(resolved, 'cycle', use, isTooEarly === 'yes' && isForDecorator(use), alias));
  });
}

/** Finds `import Ajv from 'ajv'; new Ajv()` under `nodenext`, where the package's types have the class at `Ajv.default`. */
export function typedDoubleDefaults(module: SourceModule, exports: ProgramModules): Finding[] {
  return (module.isResolvedAsNodeByTSC && !isInNodeModules(module.path) ? module.requests : []).flatMap(
    (request): Finding[] => {
      const { specifier = '', names, isExport } = request;
      const imported =
        isExport || !isBareSpecifier(specifier) ? undefined : names.find(({ name }) => name === 'default');
      const uses = imported ? module.usesOf(request, imported.alias) : [];
      const use = expectsNodeNamespace(uses)
        ? undefined
        : uses.find((each) => isCall(each) || (each.isWholeType && each.meaning !== 'value'));
      const target = use && exports.targetOf(module, specifier);
      const types =
        target && isInNodeModules(target) ? exports.types.pathFor(specifier, module.path, target) : undefined;
      if (!use || !target || !types || !exports.types.hasWrappedDefault(types)) return [];
      const isWrappedAtRunTime =
        exports.formatOf(target) === 'commonjs' && hasWrappedDefault(target, exports) && uses.some(isCall);
      return isWrappedAtRunTime
        ? []
        : [{ ...findingAt({ module, request, target }, 'double-default', use, false), imported, isOnlyTyped: true }];
    },
  );
}

/** Returns the findings about what a module does with one of its imports. */
export function usageFindings(resolved: ResolvedRequest, exports: ProgramModules, cycles: ImportCycles): Finding[] {
  const { module, request, target } = resolved;
  const isCommonJS = exports.formatOf(target) === 'commonjs';
  // Installed files are parsed only for this, which is worth it only where they import CommonJS.
  if (!isCommonJS && isInNodeModules(module.path)) return [];
  const uses = takesNamespace(request) && !request.isExport ? module.usesOf(request).filter(runs) : [];
  const calls = calledNamespace(resolved, uses, exports);
  if (module.becomesRequire(request)) return calls;
  const findings = [...calls, ...undefinedMembers(resolved, uses, exports)];
  const isJSON = exports.formatOf(target) === 'json' && module.resolvedBy !== 'bundler';
  if (takesNamespace(request) && (isCommonJS || isJSON)) findings.push(...incompleteNamespace(resolved, uses, exports));
  return [...findings, ...(isCommonJS ? doubleDefault(resolved, exports) : earlyReads(resolved, cycles))];
}
