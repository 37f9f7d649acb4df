// Walks a syntax tree once, and finds the variable that each identifier refers to. It keeps TypeScript's two kinds of
// name apart: in `function f<A>(a: A) { return A; }`, the type parameter hides an imported type, but not the value.

import type { ESTree } from 'meriyah';
import { boundIdentifiers, forEachChild, isFunction, type Node, rangeOf, type TypeNode } from './nodes.js';

/**
 * value   The program reads or assigns it: `a()`.
 * type    It names a type: `let x: A`.
 * typeof  It names a value, in code that is erased: `let x: typeof a`.
 * either  It stands for whatever the name is: `export { A }`.
 */
export type Meaning = 'value' | 'type' | 'typeof' | 'either';

/** A node, with the way to it. */
export interface NodePath<Kind extends Node = Node> {
  node: Kind;
  parent: NodePath | undefined;
  /** This is the parent's field that holds the node. */
  key: string;
  scope: Scope;
  /** Whether it is part of a type or of a `declare`, which a compiler erases. */
  isErased: boolean;
}

export interface Reference extends NodePath<ESTree.Identifier | ESTree.JSXIdentifier> {
  meaning: Meaning;
}

export interface Variable {
  name: string;
  scope: Scope;
  /** Each is a declarator, an import's specifier, a declaration, or the function or `catch` that has it as a parameter. */
  declarations: NodePath[];
}

type Space = 'value' | 'type' | 'both';

export class Scope {
  /** This is the program, function, block or class that opens the scope. */
  readonly node: Node;
  readonly parent: Scope | undefined;
  /** Whether a `var` inside belongs to this scope. */
  readonly holdsVar: boolean;
  values: Map<string, Variable> | undefined = undefined;
  types: Map<string, Variable> | undefined = undefined;

  constructor(node: Node, parent: Scope | undefined, holdsVar: boolean) {
    this.node = node;
    this.parent = parent;
    this.holdsVar = holdsVar;
  }

  declare(name: string, space: Space, declaration: NodePath): void {
    const variable = this.values?.get(name) ?? this.types?.get(name) ?? { name, scope: this, declarations: [] };
    variable.declarations.push(declaration);
    if (space !== 'type') this.values = (this.values ?? new Map()).set(name, variable);
    if (space !== 'value') this.types = (this.types ?? new Map()).set(name, variable);
  }

  lookUp(name: string, meaning: Meaning = 'value'): Variable | undefined {
    for (let scope: Scope | undefined = this; scope; scope = scope.parent) {
      const value = meaning === 'type' ? undefined : scope.values?.get(name);
      const found = value ?? (meaning === 'type' || meaning === 'either' ? scope.types?.get(name) : undefined);
      if (found) return found;
    }
    return undefined;
  }
}

const setOf = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/));

const SIGNATURES = setOf(`TSDeclareFunction TSDeclareMethod TSEmptyBodyFunctionExpression TSFunctionType
  TSConstructorType TSMethodSignature TSCallSignatureDeclaration TSConstructSignatureDeclaration TSIndexSignature`);
const VAR_SCOPES = setOf('StaticBlock TSModuleBlock');
const BLOCK_SCOPES = setOf(`BlockStatement CatchClause ForStatement ForInStatement ForOfStatement SwitchStatement
  ClassDeclaration ClassExpression TSInterfaceDeclaration TSTypeAliasDeclaration TSConditionalType TSMappedType`);
const TYPE_DECLARATIONS = setOf(
  'TSInterfaceDeclaration TSTypeAliasDeclaration TypeAlias OpaqueType InterfaceDeclaration',
);
const TYPE_FIELDS = setOf(
  'typeAnnotation returnType typeParameters typeArguments superTypeParameters superTypeArguments implements',
);
/** An identifier in one of these fields names no variable, unless the node is `computed`, as `a[b]` is. */
const NAME_FIELDS = setOf('key property label meta exported imported qualifier parameterName name');

const byPosition = (one: NodePath, other: NodePath): number => rangeOf(one.node).start - rangeOf(other.node).start;

const erasesItself = (node: Node): boolean =>
  TYPE_DECLARATIONS.has(node.type) || SIGNATURES.has(node.type) || (node as { declare?: unknown }).declare === true;

/** A parameter hides no name in any decorator, nor does a `case`'s variable in `switch (a)`. */
function scopeOfField(path: NodePath, key: string, inner: Scope): Scope {
  if (key === 'decorators' && path.key === 'params') return path.scope.parent as Scope;
  return key === 'decorators' || key === 'key' || key === 'discriminant' ? path.scope : inner;
}

