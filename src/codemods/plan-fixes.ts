// Decides how each finding in the user's own files is fixed, or says why it is left.

import type { ImportedName } from '../ast/requests.js';
import { absenceOf, adviceFor } from '../checking/advice.js';
import type { Finding, FindingKind, ResolvedRequest } from '../checking/finding.js';
import type { ModuleExports } from '../checking/module-exports.js';
import { expectsNodeNamespace } from '../checking/runtime-findings.js';
import type { SourceModule } from '../checking/source-module.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import type { Hazards } from './hazards.js';
import type { RequestFix } from './rewrite-imports.js';

/** `fix` tries to rewrite these kinds of finding. */
export const FIXABLE_KINDS: readonly FindingKind[] = [
  'commonjs',
  'absent',
  'type',
  'incomplete',
  'attribute',
  'member',
  'called',
];

type FindingInImport = Finding & ResolvedRequest;

export class FixPlanner {
  /** This has the fixes of each module, by the start of their request. */
  readonly fixes = new Map<SourceModule, Map<number, RequestFix>>();
  private readonly exports: ModuleExports;
  private readonly hazards: Hazards;
  private readonly mayWrite: (path: string) => boolean;

  constructor(exports: ModuleExports, hazards: Hazards, mayWrite: (path: string) => boolean) {
    this.exports = exports;
    this.hazards = hazards;
    this.mayWrite = mayWrite;
  }

  /** Plans to fix a finding. If that cannot be done safely, it returns the reason. */
  add(finding: Finding): string | undefined {
    const { kind, module, request, target } = finding;
    if (isInNodeModules(module.path) || !request || target === undefined || !FIXABLE_KINDS.includes(kind))
      return adviceFor(finding, this.exports);
    if (!this.mayWrite(module.path))
      return 'The file lies outside the package that was given. Run fix on its own package.';
    const inImport = { ...finding, request, target };
    if (kind === 'incomplete') return this.completeSpecifier(inImport);
    if (request.isDynamic) return adviceFor(finding, this.exports);
    if (kind === 'attribute')
      return this.unless(this.hazards.ofAttribute(inImport), inImport, { needsAttribute: true });
    if (kind === 'type') return this.markAsType(inImport);
    if (kind === 'member' || kind === 'called') return this.importDefaultForNamespace(inImport);
    const format = this.exports.formatOf(target);
    if (format === 'commonjs' || format === 'json') return this.readOffDefault(inImport);
    return format === 'module' ? this.exportFromBarrel(inImport) : adviceFor(finding, this.exports);
  }

  private fixFor({ module, request }: Pick<ResolvedRequest, 'module' | 'request'>): RequestFix {
    const fixes = this.fixes.get(module) ?? new Map<number, RequestFix>();
    const fix = fixes.get(request.start) ?? {
      destructured: new Set(),
      asMembers: new Set(),
      markedAsType: new Set(),
      starNames: new Set(),
    };
    this.fixes.set(module, fixes.set(request.start, fix));
    return fix;
  }

  /** Records a change unless there is a reason against it, and returns that reason. */
  private unless(
    reason: string | undefined,
    resolved: ResolvedRequest,
    change: Partial<RequestFix>,
  ): string | undefined {
    if (reason === undefined) Object.assign(this.fixFor(resolved), change);
    return reason;
  }

  private completeSpecifier(finding: FindingInImport): string | undefined {
    const { module, request, completed = '' } = finding;
    if (request.isDynamic && module.detailsOf(request).isGuarded)
      return 'The program handles the failure of this import(), so it would run differently if that succeeded.';
    return this.unless(this.hazards.ofCompletion(finding, completed), finding, { specifier: completed });
  }

  private markAsType(finding: FindingInImport): string | undefined {
    const { request, imported } = finding;
    const { name, position } = imported as ImportedName;
    if (name === 'default' && request.names.length > 1)
      return 'Import this default with "import type", in a statement of its own.';
    this.fixFor(finding).markedAsType.add(position);
    return undefined;
  }

