// Decides how each refused import of the user's own files is mended, or why it is not safe to.

import { absenceOf, adviceFor } from '../checking/advice.js';
import type { LinkError } from '../checking/link-errors.js';
import type { ModuleExports } from '../checking/module-exports.js';
import type { ImportedName, ModuleRequest } from '../importers/statements/requests.js';
import { programOnTape } from '../importers/usage/token-tree.js';
import { occurrencesOf } from '../importers/usage/variables.js';
import { withTape } from '../lexer/lex.js';
import { isTypeScriptPath } from '../platform/fs/extensions.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import { stripTypes } from '../platform/node/type-stripping.js';
import type { StatementFix } from './rewrite-imports.js';

const IN_CYCLE = 'The file is in an import cycle, which may use its exports before a variable has its value.';

export class FixPlanner {
  readonly byFile = new Map<string, Map<ModuleRequest, StatementFix>>();
  private readonly exports: ModuleExports;
  /** The files that each of the user's own imports statically. */
  private readonly imports: Map<string, string[]>;

  constructor(exports: ModuleExports, imports: Map<string, string[]>) {
    this.exports = exports;
    this.imports = imports;
  }

  private at(file: string, request: ModuleRequest): StatementFix {
    const fixes = this.byFile.get(file) ?? new Map<ModuleRequest, StatementFix>();
    const fix = fixes.get(request) ?? { names: [], starNames: new Set() };
    this.byFile.set(file, fixes.set(request, fix));
    return fix;
  }

  private isInCycle(file: string): boolean {
    const reached = new Set(this.imports.get(file));
    for (const path of reached) for (const next of this.imports.get(path) ?? []) reached.add(next);
    return reached.has(file);
  }

  /** A variable would not be the type that TypeScript has under the same name. */
  private mayBeType(file: string, { alias }: ImportedName, { isExport, start, end }: ModuleRequest): boolean {
    if (!isTypeScriptPath(file) || !/^\p{Lu}/u.test(alias)) return false;
    if (isExport) return true;
    const text = this.exports.files.read(file).bytes.toString();
    const reads = (source: string): boolean[] =>
      withTape(source, () =>
        occurrencesOf(alias, programOnTape())
          .filter((word) => word.start < start || word.start >= end)
          .map(({ previous, next }) => previous?.kind === 'new' || next?.kind === '('),
      );
    const written = reads(text);
    const stripped = stripTypes(text);
    return !written.every(Boolean) && (stripped === text || reads(stripped).length < written.length);
  }

  private addName({
    file,
    request,
    target,
    imported,
  }: LinkError & { target: string; imported: ImportedName }): string | undefined {
    const exportList = this.exports.exportListOf(target);
    const absence = absenceOf(imported.name, exportList);
    if (absence !== undefined) return absence;
    const isListed = exportList.names.some(({ name }) => name === imported.name);
    if ((isTypeScriptPath(file) && !isListed && request.isExport) || this.mayBeType(file, imported, request))
      return 'It may also be used as a type, which a variable is not.';
    if (this.isInCycle(file)) return IN_CYCLE;
    this.at(file, request).names.push(imported);
    return undefined;
  }

  /** A name that comes through the user's own `export *` of CommonJS is exported there by name. */
  private addToBarrel(linkError: LinkError, name: string): string | undefined {
    const stars = this.exports.commonJSBehind(linkError.target as string);
    const exportList = stars.filter(({ path }) =>
      this.exports.exportListOf(path).names.some((entry) => entry.name === name),
    );
    const [star, other] =
      exportList.length > 0
        ? exportList
        : stars.filter(({ path }) => absenceOf(name, this.exports.exportListOf(path)) === undefined);
    if (!star || name === 'default') return adviceFor(linkError, this.exports);
    if (other && other.path !== star.path) return 'More than one module behind export * may have it.';
    if (isInNodeModules(star.barrel))
      return 'The export * that hides it is inside a dependency: run Node with --import cjs-named/register.';
    if (this.isInCycle(star.barrel)) return IN_CYCLE;
    this.at(star.barrel, star.request).starNames.add(name);
    return undefined;
  }

  /** Plans to mend a refusal, or returns why not. */
  add(linkError: LinkError): string | undefined {
    const { kind, file, request, target, imported } = linkError;
    if (kind === 'incomplete') this.at(file, request).specifier = linkError.completed;
    else if (kind === 'attribute') this.at(file, request).needsAttribute = true;
    else if (target === undefined || imported === undefined || kind === 'ambiguous' || target.startsWith('node:'))
      return adviceFor(linkError, this.exports);
    else if (kind === 'commonjs' || target.endsWith('.json')) return this.addName({ ...linkError, target, imported });
    else return this.addToBarrel(linkError, imported.name);
    return undefined;
  }
}
