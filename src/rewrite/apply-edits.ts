// Gives an importer variables of its own for the names that its host lacks. It reaches each module by the specifier
// that it wrote, so resolving and mocking stay the host's business.
//
//   import { a, b } from 'x';   becomes   $c$();                      at the end:
//                                                                     import { a } from 'x'; import * as $c$0 from 'x';
//                                                                     var b; function $c$() { b = read($c$0, 'b') }
//
// Import statements are hoisted, so they all move to the end, and no other position changes.

import type { ModuleRequest } from '../importers/statements/requests.js';
import { isDirective } from '../importers/usage/syntax.js';
import { programOnTape } from '../importers/usage/token-tree.js';
import { withTape } from '../lexer/lex.js';
import { nameSource } from '../platform/syntax/names.js';
import { readerSource } from './embedded-code.js';
import type { ImportEdit, ImportEdits } from './plan-edits.js';
import type { SourceEdit } from './source-edit.js';

export interface EditSettings {
  /** The importer, as the error for a missing name calls it. */
  name: string;
  /** An expression for the global object, where the text may have its own `globalThis`. */
  globalObject?: string;
  /** A comment to stand before each function of ours. */
  beforeFunctions?: string;
  /** Whether a module may be a mock, which `require.cache` tells. */
  mayBeMocked?: boolean;
  isScript?: boolean;
  /** Turns a statement of ours into the syntax that the text is written for. */
  lower?(statement: string): string;
}

const quote = JSON.stringify;

/** With its call, as long as `import`. */
const START = '$c$';
/** As long as `import`, whose place it takes. */
const IMPORT_STAND_IN = '$c$imp';
const READER = '$c$read';

/** Whether we have edited a text already. */
export const isEdited = (text: string): boolean => text.includes(`function ${READER}(`);

/** Where the first statement starts, after any hashbang, comments and directives. */
function firstStatementAt(text: string): number | undefined {
  try {
    return withTape(text, () => programOnTape().children.find((token) => !isDirective(token))?.start);
  } catch {
    return undefined;
  }
}

class Statements {
  moved = '';
  filling = '';
  awaits = false;
  private count = 0;
  private readonly settings: EditSettings;

  constructor(settings: EditSettings) {
    this.settings = settings;
  }

  /** Keeps what the host links of a statement, and declares variables for the rest. */
  add(request: ModuleRequest, { plan, unread, namespace, requiredAs, completed }: ImportEdit): void {
    const { names, isExport, isStar } = request;
    const from = quote(completed ?? request.specifier);
    const host = `${START}${this.count++}`;
    const isImportable = requiredAs === undefined;
    const kept = names.filter(({ name }) => isImportable && !plan.has(name) && !unread.includes(name));
    if (isImportable) {
      const list = kept.map(({ name, alias }) => `${nameSource(name)} as ${nameSource(alias)}`);
      this.moved += `import*as ${host} from${from};`;
      if (list.length > 0) this.moved += `${isExport ? 'export' : 'import'}{${list}}from${from};`;
      if (isStar) this.moved += `export*from${from};`;
    } else {
      this.moved += `var ${host};`;
      this.filling += `${host}=await import(${from})${fallbackSource(requiredAs, this.settings)};`;
      this.awaits = true;
    }

    const importSite = quote({ specifier: request.specifier, importer: this.settings.name });
    const wanted = isStar ? [...plan.keys()].map((name) => ({ name, alias: name })) : names;
    for (const { name, alias } of wanted.filter(
      (each) => !unread.includes(each.name) && !kept.some((other) => other === each),
    )) {
      const reading = plan.get(name) ?? 'optional';
      this.declare(
        alias,
        isExport,
        `${READER}().read(${host},${quote(name)},${quote(reading)}${reading === 'required' ? `,${importSite}` : ''})`,
      );
    }
    if (request.namespace === undefined) return;
    const cache = this.settings.mayBeMocked ? `,${requireSource(`${host}m`, this.settings)}.cache` : '';
    if (namespace && cache) this.moved += `import ${host}m from"node:module";`;
    this.declare(
      request.namespace,
      isExport,
      namespace ? `${READER}().namespace(${host},${quote(namespace)}${cache})` : host,
    );
  }