/** Returns undefined for an identifier that refers to no variable, such as the `b` of `a.b`. */
function meaningOf({ node, key, isErased, parent }: NodePath): Meaning | undefined {
  const above = parent as NodePath;
  if (node.type === 'JSXIdentifier') {
    // <Button> and <ui.button> read a variable, and <button> does not.
    const isComponent = above.node.type.endsWith('Element') && !/^[a-z]/.test(node.name);
    return isComponent || key === 'object' ? 'value' : undefined;
  }
  if (NAME_FIELDS.has(key) && !(above.node as { computed?: boolean }).computed) return undefined;
  if (above.node.type === 'TSQualifiedName' && key === 'right') return undefined;
  if (above.node.type === 'ExportSpecifier') {
    const statement = above.parent?.node as ESTree.ExportNamedDeclaration;
    if (statement.source) return undefined;
    return [above.node, statement].some((each) => Reflect.get(each, 'exportKind') === 'type') ? 'type' : 'either';
  }
  // What stands around the whole of `a.b.c` gives `a` its meaning.
  let outer = above;
  while (outer.node.type === 'TSQualifiedName') outer = outer.parent as NodePath;
  const { type } = outer.node;
  if (type === 'ExportDefaultDeclaration' || type === 'TSExportAssignment' || type === 'TSImportEqualsDeclaration')
    return 'either';
  if (!isErased) return 'value';
  return type === 'TSTypeQuery' || key === 'key' || key === 'object' ? 'typeof' : 'type';
}

const awaits = (node: Node): boolean =>
  node.type === 'AwaitExpression' ||
  (node.type === 'ForOfStatement' && node.await) ||
  (node.type === 'VariableDeclaration' && node.kind === 'await using');

/** Returns the innermost function that a node stands in. */
export function functionAround(start: NodePath): NodePath | undefined {
  let path = start.parent;
  while (path && !isFunction(path.node)) path = path.parent;
  return path;
}

export class ScopeAnalysis {
  readonly program: ESTree.Program;
  readonly top: Scope;
  /** These two are in the order of the source. */
  readonly importCalls: NodePath<ESTree.ImportExpression>[] = [];
  readonly importMetas: NodePath[] = [];
  /** These are the strings of `import('./a').A` in a type, and of `declare module './a'`. */
  readonly typeSpecifiers: Node[] = [];
  topLevelAwait: Node | undefined;
  hasJSX = false;
  /** This is told of each name whose references are asked for, and of the scope in which they may stand. */
  onSearch: ((name: string, scope: Scope) => void) | undefined;
  private importCallsByStart: Map<number, NodePath> | undefined;
  private readonly functionScopes = new Map<Node, Scope>();
  private readonly returnCounts = new Map<Node | undefined, number>();
  /** Declarations are hoisted, so a name is resolved only after the walk, when it is first asked for. */
  private readonly unresolved = new Map<string, Reference[]>();
  /** The key is a variable, or the name of a global one. */
  private readonly resolved = new Map<Variable | string, Reference[]>();
  /** These identifiers declare a name, and so are no references. */
  private readonly declaring = new Set<Node>();

  /** It uses a stack and no recursion, as `a + b + c + …` can be very deep. */
  constructor(program: ESTree.Program) {
    this.program = program;
    this.top = new Scope(program, undefined, true);
    const pending: NodePath[] = [{ node: program, parent: undefined, key: '', scope: this.top, isErased: false }];
    let parent: NodePath;
    let inner: Scope;
    const push = (node: Node, key: string): void => {
      const isErased = parent.isErased || TYPE_FIELDS.has(key) || erasesItself(node);
      pending.push({ node, parent, key, scope: scopeOfField(parent, key, inner), isErased });
    };
    for (let path = pending.pop(); path; path = pending.pop()) {
      parent = path;
      inner = this.enter(path);
      forEachChild(path.node, push);
    }
    this.importCalls.sort(byPosition);
    this.importMetas.sort(byPosition);
  }

  /** Returns the references to a variable, in the order of the source. */
  referencesTo(variable: Variable): Reference[] {
    this.resolve(variable.name, variable.scope);
    return this.resolved.get(variable) ?? [];
  }

  /** The same, for a name that the file declares or imports at its top level. */
  topLevelReferences(name: string): Reference[] {
    const variable = this.top.values?.get(name);
    return variable ? this.referencesTo(variable) : [];
  }

  /** The same, for a name that the file does not declare. */
  globalReferences(name: string): Reference[] {
    this.resolve(name, this.top);
    return this.resolved.get(name) ?? [];
  }

  importCallAt(position: number): NodePath | undefined {
    this.importCallsByStart ??= new Map(this.importCalls.map((call) => [rangeOf(call.node).start, call]));
    return this.importCallsByStart.get(position);
  }

  /** Returns the scope of a function's parameters. */
  scopeOf(owner: Node): Scope {
    return this.functionScopes.get(owner) as Scope;
  }

  returnCountOf(owner: Node): number {
    return this.returnCounts.get(owner) ?? 0;
  }

  /** Whether a function may get at its arguments without naming a parameter. */
  usesArguments(owner: Node): boolean {
    const { start, end } = rangeOf(owner);
    this.resolve('arguments', this.scopeOf(owner));
    return !!this.resolved
      .get('arguments')
      ?.some(({ node }) => start <= rangeOf(node).start && rangeOf(node).end <= end);
  }

