// Decides how each finding in the user's own files is fixed, or says why it is left.

import type { Use } from '../../ast/project-source/uses.js';
import type { ImportedName } from '../../ast/requests.js';
import { messageOf } from '../../platform/diagnostics/errors.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { isCapitalised } from '../../text/names.js';
import { absenceOf, adviceFor, isMentioned } from '../checking/advice.js';
import type { Finding, ResolvedRequest } from '../checking/finding.js';
import type { ProgramModules } from '../checking/program-modules.js';
import type { SourceModule } from '../checking/source-module.js';
import { expectsNodeNamespace, hasWrappedDefault } from '../checking/usage-findings.js';
import type { FileFix, NameForm, RequestFix } from './fixes.js';
import type { Hazards } from './hazards.js';
import { GLOBAL_VALUES } from './rewrite-globals.js';

type FindingInImport = Finding & ResolvedRequest;

export class FixPlanner {
  readonly fixes = new Map<SourceModule, FileFix>();
  private readonly exports: ProgramModules;
  private readonly hazards: Hazards;
  private readonly mayWrite: (path: string) => boolean;

  constructor(exports: ProgramModules, hazards: Hazards, mayWrite: (path: string) => boolean) {
    this.exports = exports;
    this.hazards = hazards;
    this.mayWrite = mayWrite;
  }

  /** Plans to fix each finding, and returns those for which that cannot be done safely, with the reason. */
  addAll(findings: Finding[]): Map<Finding, string> {
    const left = new Map<Finding, string>();
    for (const finding of findings) {
      try {
        const reason = this.add(finding);
        if (reason !== undefined) left.set(finding, reason);
      } catch (error) {
        left.set(finding, messageOf(error));
      }
    }
    // A default import in place of a namespace, planned for a later use, cures the earlier ones too.
    for (const finding of left.keys()) if (this.isCuredByDefaultImport(finding)) left.delete(finding);
    return left;
  }

  private isCuredByDefaultImport({ kind, module, request, target = '', name = '' }: Finding): boolean {
    const isAboutNamespace = kind === 'namespace' || (kind === 'member' && this.exports.isListed(target, name));
    return isAboutNamespace && !!this.fixes.get(module)?.requests.get(request?.start ?? -1)?.importsDefault;
  }

  private add(finding: Finding): string | undefined {
    const { kind, module, request, target } = finding;
    if (isInNodeModules(module.path)) return adviceFor(finding, this.exports);
    if (!this.mayWrite(module.path))
      return 'The file lies outside the package that was given. Run fix on its own package.';
    if (kind === 'global') return this.defineGlobal(finding);
    if (!request || target === undefined) return adviceFor(finding, this.exports);
    const inImport = { ...finding, request, target };
    if (kind === 'incomplete') return this.completeSpecifier(inImport);
    return request.isDynamic ? adviceFor(finding, this.exports) : this.rewriteStatement(inImport);
  }

  private rewriteStatement(finding: FindingInImport): string | undefined {
    const format = this.exports.formatOf(finding.target);
    switch (finding.kind) {
      case 'attribute':
        return this.unless(this.hazards.types.ofAttribute(finding.module), finding, { needsAttribute: true });
      case 'type':
        return this.markAsType(finding);
      case 'member':
      case 'namespace':
      case 'called':
        return this.importDefaultForNamespace(finding);
      case 'double-default':
        return this.unwrapDefault(finding);
      case 'commonjs':
      case 'absent':
        if (format === 'commonjs' || format === 'json') return this.readOffDefault(finding);
        return format === 'module' ? this.exportFromBarrel(finding) : adviceFor(finding, this.exports);
      default:
        return adviceFor(finding, this.exports);
    }
  }

  private fixOfFile(module: SourceModule): FileFix {
    const fix = this.fixes.get(module) ?? { requests: new Map(), globals: new Set() };
    this.fixes.set(module, fix);
    return fix;
  }

