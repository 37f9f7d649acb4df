// Rewrites one file's imports so that plain Node links them. Every position comes from the parser.
//
//   import { a } from 'x';   becomes   import x from 'x'; const { a } = x;   or each `a` becomes `x.a`
//   export { a } from 'x';   becomes   import x from 'x'; export const { a } = x;

import { MagicString } from 'magic-string';
import { isDirective, type Node, nameOf, type Range, rangeOf } from '../ast/nodes.js';
import { parseSource, type SyntaxTree } from '../ast/project-source/parse.js';
import {
  importedNameOf,
  isRequestStatement,
  type RequestStatement,
  type Specifier,
  specifiersOf,
} from '../ast/project-source/statements.js';
import { markupWords } from '../ast/project-source/summary.js';
import type { ImportedName } from '../ast/requests.js';
import type { SourceModule } from '../checking/source-module.js';
import { isComponentPath } from '../platform/fs/extensions.js';
import type { SourceFile } from '../project/source-file.js';
import { FreeNames } from '../rewrite/free-names.js';
import { CodeStyle } from './code-style.js';
import { MemberUses } from './member-uses.js';
import { rangesToRemove, TokenList } from './tokens.js';

/** Says what has to change in one statement or `import()`. A name is given by its position. */
export interface RequestFix {
  specifier?: string;
  needsAttribute?: boolean;
  /** Whether `* as x` becomes a default import. */
  importsDefault?: boolean;
  /** These named imports are to be read off the default import: once, or at each use. */
  destructured: Set<number>;
  asMembers: Set<number>;
  markedAsType: Set<number>;
  /** For an `export *`, these are the names to export beside it. */
  starNames: Set<string>;
}

class ImportRewriter {
  readonly edited: MagicString;
  private readonly file: SourceFile;
  private readonly tree: SyntaxTree;
  private readonly tokens: TokenList;
  private readonly freeNames: FreeNames;
  private readonly memberUses: MemberUses;
  /** This has the declarations to add to each block of code. */
  private readonly declarations = new Map<Range, string[]>();

  constructor(file: SourceFile, tree: SyntaxTree) {
    this.file = file;
    this.tree = tree;
    this.tokens = new TokenList(file.source, tree);
    this.edited = new MagicString(file.source);
    this.memberUses = new MemberUses(tree.program, this.edited);
    // The names in `export { a } from 'x'` are no variables. A component's markup may read any word as one.
    const reexports = tree.program.body.filter((node) => isRequestStatement(node) && node.type !== 'ImportDeclaration');
    const inReexports = new Set(reexports.flatMap((node) => this.tokens.within(rangeOf(node))));
    const words = tree.tokens.filter((token) => !inReexports.has(token)).map((token) => this.tokens.textOf(token));
    const taken = new Set([...words, ...(isComponentPath(file.path) ? markupWords(file.source, tree.blocks) : [])]);
    this.freeNames = new FreeNames((name) => taken.has(name));
  }

  rewrite(statement: RequestStatement, fix: RequestFix): void {
    const { source } = this.file;
    const style = new CodeStyle(
      source[rangeOf(statement.source).start],
      this.ownEndOf(statement) > this.clauseEndOf(statement),
    );
    const from = this.rewriteSource(statement, fix, style);
    const specifiers = specifiersOf(statement);
    const isIn =
      (positions: Set<number>) =>
      (specifier: Specifier): boolean =>
        positions.has(importedNameOf(specifier)?.position ?? -1);
    for (const specifier of specifiers.filter(isIn(fix.markedAsType)))
      this.edited.appendRight(rangeOf(specifier).start, 'type ');
    if (fix.importsDefault) this.namespaceToDefault(specifiers);
    const members = specifiers.filter(isIn(fix.asMembers));
    const removed = specifiers.filter(isIn(new Set([...fix.destructured, ...fix.asMembers])));
    if (removed.length + fix.starNames.size === 0) return;
    if (statement.type === 'ImportDeclaration') this.rewriteImport(statement, removed, members, from, style);
    else this.rewriteExport(statement, removed, [...fix.starNames], from, style);
  }

  /** Returns the end of `from 'x' with { … }`, before any semicolon. */
  private clauseEndOf(statement: Node): number {
    const tokens = this.tokens.within(rangeOf(statement));
    return (tokens.findLast((token) => this.tokens.textOf(token) !== ';') as Range).end;
  }