  private resolve(name: string, within: Scope): void {
    this.onSearch?.(name, within);
    for (const reference of this.unresolved.get(name)?.sort(byPosition) ?? []) {
      const target = reference.scope.lookUp(name, reference.meaning) ?? name;
      if (!this.resolved.get(target)?.push(reference)) this.resolved.set(target, [reference]);
    }
    this.unresolved.delete(name);
  }

  /** Records what a node declares or refers to, and returns the scope of its children. */
  private enter(path: NodePath): Scope {
    const { node, scope } = path;
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') {
      const meaning = this.declaring.has(node) ? undefined : meaningOf(path);
      const reference = meaning && { ...path, node, meaning };
      if (reference && !this.unresolved.get(node.name)?.push(reference)) this.unresolved.set(node.name, [reference]);
      return scope;
    }
    this.noteSyntax(path);
    this.declareAround(path);

    if (isFunction(node) || SIGNATURES.has(node.type)) return this.enterFunction(path);
    // A function's body has a scope of its own, since a parameter's default value does not see its variables.
    const holdsVar =
      VAR_SCOPES.has(node.type) || (node.type === 'BlockStatement' && isFunction(path.parent?.node as Node));
    if (!holdsVar && !BLOCK_SCOPES.has(node.type)) return scope;
    const inner = new Scope(node, scope, holdsVar);
    if (node.type === 'CatchClause') this.declare(node.param, inner, 'value', path);
    if (node.type === 'ClassExpression') this.declare(node.id, inner, 'value', path);
    return inner;
  }

  private enterFunction(path: NodePath): Scope {
    const { node } = path;
    const inner = new Scope(node, path.scope, true);
    this.functionScopes.set(node, inner);
    const { params, parameters } = node as { params?: Node[]; parameters?: Node[] };
    for (const parameter of params ?? parameters ?? []) this.declare(parameter, inner, 'value', path);
    if (node.type === 'FunctionExpression') this.declare(node.id, inner, 'value', path);
    return inner;
  }

  private noteSyntax(path: NodePath): void {
    const { node } = path;
    if (node.type === 'ImportExpression') this.importCalls.push({ ...path, node });
    else if (node.type === 'MetaProperty' && node.meta.name === 'import') this.importMetas.push(path);
    else if (node.type === 'TSImportType') this.typeSpecifiers.push(node.argument as Node);
    else if (node.type === 'TSModuleDeclaration' && node.id?.type === 'Literal') this.typeSpecifiers.push(node.id);
    else if (node.type === 'JSXElement' || node.type === 'JSXFragment') this.hasJSX = true;
    else if (node.type === 'ReturnStatement') {
      const owner = functionAround(path)?.node;
      this.returnCounts.set(owner, (this.returnCounts.get(owner) ?? 0) + 1);
    } else if (awaits(node) && !functionAround(path)) {
      const isEarlier = !this.topLevelAwait || rangeOf(node).start < rangeOf(this.topLevelAwait).start;
      if (isEarlier) this.topLevelAwait = node;
    }
  }

  /** Declares the names that a node adds to the scope around it. */
  private declareAround(path: NodePath): void {
    const { node, scope, isErased } = path;
    switch (node.type) {
      case 'VariableDeclarator': {
        const { kind } = (path.parent as NodePath).node as ESTree.VariableDeclaration;
        let target = scope;
        while (kind === 'var' && !target.holdsVar) target = target.parent as Scope;
        // `declare const require: …` makes no variable.
        this.declare(node.id, isErased ? undefined : target, 'value', path);
        break;
      }
      case 'FunctionDeclaration':
      case 'TSDeclareFunction':
        this.declare(node.id, isErased ? undefined : scope, 'value', path);
        break;
      case 'ClassDeclaration':
      case 'TSEnumDeclaration':
      case 'TSModuleDeclaration':
      case 'TSImportEqualsDeclaration':
        this.declare(node.id, scope, 'both', path);
        break;
      case 'ImportSpecifier':
      case 'ImportDefaultSpecifier':
      case 'ImportNamespaceSpecifier':
        this.declare(node.local, scope, 'both', path);
        break;
      case 'TSTypeParameter':
        scope.declare(node.name as string, 'type', path);
        break;
      case 'TSEnumMember':
        this.declare(node.id, undefined, 'value', path);
        break;
      default:
        if (TYPE_DECLARATIONS.has(node.type)) this.declare((node as TypeNode).id, scope, 'type', path);
    }
  }

  private declare(pattern: Node | null | undefined, scope: Scope | undefined, space: Space, by: NodePath): void {
    for (const identifier of boundIdentifiers(pattern)) {
      this.declaring.add(identifier);
      scope?.declare(identifier.name, space, by);
    }
  }
}
