// Reads a module's `import` and `export` statements into its shape, and takes that syntax out of its source.

import type { ESTree } from 'meriyah';
import { addPatternNames } from '../../../src/ast/declarations.js';
import { nameOf, rangeOf } from '../../../src/ast/nodes.js';
import type { SourceEdit } from '../../../src/text/edit/source-edit.js';
import type { ModuleShape } from './shape.js';

/** What an imported variable stands for. It has no `name` if it is a namespace. */
export interface ImportBinding {
  request: number;
  name?: string;
}

/** After `export default`, only these can be a class or a function that takes its name from where it is put. */
const MAY_BE_ANONYMOUS = new Set(['ArrowFunctionExpression', 'ClassDeclaration', 'ParenthesizedExpression']);

/** Returns the variables that a declaration declares, or none for any other statement. */
function declaredNames(statement: ESTree.Node): string[] {
  if (statement.type === 'FunctionDeclaration' || statement.type === 'ClassDeclaration')
    return addPatternNames(statement.id, []);
  return statement.type === 'VariableDeclaration'
    ? statement.declarations.flatMap(({ id }) => addPatternNames(id, []))
    : [];
}

export class ModuleStatements {
  readonly shape: ModuleShape = { requests: [], locals: [], reexports: [], stars: [] };
  /** The key is the variable's name. */
  readonly imports = new Map<string, ImportBinding>();
  /** These are the exported variables, in the order of `shape.locals`. */
  readonly exportedVariables: string[] = [];
  /** Whether the module has `export default function () {}`. */
  hasAnonymousFunction = false;
  private readonly edit: SourceEdit;
  private readonly defaultVariable: string;
  private readonly requestIndexes = new Map<string, number>();
  private readonly importedNames = new Set<string>();
  private readonly exportNamesByVariable = new Map<string, string[]>();

  /** `defaultVariable` is an unused name, for a default export that has none. */
  constructor(program: ESTree.Program, edit: SourceEdit, defaultVariable: string) {
    this.edit = edit;
    this.defaultVariable = defaultVariable;
    for (const statement of program.body) this.read(statement);
    // `export { a }` may stand before `import { a } from 'x'`, so only now can we tell a re-export.
    for (const [variable, names] of this.exportNamesByVariable) {
      const binding = this.imports.get(variable);
      if (binding) for (const name of names) this.addReexport(name, binding);
      else {
        this.exportedVariables.push(variable);
        this.shape.locals.push(names);
      }
    }
  }

  private read(statement: ESTree.Node): void {
    if (statement.type === 'ImportDeclaration') this.readImport(statement);
    else if (statement.type === 'ExportAllDeclaration') this.readExportAll(statement);
    else if (statement.type === 'ExportNamedDeclaration') this.readNamedExport(statement);
    else if (statement.type === 'ExportDefaultDeclaration') this.readDefaultExport(statement);
  }

  private readImport(statement: ESTree.ImportDeclaration): void {
    const request = this.requestFor(statement.source);
    for (const specifier of statement.specifiers) {
      const name = specifier.type === 'ImportSpecifier' ? nameOf(specifier.imported) : 'default';
      const isNamespace = specifier.type === 'ImportNamespaceSpecifier';
      this.imports.set(specifier.local.name, this.bind(request, isNamespace ? undefined : name));
    }
    this.remove(statement);
  }

  // export * from 'x'; export * as a from 'x'
  private readExportAll(statement: ESTree.ExportAllDeclaration): void {
    const request = this.requestFor(statement.source);
    if (statement.exported) this.addReexport(nameOf(statement.exported), this.bind(request, undefined));
    else this.shape.stars.push(request);
    this.remove(statement);
  }

  private readNamedExport(statement: ESTree.ExportNamedDeclaration): void {
    const { declaration, specifiers, source } = statement;
    // export const a = 1
    if (declaration) {
      for (const variable of declaredNames(declaration)) this.addExport(variable, variable);
      this.keep(statement, declaration, '');
      return;
    }
    // export { a as b }; export { a as b } from 'x'
    const request = source ? this.requestFor(source) : undefined;
    for (const { local, exported } of specifiers) {
      if (request === undefined) this.addExport(nameOf(exported), nameOf(local));
      else this.addReexport(nameOf(exported), this.bind(request, nameOf(local)));
    }
    this.remove(statement);
  }

  private readDefaultExport(statement: ESTree.ExportDefaultDeclaration): void {
    const { declaration } = statement;
    const [declared] = declaredNames(declaration);
    this.addExport('default', declared ?? this.defaultVariable);
    if (declared !== undefined) this.keep(statement, declaration, '');
    else if (declaration.type === 'FunctionDeclaration') this.nameFunction(statement, declaration);
    else {
      // As the value of this property, an anonymous class or function gets the name "default".
      const [before, after] = MAY_BE_ANONYMOUS.has(declaration.type) ? ['{default:', '}.default'] : ['', ''];
      this.keep(statement, declaration, `const ${this.defaultVariable}=${before}`);
      this.edit.insertAfter(rangeOf(declaration).end, `${after};`);
    }
  }

  /** `export default function () {}` is hoisted, so it has to stay a declaration, and that needs a name. */
  private nameFunction(statement: ESTree.Node, declaration: ESTree.FunctionDeclaration): void {
    const { async, generator, params, body } = declaration;
    const head = `${async ? 'async ' : ''}function${generator ? '*' : ''} ${this.defaultVariable}(`;
    const next = rangeOf(params[0] ?? (body as ESTree.Node));
    this.edit.replace(rangeOf(statement).start, next.start, params.length > 0 ? head : `${head})`);
    this.hasAnonymousFunction = true;
  }

  /** Puts `head` in place of the keywords before a declaration. */
  private keep(statement: ESTree.Node, declaration: ESTree.Node, head: string): void {
    this.edit.replace(rangeOf(statement).start, rangeOf(declaration).start, head);
  }

  /** The semicolon keeps the statements on either side apart. */
  private remove(statement: ESTree.Node): void {
    this.edit.replaceKeepingLines(rangeOf(statement).start, rangeOf(statement).end, ';');
  }

  private requestFor(source: ESTree.Literal): number {
    const specifier = String(source.value);
    if (!this.requestIndexes.has(specifier)) {
      this.requestIndexes.set(specifier, this.shape.requests.length);
      this.shape.requests.push([specifier, []]);
    }
    return this.requestIndexes.get(specifier) as number;
  }

  /** Notes that the module takes a name from a request, or else its namespace. */
  private bind(request: number, name: string | undefined): ImportBinding {
    const [specifier, names] = this.shape.requests[request];
    const key = `${request} ${name}`;
    if (name === undefined) this.shape.requests[request] = [specifier, names, true];
    else if (!this.importedNames.has(key)) {
      this.importedNames.add(key);
      names.push(name);
    }
    return { request, name };
  }

  private addExport(name: string, variable: string): void {
    this.exportNamesByVariable.set(variable, [...(this.exportNamesByVariable.get(variable) ?? []), name]);
  }

  private addReexport(name: string, binding: ImportBinding): void {
    this.shape.reexports.push(
      binding.name === undefined ? [name, binding.request] : [name, binding.request, binding.name],
    );
  }
}
