// Gives an importer variables of its own for the names that its host lacks. It still reaches each module by the
// specifier that it wrote, so resolving and mocking stay the host's business.
//
//   import { a, b } from 'x';   becomes   $c$();
//
// and this is appended:
//
//   import * as $c$0 from 'x'; import { a } from 'x'; var b;
//   function $c$() { b = $c$read().read($c$0, 'b', 'required', …); }
//
// Import statements are hoisted, so they can all move to the end, and no other position changes. Only if other code
// comes before the first import, the call is inserted there, and shifts the columns of that one line.

import type { ImportedName, ModuleRequest } from '../importers/statements/requests.js';
import { isDirective } from '../importers/usage/syntax.js';
import { programOnTape } from '../importers/usage/token-tree.js';
import { withTape } from '../lexer/lex.js';
import { nameSource } from '../platform/syntax/names.js';
import type { NamespaceNeeds } from '../runtime/embedded/reader.js';
import { readerSource } from './embedded-code.js';
import type { ImportEdit, ImportEdits } from './plan-edits.js';
import type { SourceEdit } from './source-edit.js';

export interface EditSettings {
  /** The error for a missing name calls the importer this. */
  name: string;
  /** This is an expression for the global object, for a source that may have its own `globalThis`. */
  globalObject?: string;
  /** This comment is put before each function of ours. */
  beforeFunctions?: string;
  /** Whether a module may be a mock. `require.cache` then tells whether it is. */
  mayBeMocked?: boolean;
  /** Whether the importer runs as CommonJS. */
  isScript?: boolean;
  /** Turns a statement of ours into the syntax that the bundle's target has. */
  lower?(statement: string): string;
}

const quote = JSON.stringify;

/** This function assigns the variables. With its parentheses and semicolon it is as long as `import`. */
const INITIALIZER = '$c$';
/** This function takes the place of the word `import` in a call, and is as long. */
const IMPORT_STAND_IN = '$c$imp';
/** This function returns the exports of src/runtime/embedded/reader.ts. */
const READER = '$c$read';

export const isAlreadyEdited = (source: string): boolean => source.includes(`function ${READER}(`);

/** Returns where the first statement starts, after any hashbang, comments and directives. */
function firstStatementAt(source: string): number | undefined {
  try {
    return withTape(source, () => programOnTape().children.find((token) => !isDirective(token))?.start);
  } catch {
    // The host will report a source that cannot be lexed.
    return undefined;
  }
}

/** Returns an expression for the importer's `require`, given one for the exports of node:module. */
const requireSource = (nodeModule: string, { isScript }: EditSettings): string =>
  `${nodeModule}.createRequire(${isScript ? '__filename' : 'import.meta.url'})`;

/** The same, for where no import statement can be added. */
const awaitedRequireSource = (settings: EditSettings): string =>
  requireSource('(await import("node:module")).default', settings);

/** Returns a `.catch()` for an `import()`, which requires the module instead. */
const requireOnFailure = (specifier: string, settings: EditSettings): string =>
  `.catch(async()=>${READER}().namespaceOf(${awaitedRequireSource(settings)}(${quote(specifier)})))`;

/** Collects the code that is appended in place of the import statements. */
class MovedStatements {
  declarations = '';
  /** This is the body of the initializer. */
  assignments = '';
  awaits = false;
  private variableCount = 0;
  private readonly settings: EditSettings;

  constructor(settings: EditSettings) {
    this.settings = settings;
  }

  /** Keeps what the host links of a statement, and declares variables for the rest. */
  add(request: ModuleRequest, edit: ImportEdit): void {
    const { plan, unread, requiredAs } = edit;
    const read = request.names.filter(({ name }) => !unread.includes(name));
    const linked = requiredAs === undefined ? read.filter(({ name }) => !plan.has(name)) : [];
    const real = this.importModule(request, edit, linked);

    const importSite = quote({ specifier: request.specifier, importer: this.settings.name });
    const starNames = [...plan.keys()].map((name) => ({ name, alias: name }));
    for (const { name, alias } of request.isStar ? starNames : read.filter((each) => !linked.includes(each))) {
      const mode = plan.get(name) ?? 'optional';
      const args = [real, quote(name), quote(mode), ...(mode === 'required' ? [importSite] : [])];
      this.declare(alias, request.isExport, `${READER}().read(${args})`);
    }
    if (request.namespace !== undefined)
      this.declare(request.namespace, request.isExport, this.namespaceSource(real, edit.namespace));
  }

  /** Imports the module with its `linked` names, and returns the variable that has the host's namespace for it. */
  private importModule(request: ModuleRequest, { requiredAs, completed }: ImportEdit, linked: ImportedName[]): string {
    const from = quote(completed ?? request.specifier);
    const real = this.newVariable();
    if (requiredAs !== undefined) {
      this.declarations += `var ${real};`;
      this.assignments += `${real}=await import(${from})${requireOnFailure(requiredAs, this.settings)};`;
      this.awaits = true;
      return real;
    }
    const list = linked.map(({ name, alias }) => `${nameSource(name)} as ${nameSource(alias)}`);
    this.declarations += `import*as ${real} from${from};`;
    if (list.length > 0) this.declarations += `${request.isExport ? 'export' : 'import'}{${list}}from${from};`;
    if (request.isStar) this.declarations += `export*from${from};`;
    return real;
  }

