// Rewrites one file's imports so that plain Node links them.
//
//   import { a } from 'x';   becomes   import x from 'x'; const { a } = x;
//   export { a } from 'x';   becomes   import x from 'x'; export const { a } = x;

import { MagicString } from 'magic-string';
import type { ImportedName, ModuleRequest } from '../importers/statements/requests.js';
import { isDirective } from '../importers/usage/syntax.js';
import { programOnTape, type Token } from '../importers/usage/token-tree.js';
import { withTape } from '../lexer/lex.js';
import { RESERVED_WORDS } from '../platform/syntax/reserved-words.js';
import type { SourceFile } from './source-file.js';

/** What has to change in one statement. */
export interface StatementFix {
  specifier?: string;
  needsAttribute?: boolean;
  /** Names in braces that are to be read off the default import. */
  names: ImportedName[];
  /** For an `export *`: names that importers ask of it. */
  starNames: Set<string>;
}

const WORD = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/** `kebab-case/sub.js` gives `sub`, and `@scope/kebab-case` gives `kebabCase`. */
function stemOf(specifier: string): string {
  const last = specifier
    .replace(/(?:\/index)?(?:\.\w+)?$/, '')
    .split('/')
    .at(-1) as string;
  const stem = last.replace(/[^A-Za-z\d]+(.?)/g, (_, letter: string) => letter.toUpperCase());
  return WORD.test(stem) ? stem : 'pkg';
}

/** How a statement is written, for what takes its place. */
class Style {
  private readonly mark: string;
  readonly semicolon: string;

  constructor(mark: string, hasSemicolon: boolean) {
    this.mark = mark;
    this.semicolon = hasSemicolon ? ';' : '';
  }

  quoted(value: string): string {
    const escaped = JSON.stringify(value).slice(1, -1);
    return this.mark + (this.mark === "'" ? escaped.replaceAll("'", "\\'") : escaped) + this.mark;
  }

  key(name: string): string {
    return WORD.test(name) ? name : this.quoted(name);
  }

  destructuring(names: { name: string; alias: string }[], whole: string): string {
    const entries = names.map(({ name, alias }) => (name === alias ? name : `${this.key(name)}: ${alias}`));
    return `const { ${entries.join(', ')} } = ${whole}${this.semicolon}`;
  }
}

class ImportRewriter {
  private readonly edited: MagicString;
  private readonly file: SourceFile;
  private readonly requests: ModuleRequest[];
  private readonly program: Token;
  private readonly words: Set<string>;
  private readonly declarations: string[] = [];

  constructor(file: SourceFile, requests: ModuleRequest[]) {
    this.file = file;
    this.requests = requests.filter(({ isDynamic }) => !isDynamic);
    this.edited = new MagicString(file.text);
    this.program = programOnTape();
    this.words = new Set();
    const statementAt = (token: Token): boolean =>
      this.requests.some(({ isExport, start, end }) => isExport && start <= token.start && token.start < end);
    const tokens = this.program.children.filter((token) => !statementAt(token));
    for (const token of tokens) {
      if (token.isWord) this.words.add(token.kind);
      for (const child of token.children) tokens.push(child);
    }
  }

  private freeName(wanted: string): string {
    const stem = WORD.test(wanted) ? wanted : 'value';
    let name = RESERVED_WORDS.has(stem) ? `_${stem}` : stem;
    for (let number = 2; this.words.has(name); number++) name = `${stem}${number}`;
    this.words.add(name);
    return name;
  }

  /** The statement's end, with its semicolon where it has one. */
  private endOf({ end }: ModuleRequest): number {
    const after = this.program.tokenAt(end - 1);
    const last = after.parent === this.program ? after : (after.parent ?? after);
    return last.next?.kind === ';' ? last.next.end : end;
  }

  rewrite(request: ModuleRequest, { specifier, needsAttribute, names, starNames }: StatementFix): void {
    const { text } = this.file;
    const { specifierStart, specifierEnd } = request;
    const style = new Style(text[specifierStart], this.endOf(request) > request.end);
    const from = specifier === undefined ? text.slice(specifierStart, specifierEnd) : style.quoted(specifier);
    const attribute = needsAttribute
      ? ` with { type: ${style.quoted('json')} }`
      : text.slice(specifierEnd, request.end);
    this.edited.overwrite(specifierStart, request.end, from + attribute);
    if (names.length === 0 && starNames.size === 0) return;
    if (request.isExport) this.rewriteExport(request, names, [...starNames], from + attribute, style);
    else this.rewriteImport(request, names, style);
  }

  private bracesOf([first]: ImportedName[]): Token {
    return this.program.tokenAt(first.position).parent as Token;
  }

  /** `import { a } from 'x'` becomes `import x from 'x'; const { a } = x`. */
  private rewriteImport(request: ModuleRequest, names: ImportedName[], style: Style): void {
    const writtenDefault = this.defaultBeforeBraces(request);
    const whole = writtenDefault ?? this.freeName(stemOf(request.specifier as string));
    const braces = this.bracesOf(names);
    const isEmptied = this.removeNames(request, names);
    if (isEmptied && writtenDefault) this.edited.remove((braces.previous as Token).start, braces.end);
    else if (isEmptied) this.edited.overwrite(braces.start, braces.end, this.spaced(braces, whole));
    else if (!writtenDefault) this.edited.appendLeft(braces.start, `${this.gapAt(braces.start - 1)}${whole}, `);
    this.declarations.push(style.destructuring(names, whole));
  }