  /** Returns a statement's end. In `import 'x'\n;[a].map(f)`, the semicolon belongs with the next line. */
  private ownEndOf(statement: Node): number {
    const clauseEnd = this.clauseEndOf(statement);
    const { end } = rangeOf(statement);
    return /[\r\n]/.test(this.file.source.slice(clauseEnd, end)) ? clauseEnd : end;
  }

  /** Completes the specifier, and adds the attribute. Returns what then follows `from`. */
  private rewriteSource(
    statement: RequestStatement,
    { specifier, needsAttribute }: RequestFix,
    style: CodeStyle,
  ): string {
    const { start, end } = rangeOf(statement.source);
    const clauseEnd = this.clauseEndOf(statement);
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
    const gapAt = (position: number): string => (/\s/.test(this.file.source[position]) ? '' : ' ');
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
    members: Specifier[],
    from: string,
    style: CodeStyle,
  ): void {
    const specifiers = specifiersOf(statement);
    const existing = specifiers.find(({ type }) => type === 'ImportDefaultSpecifier');
    const asMembers = members.map(importedNameOf) as ImportedName[];
    const ownDefault = existing && importedNameOf(existing)?.alias;
    const isUsable = ownDefault !== undefined && this.memberUses.canReach(ownDefault, asMembers);
    const whole = isUsable ? ownDefault : this.freeNames.forModule(nameOf(statement.source));
    if (existing && !isUsable) this.addDefaultImport(statement, whole, from, style);
    const braces = this.bracesOf(statement);
    const isEmptied = this.removeSpecifiers(
      braces,
      specifiers.filter((each) => each !== existing),
      removed,
    );
    if (isEmptied && existing) this.removeAfterDefault(existing, braces);
    else if (isEmptied) this.replaceByWord(braces, whole);
    else if (!existing)
      this.edited.appendLeft(braces.start, `${/\s/.test(this.file.source[braces.start - 1]) ? '' : ' '}${whole}, `);
    for (const imported of asMembers) this.memberUses.rewrite(imported, whole);
    const variables = removed.filter((each) => !members.includes(each)).map(importedNameOf) as ImportedName[];
    if (variables.length > 0) this.declare(statement, style.destructuring(variables, whole));
  }

  /** Turns `a, { … }` into `a`, and keeps any comment between the two. */
  private removeAfterDefault(existing: Node, braces: Range): void {
    const [comma] = this.tokens.within({ start: rangeOf(existing).end, end: braces.start });
    this.edited.remove(comma.start, comma.end);
    const start = this.file.source.slice(comma.end, braces.start).trim() === '' ? comma.end : braces.start;
    this.edited.update(start, braces.end, /\s/.test(this.file.source[braces.end]) ? '' : ' ');
  }

  private rewriteExport(
    statement: RequestStatement,
    removed: Specifier[],
    starNames: string[],
    from: string,
    style: CodeStyle,
  ): void {
    const whole = this.freeNames.forModule(nameOf(statement.source));
    if (removed.length > 0 && this.removeSpecifiers(this.bracesOf(statement), specifiersOf(statement), removed)) {
      const { start } = rangeOf(statement);
      this.edited.update(start, start + 'export'.length, 'import');
      this.replaceByWord(this.bracesOf(statement), whole);
    } else this.addDefaultImport(statement, whole, from, style);
    const wanted = [
      ...(removed.map(importedNameOf) as ImportedName[]),
      ...starNames.map((name) => ({ name, alias: name })),
    ];
    const variables = wanted.map(({ name, alias }) => ({ name, alias: this.freeNames.like(alias), exported: alias }));
    const declaration = style.destructuring(variables, whole);
    if (variables.every(({ alias, exported }) => alias === exported)) this.declare(statement, `export ${declaration}`);
    else {
      const list = variables.map(({ alias, exported }) =>
        alias === exported ? alias : `${alias} as ${style.key(exported)}`,
      );
      this.declare(statement, declaration, `export { ${list.join(', ')} }${style.semicolon}`);
    }
  }