  /** Returns an expression for the namespace that the importer gets. */
  private namespaceSource(real: string, needs: NamespaceNeeds | undefined): string {
    if (!needs) return real;
    if (!this.settings.mayBeMocked) return `${READER}().namespace(${real},${quote(needs)})`;
    this.declarations += `import ${real}m from"node:module";`;
    return `${READER}().namespace(${real},${quote(needs)},${requireSource(`${real}m`, this.settings)}.cache)`;
  }

  /** Declares the variable for an imported name, or one that is exported under `alias`. */
  private declare(alias: string, isExport: boolean, value: string): void {
    const variable = isExport ? this.newVariable() : alias;
    this.declarations += `var ${variable};${isExport ? `export{${variable} as ${nameSource(alias)}};` : ''}`;
    this.assignments += `${variable}=${value};`;
  }

  private newVariable(): string {
    return `${INITIALIZER}${this.variableCount++}`;
  }
}

/** Returns what follows an `import()` to give its result the further keys. */
function callSuffix({ namespace, requiredAs }: ImportEdit, settings: EditSettings): string {
  const cache = settings.mayBeMocked ? `,${awaitedRequireSource(settings)}.cache` : '';
  const fallback = requiredAs === undefined ? '' : requireOnFailure(requiredAs, settings);
  return `${fallback}.then(${cache && 'async '}function(real){return ${READER}().namespace(real,${quote(namespace)}${cache})})`;
}

/** Returns needs that serve two calls with the same specifier. */
function mergedNeeds(earlier: NamespaceNeeds | undefined, later: NamespaceNeeds): NamespaceNeeds {
  return {
    ...later,
    accessed: [...new Set([...(earlier?.accessed ?? []), ...later.accessed])],
    readsValues: later.readsValues || !!earlier?.readsValues,
    isInterop: later.isInterop || !!earlier?.isInterop,
  };
}

/** Turns each `import('x')` that needs more into `$c$imp('x')`. That function has an `import()` for each specifier. */
function editCalls(edit: SourceEdit, calls: [ModuleRequest, ImportEdit][], settings: EditSettings): void {
  const bySpecifier = new Map<string | undefined, ImportEdit>();
  for (const [{ start, specifier }, call] of calls) {
    edit.replace(start, start + IMPORT_STAND_IN.length, IMPORT_STAND_IN);
    const namespace = call.namespace && mergedNeeds(bySpecifier.get(specifier)?.namespace, call.namespace);
    bySpecifier.set(specifier, { ...call, namespace });
  }
  const cases = [...bySpecifier].map(([specifier, call]) =>
    specifier === undefined
      ? `default:return import(specifier)${callSuffix(call, settings)};`
      : `case ${quote(specifier)}:return import(${quote(specifier)})${callSuffix(call, settings)};`,
  );
  edit.append(
    `${settings.beforeFunctions ?? ''}function ${IMPORT_STAND_IN}(specifier){switch(specifier){${cases.join('')}}}`,
  );
}

/** Moves every static import to the end, so that they keep their order, and calls the initializer in their place. */
function editStatements(edit: SourceEdit, source: string, planned: ImportEdits, settings: EditSettings): void {
  const moved = new MovedStatements(settings);
  const statements = planned.requests.filter(({ isDynamic }) => !isDynamic);
  for (const request of statements) {
    const change = planned.edits.get(request);
    if (change) moved.add(request, change);
    else moved.declarations += `${source.slice(request.start, request.end)};`;
  }
  const call = `${moved.awaits ? 'await ' : ''}${INITIALIZER}();`;
  const [first] = statements;
  // Code that stands before the first import may read the names already, so the call goes before that.
  const callAt = firstStatementAt(source) ?? first.start;
  const [firstLine] = source.slice(first.start, first.end).split(/[\n\r]/);
  const fitsInFirst = callAt === first.start && firstLine.length >= call.length;
  if (!fitsInFirst) edit.replace(callAt, callAt, call);
  for (const { start, end } of statements) edit.blank(start, end, fitsInFirst && start === callAt ? call : ';');
  const initializer = `${moved.awaits ? 'async ' : ''}function ${INITIALIZER}(){${moved.assignments}}`;
  edit.append(`${moved.declarations}${settings.beforeFunctions ?? ''}${initializer}`);
}

export function editImports(edit: SourceEdit, source: string, planned: ImportEdits, settings: EditSettings): void {
  if (planned.edits.size === 0) return;
  const calls = [...planned.edits].filter(([{ isDynamic }]) => isDynamic);
  if (calls.length < planned.edits.size) editStatements(edit, source, planned, settings);
  if (calls.length > 0) editCalls(edit, calls, settings);
  // The reader is made in a function, since only a function is ready before the end of the file has run.
  const making = `${READER}.made=${readerSource(settings.globalObject)};`;
  edit.append(
    `${settings.beforeFunctions ?? ''}function ${READER}(){if(!${READER}.made){${settings.lower?.(making) ?? making}}return ${READER}.made}`,
  );
}
