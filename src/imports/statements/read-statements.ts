// Reads `import … from` and `export … from` statements, token by token.
//
// Why it exists beside the other tokenisers: most modules have only plain imports at their top, and this reads those
// without loading any lexer, which keeps a program's start short. It looks at nothing but such statements, so it also
// works on JSX, where the lexers fail. And it reads the names between `import` and `from` for ../scan.ts.

import type { ModuleRequest, ModuleScan, RequestLocation } from '../../ast/requests.js';
import { decodeEscapes } from '../../lexer/patterns/names.js';

interface Token {
  /** `other` is a character that no such statement has, or the end of the source. */
  kind: 'word' | 'string' | '{' | '}' | ',' | '*' | 'other';
  text: string;
  start: number;
  end: number;
}

const LINE_ENDS = '\n\r\u2028\u2029';
const OPERATORS = '!#%&()+-./:;<=>?@[]^`|~';

const isSpace = (character: string | undefined): boolean => character?.trim() === '';

function lineEnd(source: string, start: number): number {
  let at = start;
  while (at < source.length && !LINE_ENDS.includes(source[at])) at++;
  return at;
}

/** Skips white space, comments and a `#!` line. */
function skipTrivia(source: string, start: number): number {
  for (let at = start; ; ) {
    if (isSpace(source[at])) at++;
    else if (source.startsWith('//', at) || (at < 2 && source.startsWith('#!', at))) at = lineEnd(source, at);
    else if (source.startsWith('/*', at) && source.includes('*/', at + 2)) at = source.indexOf('*/', at + 2) + 2;
    else return at;
  }
}

function kindOf(character: string | undefined): Token['kind'] {
  if (character === '"' || character === "'") return 'string';
  if (character === '{' || character === '}' || character === ',' || character === '*') return character;
  return character === undefined || isSpace(character) || OPERATORS.includes(character) ? 'other' : 'word';
}

/** Returns the first token at or after `position`. */
function tokenAfter(source: string, position: number): Token {
  const start = skipTrivia(source, position);
  const kind = kindOf(source[start]);
  let end = start + 1;
  if (kind === 'string') {
    while (end < source.length && source[end] !== source[start]) end += source[end] === '\\' ? 2 : 1;
    end++;
  } else if (kind === 'word') {
    for (end = start; kindOf(source[end]) === 'word'; end++)
      if (source.startsWith('\\u{', end)) end = Math.max(end, source.indexOf('}', end));
  }
  return { kind, text: source.slice(start, end), start, end };
}

/** Returns the name that a word or a string stands for, with its escapes decoded. */
function nameOf({ kind, text }: Token): string {
  const raw = kind === 'string' ? text.slice(1, -1) : text;
  return raw.includes('\\') ? (decodeEscapes(raw) ?? raw) : raw;
}

/**
 * Adds one item of an import or export clause to the request: `a`, `a as b`, `*` or `* as a`. `isNamed` says that it
 * stands inside `{ }`. An even number of tokens is TypeScript's `type A` or `type A as B`, which we skip.
 */
function addClauseItem(request: ModuleRequest, item: Token[], isNamed: boolean): void {
  if (item.length % 2 === 0) return;
  const [first] = item;
  const last = item[item.length - 1];
  if (first.kind !== '*') {
    const name = isNamed ? nameOf(first) : 'default';
    request.names.push({ name, alias: nameOf(last), position: first.start, end: last.end });
  } else if (item.length === 1) request.isStar = true;
  else request.namespace = nameOf(last);
}

/** Reads `a, * as b` or `{ a as b, "c" as d, type E }` between the keyword and the specifier. */
function readClause(request: ModuleRequest, source: string): void {
  const tokens: Token[] = [];
  let token = tokenAfter(source, request.start + 'import'.length);
  for (; token.start < request.specifierStart; token = tokenAfter(source, token.end)) tokens.push(token);
  // The last token is `from`.
  tokens.pop();
  // `import type A` and `import defer * as a` have a modifier. In `import type, { a }`, the word is a variable.
  if (tokens.length > 1 && ['type', 'defer'].includes(tokens[0].text) && tokens[1].kind !== ',') {
    request.isTypeOnly = tokens.shift()?.text === 'type';
    if (request.isTypeOnly) return;
  }
  let isNamed = false;
  let item: Token[] = [];
  for (const each of tokens) {
    if (each.kind === '{' || each.kind === '}' || each.kind === ',') {
      addClauseItem(request, item, isNamed);
      item = [];
      if (each.kind !== ',') isNamed = each.kind === '{';
    } else item.push(each);
  }
  addClauseItem(request, item, isNamed);
}

