// The names that an importer spells out on a namespace: `ns.x`, `const { x } = await import(…)`, and so on.
// There is no scope analysis here, so a name too many is possible, and none of them has to exist.

import { codeOnly } from '../lexer/code-only.js';
import { decodeEscapes } from '../lexer/names.js';
import type { Request } from './scan.js';

const WORD = String.raw`[\w$\x80-\uffff]`;
/** How far a pattern may lie from the expression that it takes apart. */
const REACH = 4000;

const MEMBER = new RegExp(
  String.raw`\s*(?:\??\.\s*(${WORD}+)|(?:\?\.)?\s*\[\s*(["'\x60][^"'\x60\n]*["'\x60])\s*\])`,
  'dy',
);
const CALLBACK = new RegExp(
  String.raw`\s*\.\s*then\s*\(\s*(?:async\s*)?(?:function\b\s*${WORD}*\s*)?\(?\s*(\{|${WORD}+)`,
  'dy',
);
const KEY = new RegExp(String.raw`\s*(${WORD}+|["'][^"'\n]*["'])`, 'dy');
const CLOSING = /\s*\)/y;
const TYPED_TAIL = /^\s*(?:[.[(`]|\?\.)/;

function matchAt(pattern: RegExp, code: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(code);
}

export class Speller {
  private readonly text: string;
  private rough: Search | undefined;
  private exact: Search | undefined;

  constructor(text: string) {
    this.text = text;
  }

  namesOf(requests: Request[], isWanted: (name: string) => boolean): string[] {
    const wanted = (search: Search): string[] =>
      [...new Set(requests.flatMap((request) => [...search.of(request)]))].filter(isWanted);
    // Mostly every spelled name is listed anyway. Then comments and strings need not be told from code.
    this.rough ??= new Search(this.text, this.text);
    const roughNames = wanted(this.rough);
    if (roughNames.length === 0 && !this.rough.metPattern) return [];
    try {
      this.exact ??= new Search(this.text, codeOnly(this.text));
    } catch {
      return roughNames;
    }
    return wanted(this.exact);
  }
}

class Search {
  /** A comment inside a pattern could hide a key. */
  metPattern = false;
  private readonly text: string;
  private readonly code: string;
  private readonly byVariable = new Map<string, Set<string>>();

  /** `code` is searched, and names are taken from the same places in `text`. */
  constructor(text: string, code: string) {
    this.text = text;
    this.code = code;
  }

  of(request: Request): Set<string> {
    if (request.isDynamic) return this.ofImportCall(request);
    return request.namespace === undefined || request.isExport ? new Set() : this.ofVariable(request.namespace);
  }

  private addName(names: Set<string>, [start, end]: [number, number]): void {
    const raw = this.text.slice(start, end);
    const name = decodeEscapes(/^["'`]/.test(raw) ? raw.slice(1, -1) : raw);
    if (name !== undefined) names.add(name);
  }

  private addMember(names: Set<string>, position: number): void {
    const places = matchAt(MEMBER, this.code, position)?.indices;
    if (places) this.addName(names, (places[1] ?? places[2]) as [number, number]);
  }

  /** The keys of the pattern `{ a, b: { c }, d = 1 }` that opens at `brace`. */
  private addPattern(names: Set<string>, brace: number): void {
    this.metPattern = true;
    let depth = 0;
    for (let at = brace; at < this.code.length; at++) {
      const character = this.code[at];
      if ('{[('.includes(character)) depth++;
      else if ('}])'.includes(character) && --depth === 0) return;
      const places = (at === brace || (character === ',' && depth === 1)) && matchAt(KEY, this.code, at + 1)?.indices;
      if (places) this.addName(names, places[1] as [number, number]);
    }
  }

  /** The last character before `position` that is no space. */
  private before(position: number): number {
    let at = position - 1;
    while (at >= 0 && /\s/.test(this.code[at])) at--;
    return at;
  }

  private wordEndingOn(last: number): string {
    let start = last + 1;
    while (start > 0 && /[\w$\x80-\uffff]/.test(this.code[start - 1])) start--;
    return this.code.slice(start, last + 1);
  }

  /** Reads the uses of a namespace that stands between two positions. Returns a variable that it is put in. */
  private addUses(names: Set<string>, start: number, end: number): string | undefined {
    this.addMember(names, end);
    const equals = this.before(start);
    if (this.code[equals] !== '=' || TYPED_TAIL.test(this.code.slice(end, end + 40))) return undefined;
    const last = this.before(equals);
    if (this.code[last] !== '}') return this.wordEndingOn(last) || undefined;
    for (let at = last, depth = 0; at >= 0 && last - at < REACH; at--) {
      if (this.code[at] === '}') depth++;
      else if (this.code[at] === '{' && --depth === 0) {
        this.addPattern(names, at);
        break;
      }
    }
    return undefined;
  }

  private ofVariable(variable: string): Set<string> {
    let names = this.byVariable.get(variable);
    if (names) return names;
    names = new Set();
    this.byVariable.set(variable, names);
    const uses = new RegExp(`(?<!${WORD}|[^.]\\.)${variable.replace(/[^\w\x80-\uffff]/g, '\\$&')}(?!${WORD})`, 'g');
    for (const { index } of this.code.matchAll(uses)) this.addUses(names, index, index + variable.length);
    return names;
  }

  private ofImportCall({ start, end }: Request): Set<string> {
    const names = new Set<string>();
    const callback = matchAt(CALLBACK, this.code, end);
    let variable = callback?.[1];
    const last = this.before(start);
    if (callback && variable === '{') {
      this.addPattern(names, callback.index + callback[0].length - 1);
      return names;
    }
    if (!callback && this.wordEndingOn(last) === 'await') {
      const awaitStart = last + 1 - 'await'.length;
      const paren = this.before(awaitStart);
      const closing = this.code[paren] === '(' ? matchAt(CLOSING, this.code, end) : null;
      if (closing && this.wordEndingOn(paren - 1) === '')
        variable = this.addUses(names, paren, end + closing[0].length);
      else if (!matchAt(MEMBER, this.code, end)) variable = this.addUses(names, awaitStart, end);
    }
    return variable === undefined ? names : this.ofVariable(variable);
  }
}
