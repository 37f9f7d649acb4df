// Walks a syntax tree once, and finds the variable that each identifier refers to. It keeps TypeScript's two kinds of
// name apart: in `function f<A>(a: A) { return A; }`, the type parameter hides an imported type, but not the value.

import type { Identifier, JSXIdentifier, Node, Program } from '@babel/types';
import { rangeOf } from './parse.js';

/**
 * value   The program reads it: `a()`.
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

export interface Reference {
  path: NodePath<Identifier | JSXIdentifier>;
  meaning: Meaning;
}

export interface Variable {
  references: Reference[];
}

export class Scope {
  readonly parent: Scope | undefined;
  /** Whether a `var` inside belongs to this scope. */
  readonly holdsVar: boolean;
  values: Map<string, Variable> | undefined;
  types: Map<string, Variable> | undefined;

  constructor(parent: Scope | undefined, holdsVar: boolean) {
    this.parent = parent;
    this.holdsVar = holdsVar;
  }

  declare(name: string, as: 'value' | 'type' | 'both'): void {
    const variable = this.values?.get(name) ?? this.types?.get(name) ?? { references: [] };
    if (as !== 'type') this.values = (this.values ?? new Map()).set(name, variable);
    if (as !== 'value') this.types = (this.types ?? new Map()).set(name, variable);
  }

  lookUp(name: string, meaning: Meaning): Variable | undefined {
    for (let scope: Scope | undefined = this; scope; scope = scope.parent) {
      const value = meaning === 'type' ? undefined : scope.values?.get(name);
      const found = value ?? (meaning === 'type' || meaning === 'either' ? scope.types?.get(name) : undefined);
      if (found) return found;
    }
    return undefined;
  }
}

export interface ScopeAnalysis {
  top: Scope;
  /** These are the references to names that the file does not declare. */
  globals: Map<string, Reference[]>;
  /** These are the `import()` expressions. */
  importCalls: NodePath[];
  /** This has the scope of each function's parameters. */
  functionScopes: Map<Node, Scope>;
  hasJSX: boolean;
}

const setOf = (types: string): ReadonlySet<string> => new Set(types.split(/\s+/));

export const FUNCTIONS = setOf(
  'FunctionDeclaration FunctionExpression ArrowFunctionExpression ObjectMethod ClassMethod ClassPrivateMethod',
);
const SIGNATURES = setOf(`TSDeclareFunction TSDeclareMethod TSFunctionType TSConstructorType TSMethodSignature
  TSCallSignatureDeclaration TSConstructSignatureDeclaration TSIndexSignature`);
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
/** These fields hold objects that are no nodes. */
const DATA_FIELDS = setOf('loc extra');

class Walker {
  readonly result: ScopeAnalysis = {
    top: new Scope(undefined, true),
    globals: new Map(),
    importCalls: [],
    functionScopes: new Map(),
    hasJSX: false,
  };
  private readonly references: Reference[] = [];
  /** These identifiers declare a name, and so are no references. */
  private readonly declared = new Set<Node>();

  /** It uses a stack and no recursion, as `a + b + c + …` can be very deep. */
  run(program: Program): ScopeAnalysis {
    const pending: NodePath[] = [
      { node: program, parent: undefined, key: '', scope: this.result.top, isErased: false },
    ];
    for (let path = pending.pop(); path; path = pending.pop()) {
      const scope = this.enter(path);
      pushChildren(pending, path, scope);
    }
    // Declarations are hoisted, so references are resolved only now.
    const { globals } = this.result;
    for (const reference of this.references.sort(byPosition)) {
      const { node, scope } = reference.path;
      const list = scope.lookUp(node.name, reference.meaning)?.references ?? globals.get(node.name);
      if (list) list.push(reference);
      else globals.set(node.name, [reference]);
    }
    this.result.importCalls.sort((one, other) => rangeOf(one.node).start - rangeOf(other.node).start);
    return this.result;
  }

  /** Records what a node declares or refers to, and returns the scope of its children. */
  private enter(path: NodePath): Scope {
    const { node, scope } = path;
    const { type } = node;
    if (type === 'Identifier' || type === 'JSXIdentifier') {
      const meaning = this.declared.has(node) ? undefined : meaningOf(path as Reference['path']);
      if (meaning) this.references.push({ path: path as Reference['path'], meaning });
      return scope;
    }
    if (type === 'ImportExpression') this.result.importCalls.push(path);
    if (type === 'JSXElement' || type === 'JSXFragment') this.result.hasJSX = true;
    this.declareIn(scope, path);

    const isFunction = FUNCTIONS.has(type) || SIGNATURES.has(type);
    if (!isFunction && !VAR_SCOPES.has(type) && !BLOCK_SCOPES.has(type)) return scope;
    const inner = new Scope(scope, isFunction || VAR_SCOPES.has(type));
    if (isFunction) this.result.functionScopes.set(node, inner);
    const { params, parameters } = node as { params?: Node[]; parameters?: Node[] };
    for (const parameter of params ?? parameters ?? []) this.declare(parameter, inner, 'value');
    if (type === 'CatchClause') this.declare(node.param, inner, 'value');
    if (type === 'FunctionExpression' || type === 'ClassExpression') this.declare(node.id, inner, 'value');
    return inner;
  }

