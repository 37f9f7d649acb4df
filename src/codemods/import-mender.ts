// Rewrites one file's imports so that plain Node links them.
//
//   import { a } from 'x';   becomes   import x from 'x'; const { a } = x;
//   export { a } from 'x';   becomes   import x from 'x'; export const { a } = x;

import { MagicString } from 'magic-string';
import type { ImportedName, Request } from '../importers/requests.js';
import { endsStatement } from '../importers/syntax.js';
import { programOnTape, STRING, type Token } from '../importers/token-tree.js';
import { withTape } from '../lexer/lex.js';
import type { SourceFile } from './source-file.js';

/** What has to change in one statement. */
export interface Mending {
  specifier?: string;
  needsAttribute?: boolean;
  /** Names in braces that are to be read off the default import. */
  names: ImportedName[];
  /** For an `export *`: names that importers ask of it. */
  starNames: Set<string>;
}

const WORD = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof var void while with yield`.split(/\s+/),
);

/** `kebab-case/sub.js` gives `sub`, and `@scope/kebab-case` gives `kebabCase`. */
function stemOf(specifier: string): string {
  const last = specifier
    .replace(/(?:\/index)?(?:\.\w+)?$/, '')
    .split('/')
    .at(-1) as string;
  const stem = last.replace(/[^A-Za-z\d]+(.?)/g, (_, letter: string) => letter.toUpperCase());
  return WORD.test(stem) ? stem : 'pkg';
}

class Mender {
  private readonly edited: MagicString;
  private readonly file: SourceFile;
  private readonly requests: Request[];
  private readonly program: Token;
  private readonly words: Set<string>;
  private readonly declarations: string[] = [];

  constructor(file: SourceFile, requests: Request[]) {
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
    let name = RESERVED.has(stem) ? `_${stem}` : stem;
    for (let number = 2; this.words.has(name); number++) name = `${stem}${number}`;
    this.words.add(name);
    return name;
  }

  /** The statement's end, with its semicolon where it has one. */
  private endOf({ end }: Request): number {
    const after = this.program.tokenAt(end - 1);
    const last = after.parent === this.program ? after : (after.parent ?? after);
    return last.next?.kind === ';' ? last.next.end : end;
  }

  mend(request: Request, { specifier, needsAttribute, names, starNames }: Mending): void {
    const { text } = this.file;
    const { specifierStart, specifierEnd } = request;
    const mark = text[specifierStart];
    const quoted = (value: string): string =>
      mark +
      JSON.stringify(value)
        .slice(1, -1)
        .replaceAll(mark === "'" ? "'" : '\0', "\\'") +
      mark;
    const from = specifier === undefined ? text.slice(specifierStart, specifierEnd) : quoted(specifier);
    const attribute = needsAttribute ? ` with { type: ${quoted('json')} }` : text.slice(specifierEnd, request.end);
    this.edited.overwrite(specifierStart, request.end, from + attribute);
    if (names.length === 0 && starNames.size === 0) return;

    const semicolon = this.endOf(request) > request.end ? ';' : '';
    const key = (name: string): string => (WORD.test(name) ? name : quoted(name));
    const entry = (name: string, variable: string): string => (name === variable ? name : `${key(name)}: ${variable}`);
    const writtenDefault = request.isExport ? undefined : this.defaultBeforeBraces(request);
    const whole = writtenDefault ?? this.freeName(stemOf(request.specifier as string));
    const isEmptied = names.length > 0 && this.removeNames(request, names);

    if (!request.isExport) {
      const braces = this.program.tokenAt(names[0].position).parent as Token;
      if (isEmptied && writtenDefault) this.edited.remove((braces.previous as Token).start, braces.end);
      else if (isEmptied) this.edited.overwrite(braces.start, braces.end, this.spaced(braces, whole));
      else if (!writtenDefault)
        this.edited.appendLeft(braces.start, `${/\s/.test(text[braces.start - 1]) ? '' : ' '}${whole}, `);
      this.declarations.push(
        `const { ${names.map(({ name, alias }) => entry(name, alias)).join(', ')} } = ${whole}${semicolon}`,
      );
      return;
    }
    if (isEmptied) {
      const braces = this.program.tokenAt(names[0].position).parent as Token;
      this.edited.overwrite(request.start, request.start + 'export'.length, 'import');
      this.edited.overwrite(braces.start, braces.end, this.spaced(braces, whole));
    } else
      this.edited.appendLeft(
        this.endOf(request),
        `${semicolon ? '' : ';'} import ${whole} from ${from}${attribute}${semicolon}`,
      );
    const wanted = [...names, ...[...starNames].map((name) => ({ name, alias: name }))];
    const variables = wanted.map(({ alias }) => this.freeName(alias));
    const pattern = `const { ${wanted.map(({ name }, index) => entry(name, variables[index])).join(', ')} } = ${whole}${semicolon}`;
    if (wanted.every(({ alias }, index) => alias === variables[index])) this.declarations.push(`export ${pattern}`);
    else {
      const list = wanted.map(({ alias }, index) =>
        alias === variables[index] ? alias : `${variables[index]} as ${key(alias)}`,
      );
      this.declarations.push(pattern, `export { ${list.join(', ')} }${semicolon}`);
    }
  }

  /** A word in the place of braces needs the spaces that minified code has left out. */
  private spaced({ start, end }: Token, word: string): string {
    const gap = (position: number): string => (/\s/.test(this.file.text[position]) ? '' : ' ');
    return gap(start - 1) + word + gap(end);
  }

  private defaultBeforeBraces({ names }: Request): string | undefined {
    const [first] = names;
    return this.program.tokenAt(first.position).parent === this.program ? first.alias : undefined;
  }

  /** Takes names out of their braces. Returns true, and changes nothing, where no name or comment would be left. */
  private removeNames(request: Request, names: ImportedName[]): boolean {
    const braces = this.program.tokenAt(names[0].position).parent as Token;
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

  /** Imports are hoisted, so the variables go before the first statement that is none. */
  private addDeclarations(): void {
    const { text, lineEnd } = this.file;
    let end = 0;
    let first: Token | undefined;
    for (const token of this.program.children) {
      const request = this.requests.find(({ start }) => start === token.start);
      if (request) end = this.endOf(request);
      else if (token.kind === ';' || (token.kind === STRING && endsStatement(token) && token.start >= end))
        end = Math.max(end, token.end);
      else if (token.start >= end) {
        first = token;
        break;
      }
    }
    const restOfLine = /^[ \t]*(?:\/\/.*)?(?=[\r\n]|$)/.exec(text.slice(end, end + 2000))?.[0];
    // A new line would move the lines of a source map.
    const keepsLines = (end > 0 && restOfLine === undefined) || /^\/\/# sourceMappingURL=/m.test(text);
    const closed = this.declarations.map((declaration) => declaration.replace(/;?$/, ';'));
    if (end === 0)
      this.edited.appendLeft(first?.start ?? 0, closed.join(keepsLines ? ' ' : lineEnd) + (keepsLines ? ' ' : lineEnd));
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
export function mendImports(file: SourceFile, requests: Request[], mendings: Map<Request, Mending>): string {
  return withTape(file.text, () => {
    const mender = new Mender(file, requests);
    for (const request of requests) {
      const mending = mendings.get(request);
      if (mending) mender.mend(request, mending);
    }
    return mender.finish();
  });
}
