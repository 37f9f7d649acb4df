// Finds the imports of one module that plain Node would refuse to resolve or to link.

import { existsSync } from 'node:fs';
import { basename, extname } from 'node:path';
import type { Use } from '../../ast/project-source/uses.js';
import type { ImportedName, ModuleRequest } from '../../ast/requests.js';
import { isScriptPath } from '../../platform/fs/extensions.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { nodeHas } from '../../platform/node/versions.js';
import { AMBIGUOUS, UNKNOWN } from '../../resolve/resolve-export.js';
import { isCapitalised } from '../../text/names.js';
import { declarationsBeside } from '../project/installed-packages.js';
import type { Finding, FindingKind, ResolvedRequest } from './finding.js';
import type { ProgramModules } from './program-modules.js';
import type { RequestTarget } from './resolve-request.js';
import type { SourceModule } from './source-module.js';

export interface ModuleLinks {
  findings: Finding[];
  /** These are the imports that are there at run time, and lead to a file or a built-in module. */
  resolved: ResolvedRequest[];
  /** These static imports lead to nothing that we can find, and so are not checked. */
  unresolved: ModuleRequest[];
}

/** Node imports these beside scripts and JSON. */
const BINARY_EXTENSIONS = ['.node', '.wasm'];
/** Matches a URL that leads neither to a file nor to a built-in module. A Windows drive has only one letter. */
const OTHER_SCHEME = /^(?!file:|node:)\w{2,}:/;

/** Says what Node has against the way in which an import names its target. */
function specifierFaults(
  { module, request, target }: ResolvedRequest,
  found: RequestTarget & { kind: 'found' },
): FindingKind[] {
  if (target.startsWith('node:')) return [];
  const kinds: FindingKind[] = [];
  if (found.isAlias) kinds.push('alias');
  if (found.completed !== undefined) kinds.push('incomplete');
  if (extname(target) === '.json') {
    if (!request.hasAttributes || hasAssertKeyword(module, request)) kinds.push('attribute');
  } else if (!isScriptPath(target) && !BINARY_EXTENSIONS.includes(extname(target))) kinds.push('asset');
  return kinds;
}

/** An installed file is parsed only if it may have the word. */
const hasAssertKeyword = (module: SourceModule, request: ModuleRequest): boolean =>
  module.file.source.includes('assert', request.specifierEnd) && module.detailsOf(request).hasAssertKeyword;

/** Whether a fault of this kind stops the program, given that the import runs in Node. */
function isFatal(kind: FindingKind, module: SourceModule, request: ModuleRequest): boolean {
  // A tool such as tsc-alias may rewrite the output.
  if (kind === 'alias') return false;
  return !(kind === 'attribute' && !nodeHas('noImportAssertions') && hasAssertKeyword(module, request));
}

/**
 * Judges a name that Node cannot link. In TypeScript it may be a type, which matters only if the compiler keeps the
 * import. Returns undefined if it is dropped.
 */
function judgeUnlinkedName(
  { module, request, target }: ResolvedRequest,
  { name, alias }: ImportedName,
  exports: ProgramModules,
): Pick<Finding, 'kind' | 'isCertain'> | undefined {
  const kind = exports.formatOf(target) === 'commonjs' ? 'commonjs' : 'absent';
  if (!module.isTypeScript) return { kind, isCertain: true };
  const { keepsUnusedImports, tsconfig } = module.compilation;
  const need = module.needOf(request, alias);
  if (need === 'value') {
    // tsc replaces `Kind.A` by its value if the package's types have `const enum Kind`, and then drops the import.
    const inlinesEnums = !!tsconfig && !tsconfig.options.isolatedModules && keepsUnusedImports === 'no';
    const mayBeEnum = inlinesEnums && isCapitalised(name) && module.usesOf(request, alias).every(isPlainMemberRead);
    return { kind, isCertain: !mayBeEnum || exports.isListed(target, name) };
  }
  if (need === 'either' && exports.isListed(target, name)) return { kind, isCertain: true };
  const mayBeValue = need === 'either' && exports.mayHaveUnlistedNames(target);
  if (keepsUnusedImports === 'no') return mayBeValue && !isCapitalised(name) ? { kind, isCertain: false } : undefined;
  return { kind: mayBeValue ? kind : 'type', isCertain: keepsUnusedImports === 'yes' };
}

const isPlainMemberRead = ({ meaning, role, isMemberDereferenced }: Use): boolean =>
  meaning !== 'value' || (role === 'member' && !isMemberDereferenced);