  private declare(alias: string, isExport: boolean, value: string): void {
    const variable = isExport ? `${START}${this.count++}` : alias;
    this.moved += `var ${variable};${isExport ? `export{${variable} as ${nameSource(alias)}};` : ''}`;
    this.filling += `${variable}=${value};`;
  }
}

/** The importer's `require`, from the exports of node:module. */
const requireSource = (module: string, { isScript }: EditSettings): string =>
  `${module}.createRequire(${isScript ? '__filename' : 'import.meta.url'})`;

/** The same, for where no import statement can be added. */
const awaitedRequireSource = (settings: EditSettings): string =>
  requireSource('(await import("node:module")).default', settings);

const fallbackSource = (specifier: string, settings: EditSettings): string =>
  `.catch(async()=>${READER}().hostOf(${awaitedRequireSource(settings)}(${quote(specifier)})))`;

/** What follows an `import()` to give its result the keys. */
function callSuffix({ namespace, requiredAs }: ImportEdit, settings: EditSettings): string {
  const cache = settings.mayBeMocked ? `,${awaitedRequireSource(settings)}.cache` : '';
  const fallback = requiredAs === undefined ? '' : fallbackSource(requiredAs, settings);
  return `${fallback}.then(${cache && 'async '}function(host){return ${READER}().namespace(host,${quote(namespace)}${cache})})`;
}

/** Each `import()` that needs more becomes a call of one function, which has the same specifiers. */
function editCalls(edit: SourceEdit, calls: [ModuleRequest, ImportEdit][], settings: EditSettings): void {
  const bySpecifier = new Map<string | undefined, ImportEdit>();
  for (const [{ start, specifier }, needs] of calls) {
    edit.replace(start, start + IMPORT_STAND_IN.length, IMPORT_STAND_IN);
    const earlier = bySpecifier.get(specifier)?.namespace;
    const namespace = needs.namespace && {
      ...needs.namespace,
      accessed: [...new Set([...(earlier?.accessed ?? []), ...needs.namespace.accessed])],
      readsValues: needs.namespace.readsValues || !!earlier?.readsValues,
      isInterop: needs.namespace.isInterop || !!earlier?.isInterop,
    };
    bySpecifier.set(specifier, { ...needs, namespace });
  }
  const cases = [...bySpecifier].map(([specifier, needs]) =>
    specifier === undefined
      ? `default:return import(specifier)${callSuffix(needs, settings)};`
      : `case ${quote(specifier)}:return import(${quote(specifier)})${callSuffix(needs, settings)};`,
  );
  edit.append(
    `${settings.beforeFunctions ?? ''}function ${IMPORT_STAND_IN}(specifier){switch(specifier){${cases.join('')}}}`,
  );
}

function editStatements(
  edit: SourceEdit,
  text: string,
  { requests, edits }: ImportEdits,
  settings: EditSettings,
): void {
  const statements = new Statements(settings);
  const all = requests.filter(({ isDynamic }) => !isDynamic);
  for (const request of all) {
    const needs = edits.get(request);
    if (needs) statements.add(request, needs);
    else statements.moved += `${text.slice(request.start, request.end)};`;
  }
  const call = `${statements.awaits ? 'await ' : ''}${START}();`;
  const firstAt = firstStatementAt(text) ?? all[0].start;
  const [firstLine] = text.slice(all[0].start, all[0].end).split(/[\n\r]/);
  const fits = firstAt === all[0].start && firstLine.length >= call.length;
  // Code that stands before the first import may read the names already.
  if (!fits) edit.replace(firstAt, firstAt, call);
  for (const { start, end } of all) edit.blank(start, end, fits && start === firstAt ? call : ';');
  edit.append(
    `${statements.moved}${settings.beforeFunctions ?? ''}${statements.awaits ? 'async ' : ''}function ${START}(){${statements.filling}}`,
  );
}

export function editImports(edit: SourceEdit, text: string, planned: ImportEdits, settings: EditSettings): void {
  if (planned.edits.size === 0) return;
  const calls = [...planned.edits].filter(([{ isDynamic }]) => isDynamic);
  if (calls.length < planned.edits.size) editStatements(edit, text, planned, settings);
  if (calls.length > 0) editCalls(edit, calls, settings);
  const making = `${READER}.made=${readerSource(settings.globalObject)};`;
  edit.append(
    `${settings.beforeFunctions ?? ''}function ${READER}(){if(!${READER}.made){${settings.lower?.(making) ?? making}}return ${READER}.made}`,
  );
}