/** Adds a statement's `with { … }`, or the older `assert { … }`, which Rollup 4 writes and es-module-lexer overlooks. */
function readAttributes(request: ModuleRequest, source: string): void {
  const start = skipTrivia(source, request.specifierEnd);
  if (source[start] !== 'w' && source[start] !== 'a') return;
  const keyword = tokenAfter(source, start);
  const isOnSameLine = lineEnd(source, request.specifierEnd) > start;
  let token = tokenAfter(source, keyword.end);
  if (token.kind !== '{' || !(keyword.text === 'with' || (keyword.text === 'assert' && isOnSameLine))) return;
  while (token.kind !== '}' && token.end < source.length) token = tokenAfter(source, token.end);
  request.hasAttributes = true;
  request.end = token.end;
}

/** Builds the request for a statement or an `import()` whose location is known, and reads the names that it imports. */
export function requestAt(location: RequestLocation, source: string): ModuleRequest {
  const isExport = source[location.start] === 'e';
  const request = { ...location, isExport, names: [], namespace: undefined, isStar: false, isTypeOnly: false };
  if (location.isDynamic) return request;
  readClause(request, source);
  readAttributes(request, source);
  return request;
}

/**
 * Reads the statement that starts with `keyword`. Returns undefined unless it is an import or export with a specifier.
 */
function statementFrom(keyword: Token, source: string): ModuleRequest | undefined {
  if (keyword.text !== 'import' && keyword.text !== 'export') return undefined;
  let before = keyword;
  for (let token = tokenAfter(source, keyword.end); token.kind !== 'other'; token = tokenAfter(source, token.end)) {
    if (token.kind === 'string' && (before.text === 'from' || (before === keyword && keyword.text === 'import'))) {
      const { start: specifierStart, end } = token;
      const location = { start: keyword.start, end, specifierStart, specifierEnd: end, specifier: nameOf(token) };
      return requestAt({ ...location, isDynamic: false, hasAttributes: false, isDeferred: false }, source);
    }
    // Another statement has begun.
    if (token.start > 0 && ['import', 'export'].includes(token.text) && source[token.start - 1] === '\n') break;
    before = token;
  }
  return undefined;
}

/** The same, for the statement that starts at `position`. */
export const statementAt = (source: string, position: number): ModuleRequest | undefined =>
  statementFrom(tokenAfter(source, position), source);

/**
 * Finds each statement with a specifier that starts a line. This serves for a source that no lexer can read, such as
 * JSX.
 */
export function statementsAtLineStarts(source: string): ModuleRequest[] {
  const requests: ModuleRequest[] = [];
  for (let at = 0; at < source.length; at = lineEnd(source, at) + 1) {
    while (source[at] === ' ' || source[at] === '\t') at++;
    const request = kindOf(source[at]) === 'word' ? statementAt(source, at) : undefined;
    if (request) requests.push(request);
    at = request?.end ?? at;
  }
  return requests;
}

/** Stands in for a real scan where the lexer fails. It finds no exports and no `import()`. */
export function roughScan(source: string): ModuleScan {
  const requests = statementsAtLineStarts(source);
  return { requests, exports: [], isFullyLexed: false, hasModuleSyntax: requests.length > 0 };
}

/** Returns true if the source's first statement is one that only an ES module can have. */
export function startsAsModule(source: string): boolean {
  const first = tokenAfter(source, 0);
  return (first.text === 'import' || first.text === 'export') && tokenAfter(source, first.end).kind !== 'other';
}

/** These words change what an import means, as in `import defer * as a from 'a'`. */
const PHASES = ['defer', 'source', 'type'];

/** Whether the word `import` stands after `start`. One in a comment or a string is only a false alarm. */
function mayHaveImportAfter(source: string, start: number): boolean {
  for (let at = source.indexOf('import', start); at >= 0; at = source.indexOf('import', at + 1))
    if (kindOf(source[at + 'import'.length]) !== 'word' && !source.startsWith('import.meta', at)) return true;
  return false;
}

/** The same, for a `from '…'`. */
function mayHaveFromAfter(source: string, start: number): boolean {
  for (let at = source.indexOf('from', start); at >= 0; at = source.indexOf('from', at + 1))
    if (kindOf(source[skipTrivia(source, at + 'from'.length)]) === 'string') return true;
  return false;
}

/**
 * Returns all the requests of a source that has only plain imports, all at its top. Most sources are like that, and
 * then need no lexer. For any other source, it returns undefined.
 */
export function leadingImports(source: string): ModuleRequest[] | undefined {
  const requests: ModuleRequest[] = [];
  let token = tokenAfter(source, 0);
  while (token.text === 'import') {
    const request = PHASES.includes(tokenAfter(source, token.end).text) ? undefined : statementFrom(token, source);
    if (!request) return undefined;
    requests.push(request);
    token = tokenAfter(source, request.end);
    if (token.text === ';') token = tokenAfter(source, token.end);
  }
  return mayHaveFromAfter(source, token.start) || mayHaveImportAfter(source, token.start) ? undefined : requests;
}
