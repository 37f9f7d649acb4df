// Walks a module's code with its scopes. It finds each use of some top-level variables, and the expressions that only
// a module may have.

import type { ESTree } from 'meriyah';
import { forEachChild } from './children.js';
import { addPatternNames, blockNames, bodyNames, importedVariables } from './declarations.js';
import { rangeOf, withoutParentheses } from './parse.js';

export interface Reference {
  identifier: ESTree.Identifier;
  /** The variable stands in `a()` or `` a`…` ``, in `{ a }`, in `typeof a`, or anywhere else. */
  role: 'callee' | 'shorthand' | 'typeof' | 'value';
  startsStatement: boolean;
}

type FunctionNode = ESTree.FunctionDeclaration | ESTree.FunctionExpression | ESTree.ArrowFunctionExpression;

const NO_NAMES: string[] = [];

export class References {
  readonly references: Reference[] = [];
  readonly importMetas: ESTree.Node[] = [];
  readonly importCalls: { call: ESTree.ImportExpression; startsStatement: boolean }[] = [];
  topLevelAwait: ESTree.Node | undefined;
  /** These are the wanted variables that no scope around the current node declares again. */
  private readonly visible: Set<string>;
  private functionDepth = 0;
  private statementStart = -1;

  constructor(nodes: ESTree.Node[], variables: Iterable<string>) {
    this.visible = new Set(variables);
    for (const node of nodes) this.visit(node);
  }

  private readonly visit = (node: ESTree.Node): void => {
    switch (node.type) {
      case 'Identifier':
        this.note(node, 'value');
        break;
      case 'Literal':
      case 'ThisExpression':
      case 'BreakStatement':
      case 'ContinueStatement':
        break;
      case 'MemberExpression':
        this.visit(node.object);
        if (node.computed) this.visit(node.property);
        break;
      case 'CallExpression':
        this.visitAs(node.callee, 'callee');
        for (const argument of node.arguments) this.visit(argument);
        break;
      case 'TaggedTemplateExpression':
        this.visitAs(node.tag, 'callee');
        this.visit(node.quasi);
        break;
      case 'UnaryExpression':
        this.visitAs(node.argument, node.operator === 'typeof' ? 'typeof' : 'value');
        break;
      case 'ExpressionStatement':
        this.statementStart = rangeOf(node).start;
        this.visit(node.expression);
        break;
      case 'Property':
        this.visitProperty(node);
        break;
      case 'MethodDefinition':
      case 'PropertyDefinition':
      case 'AccessorProperty':
        if (node.computed && node.key) this.visit(node.key);
        if (node.value) this.visit(node.value);
        break;
      case 'LabeledStatement':
        this.visit(node.body);
        break;
      case 'MetaProperty':
        if (node.meta.name === 'import') this.importMetas.push(node);
        break;
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        this.visitFunction(node);
        break;
      case 'StaticBlock':
        this.visitBody(node.body);
        break;
      case 'BlockStatement':
        this.visitInScope(node.body, blockNames(node.body));
        break;
      case 'SwitchStatement':
        this.visit(node.discriminant);
        this.visitInScope(node.cases, blockNames(node.cases.flatMap(({ consequent }) => consequent)));
        break;
      default:
        this.visitOther(node);
    }
  };

  private visitOther(node: ESTree.Node): void {
    if (node.type === 'ImportExpression')
      this.importCalls.push({ call: node, startsStatement: this.startsStatement(node) });
    if (this.functionDepth === 0 && awaits(node)) this.topLevelAwait ??= node;
    const hidden = this.hide(namesDeclaredInHead(node));
    forEachChild(node, this.visit);
    this.reveal(hidden);
  }

  private note(identifier: ESTree.Identifier, role: Reference['role']): void {
    if (!this.visible.has(identifier.name)) return;
    this.references.push({ identifier, role, startsStatement: this.startsStatement(identifier) });
  }

  private startsStatement(node: ESTree.Node): boolean {
    return rangeOf(node).start === this.statementStart;
  }

  private visitAs(node: ESTree.Node, role: Reference['role']): void {
    const operand = withoutParentheses(node);
    if (operand.type === 'Identifier') this.note(operand, role);
    else this.visit(operand);
  }

  private visitProperty({ key, value, computed, shorthand }: ESTree.Property): void {
    if (computed) this.visit(key);
    if (!shorthand) this.visit(value);
    else {
      // { a } or { a = 1 }
      this.visitAs(key, 'shorthand');
      if (value.type === 'AssignmentPattern' && value.right) this.visit(value.right);
    }
  }

  /** A parameter's default value sees the other parameters, but not the variables of the body. */
  private visitFunction(node: FunctionNode): void {
    const names = node.type === 'FunctionExpression' ? addPatternNames(node.id, []) : [];
    for (const parameter of node.params) addPatternNames(parameter, names);
    const hidden = this.hide(names);
    this.functionDepth++;
    for (const parameter of node.params) this.visit(parameter);
    if (node.body?.type === 'BlockStatement') this.visitBody(node.body.body);
    else if (node.body) this.visit(node.body);
    this.functionDepth--;
    this.reveal(hidden);
  }

  private visitBody(statements: ESTree.Statement[]): void {
    this.visitInScope(statements, bodyNames(statements));
  }

  private visitInScope(nodes: ESTree.Node[], declared: string[]): void {
    const hidden = this.hide(declared);
    for (const node of nodes) this.visit(node);
    this.reveal(hidden);
  }

  /** Enters a scope, and returns the variables that it hides. */
  private hide(declared: string[]): string[] {
    return declared.length === 0 ? NO_NAMES : declared.filter((name) => this.visible.delete(name));
  }

  private reveal(hidden: string[]): void {
    for (const name of hidden) this.visible.add(name);
  }
}

/** Returns all the variables that a module declares or imports at its top level. */
export function topLevelNames(program: ESTree.Program): Set<string> {
  const statements = program.body.map(
    (node) => ('declaration' in node && node.declaration) || node,
  ) as ESTree.Statement[];
  return new Set([...bodyNames(statements), ...importedVariables(program)]);
}

/** Returns the `a` of `for (let a …)`, `catch (a)` and `(class a {})`, whose scope is the whole node. */
function namesDeclaredInHead(node: ESTree.Node): string[] {
  switch (node.type) {
    case 'ForStatement':
      return node.init ? blockNames([node.init]) : NO_NAMES;
    case 'ForInStatement':
    case 'ForOfStatement':
      return blockNames([node.left]);
    case 'CatchClause':
      return addPatternNames(node.param, []);
    case 'ClassExpression':
      return addPatternNames(node.id, []);
    default:
      return NO_NAMES;
  }
}

const awaits = (node: ESTree.Node): boolean =>
  node.type === 'AwaitExpression' ||
  (node.type === 'ForOfStatement' && node.await) ||
  (node.type === 'VariableDeclaration' && node.kind === 'await using');