  private fixFor({ module, request }: Pick<ResolvedRequest, 'module' | 'request'>): RequestFix {
    const { requests } = this.fixOfFile(module);
    const fix = requests.get(request.start) ?? { forms: new Map(), markedAsType: new Set(), starNames: new Set() };
    requests.set(request.start, fix);
    return fix;
  }

  private defineGlobal(finding: Finding): string | undefined {
    const { module, name = '', position } = finding;
    const use = finding.use as Use;
    const reason = GLOBAL_VALUES.has(name) ? this.hazards.ofImportMeta(module, use) : adviceFor(finding, this.exports);
    if (reason !== undefined) return reason;
    const fix = this.fixOfFile(module);
    fix.globals.add(position);
    fix.mayRunEarly ||= this.hazards.mayRunEarly(module, use);
    return undefined;
  }

  /** Only a finding about a use that fails has `imported`. An importer that passes its default on may mean either. */
  private unwrapDefault(finding: FindingInImport): string | undefined {
    const { module, request, imported } = finding;
    if (!imported) return adviceFor(finding, this.exports);
    const isListed = (member = ''): boolean => !finding.isOnlyTyped && this.exports.isListed(finding.target, member);
    if (module.usesOf(request, imported.alias).some(({ role, member }) => role === 'test' || isListed(member)))
      return 'The file also tests the import, or reads a member of module.exports off it. Write .default where that is meant.';
    const reason = this.hazards.ofUnwrapping(finding, imported.alias);
    return this.unless(reason, finding, { unwrapping: this.hazards.types.unwrappingOf(finding) });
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
    const absence = absenceOf(name, target, this.exports);
    if (absence !== undefined) return absence;
    const isListed = this.exports.isListed(target, name);
    const mayBeValue =
      module.needOf(request, alias) === 'value' && (!isCapitalised(name) || isMentioned(name, target, this.exports));
    if (module.isTypeScript && !isListed && !mayBeValue)
      return 'The module is not known to have it, so it may be a type or a const enum.';
    const againstVariable = this.hazards.ofVariable(finding, name, alias);
    const form = againstVariable === undefined ? 'variable' : this.otherFormOf(finding, name, alias);
    const reason = form ? this.hazards.ofDefaultImport(finding) : againstVariable;
    if (form && reason === undefined) this.fixFor(finding).forms.set(position, form);
    return reason;
  }

  private otherFormOf(finding: FindingInImport, name: string, alias: string): NameForm | undefined {
    if (this.hazards.allowsMembers(finding, name, alias)) return 'member';
    return this.hazards.allowsAlias(finding, name, alias) ? 'alias' : undefined;
  }

  /** A name that comes through the user's own `export *` of CommonJS is exported there by name. */
  private exportFromBarrel(finding: FindingInImport): string | undefined {
    const { exports } = this;
    const { name } = finding.imported as ImportedName;
    const stars = exports.commonJSBehind(finding.target);
    const listing = stars.filter(({ path }) => exports.isListed(path, name));
    const possible = stars.filter(({ path }) => absenceOf(name, path, exports) === undefined);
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
    if (request.isExport) return adviceFor(finding, exports);
    if (format === 'module') {
      const isOnlyCalled = uses.every(({ role }) => role === 'call' || role === 'element');
      const hasDefault = exports.bindingOf(target, 'default') !== undefined;
      return this.unless(
        kind === 'called' && isOnlyCalled && hasDefault ? undefined : adviceFor(finding, exports),
        finding,
        { importsDefault: true },
      );
    }
    if (kind === 'called' && format === 'commonjs' && hasWrappedDefault(target, exports))
      return 'The function seems to lie at .default of the default import. Call that, or import the default and use the loader.';
    if (format === 'unknown' || (kind === 'member' && (format === 'built-in' || absenceOf(name, target, exports))))
      return adviceFor(finding, exports);
    const isPassedOn = uses.some(({ takes }) => takes === 'whole');
    if (expectsNodeNamespace(uses) || (kind !== 'called' && format !== 'json' && isPassedOn))
      return 'The namespace is also passed on, or read for its default. If that code wants module.exports, write a default import.';
    return this.unless(this.hazards.ofDefaultImport(finding), finding, { importsDefault: true });
  }
}
