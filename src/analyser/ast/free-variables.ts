// What a function's text does with the variables around it, whenever and however often it runs.

import type { ESTree } from 'meriyah';
import type { Budget } from '../../platform/budget.js';
import { addPatternNames, declarationsOf, hoistedNames } from './declarations.js';
import { type Fragment, type FunctionNode, forEachChild } from './parse.js';

/** Stands for the name of a computed member. */
export const ANY_MEMBER = Symbol('any member');

/** What is done with a variable, or with a member of one. */
export class Use {
  /** Its value is stored, passed on or returned. */
  escapes = false;
  /** It is assigned or deleted. */
  isWritten = false;
  isCalled = false;
  /** It is called with its holder as `this`. */
  isMethod = false;
  isConstructed = false;
  /** The strings that it is called with, where each call has just one. */
  literalArguments: Set<string> | undefined = new Set();
  readonly members = new Map<string | typeof ANY_MEMBER, Use>();

  member(name: string | typeof ANY_MEMBER, budget: Budget): Use {
    let use = this.members.get(name);
    if (!use) {
      budget.spend(40);
      use = new Use();
      this.members.set(name, use);
    }
    return use;
  }
}

export interface FreeVariables {
  /** Its members are the variables. In an arrow function, `this` is one of them. */
  variables: Use;
  /** The function's own `this`. */
  receiver: Use;
  /** It goes from an object to its prototype or constructor. */
  reachesPrototype: boolean;
  /** It has a direct `eval` or a `with`, or cannot be parsed. */
  isOpaque: boolean;
}

/** The names that one scope within the function declares. */
interface Locals {
  names: Set<string>;
  parent: Locals | undefined;
}

const COMPARISONS = new Set(['===', '!==', '==', '!=', 'instanceof', 'in']);
const PROTOTYPE_MEMBERS = new Set(['__proto__', 'getPrototypeOf']);

function memberName({ computed, property }: ESTree.MemberExpression): string | typeof ANY_MEMBER {
  if (!computed) return (property as ESTree.Identifier).name;
  return property.type === 'Literal' && typeof property.value === 'string' ? property.value : ANY_MEMBER;
}

function blockNames(statements: ESTree.Node[]): string[] {
  const { names, functionNames } = declarationsOf(statements);
  return [...names, ...functionNames];
}

class UseFinder {
  readonly found: FreeVariables = {
    variables: new Use(),
    receiver: new Use(),
    reachesPrototype: false,
    isOpaque: false,
  };
  /** What is done with the `constructor` of any value. */
  private readonly constructors = new Use();
  private locals: Locals | undefined;
  private hasOwnThis = false;
  private fragment: Fragment;
  private readonly budget: Budget;

  constructor(fragment: Fragment) {
    this.budget = fragment.file.budget;
    this.fragment = fragment;
  }

  /** `root` is a function, or the value of a class's field. */
  find(root: ESTree.Node, isField: boolean): FreeVariables {
    this.hasOwnThis = isField || root.type !== 'ArrowFunctionExpression';
    if (isField) this.visitEscaping(root);
    else this.visitFunction(root as FunctionNode, []);
    const { escapes, members } = this.constructors;
    this.found.reachesPrototype ||= escapes || [...members.keys()].some((name) => name !== 'name');
    return this.found;
  }

  private withLocals(names: string[], visit: () => void): void {
    this.budget.spend(names.length);
    this.locals = { names: new Set(names), parent: this.locals };
    visit();
    this.locals = this.locals.parent;
  }

  private useOfVariable(name: string): Use | undefined {
    for (let locals = this.locals; locals; locals = locals.parent) {
      this.budget.spend(1);
      if (locals.names.has(name)) return undefined;
    }
    return name === 'this' && this.hasOwnThis ? this.found.receiver : this.found.variables.member(name, this.budget);
  }

  /** Visits an expression whose value is kept somewhere, or a statement. */
  private visitEscaping(node: ESTree.Node | null | undefined): void {
    const use = this.visit(node);
    if (use) use.escapes = true;
  }

  /** Visits an expression whose value is only tested. */
  private visitTested(node: ESTree.Node | null | undefined): void {
    if (node?.type === 'LogicalExpression') {
      this.visitTested(node.left);
      this.visitTested(node.right);
    } else this.visit(node);
  }

