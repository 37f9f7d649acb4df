// Reads the imports and exports of an ES module.

import { decodeEscapes } from '../lexer/names.js';
import { loadPart, unloadPart } from '../parts.js';

export interface ImportedName {
  name: string;
  /** The variable that it is imported into, or the name under which it is exported again. */
  alias: string;
  position: number;
  /** The end of its alias. */
  end: number;
}

/** One `import … from`, `export … from` or `import()`. */
export interface Request {
  /** Undefined for an `import()` of a computed specifier. */
  specifier: string | undefined;
  isDynamic: boolean;
  isExport: boolean;
  hasAttributes: boolean;
  /** `import defer` or `import.defer()` */
  isDeferred: boolean;
  /** The names in braces, and `default` for a default import. */
  names: ImportedName[];
  /** The `x` of `* as x`. */
  namespace: string | undefined;
  /** TypeScript's `import type` or `export type` */
  isTypeOnly: boolean;
  /** `export * from` */
  isStar: boolean;
  /** The whole statement or call. */
  start: number;
  end: number;
  /** The specifier with its quotes, or the call's first argument. */
  specifierStart: number;
  specifierEnd: number;
}

/** One name that a module exports, other than by `export *`. */
export interface Exported {
  name: string;
  start: number;
  end: number;
  /** The specifier, where it is a name that the module imports. */
  from?: string;
  /** Its name in that other module, or else its variable. */
  local?: string;
}

export interface ModuleScan {
  requests: Request[];
  exports: Exported[];
  /** False where only the plain statements of the text could be found. */
  isExact: boolean;
}

/** es-module-lexer never shrinks its memory, so it is dropped after a text of this length. */
const HUGE = 4_000_000;

const CLAUSE_TOKEN =
  /\/\/.*|\/\*[\s\S]*?\*\/|("(?:[^"\\]|\\[\s\S])*"|'(?:[^'\\]|\\[\s\S])*'|[{},*]|(?:\\u\{\w+\}|[^\s{},*"'/])+)/g;
const PLAIN_STATEMENT = /^[ \t]*((?:import|export)\b[^;'"`()=]*?\bfrom\s*)(["'])(.*?)\2/gm;

const tokenValue = (token: string): string => {
  const raw = /^["']/.test(token) ? token.slice(1, -1) : token;
  return raw.includes('\\') ? (decodeEscapes(raw) ?? raw) : raw;
};

/** Reads `a, * as b` or `{ a as b, "c" as d, type E }` between the keyword and the specifier. */
function readClause(request: Request, text: string): void {
  const clauseStart = request.start + 'import'.length;
  const tokens = [...text.slice(clauseStart, request.specifierStart).matchAll(CLAUSE_TOKEN)].filter(
    (token) => token[1],
  );
  tokens.pop();
  if (tokens.length > 1 && /^(?:type|defer)$/.test(tokens[0][0]) && tokens[1][0] !== ',') {
    request.isTypeOnly = tokens.shift()?.[0] === 'type';
    if (request.isTypeOnly) return;
  }
  let inBraces = false;
  let item: RegExpExecArray[] = [];
  const endItem = (): void => {
    const [first] = item;
    const last = item[item.length - 1];
    // An even number of words is TypeScript's `type A` or `type A as B`.
    if (item.length % 2 === 1) {
      const name = inBraces ? tokenValue(first[0]) : 'default';
      if (first[0] !== '*')
        request.names.push({
          name,
          alias: tokenValue(last[0]),
          position: clauseStart + first.index,
          end: clauseStart + last.index + last[0].length,
        });
      else if (item.length === 1) request.isStar = true;
      else request.namespace = tokenValue(item[2][0]);
    }
    item = [];
  };
  for (const token of tokens) {
    if (token[0] === '{' || token[0] === '}' || token[0] === ',') {
      endItem();
      if (token[0] !== ',') inBraces = token[0] === '{';
    } else item.push(token);
  }
  endItem();
}

type Place = Pick<
  Request,
  'specifier' | 'isDynamic' | 'hasAttributes' | 'isDeferred' | 'start' | 'end' | 'specifierStart' | 'specifierEnd'
>;

function requestAt(place: Place, text: string): Request {
  const request = {
    ...place,
    isExport: text[place.start] === 'e',
    names: [],
    namespace: undefined,
    isStar: false,
    isTypeOnly: false,
  };
  if (!place.isDynamic) readClause(request, text);
  return request;
}

/** Throws where the text is not JavaScript. */
export function scanModule(text: string): ModuleScan {
  const part = typeof WebAssembly === 'object' ? 'esm-lexer' : 'esm-lexer-js';
  const { parse } = loadPart(part);
  if (text.length > HUGE) unloadPart(part);
  // es-module-lexer takes a byte order mark for part of a word.
  const [imports, exports] = parse(
    text.startsWith('\ufeff') ? text.replace(/^\ufeff(#!)?/, (_, bang) => (bang ? ' //' : ' ')) : text,
  );
  const requests: Request[] = [];
  for (const found of imports) {
    if (found.type === 'import-meta' || found.phase === 'source') continue;
    const isDynamic = found.type === 'dynamic';
    const quote = isDynamic ? 0 : 1;
    const specifier = found.type === 'dynamic' && found.glob ? undefined : found.specifier;
    const place = {
      start: found.importStart,
      end: found.importEnd,
      isDeferred: found.phase === 'defer',
      specifierStart: found.start - quote,
      specifierEnd: found.end + quote,
    };
    requests.push(requestAt({ ...place, specifier, isDynamic, hasAttributes: found.attributesStart >= 0 }, text));
  }
  return {
    requests,
    exports: exports.flatMap((found): Exported[] => {
      if (found.type === 'reexport-all' || found.typeOnly) return [];
      const { name, start, end } = found;
      if (found.type === 'direct') return [{ name, start, end, local: found.localName }];
      return [{ name, start, end, ...(found.importName !== null && { from: found.from, local: found.importName }) }];
    }),
    isExact: true,
  };
}

/** Scans a text that another tool may have yet to compile, such as JSX: it finds at least the plain statements. */
export function scanLeniently(text: string): ModuleScan {
  try {
    return scanModule(text);
  } catch {
    const requests = [...text.matchAll(PLAIN_STATEMENT)].map(({ 0: whole, 1: head, 3: specifier, index }) => {
      const start = index + whole.indexOf(head);
      const end = index + whole.length;
      const place = { start, end, specifierStart: start + head.length, specifierEnd: end, isDeferred: false };
      return requestAt({ ...place, specifier, isDynamic: false, hasAttributes: false }, text);
    });
    return { requests, exports: [], isExact: false };
  }
}
