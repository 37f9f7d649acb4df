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

import type { ESTree } from 'meriyah';
import { forEachChild } from '../estree/children.js';
import { parseJavaScript, type Range, rangeOf } from '../estree/parse.js';
import type { ImportedName, ModuleRequest } from '../importers/statements/requests.js';
import { nameSource } from '../platform/syntax/names.js';
import type { NamespaceNeeds } from '../runtime/embedded/reader.js';
import { readerSource } from './embedded-code.js';
import type { ImportEdit, ImportEdits } from './plan-edits.js';
import type { SourceEdit } from './source-edit.js';

export interface EditSettings {
  /** The error for a missing name calls the importer this. */
  name: string;
  /** This is an expression for an object like the exports of reader.ts. Without it, that code is embedded. */
  reader?: string;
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

const isDirective = (statement: ESTree.Node): boolean => 'directive' in statement && statement.directive !== undefined;

/** Returns true if the parser finds each import where the lexer did. No source is edited on the lexer's word alone. */
function isConfirmed(program: ESTree.Program, { requests, edits }: ImportEdits): boolean {
  const statements = requests.filter(({ isDynamic }) => !isDynamic);
  const parsed = program.body.filter((statement) => 'source' in statement && statement.source);
  if (parsed.length !== statements.length) return false;
  const isSame = ({ start, end }: Range, index: number): boolean =>
    start === statements[index].start && statements[index].end <= end;
  const callStarts = [...edits.keys()].filter(({ isDynamic }) => isDynamic).map(({ start }) => start);
  return parsed.map(rangeOf).every(isSame) && callStarts.every((start) => isImportCallAt(program, start));
}

function isImportCallAt(node: ESTree.Node, position: number): boolean {
  const { start, end } = rangeOf(node);
  if (position < start || position >= end) return false;
  let isFound = node.type === 'ImportExpression' && start === position;
  forEachChild(node, (child) => {
    isFound ||= isImportCallAt(child, position);
  });
  return isFound;
}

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
    const { plan, unread, isAwaited } = edit;
    const read = request.names.filter(({ name }) => !unread.includes(name));
    const linked = isAwaited ? [] : read.filter(({ name }) => !plan.has(name));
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
  private importModule(request: ModuleRequest, { isAwaited, completed }: ImportEdit, linked: ImportedName[]): string {
    const from = quote(completed ?? request.specifier);
    const real = this.newVariable();
    if (isAwaited) {
      this.declarations += `var ${real};`;
      this.assignments += `${real}=await import(${from});`;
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
    return needs ? `${READER}().namespace(${real},${quote(needs)})` : real;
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
function editCalls(edit: SourceEdit, calls: [ModuleRequest, ImportEdit][]): void {
  const bySpecifier = new Map<string | undefined, ImportEdit>();
  for (const [{ start, specifier }, call] of calls) {
    edit.replace(start, start + IMPORT_STAND_IN.length, IMPORT_STAND_IN);
    const namespace = call.namespace && mergedNeeds(bySpecifier.get(specifier)?.namespace, call.namespace);
    bySpecifier.set(specifier, { ...call, namespace });
  }
  const cases = [...bySpecifier].map(([specifier, { namespace }]) => {
    const complete = `function(real){return ${READER}().namespace(real,${quote(namespace)})}`;
    return `case ${quote(specifier)}:return import(${quote(specifier)}).then(${complete});`;
  });
  edit.append(`function ${IMPORT_STAND_IN}(specifier){switch(specifier){${cases.join('')}}}`);
}

/** Moves every static import to the end, so that they keep their order, and calls the initializer in their place. */
function editStatements(
  edit: SourceEdit,
  source: string,
  program: ESTree.Program,
  planned: ImportEdits,
  settings: EditSettings,
): void {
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
  const callAt = rangeOf(program.body.find((statement) => !isDirective(statement)) as ESTree.Node).start;
  const [firstLine] = source.slice(first.start, first.end).split(/[\n\r]/);
  const fitsInFirst = callAt === first.start && firstLine.length >= call.length;
  if (!fitsInFirst) edit.replace(callAt, callAt, call);
  for (const { start, end } of statements) edit.blank(start, end, fitsInFirst && start === callAt ? call : ';');
  const initializer = `${moved.awaits ? 'async ' : ''}function ${INITIALIZER}(){${moved.assignments}}`;
  edit.append(`${moved.declarations}${initializer}`);
}

export function editImports(edit: SourceEdit, source: string, planned: ImportEdits, settings: EditSettings): void {
  const program = planned.edits.size > 0 ? parseJavaScript(source, 'module') : undefined;
  if (!program || !isConfirmed(program, planned)) return;
  const calls = [...planned.edits].filter(([{ isDynamic }]) => isDynamic);
  if (calls.length < planned.edits.size) editStatements(edit, source, program, planned, settings);
  if (calls.length > 0) editCalls(edit, calls);
  // The reader is made in a function, since only a function is ready before the end of the file has run.
  const making = `${READER}.made=${settings.reader ?? readerSource()};`;
  edit.append(`function ${READER}(){if(!${READER}.made){${settings.lower?.(making) ?? making}}return ${READER}.made}`);
}
