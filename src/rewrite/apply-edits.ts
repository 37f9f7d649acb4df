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
import { type Range, rangeOf } from '../ast/nodes.js';
import { nodesAt, parseOutline, startOfCode } from '../ast/outline.js';
import type { ImportedName, ModuleRequest } from '../ast/requests.js';
import { nameSource } from '../platform/syntax/names.js';
import type { NamespaceNeeds } from '../runtime/embedded/reader.js';
import { readerSource } from './embedded-code.js';
import type { ImportEdit, ImportEdits } from './plan-edits.js';
import type { SourceEdit } from './source-edit.js';
import { unusedPrefix } from './unused-prefix.js';

export interface EditSettings {
  /** The error for a missing name calls the importer this. */
  name: string;
  /** This is an expression for an object like the exports of reader.ts. Without it, that code is embedded. */
  reader?: string;
  /** Turns a statement of ours into the syntax that the bundle's target has. */
  lower?(statement: string): string;
  /** These are the specifiers of the source's statements, in order, if the bundler's own parser can tell them. */
  parsedSpecifiers?: string[];
  /** This is the bundler's own parser, which is loaded already. It returns undefined for what it cannot read. */
  parse?(source: string): ESTree.Program | undefined;
}

const quote = JSON.stringify;

/** Returns the names of the functions that we add to a source. */
function namesFor(source: string) {
  const prefix = unusedPrefix(source);
  return {
    /** This one assigns the variables. With its parentheses and semicolon it is as long as `import`. */
    initializer: prefix,
    /** This one returns the exports of src/runtime/embedded/reader.ts. */
    reader: `${prefix}read`,
  };
}

type Names = ReturnType<typeof namesFor>;

/** Returns true if the parser finds each statement where the lexer did. */
function hasStatements(program: ESTree.Program, statements: ModuleRequest[]): boolean {
  const parsed = program.body.filter((statement) => 'source' in statement && statement.source).map(rangeOf);
  const isSame = ({ start, end }: Range, index: number): boolean =>
    start === statements[index].start && statements[index].end <= end;
  return parsed.length === statements.length && parsed.every(isSame);
}

const isImportCallAt = (program: ESTree.Program, position: number): boolean =>
  nodesAt(program, position).some((node) => node.type === 'ImportExpression' && rangeOf(node).start === position);

/**
 * Parses the source as far as the edits need, and returns undefined unless a parser confirms each import. No source is
 * edited on the lexer's word alone. If the bundler's parser has found the same statements, ours reads only to the first.
 */
function parseImports(
  source: string,
  { requests, edits }: ImportEdits,
  { parsedSpecifiers, parse }: EditSettings,
): ESTree.Program | undefined {
  const calls = [...edits.keys()].filter(({ isDynamic }) => isDynamic).map(({ start }) => start);
  const statements = requests.filter(({ isDynamic }) => !isDynamic);
  const isAgreed =
    calls.length === 0 && quote(parsedSpecifiers) === quote(statements.map(({ specifier }) => specifier));
  const unconfirmed = isAgreed ? statements.slice(0, 1) : statements;
  const confirmed = (program: ESTree.Program | undefined): ESTree.Program | undefined =>
    program && hasStatements(program, unconfirmed) && calls.every((start) => isImportCallAt(program, start))
      ? program
      : undefined;
  if (calls.length > 0) return confirmed(parseOutline(source, calls));
  const head = source.slice(0, unconfirmed.at(-1)?.end);
  return confirmed(parse?.(head)) ?? confirmed(parseOutline(head, []));
}

/** Collects the code that is appended in place of the import statements. */
class MovedStatements {
  declarations = '';
  /** This is the body of the initializer. */
  assignments = '';
  awaits = false;
  private variableCount = 0;
  private readonly settings: EditSettings;
  private readonly names: Names;

  constructor(settings: EditSettings, names: Names) {
    this.names = names;
    this.settings = settings;
  }