  /** Adds a statement after this one, which imports the same module's default. */
  private addDefaultImport(statement: RequestStatement, whole: string, from: string, style: CodeStyle): void {
    const end = this.ownEndOf(statement);
    const separator = this.lineBreakAfter(statement) ?? `${style.semicolon ? '' : ';'} `;
    this.edited.appendLeft(
      this.lineBreakAfter(statement) ? (this.tokens.lineEndAfter(end) ?? end) : end,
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
    for (const { start, end } of rangesToRemove(this.file.source, doomed)) this.edited.remove(start, end);
    return false;
  }

  private declare(statement: Node, ...declarations: string[]): void {
    const block = this.tree.blocks.find(({ end }) => rangeOf(statement).start < end) as Range;
    this.declarations.set(block, [...(this.declarations.get(block) ?? []), ...declarations]);
  }

  /** Returns a line break with a statement's indentation, unless its line goes on or a source map counts the lines. */
  private lineBreakAfter(statement: Node): string | undefined {
    const end = this.ownEndOf(statement);
    return this.tokens.lineEndAfter(end) === undefined ? undefined : this.lineBreakBeside(rangeOf(statement).start);
  }

  private lineBreakBeside(position: number): string | undefined {
    if (this.tree.comments.some(({ value }) => /^[#@] sourceMappingURL=/.test(value))) return undefined;
    const { source } = this.file;
    const indentation = /^[ \t]*/.exec(source.slice(source.lastIndexOf('\n', position) + 1, position))?.[0];
    return this.file.lineEndAt(position) + indentation;
  }

  /** Imports are hoisted, so the variables go before the first statement that is none. */
  addDeclarations(): void {
    const { body } = this.tree.program;
    for (const [block, declarations] of this.declarations) {
      const nodes = body.filter((node) => rangeOf(node).start >= block.start && rangeOf(node).start < block.end);
      const first = nodes.find(
        (node) => !isDirective(node) && node.type !== 'EmptyStatement' && !isRequestStatement(node),
      );
      const last = (first ? nodes.slice(0, nodes.indexOf(first)) : nodes).findLast(
        ({ type }) => type !== 'EmptyStatement',
      );
      const closed = declarations.map((declaration) => declaration.replace(/;?$/, ';'));
      if (last) this.insertAfter(last, declarations, closed, first);
      else this.insertBefore(first as Node, closed);
    }
  }

  private insertAfter(last: Node, declarations: string[], closed: string[], next: Node | undefined): void {
    const end = this.ownEndOf(last);
    const lineBreak = this.lineBreakAfter(last);
    if (lineBreak === undefined) {
      this.edited.appendLeft(end, `${end > this.clauseEndOf(last) ? '' : ';'} ${closed.join(' ')}`);
      return;
    }
    // Without a semicolon, a declaration would take in a next line that starts with a bracket.
    const [following] = this.tokens.within({ start: end, end: next ? rangeOf(next).end : end });
    const needsSemicolon = following !== undefined && /^[([`+\-/<]/.test(this.tokens.textOf(following));
    const lines = needsSemicolon ? closed : declarations;
    this.edited.appendLeft(this.tokens.lineEndAfter(end) as number, lines.map((line) => lineBreak + line).join(''));
  }

  private insertBefore(first: Node, closed: string[]): void {
    const { start: statementStart } = rangeOf(first);
    // A doc comment or `// @ts-expect-error` stays with its statement.
    const comment = this.tree.comments.findLast(({ end }) => end <= statementStart);
    const isAttached =
      comment &&
      /^\*|@ts-(?:ignore|expect)|next-line/.test(comment.value) &&
      /^[ \t]*\r?\n?[ \t]*$/.test(this.file.source.slice(comment.end, statementStart));
    const start = isAttached ? comment.start : statementStart;
    const separator = this.lineBreakBeside(start) ?? ' ';
    this.edited.appendLeft(start, closed.join(separator) + separator);
  }
}

/** Returns the file's new source. Throws if that cannot be parsed, so that such a result is never written. */
export function rewriteImports({ file, requests }: SourceModule, fixes: Map<number, RequestFix>): string {
  const tree = parseSource(file.path, file.source, true);
  const rewriter = new ImportRewriter(file, tree);
  for (const statement of tree.program.body.filter(isRequestStatement)) {
    const fix = fixes.get(rangeOf(statement).start);
    if (fix) rewriter.rewrite(statement, fix);
  }
  for (const { start, specifierStart, specifierEnd } of requests.filter(({ isDynamic }) => isDynamic)) {
    const { specifier } = fixes.get(start) ?? {};
    if (specifier !== undefined)
      rewriter.edited.update(
        specifierStart,
        specifierEnd,
        new CodeStyle(file.source[specifierStart], false).string(specifier),
      );
  }
  rewriter.addDeclarations();
  const source = rewriter.edited.toString();
  parseSource(file.path, source);
  return source;
}
