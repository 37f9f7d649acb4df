// Reads `import … from` and `export … from` statements, token by token.

import { decodeEscapes } from '../../lexer/patterns/names.js';
import type { ModuleRequest, ModuleScan, RequestLocation } from './requests.js';

interface Token {
  /** `other` is a character that no such statement has, or the end of the text. */
  kind: 'word' | 'string' | '{' | '}' | ',' | '*' | 'other';
  text: string;
  start: number;
  end: number;
}

const LINE_ENDS = '\n\r\u2028\u2029';
const OPERATORS = '!#%&()+-./:;<=>?@[]^`|~';

const isSpace = (character: string | undefined): boolean => character?.trim() === '';

function lineEnd(text: string, start: number): number {
  let at = start;
  while (at < text.length && !LINE_ENDS.includes(text[at])) at++;
  return at;
}

function afterGap(text: string, start: number): number {
  for (let at = start; ; ) {
    if (isSpace(text[at])) at++;
    else if (text.startsWith('//', at) || (at < 2 && text.startsWith('#!', at))) at = lineEnd(text, at);
    else if (text.startsWith('/*', at) && text.includes('*/', at + 2)) at = text.indexOf('*/', at + 2) + 2;
    else return at;
  }
}

function kindOf(character: string | undefined): Token['kind'] {
  if (character === '"' || character === "'") return 'string';
  if (character === '{' || character === '}' || character === ',' || character === '*') return character;
  return character === undefined || isSpace(character) || OPERATORS.includes(character) ? 'other' : 'word';
}

function tokenAfter(text: string, position: number): Token {
  const start = afterGap(text, position);
  const kind = kindOf(text[start]);
  let end = start + 1;
  if (kind === 'string') {
    while (end < text.length && text[end] !== text[start]) end += text[end] === '\\' ? 2 : 1;
    end++;
  } else if (kind === 'word') {
    for (end = start; kindOf(text[end]) === 'word'; end++)
      if (text.startsWith('\\u{', end)) end = Math.max(end, text.indexOf('}', end));
  }
  return { kind, text: text.slice(start, end), start, end };
}

function nameOf({ kind, text }: Token): string {
  const raw = kind === 'string' ? text.slice(1, -1) : text;
  return raw.includes('\\') ? (decodeEscapes(raw) ?? raw) : raw;
}

/** Adds `a`, `a as b`, `*` or `* as a`. An even number of tokens is TypeScript's `type A` or `type A as B`. */
function addItem(request: ModuleRequest, item: Token[], isInBraces: boolean): void {
  if (item.length % 2 === 0) return;
  const [first] = item;
  const last = item[item.length - 1];
  if (first.kind !== '*') {
    const name = isInBraces ? nameOf(first) : 'default';
    request.names.push({ name, alias: nameOf(last), position: first.start, end: last.end });
  } else if (item.length === 1) request.isStar = true;
  else request.namespace = nameOf(last);
}

/** Reads `a, * as b` or `{ a as b, "c" as d, type E }` between the keyword and the specifier. */
function readClause(request: ModuleRequest, text: string): void {
  const tokens: Token[] = [];
  let token = tokenAfter(text, request.start + 'import'.length);
  for (; token.start < request.specifierStart; token = tokenAfter(text, token.end)) tokens.push(token);
  // from
  tokens.pop();
  if (tokens.length > 1 && ['type', 'defer'].includes(tokens[0].text) && tokens[1].kind !== ',') {
    request.isTypeOnly = tokens.shift()?.text === 'type';
    if (request.isTypeOnly) return;
  }
  let isInBraces = false;
  let item: Token[] = [];
  for (const each of tokens) {
    if (each.kind === '{' || each.kind === '}' || each.kind === ',') {
      addItem(request, item, isInBraces);
      item = [];
      if (each.kind !== ',') isInBraces = each.kind === '{';
    } else item.push(each);
  }
  addItem(request, item, isInBraces);
}

export function requestAt(place: RequestLocation, text: string): ModuleRequest {
  const isExport = text[place.start] === 'e';
  const request = { ...place, isExport, names: [], namespace: undefined, isStar: false, isTypeOnly: false };
  if (!place.isDynamic) readClause(request, text);
  return request;
}

/** The statement that starts with this token, if that is one with a specifier. */
function statementFrom(keyword: Token, text: string): ModuleRequest | undefined {
  if (keyword.text !== 'import' && keyword.text !== 'export') return undefined;
  let before = keyword;
  for (let token = tokenAfter(text, keyword.end); token.kind !== 'other'; token = tokenAfter(text, token.end)) {
    if (token.kind === 'string' && (before.text === 'from' || (before === keyword && keyword.text === 'import'))) {
      const { start: specifierStart, end } = token;
      const place = { start: keyword.start, end, specifierStart, specifierEnd: end, specifier: nameOf(token) };
      return requestAt({ ...place, isDynamic: false, hasAttributes: false, isDeferred: false }, text);
    }
    // Another statement has begun.
    if (token.start > 0 && ['import', 'export'].includes(token.text) && text[token.start - 1] === '\n') break;
    before = token;
  }
  return undefined;
}

/** The statements with a specifier that start a line. This serves for a text that no lexer can read, such as JSX. */
export function statementsAtLineStarts(text: string): ModuleRequest[] {
  const requests: ModuleRequest[] = [];
  for (let at = 0; at < text.length; at = lineEnd(text, at) + 1) {
    while (text[at] === ' ' || text[at] === '\t') at++;
    const request = kindOf(text[at]) === 'word' ? statementFrom(tokenAfter(text, at), text) : undefined;
    if (request) requests.push(request);
    at = request?.end ?? at;
  }
  return requests;
}

export const roughScan = (text: string): ModuleScan => ({
  requests: statementsAtLineStarts(text),
  exports: [],
  isExact: false,
});

/** Whether a text's first statement is one that only an ES module can have. */
export function startsAsModule(text: string): boolean {
  const first = tokenAfter(text, 0);
  return (first.text === 'import' || first.text === 'export') && tokenAfter(text, first.end).kind !== 'other';
}

/** Words beside a plain import that change its meaning. */
const PHASES = ['defer', 'source', 'type'];
const ATTRIBUTES = ['with', 'assert'];

/** Whether a further request may stand from here on. A comment or a string can only add a false alarm. */
function mayRequestFrom(text: string, start: number): boolean {
  for (let at = text.indexOf('import', start); at >= 0; at = text.indexOf('import', at + 1))
    if (kindOf(text[at + 'import'.length]) !== 'word' && !text.startsWith('import.meta', at)) return true;
  for (let at = text.indexOf('from', start); at >= 0; at = text.indexOf('from', at + 1))
    if (kindOf(text[afterGap(text, at + 'from'.length)]) === 'string') return true;
  return false;
}

/**
 * All the requests of a text that has only plain imports, and those at its top; else nothing. Most texts are so, and
 * need no lexer then.
 */
export function leadingImports(text: string): ModuleRequest[] | undefined {
  const requests: ModuleRequest[] = [];
  let token = tokenAfter(text, 0);
  while (token.text === 'import') {
    const request = PHASES.includes(tokenAfter(text, token.end).text) ? undefined : statementFrom(token, text);
    if (!request) return undefined;
    requests.push(request);
    token = tokenAfter(text, request.end);
    if (ATTRIBUTES.includes(token.text)) return undefined;
    if (token.text === ';') token = tokenAfter(text, token.end);
  }
  return mayRequestFrom(text, token.start) ? undefined : requests;
}