  private visitFunction(node: FunctionNode, ownNames: string[]): void {
    const isArrow = node.type === 'ArrowFunctionExpression';
    const parameters = node.params.flatMap((parameter) => addPatternNames(parameter, []));
    this.withLocals([...ownNames, ...parameters, ...(isArrow ? [] : ['arguments'])], () => {
      for (const parameter of node.params) this.visitTarget(parameter);
      if (node.body?.type !== 'BlockStatement') return this.visitEscaping(node.body);
      const outer = this.fragment;
      const { statements, fragment } = outer.bodyOf(node);
      this.fragment = fragment;
      this.visitBody(statements);
      this.fragment = outer;
    });
  }

  private visitBody(statements: ESTree.Statement[]): void {
    this.withLocals([...hoistedNames(statements, true), ...blockNames(statements)], () => {
      for (const statement of statements) this.visit(statement);
    });
  }

  private visitTarget(target: ESTree.Node | null): void {
    if (!target) return;
    if (target.type === 'ArrayPattern') for (const element of target.elements) this.visitTarget(element);
    else if (target.type === 'ObjectPattern') for (const property of target.properties) this.visitTarget(property);
    else if (target.type === 'RestElement') this.visitTarget(target.argument);
    else if (target.type === 'VariableDeclaration') this.visit(target);
    else if (target.type === 'AssignmentPattern') {
      this.visitTarget(target.left);
      this.visitEscaping(target.right);
    } else if (target.type === 'Property') {
      if (target.computed) this.visitEscaping(target.key);
      this.visitTarget(target.value);
    } else {
      const use = this.visit(target);
      if (use) use.isWritten = true;
    }
  }

  private visitMember(node: ESTree.MemberExpression): Use | undefined {
    const holder = this.visit(node.object);
    if (node.computed) this.visitEscaping(node.property);
    const name = memberName(node);
    if (name === 'constructor') {
      if (holder) holder.escapes = true;
      return this.constructors;
    }
    const reachesPrototype = PROTOTYPE_MEMBERS.has(name as string);
    this.found.reachesPrototype ||= reachesPrototype;
    if (holder && (reachesPrototype || node.property.type === 'PrivateIdentifier')) holder.escapes = true;
    return holder?.member(name, this.budget);
  }

  private visitCall(callee: ESTree.Node, args: ESTree.Node[], isNew: boolean): void {
    this.found.isOpaque ||= callee.type === 'Identifier' && callee.name === 'eval';
    for (const argument of args) this.visitEscaping(argument);
    const use = this.visit(callee);
    if (!use) return;
    use.isCalled = true;
    use.isConstructed ||= isNew;
    use.isMethod ||= !isNew && (callee.type === 'MemberExpression' || callee.type === 'ChainExpression');
    const [first] = args;
    if (first?.type === 'Literal' && typeof first.value === 'string') use.literalArguments?.add(first.value);
    else use.literalArguments = undefined;
  }

  private visitDefinition(node: ESTree.Property | ESTree.MethodDefinition | ESTree.PropertyDefinition): void {
    if (node.computed) this.visitEscaping(node.key);
    if (node.type === 'PropertyDefinition') this.withLocals(['this'], () => this.visitEscaping(node.value));
    else this.visitEscaping(node.value);
  }

  /** Visits any node. Returns the use that stands for it, where it is an outer variable or a member of one. */
  private visit(node: ESTree.Node | null | undefined): Use | undefined {
    if (!node) return undefined;
    this.budget.spend(2);
    switch (node.type) {
      case 'Identifier':
        return this.useOfVariable(node.name);
      case 'ThisExpression':
        return this.useOfVariable('this');
      case 'MemberExpression':
        return this.visitMember(node);
      case 'ChainExpression':
        return this.visit(node.expression);
      case 'SequenceExpression':
        return node.expressions.map((expression) => this.visit(expression)).pop();
      case 'MetaProperty':
        return this.constructors;
      default:
        this.visitOperation(node);
        return undefined;
    }
  }

