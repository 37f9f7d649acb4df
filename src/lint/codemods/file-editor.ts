// Holds one file while `fix` edits it: its tree, its free names, and the place where new declarations go.

import { MagicString } from 'magic-string';
import { isDirective, type Node, type Range, rangeOf } from '../../ast/nodes.js';
import { parseSource, type SyntaxTree } from '../../ast/project-source/parse.js';
import { isRequestStatement } from '../../ast/project-source/statements.js';
import { markupWords } from '../../ast/project-source/summary.js';
import { type Reference, ScopeAnalysis } from '../../ast/scopes.js';
import { isShorthand } from '../../ast/surroundings.js';
import { isComponentPath } from '../../platform/fs/extensions.js';
import { FreeNames } from '../../rewrite/free-names.js';
import type { SourceFile } from '../project/source-file.js';
import { CodeStyle } from './code-style.js';
import { TokenList } from './tokens.js';

export class FileEditor {
  readonly file: SourceFile;
  readonly tree: SyntaxTree;
  readonly tokens: TokenList;
  readonly edited: MagicString;
  readonly freeNames: FreeNames;
  private knownScopes: ScopeAnalysis | undefined;
  /** This has the declarations to add to each block of code. */
  private readonly declarations = new Map<Range, string[]>();

  constructor(file: SourceFile) {
    const tree = parseSource(file.path, file.source, true);
    this.file = file;
    this.tree = tree;
    this.tokens = new TokenList(file.source, tree);
    this.edited = new MagicString(file.source);
    // The names in `export { a } from 'x'` are no variables. A component's markup may read any word as one.
    const reexports = tree.program.body.filter((node) => isRequestStatement(node) && node.type !== 'ImportDeclaration');
    const inReexports = new Set(reexports.flatMap((node) => this.tokens.within(rangeOf(node))));
    const words = tree.tokens.filter((token) => !inReexports.has(token)).map((token) => this.tokens.textOf(token));
    const taken = new Set([...words, ...(isComponentPath(file.path) ? markupWords(file.source, tree.blocks) : [])]);
    this.freeNames = new FreeNames((name) => taken.has(name));
  }

  get scopes(): ScopeAnalysis {
    this.knownScopes ??= new ScopeAnalysis(this.tree.program);
    return this.knownScopes;
  }

  /** Whether no other variable hides a top-level one at any of these places. */
  isVisible(variable: string, places: Reference[]): boolean {
    return places.every(({ scope }) => scope.lookUp(variable)?.scope === this.scopes.top);
  }

  replace(reference: Reference, expression: string): void {
    const { start, end } = rangeOf(reference.node);
    this.edited.update(start, end, `${isShorthand(reference) ? `${reference.node.name}: ` : ''}${expression}`);
  }

  /** Returns the style of a statement's first string, and of its end. */
  styleOf(statement: Node): CodeStyle {
    const words = this.tokens.within(rangeOf(statement)).map((token) => this.tokens.textOf(token));
    const quoteMark = words.find((word) => /^['"]/.test(word))?.[0] ?? "'";
    return new CodeStyle(quoteMark, this.ownEndOf(statement) > this.clauseEndOf(statement));
  }

  /** Returns the end of `from 'x' with { … }`, before any semicolon. */
  clauseEndOf(statement: Node): number {
    const tokens = this.tokens.within(rangeOf(statement));
    return (tokens.findLast((token) => this.tokens.textOf(token) !== ';') as Range).end;
  }

  /** Returns a statement's end. In `import 'x'\n;[a].map(f)`, the semicolon belongs with the next line. */
  ownEndOf(statement: Node): number {
    const clauseEnd = this.clauseEndOf(statement);
    const { end } = rangeOf(statement);
    return /[\r\n]/.test(this.file.source.slice(clauseEnd, end)) ? clauseEnd : end;
  }

  /** Returns the new source. Throws if that cannot be parsed, so that such a result is never written. */
  finish(): string {
    this.addDeclarations();
    const source = this.edited.toString();
    parseSource(this.file.path, source);
    return source;
  }

  /** Adds statements to the block of code that `statement` stands in. */
  declare(statement: Node, ...declarations: string[]): void {
    if (declarations.length === 0) return;
    const block = this.tree.blocks.find(({ end }) => rangeOf(statement).start < end) as Range;
    this.declarations.set(block, [...(this.declarations.get(block) ?? []), ...declarations]);
  }

  /** Returns a line break with a statement's indentation, unless its line goes on or a source map counts the lines. */
  lineBreakAfter(statement: Node): string | undefined {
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
  private addDeclarations(): void {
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
    // A doc comment or `// @ts-expect-error` stays with its statement, and one about the whole file stays first.
    const comment = this.tree.comments.findLast(({ end }) => end <= statementStart);
    const isAttached =
      comment &&
      /^\*|@ts-(?:ignore|expect)|next-line/.test(comment.value) &&
      !/@(?:\w+-environment|file|license|jsx)/.test(comment.value) &&
      /^[ \t]*\r?\n?[ \t]*$/.test(this.file.source.slice(comment.end, statementStart));
    const start = isAttached ? comment.start : statementStart;
    const separator = this.lineBreakBeside(start) ?? ' ';
    this.edited.appendLeft(start, closed.join(separator) + separator);
  }
}