  /** `import { a } from 'x'` is to become `import x from 'x'`, with `const { a } = x` if that is sure to do, and else `x.a`. */
  private readOffDefault(finding: FindingInImport): string | undefined {
    const { module, request, target } = finding;
    const { name, alias, position } = finding.imported as ImportedName;
    const absence = absenceOf(name, this.exports.exportListOf(target));
    if (absence !== undefined) return absence;
    const isSurelyValue = module.needOf(request, alias) === 'value' && !/^\p{Lu}/u.test(name);
    if (module.isTypeScript && !isSurelyValue && !this.exports.isListed(target, name))
      return 'The module is not known to have it, so it may be a type or a const enum.';
    const againstVariable = this.hazards.ofVariable(finding, name, alias);
    const needsMembers = againstVariable !== undefined && this.hazards.allowsMembers(finding, name, alias);
    const reason = (needsMembers ? undefined : againstVariable) ?? this.hazards.ofDefaultImport(finding);
    if (reason === undefined) this.fixFor(finding)[needsMembers ? 'asMembers' : 'destructured'].add(position);
    return reason;
  }

  /** A name that comes through the user's own `export *` of CommonJS is exported there by name. */
  private exportFromBarrel(finding: FindingInImport): string | undefined {
    const { exports } = this;
    const { name } = finding.imported as ImportedName;
    const stars = exports.commonJSBehind(finding.target);
    const listing = stars.filter(({ path }) => exports.isListed(path, name));
    const possible = stars.filter(({ path }) => absenceOf(name, exports.exportListOf(path)) === undefined);
    const [star, ...others] = listing.length > 0 ? listing : possible;
    if (!star || name === 'default' || (finding.module.isTypeScript && listing.length === 0))
      return adviceFor(finding, exports);
    if (others.some(({ path }) => path !== star.path)) return 'More than one module behind export * may have it.';
    if (isInNodeModules(star.barrel.path) || !this.mayWrite(star.barrel.path))
      return 'The export * that hides it is inside a dependency: run Node with --import cjs-named/register.';
    const inBarrel = { module: star.barrel, request: star.request, target: star.path };
    const reason = this.hazards.ofVariable(inBarrel, name, undefined) ?? this.hazards.ofDefaultImport(inBarrel);
    if (reason === undefined) this.fixFor(inBarrel).starNames.add(name);
    return reason;
  }

  /** `import * as x from 'x'` is to become `import x from 'x'`. */
  private importDefaultForNamespace(finding: FindingInImport): string | undefined {
    const { exports } = this;
    const { kind, module, request, target, name = '' } = finding;
    const format = exports.formatOf(target);
    const uses = module.usesOf(request);
    if (format === 'module') {
      const isOnlyCalled = uses.every(({ role }) => role === 'call' || role === 'element');
      const hasDefault = exports.bindingOf(target, 'default') !== undefined;
      return this.unless(
        kind === 'called' && isOnlyCalled && hasDefault ? undefined : adviceFor(finding, exports),
        finding,
        { importsDefault: true },
      );
    }
    const isBehindDefault =
      format === 'commonjs' && exports.isListed(target, '__esModule') && exports.isListed(target, 'default');
    if (kind === 'called' && isBehindDefault && !exports.exportListOf(target).mayBeFunction)
      return 'The function seems to lie at .default of the default import. Call that, or import the default and use the loader.';
    if (
      format === 'unknown' ||
      (kind === 'member' && (format === 'built-in' || absenceOf(name, exports.exportListOf(target))))
    )
      return adviceFor(finding, exports);
    const isPassedOn = uses.some(
      ({ meaning, role }) => meaning === 'either' || (meaning === 'value' && role === 'other'),
    );
    if (expectsNodeNamespace(uses) || (kind === 'member' && isPassedOn))
      return 'The namespace is also used as a whole, or for its default, which a default import would change.';
    return this.unless(this.hazards.ofDefaultImport(finding), finding, { importsDefault: true });
  }
}
