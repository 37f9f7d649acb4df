// Rewrites import and export statements so that plain Node links them.
//
//   import { a } from 'x';   becomes   import x from 'x'; const { a } = x;   or each `a` becomes `x.a`
//   export { a } from 'x';   becomes   import x from 'x'; export const { a } = x;

import type { MagicString } from 'magic-string';
import { type Node, nameOf, type Range, rangeOf } from '../../ast/nodes.js';
import {
  importedNameOf,
  type RequestStatement,
  type Specifier,
  specifiersOf,
} from '../../ast/project-source/statements.js';
import type { ImportedName } from '../../ast/requests.js';
import type { CodeStyle } from './code-style.js';
import type { FileEditor } from './file-editor.js';
import type { NameForm, RequestFix } from './fixes.js';
import { rangesToRemove, type TokenList } from './tokens.js';

export class ImportRewriter {
  private readonly editor: FileEditor;
  private readonly source: string;
  private readonly edited: MagicString;
  private readonly tokens: TokenList;

  constructor(editor: FileEditor) {
    this.editor = editor;
    this.source = editor.file.source;
    this.edited = editor.edited;
    this.tokens = editor.tokens;
  }

  rewrite(statement: RequestStatement, fix: RequestFix): void {
    const style = this.editor.styleOf(statement);
    const from = this.rewriteSource(statement, fix, style);
    const specifiers = specifiersOf(statement);
    const isIn =
      (positions: Set<number>) =>
      (specifier: Specifier): boolean =>
        positions.has(importedNameOf(specifier)?.position ?? -1);
    for (const specifier of specifiers.filter(isIn(fix.markedAsType)))
      this.edited.appendRight(rangeOf(specifier).start, 'type ');
    if (fix.importsDefault) this.namespaceToDefault(specifiers);
    const wrapped = fix.unwrapping && specifiers.find((each) => importedNameOf(each)?.name === 'default');
    const renamedDefault = wrapped && this.unwrapDefault(statement, wrapped, fix, style);
    const removed = specifiers.filter((each) => fix.forms.has(importedNameOf(each)?.position ?? -1));
    if (removed.length + fix.starNames.size === 0) return;
    if (statement.type !== 'ImportDeclaration') this.rewriteExport(statement, removed, fix, from, style);
    else this.rewriteImport(statement, removed, fix, from, style, renamedDefault);
  }

  /**
   * Turns `import a from 'x'` into `import aModule from 'x'; const a = aModule.default ?? aModule`, and returns the new
   * name. The second half is for Vitest, Jest and the bundlers, which have unwrapped the default already.
   */
  private unwrapDefault(statement: Node, specifier: Specifier, { unwrapping }: RequestFix, style: CodeStyle): string {
    const { alias } = importedNameOf(specifier) as ImportedName;
    const whole = this.editor.freeNames.like(`${alias}Module`);
    const { start, end } = rangeOf(specifier.local);
    this.edited.update(start, end, whole);
    const value = {
      untyped: `${whole}.default ?? ${whole}`,
      'typed-as-wrapper': `(${whole}.default ?? ${whole}) as typeof ${whole}.default`,
      'typed-as-default': `(${whole} as unknown as { default?: typeof ${whole} }).default ?? ${whole}`,
    }[unwrapping ?? 'untyped'];
    const references = this.editor.scopes.topLevelReferences(alias);
    const asType = references.filter(({ meaning }) => meaning === 'type');
    if (asType.length < references.length)
      this.editor.declare(statement, `const ${alias} = ${value}${style.semicolon}`);
    for (const reference of asType)
      this.editor.replace(reference, unwrapping === 'typed-as-wrapper' ? `${whole}.default` : whole);
    return whole;
  }

  /** Completes the specifier, and adds the attribute. Returns what then follows `from`. */
  private rewriteSource(
    statement: RequestStatement,
    { specifier, needsAttribute }: RequestFix,
    style: CodeStyle,
  ): string {
    const { start, end } = rangeOf(statement.source);
    const clauseEnd = this.editor.clauseEndOf(statement);
    const [keyword] = this.tokens.within({ start: end, end: clauseEnd });
    if (specifier !== undefined) this.edited.update(start, end, style.string(specifier));
    if (needsAttribute && statement.attributes?.length) this.edited.update(keyword.start, keyword.end, 'with');
    else if (needsAttribute) {
      if (clauseEnd > end) this.edited.remove(end, clauseEnd);
      this.edited.appendLeft(end, ` with { type: ${style.string('json')} }`);
    }
    return this.edited.slice(start, clauseEnd);
  }

  private namespaceToDefault(specifiers: Specifier[]): void {
    const namespace = specifiers.find(({ type }) => type === 'ImportNamespaceSpecifier') as Node & {
      local: { name: string };
    };
    const { name } = namespace.local;
    // In `import a, * as b`, the place of a default import is taken.
    this.replaceByWord(rangeOf(namespace), specifiers.length > 1 ? `{ default as ${name} }` : name);
  }

  /** A word needs the spaces around it that minified code has left out. */
  private replaceByWord({ start, end }: Range, word: string): void {
    const gapAt = (position: number): string => (/\s/.test(this.source[position]) ? '' : ' ');
    this.edited.update(start, end, gapAt(start - 1) + word + gapAt(end));
  }

  private bracesOf(statement: RequestStatement): Range {
    const tokens = this.tokens.within({ start: rangeOf(statement).start, end: rangeOf(statement.source).start });
    const [open, close] = ['{', '}'].map((text) => tokens.find((token) => this.tokens.textOf(token) === text) as Range);
    return { start: open.start, end: close.end };
  }