  /** Keeps what the host links of a statement, and declares variables for the rest. */
  add(request: ModuleRequest, edit: ImportEdit): void {
    const { plan, isAwaited } = edit;
    const linked = isAwaited ? [] : request.names.filter(({ name }) => !plan.has(name));
    const real = this.importModule(request, edit, linked);

    const importSite = quote({ specifier: request.specifier, importer: this.settings.name });
    const starNames = [...plan.keys()].map((name) => ({ name, alias: name }));
    for (const { name, alias } of request.isStar ? starNames : request.names.filter((each) => !linked.includes(each))) {
      const mode = plan.get(name) ?? 'optional';
      const call = edit.calls.get(name);
      const args = [
        real,
        quote(name),
        quote(mode),
        ...(mode === 'required' || call ? [importSite] : []),
        ...(call ? [quote(call)] : []),
      ];
      this.declare(alias, request.isExport, `${this.names.reader}().read(${args})`);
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
    return needs ? `${this.names.reader}().namespace(${real},${quote(needs)})` : real;
  }

  /** Declares the variable for an imported name, or one that is exported under `alias`. */
  private declare(alias: string, isExport: boolean, value: string): void {
    const variable = isExport ? this.newVariable() : alias;
    this.declarations += `var ${variable};${isExport ? `export{${variable} as ${nameSource(alias)}};` : ''}`;
    this.assignments += `${variable}=${value};`;
  }

  private newVariable(): string {
    return `${this.names.initializer}${this.variableCount++}`;
  }
}

/** Returns a name that takes the place of the word `import` in a call, and is as long: `$c$i00`, `$c$i01` and so on. */
function importStandIn({ initializer: prefix }: Names, index: number): string {
  const inLetters = index.toString(36).padStart(2, '0');
  // After the Latin letters come the Chinese characters, which are valid in a name too.
  return `${prefix}i${inLetters.length === 2 ? inLetters : `_${String.fromCharCode(0x4e00 + index)}`}`;
}

/** Turns each `import('x')` that needs more into a call of a function of ours. Calls with equal needs share one. */
function editCalls(edit: SourceEdit, calls: [ModuleRequest, ImportEdit][], names: Names): void {
  const standIns = new Map<string, string>();
  for (const [{ start, specifier }, { namespace }] of calls) {
    const complete = `function(real){return ${names.reader}().namespace(real,${quote(namespace)})}`;
    const body = `return import(${quote(specifier)}).then(${complete})`;
    if (!standIns.has(body)) standIns.set(body, importStandIn(names, standIns.size));
    edit.replace(start, start + 'import'.length, standIns.get(body) as string);
  }
  for (const [body, name] of standIns) edit.append(`function ${name}(){${body}}`);
}

/** Moves every static import to the end, so that they keep their order, and calls the initializer in their place. */
function editStatements(
  edit: SourceEdit,
  source: string,
  program: ESTree.Program,
  planned: ImportEdits,
  settings: EditSettings,
  names: Names,
): void {
  const moved = new MovedStatements(settings, names);
  const statements = planned.requests.filter(({ isDynamic }) => !isDynamic);
  for (const request of statements) {
    const change = planned.edits.get(request);
    if (change) moved.add(request, change);
    else moved.declarations += `${source.slice(request.start, request.end)};`;
  }
  const call = `${moved.awaits ? 'await ' : ''}${names.initializer}();`;
  const [first] = statements;
  // Code that stands before the first import may read the names already, so the call goes before that.
  const callAt = startOfCode(program);
  const [firstLine] = source.slice(first.start, first.end).split(/[\n\r]/);
  const fitsInFirst = callAt === first.start && firstLine.length >= call.length;
  if (!fitsInFirst) edit.replace(callAt, callAt, call);
  for (const { start, end } of statements) edit.blank(start, end, fitsInFirst && start === callAt ? call : ';');
  const initializer = `${moved.awaits ? 'async ' : ''}function ${names.initializer}(){${moved.assignments}}`;
  edit.append(`${moved.declarations}${initializer}`);
}

export function editImports(edit: SourceEdit, source: string, planned: ImportEdits, settings: EditSettings): void {
  const program = planned.edits.size > 0 ? parseImports(source, planned, settings) : undefined;
  if (!program) return;
  const calls = [...planned.edits].filter(([{ isDynamic }]) => isDynamic);
  const names = namesFor(source);
  if (calls.length < planned.edits.size) editStatements(edit, source, program, planned, settings, names);
  const { reader } = names;
  if (calls.length > 0) editCalls(edit, calls, names);
  // The reader is made in a function, since only a function is ready before the end of the file has run.
  const making = `${reader}.made=${settings.reader ?? readerSource()};`;
  edit.append(`function ${reader}(){if(!${reader}.made){${settings.lower?.(making) ?? making}}return ${reader}.made}`);
}