  /** Declares the names that a node adds to the scope around it. */
  private declareIn(scope: Scope, { node, isErased }: NodePath): void {
    switch (node.type) {
      case 'VariableDeclaration': {
        let target = scope;
        while (node.kind === 'var' && !target.holdsVar) target = target.parent as Scope;
        // `declare const require: …` makes no variable.
        for (const { id } of node.declarations) this.declare(id, isErased ? undefined : target, 'value');
        break;
      }
      case 'FunctionDeclaration':
      case 'TSDeclareFunction':
        this.declare(node.id, isErased ? undefined : scope, 'value');
        break;
      case 'ClassDeclaration':
      case 'TSEnumDeclaration':
      case 'TSModuleDeclaration':
      case 'TSImportEqualsDeclaration':
        this.declare(node.id, scope, 'both');
        break;
      case 'ImportSpecifier':
      case 'ImportDefaultSpecifier':
      case 'ImportNamespaceSpecifier':
        this.declare(node.local, scope, 'both');
        break;
      case 'TSTypeParameter':
        scope.declare(node.name, 'type');
        break;
      case 'TSEnumMember':
        this.declared.add(node.id);
        break;
      default:
        if (TYPE_DECLARATIONS.has(node.type)) this.declare((node as { id: Node }).id, scope, 'type');
    }
  }

  private declare(pattern: Node | null | undefined, scope: Scope | undefined, as: 'value' | 'type' | 'both'): void {
    for (const identifier of boundIdentifiers(pattern)) {
      this.declared.add(identifier);
      scope?.declare(identifier.name, as);
    }
  }
}

const byPosition = (one: Reference, other: Reference): number =>
  rangeOf(one.path.node).start - rangeOf(other.path.node).start;

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string';

const erasesItself = (node: Node): boolean =>
  TYPE_DECLARATIONS.has(node.type) || SIGNATURES.has(node.type) || (node as { declare?: unknown }).declare === true;

/** A method's parameters hide no name in its key or in any decorator, nor does a `case`'s variable in `switch (a)`. */
function scopeOfField(path: NodePath, key: string, inner: Scope): Scope {
  if (key === 'decorators' && path.key === 'params') return path.scope.parent as Scope;
  return key === 'decorators' || key === 'key' || key === 'discriminant' ? path.scope : inner;
}

function pushChildren(pending: NodePath[], parent: NodePath, inner: Scope): void {
  for (const key in parent.node) {
    const value: unknown = parent.node[key as keyof Node];
    if (typeof value !== 'object' || value === null || DATA_FIELDS.has(key)) continue;
    const isErased = parent.isErased || TYPE_FIELDS.has(key);
    const scope = scopeOfField(parent, key, inner);
    for (const node of Array.isArray(value) ? value : [value]) {
      if (isNode(node)) pending.push({ node, parent, key, scope, isErased: isErased || erasesItself(node) });
    }
  }
}

/** Returns the identifiers that a pattern declares: `a` and `c` for `{ a, b: [c = d] }`. */
export function boundIdentifiers(pattern: Node | null | undefined): Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'ObjectPattern':
      return pattern.properties.flatMap((each) => boundIdentifiers(each.type === 'RestElement' ? each : each.value));
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundIdentifiers);
    case 'AssignmentPattern':
      return boundIdentifiers(pattern.left);
    case 'RestElement':
      return boundIdentifiers(pattern.argument);
    case 'TSParameterProperty':
      return boundIdentifiers(pattern.parameter);
    default:
      return [];
  }
}

/** Returns undefined for an identifier that refers to no variable, such as the `b` of `a.b`. */
function meaningOf(path: Reference['path']): Meaning | undefined {
  const { node, key, isErased } = path;
  const above = path.parent as NodePath;
  const parent = above.node;
  if (node.type === 'JSXIdentifier') {
    // <Button> and <ui.button> read a variable, and <button> does not.
    const isComponent = parent.type === 'JSXOpeningElement' && !/^[a-z]/.test(node.name);
    return isComponent || key === 'object' ? 'value' : undefined;
  }
  if (parent.type === 'PrivateName' || (NAME_FIELDS.has(key) && !(parent as { computed?: boolean }).computed))
    return undefined;
  if (parent.type === 'TSQualifiedName' && key === 'right') return undefined;
  if (parent.type === 'ExportSpecifier') {
    const statement = above.parent?.node as Node & { type: 'ExportNamedDeclaration' };
    if (statement.source) return undefined;
    return parent.exportKind === 'type' || statement.exportKind === 'type' ? 'type' : 'either';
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

export const analyseScopes = (program: Program): ScopeAnalysis => new Walker().run(program);