function nameFindings(resolved: ResolvedRequest, exports: ProgramModules): Finding[] {
  const { module, request, target } = resolved;
  // A bundler gives JSON named exports.
  if (exports.formatOf(target) === 'json' && module.resolvedBy === 'bundler') return [];
  return request.names.flatMap((imported): Finding[] => {
    const { name, alias, position } = imported;
    const isDropped = module.needOf(request, alias) === 'none' && module.compilation.keepsUnusedImports === 'no';
    const binding = isDropped ? UNKNOWN : exports.bindingOf(target, name);
    if (binding === AMBIGUOUS) return [{ ...resolved, kind: 'ambiguous', isCertain: true, position, name, imported }];
    const verdict = binding === undefined ? judgeUnlinkedName(resolved, imported, exports) : undefined;
    return verdict ? [{ ...resolved, ...verdict, position, name, imported }] : [];
  });
}

/** Returns the findings about an import's specifier. An `import()` that may be a probe for an optional module has few. */
function specifierFindings(module: SourceModule, request: ModuleRequest, target: RequestTarget): Finding[] {
  if (module.resolvedBy === 'bundler' || module.becomesRequire(request) || target.kind === 'unresolved') return [];
  const path = target.kind === 'found' ? target.path : undefined;
  const kinds =
    target.kind === 'found' ? specifierFaults({ module, request, target: target.path }, target) : [target.kind];
  if (kinds.length === 0) return [];
  const mayBeProbe = request.isDynamic && (isInNodeModules(module.path) || module.detailsOf(request).isGuarded);
  if (mayBeProbe && target.kind !== 'found') return [];
  const reachesNode =
    module.resolvedBy === 'node' && (module.survives(request) === 'yes' || module.isResolvedAsNodeByTSC);
  const isCertain = reachesNode && !mayBeProbe && !(target.kind === 'missing' && target.mayBeBuiltLater);
  const completed = target.kind === 'found' ? target.completed : undefined;
  return kinds.map((kind) => ({
    kind,
    isCertain: isCertain && isFatal(kind, module, request),
    module,
    position: request.start,
    request,
    target: path,
    completed,
  }));
}

/** An import of types never reaches Node. But under `nodenext`, tsc refuses an incomplete specifier there too. */
function typeSpecifierFindings(
  module: SourceModule,
  request: ModuleRequest,
  specifier: string,
  exports: ProgramModules,
): Finding[] {
  const target = module.isResolvedAsNodeByTSC ? exports.resolver.resolveTypes(module, specifier) : undefined;
  if (target?.kind !== 'found' || target.completed === undefined || isInNodeModules(module.path)) return [];
  const { path, completed } = target;
  // Where Node strips the types, only their check fails.
  const isCertain = !module.compilation.isTypeStripped;
  return [{ kind: 'incomplete', isCertain, module, position: request.start, request, target: path, completed }];
}

/** Finds a package whose types are a .d.ts of the project's own, by `paths`. Under `nodenext`, tsc misses or misreads that. */
function ownTypesFindings(resolved: ResolvedRequest, exports: ProgramModules): Finding[] {
  const { module, request, target } = resolved;
  if (!module.isResolvedAsNodeByTSC || !isInNodeModules(target) || exports.formatOf(target) !== 'commonjs') return [];
  const aliased = module.compilation.tsconfig?.pathsFor(request.specifier as string) ?? [];
  const types = aliased.flatMap(declarationsBeside).find((path) => path.endsWith('.d.ts') && existsSync(path));
  const isOwn = types !== undefined && !isInNodeModules(types);
  return isOwn
    ? [{ ...resolved, kind: 'alias', isCertain: false, position: request.start, name: basename(types) }]
    : [];
}

export function linksOf(module: SourceModule, exports: ProgramModules): ModuleLinks {
  const links: ModuleLinks = { findings: [], resolved: [], unresolved: [] };
  for (const request of module.requests) {
    const { specifier } = request;
    if (specifier === undefined) continue;
    if (module.survives(request) === 'no') {
      links.findings.push(...typeSpecifierFindings(module, request, specifier, exports));
      continue;
    }
    if (OTHER_SCHEME.test(specifier)) {
      // Only a hook or a bundler can load `https:` or `virtual:`.
      if (!specifier.startsWith('data:') && !request.isDynamic && module.resolvedBy !== 'bundler')
        links.unresolved.push(request);
      continue;
    }
    const isRequired = module.becomesRequire(request);
    const target = exports.resolver.resolve(module, specifier, isRequired ? 'require' : 'import');
    links.findings.push(...specifierFindings(module, request, target));
    if (target.kind === 'found') {
      const resolved = { module, request, target: target.path };
      links.resolved.push(resolved);
      if (!isRequired) links.findings.push(...nameFindings(resolved, exports), ...ownTypesFindings(resolved, exports));
    } else if (target.kind === 'unresolved' && !request.isDynamic && !isRequired) links.unresolved.push(request);
  }
  return links;
}