  private rewriteImport(
    statement: RequestStatement,
    removed: Specifier[],
    { forms }: RequestFix,
    from: string,
    style: CodeStyle,
    renamedDefault: string | undefined,
  ): void {
    const { editor } = this;
    const specifiers = specifiersOf(statement);
    const existing = specifiers.find(({ type }) => type === 'ImportDefaultSpecifier');
    const names = removed.map(importedNameOf) as ImportedName[];
    const asMembers = names.filter(({ position }) => forms.get(position) === 'member');
    const uses = asMembers.flatMap(({ alias }) => editor.scopes.topLevelReferences(alias));
    const ownDefault = existing && importedNameOf(existing)?.alias;
    const usable =
      existing && (renamedDefault ?? (editor.isVisible(ownDefault as string, uses) ? ownDefault : undefined));
    const whole = usable ?? editor.freeNames.forModule(nameOf(statement.source));
    if (existing && !usable) this.addDefaultImport(statement, whole, from, style);
    const braces = this.bracesOf(statement);
    const isEmptied = this.removeSpecifiers(
      braces,
      specifiers.filter((each) => each !== existing),
      removed,
    );
    if (isEmptied && existing) this.removeAfterDefault(existing, braces);
    else if (isEmptied) this.replaceByWord(braces, whole);
    else if (!existing)
      this.edited.appendLeft(braces.start, `${/\s/.test(this.source[braces.start - 1]) ? '' : ' '}${whole}, `);
    for (const { name, alias } of asMembers)
      for (const reference of editor.scopes.topLevelReferences(alias)) editor.replace(reference, `${whole}.${name}`);
    const inForm = (form: NameForm): ImportedName[] => names.filter(({ position }) => forms.get(position) === form);
    editor.declare(statement, ...style.declarations(inForm('variable'), inForm('alias'), whole));
  }

  /** Turns `a, { … }` into `a`, and keeps any comment between the two. */
  private removeAfterDefault(existing: Node, braces: Range): void {
    const [comma] = this.tokens.within({ start: rangeOf(existing).end, end: braces.start });
    this.edited.remove(comma.start, comma.end);
    const start = this.source.slice(comma.end, braces.start).trim() === '' ? comma.end : braces.start;
    this.edited.update(start, braces.end, /\s/.test(this.source[braces.end]) ? '' : ' ');
  }

  private rewriteExport(
    statement: RequestStatement,
    removed: Specifier[],
    { forms, starNames }: RequestFix,
    from: string,
    style: CodeStyle,
  ): void {
    const whole = this.editor.freeNames.forModule(nameOf(statement.source));
    if (removed.length > 0 && this.removeSpecifiers(this.bracesOf(statement), specifiersOf(statement), removed)) {
      const { start } = rangeOf(statement);
      this.edited.update(start, start + 'export'.length, 'import');
      this.replaceByWord(this.bracesOf(statement), whole);
    } else this.addDefaultImport(statement, whole, from, style);
    const wanted = [
      ...(removed.map(importedNameOf) as ImportedName[]),
      ...[...starNames].map((name) => ({ name, alias: name, position: -1 })),
    ];
    const variables = wanted.map((each) => ({
      ...each,
      alias: this.editor.freeNames.like(each.alias),
      exported: each.alias,
    }));
    const aliases = variables.filter(({ position }) => forms.get(position) === 'alias');
    const declarations = style.declarations(
      variables.filter((each) => !aliases.includes(each)),
      aliases,
      whole,
    );
    if (variables.every(({ alias, exported }) => alias === exported))
      this.editor.declare(statement, ...declarations.map((declaration) => `export ${declaration}`));
    else {
      const list = variables.map(({ alias, exported }) =>
        alias === exported ? alias : `${alias} as ${style.key(exported)}`,
      );
      this.editor.declare(statement, ...declarations, `export { ${list.join(', ')} }${style.semicolon}`);
    }
  }

  /** Adds a statement after this one, which imports the same module's default. */
  private addDefaultImport(statement: RequestStatement, whole: string, from: string, style: CodeStyle): void {
    const end = this.editor.ownEndOf(statement);
    const separator = this.editor.lineBreakAfter(statement) ?? `${style.semicolon ? '' : ';'} `;
    this.edited.appendLeft(
      this.editor.lineBreakAfter(statement) ? (this.tokens.lineEndAfter(end) ?? end) : end,
      `${separator}import ${whole} from ${from}${style.semicolon}`,
    );
  }

  /** Takes specifiers out of their braces. If no name and no comment would be left, it only returns true. */
  private removeSpecifiers(braces: Range, all: Specifier[], removed: Specifier[]): boolean {
    const kept = all.filter((each) => !removed.includes(each));
    if (kept.length === 0 && !this.tokens.hasComment(braces)) return true;
    const commaAfter = (specifier: Node): Range | undefined => {
      const [next] = this.tokens.within({ start: rangeOf(specifier).end, end: braces.end });
      return this.tokens.textOf(next) === ',' ? next : undefined;
    };
    const doomed = removed.flatMap((each) => [...this.tokens.within(rangeOf(each)), commaAfter(each) ?? []].flat());
    // A list that had no trailing comma gets none.
    const lastKept = kept.at(-1);
    if (lastKept && lastKept !== all.at(-1) && !commaAfter(all.at(-1) as Node))
      doomed.push(commaAfter(lastKept) as Range);
    for (const { start, end } of rangesToRemove(this.source, doomed)) this.edited.remove(start, end);
    return false;
  }
}