  /** `export { a } from 'x'` becomes `import x from 'x'; export const { a } = x`. */
  private rewriteExport(
    request: ModuleRequest,
    names: ImportedName[],
    starNames: string[],
    from: string,
    style: Style,
  ): void {
    const whole = this.freeName(stemOf(request.specifier as string));
    if (names.length > 0 && this.removeNames(request, names)) {
      const braces = this.bracesOf(names);
      this.edited.overwrite(request.start, request.start + 'export'.length, 'import');
      this.edited.overwrite(braces.start, braces.end, this.spaced(braces, whole));
    } else {
      const opening = style.semicolon ? '' : ';';
      this.edited.appendLeft(this.endOf(request), `${opening} import ${whole} from ${from}${style.semicolon}`);
    }
    const wanted = [...names, ...starNames.map((name) => ({ name, alias: name }))];
    const variables = wanted.map(({ name, alias }) => ({ name, alias: this.freeName(alias), exported: alias }));
    const declaration = style.destructuring(variables, whole);
    if (variables.every(({ alias, exported }) => alias === exported)) this.declarations.push(`export ${declaration}`);
    else {
      const list = variables.map(({ alias, exported }) =>
        alias === exported ? alias : `${alias} as ${style.key(exported)}`,
      );
      this.declarations.push(declaration, `export { ${list.join(', ')} }${style.semicolon}`);
    }
  }

  private gapAt(position: number): string {
    return /\s/.test(this.file.text[position]) ? '' : ' ';
  }

  /** A word in the place of braces needs the spaces that minified code has left out. */
  private spaced({ start, end }: Token, word: string): string {
    return this.gapAt(start - 1) + word + this.gapAt(end);
  }

  private defaultBeforeBraces({ names }: ModuleRequest): string | undefined {
    const [first] = names;
    return this.program.tokenAt(first.position).parent === this.program ? first.alias : undefined;
  }

  /** Takes names out of their braces. Returns true, and changes nothing, where no name or comment would be left. */
  private removeNames(request: ModuleRequest, names: ImportedName[]): boolean {
    const braces = this.bracesOf(names);
    const items = braces.items.filter((item) => item.length > 0);
    const removed = items.filter(([first]) => names.some(({ position }) => position === first.start));
    const gaps = [braces.start + 1, ...braces.children.flatMap(({ start, end }) => [start, end]), braces.end - 1];
    const hasComment = gaps.some(
      (from, index) => index % 2 === 0 && this.file.text.slice(from, gaps[index + 1]).trim() !== '',
    );
    const isSpaced = !request.isExport && braces.previous?.kind === ',' && !/\s/.test(this.file.text[braces.end]);
    if (removed.length === items.length && !hasComment && !isSpaced) return true;
    for (const item of removed) {
      const comma = item[item.length - 1].next;
      for (const { start, end } of comma ? [...item, comma] : item) {
        const spaces = /^[ \t]*/.exec(this.file.text.slice(end, end + 80))?.[0] ?? '';
        this.edited.remove(start, end + spaces.length);
      }
    }
    return false;
  }

  /** Where the directives and imports at the top end, and the first token after them. */
  private head(): { end: number; first?: Token } {
    let end = 0;
    for (const token of this.program.children) {
      if (token.start < end) continue;
      const request = this.requests.find(({ start }) => start === token.start);
      if (!request && !isDirective(token)) return { end, first: token };
      end = request ? this.endOf(request) : token.end;
    }
    return { end };
  }

  /** Imports are hoisted, so the variables go before the first statement that is none. */
  private addDeclarations(): void {
    const { text, lineEnd } = this.file;
    const { end, first } = this.head();
    const restOfLine = /^[ \t]*(?:\/\/.*)?(?=[\r\n]|$)/.exec(text.slice(end, end + 2000))?.[0];
    // A new line would move the lines of a source map.
    const keepsLines = (end > 0 && restOfLine === undefined) || /^\/\/# sourceMappingURL=/m.test(text);
    const closed = this.declarations.map((declaration) => declaration.replace(/;?$/, ';'));
    const separator = keepsLines ? ' ' : lineEnd;
    if (end === 0) this.edited.appendLeft(first?.start ?? 0, closed.join(separator) + separator);
    else if (keepsLines) this.edited.appendLeft(end, `${text[end - 1] === ';' ? '' : ';'} ${closed.join(' ')}`);
    else {
      // Without its semicolon, a declaration would take in a statement that starts with a bracket.
      const lines = first && !first.isWord ? closed : this.declarations;
      this.edited.appendLeft(end + (restOfLine as string).length, lines.map((line) => lineEnd + line).join(''));
    }
  }

  finish(): string {
    if (this.declarations.length > 0) this.addDeclarations();
    return this.edited.toString();
  }
}

/** The file's new text. Throws where it cannot be lexed. */
export function rewriteImports(
  file: SourceFile,
  requests: ModuleRequest[],
  fixes: Map<ModuleRequest, StatementFix>,
): string {
  return withTape(file.text, () => {
    const rewriter = new ImportRewriter(file, requests);
    for (const request of requests) {
      const fix = fixes.get(request);
      if (fix) rewriter.rewrite(request, fix);
    }
    return rewriter.finish();
  });
}