  /** Calls and operators. */
  private visitOperation(node: ESTree.Node): void {
    switch (node.type) {
      case 'Super':
        this.visitEscaping({ type: 'ThisExpression' });
        this.found.reachesPrototype ||= !this.hasOwnThis;
        break;
      case 'CallExpression':
      case 'NewExpression':
        this.visitCall(node.callee, node.arguments, node.type === 'NewExpression');
        break;
      case 'TaggedTemplateExpression':
        this.visitCall(node.tag, [node.quasi], false);
        break;
      case 'AssignmentExpression':
        this.visitTarget(node.left);
        this.visitEscaping(node.right);
        break;
      case 'UpdateExpression':
        this.visitTarget(node.argument);
        break;
      case 'UnaryExpression':
        if (node.operator === 'delete') this.visitTarget(node.argument);
        else if (['typeof', '!', 'void'].includes(node.operator)) this.visitTested(node.argument);
        else this.visitEscaping(node.argument);
        break;
      case 'BinaryExpression':
        for (const operand of [node.left, node.right]) {
          if (COMPARISONS.has(node.operator)) this.visitTested(operand);
          else this.visitEscaping(operand);
        }
        break;
      default:
        this.visitStructure(node);
    }
  }

  /** Branches, declarations and plain statements. */
  private visitStructure(node: ESTree.Node): void {
    switch (node.type) {
      case 'IfStatement':
      case 'ConditionalExpression':
        this.visitTested(node.test);
        this.visitEscaping(node.consequent);
        this.visitEscaping(node.alternate);
        break;
      case 'ExpressionStatement':
        this.visitTested(node.expression);
        break;
      case 'VariableDeclarator':
        this.visitTarget(node.id);
        this.visitEscaping(node.init);
        break;
      case 'Property':
      case 'MethodDefinition':
      case 'PropertyDefinition':
        this.visitDefinition(node);
        break;
      case 'LabeledStatement':
        this.visit(node.body);
        break;
      case 'WithStatement':
        this.found.isOpaque = true;
        break;
      case 'Literal':
      case 'BreakStatement':
      case 'ContinueStatement':
        break;
      default:
        this.visitScope(node);
    }
  }

  /** What opens a scope. Of a node that no case names, every child counts as kept. */
  private visitScope(node: ESTree.Node): void {
    switch (node.type) {
      case 'ArrowFunctionExpression':
        this.visitFunction(node, []);
        break;
      case 'FunctionExpression':
      case 'FunctionDeclaration':
        this.visitFunction(node, addPatternNames(node.id ?? null, ['this']));
        break;
      case 'ClassExpression':
      case 'ClassDeclaration':
        this.withLocals(addPatternNames(node.id, []), () => this.visitChildren(node));
        break;
      case 'StaticBlock':
        this.withLocals(['this'], () => this.visitBody(node.body));
        break;
      case 'BlockStatement':
        this.withLocals(blockNames(node.body), () => this.visitChildren(node));
        break;
      case 'SwitchStatement':
        this.visitEscaping(node.discriminant);
        this.withLocals(blockNames(node.cases.flatMap(({ consequent }) => consequent)), () => {
          for (const each of node.cases) this.visit(each);
        });
        break;
      case 'ForStatement':
        this.withLocals(blockNames(node.init ? [node.init] : []), () => this.visitChildren(node));
        break;
      case 'ForInStatement':
      case 'ForOfStatement':
        this.visitEscaping(node.right);
        this.withLocals(blockNames([node.left]), () => {
          this.visitTarget(node.left);
          this.visit(node.body);
        });
        break;
      case 'CatchClause':
        this.withLocals(addPatternNames(node.param, []), () => {
          this.visitTarget(node.param);
          this.visit(node.body);
        });
        break;
      default:
        this.visitChildren(node);
    }
  }

  private visitChildren(node: ESTree.Node): void {
    forEachChild(node, (child) => this.visitEscaping(child));
  }
}

const cache = new WeakMap<ESTree.Node, FreeVariables>();

function findFreeVariables(root: ESTree.Node, fragment: Fragment, isField: boolean): FreeVariables {
  const finder = new UseFinder(fragment);
  try {
    return finder.find(root, isField);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return { ...finder.found, isOpaque: true };
  }
}

export function freeVariablesOf(node: FunctionNode | ESTree.PropertyDefinition, fragment: Fragment): FreeVariables {
  let uses = cache.get(node);
  if (!uses) {
    const isField = node.type === 'PropertyDefinition';
    uses = findFreeVariables(isField ? (node.value as ESTree.Node) : node, fragment, isField);
    cache.set(node, uses);
  }
  return uses;
}
