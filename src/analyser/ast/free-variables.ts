// What a function's text does with the variables around it, whenever and however often it runs.

import type { ESTree } from 'meriyah';
import type { Budget } from '../../platform/budget.js';
import { addPatternNames, declarationsOf, hoistedNames } from './declarations.js';
import { type Chunk, type FunctionNode, forEachChild } from './parse.js';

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
  onlyArguments: Set<string> | undefined = new Set();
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

export interface OuterUses {
  /** Its members are the variables. In an arrow function, `this` is one of them. */
  variables: Use;
  /** The function's own `this`. */
  receiver: Use;
  /** It goes from an object to its prototype or constructor. */
  climbs: boolean;
  /** It has a direct `eval` or a `with`, or cannot be parsed. */
  isOpaque: boolean;
}

/** The names that one scope within the function declares. */
interface Locals {
  names: Set<string>;
  parent: Locals | undefined;
}

const COMPARISONS = new Set(['===', '!==', '==', '!=', 'instanceof', 'in']);
const CLIMBING_MEMBERS = new Set(['__proto__', 'getPrototypeOf']);

function memberName({ computed, property }: ESTree.MemberExpression): string | typeof ANY_MEMBER {
  if (!computed) return (property as ESTree.Identifier).name;
  return property.type === 'Literal' && typeof property.value === 'string' ? property.value : ANY_MEMBER;
}

function blockNames(statements: ESTree.Node[]): string[] {
  const { names, functionNames } = declarationsOf(statements);
  return [...names, ...functionNames];
}

class UseFinder {
  readonly found: OuterUses = { variables: new Use(), receiver: new Use(), climbs: false, isOpaque: false };
  /** What is done with the `constructor` of any value. */
  private readonly constructors = new Use();
  private locals: Locals | undefined;
  private hasOwnThis = false;
  private chunk: Chunk;
  private readonly budget: Budget;

  constructor(chunk: Chunk) {
    this.budget = chunk.file.budget;
    this.chunk = chunk;
  }

  /** `root` is a function, or the value of a class's field. */
  find(root: ESTree.Node, isField: boolean): OuterUses {
    this.hasOwnThis = isField || root.type !== 'ArrowFunctionExpression';
    if (isField) this.take(root);
    else this.visitFunction(root as FunctionNode, []);
    const { escapes, members } = this.constructors;
    this.found.climbs ||= escapes || [...members.keys()].some((name) => name !== 'name');
    return this.found;
  }

  private within(names: string[], visit: () => void): void {
    this.budget.spend(names.length);
    this.locals = { names: new Set(names), parent: this.locals };
    visit();
    this.locals = this.locals.parent;
  }

  private variable(name: string): Use | undefined {
    for (let locals = this.locals; locals; locals = locals.parent) {
      this.budget.spend(1);
      if (locals.names.has(name)) return undefined;
    }
    return name === 'this' && this.hasOwnThis ? this.found.receiver : this.found.variables.member(name, this.budget);
  }

  /** Visits an expression whose value is kept somewhere, or a statement. */
  private take(node: ESTree.Node | null | undefined): void {
    const use = this.look(node);
    if (use) use.escapes = true;
  }

  /** Visits an expression whose value is only tested. */
  private test(node: ESTree.Node | null | undefined): void {
    if (node?.type === 'LogicalExpression') {
      this.test(node.left);
      this.test(node.right);
    } else this.look(node);
  }

  private visitFunction(node: FunctionNode, ownNames: string[]): void {
    const isArrow = node.type === 'ArrowFunctionExpression';
    const parameters = node.params.flatMap((parameter) => addPatternNames(parameter, []));
    this.within([...ownNames, ...parameters, ...(isArrow ? [] : ['arguments'])], () => {
      for (const parameter of node.params) this.assign(parameter);
      if (node.body?.type !== 'BlockStatement') return this.take(node.body);
      const outer = this.chunk;
      const { statements, chunk } = outer.bodyOf(node);
      this.chunk = chunk;
      this.visitBody(statements);
      this.chunk = outer;
    });
  }

  private visitBody(statements: ESTree.Statement[]): void {
    this.within([...hoistedNames(statements, true), ...blockNames(statements)], () => {
      for (const statement of statements) this.look(statement);
    });
  }

  private assign(target: ESTree.Node | null): void {
    if (!target) return;
    if (target.type === 'ArrayPattern') for (const element of target.elements) this.assign(element);
    else if (target.type === 'ObjectPattern') for (const property of target.properties) this.assign(property);
    else if (target.type === 'RestElement') this.assign(target.argument);
    else if (target.type === 'VariableDeclaration') this.look(target);
    else if (target.type === 'AssignmentPattern') {
      this.assign(target.left);
      this.take(target.right);
    } else if (target.type === 'Property') {
      if (target.computed) this.take(target.key);
      this.assign(target.value);
    } else {
      const use = this.look(target);
      if (use) use.isWritten = true;
    }
  }

  private visitMember(node: ESTree.MemberExpression): Use | undefined {
    const holder = this.look(node.object);
    if (node.computed) this.take(node.property);
    const name = memberName(node);
    if (name === 'constructor') {
      if (holder) holder.escapes = true;
      return this.constructors;
    }
    const climbs = CLIMBING_MEMBERS.has(name as string);
    this.found.climbs ||= climbs;
    if (holder && (climbs || node.property.type === 'PrivateIdentifier')) holder.escapes = true;
    return holder?.member(name, this.budget);
  }

  private visitCall(callee: ESTree.Node, args: ESTree.Node[], isNew: boolean): void {
    this.found.isOpaque ||= callee.type === 'Identifier' && callee.name === 'eval';
    for (const argument of args) this.take(argument);
    const use = this.look(callee);
    if (!use) return;
    use.isCalled = true;
    use.isConstructed ||= isNew;
    use.isMethod ||= !isNew && (callee.type === 'MemberExpression' || callee.type === 'ChainExpression');
    const [first] = args;
    if (first?.type === 'Literal' && typeof first.value === 'string') use.onlyArguments?.add(first.value);
    else use.onlyArguments = undefined;
  }

  private visitClassMember(node: ESTree.Property | ESTree.MethodDefinition | ESTree.PropertyDefinition): void {
    if (node.computed) this.take(node.key);
    if (node.type === 'PropertyDefinition') this.within(['this'], () => this.take(node.value));
    else this.take(node.value);
  }

  /** Visits any node. Returns the use that stands for it, where it is an outer variable or a member of one. */
  private look(node: ESTree.Node | null | undefined): Use | undefined {
    if (!node) return undefined;
    this.budget.spend(2);
    switch (node.type) {
      case 'Identifier':
        return this.variable(node.name);
      case 'ThisExpression':
        return this.variable('this');
      case 'MemberExpression':
        return this.visitMember(node);
      case 'ChainExpression':
        return this.look(node.expression);
      case 'SequenceExpression':
        return node.expressions.map((expression) => this.look(expression)).pop();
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
        this.take({ type: 'ThisExpression' });
        this.found.climbs ||= !this.hasOwnThis;
        break;
      case 'CallExpression':
      case 'NewExpression':
        this.visitCall(node.callee, node.arguments, node.type === 'NewExpression');
        break;
      case 'TaggedTemplateExpression':
        this.visitCall(node.tag, [node.quasi], false);
        break;
      case 'AssignmentExpression':
        this.assign(node.left);
        this.take(node.right);
        break;
      case 'UpdateExpression':
        this.assign(node.argument);
        break;
      case 'UnaryExpression':
        if (node.operator === 'delete') this.assign(node.argument);
        else if (['typeof', '!', 'void'].includes(node.operator)) this.test(node.argument);
        else this.take(node.argument);
        break;
      case 'BinaryExpression':
        for (const operand of [node.left, node.right]) {
          if (COMPARISONS.has(node.operator)) this.test(operand);
          else this.take(operand);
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
        this.test(node.test);
        this.take(node.consequent);
        this.take(node.alternate);
        break;
      case 'ExpressionStatement':
        this.test(node.expression);
        break;
      case 'VariableDeclarator':
        this.assign(node.id);
        this.take(node.init);
        break;
      case 'Property':
      case 'MethodDefinition':
      case 'PropertyDefinition':
        this.visitClassMember(node);
        break;
      case 'LabeledStatement':
        this.look(node.body);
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
        this.within(addPatternNames(node.id, []), () => this.visitChildren(node));
        break;
      case 'StaticBlock':
        this.within(['this'], () => this.visitBody(node.body));
        break;
      case 'BlockStatement':
        this.within(blockNames(node.body), () => this.visitChildren(node));
        break;
      case 'SwitchStatement':
        this.take(node.discriminant);
        this.within(blockNames(node.cases.flatMap(({ consequent }) => consequent)), () => {
          for (const each of node.cases) this.look(each);
        });
        break;
      case 'ForStatement':
        this.within(blockNames(node.init ? [node.init] : []), () => this.visitChildren(node));
        break;
      case 'ForInStatement':
      case 'ForOfStatement':
        this.take(node.right);
        this.within(blockNames([node.left]), () => {
          this.assign(node.left);
          this.look(node.body);
        });
        break;
      case 'CatchClause':
        this.within(addPatternNames(node.param, []), () => {
          this.assign(node.param);
          this.look(node.body);
        });
        break;
      default:
        this.visitChildren(node);
    }
  }

  private visitChildren(node: ESTree.Node): void {
    forEachChild(node, (child) => this.take(child));
  }
}

const known = new WeakMap<ESTree.Node, OuterUses>();

function usesIn(root: ESTree.Node, chunk: Chunk, isField: boolean): OuterUses {
  const finder = new UseFinder(chunk);
  try {
    return finder.find(root, isField);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return { ...finder.found, isOpaque: true };
  }
}

export function outerUsesOf(node: FunctionNode | ESTree.PropertyDefinition, chunk: Chunk): OuterUses {
  let uses = known.get(node);
  if (!uses) {
    const isField = node.type === 'PropertyDefinition';
    uses = usesIn(isField ? (node.value as ESTree.Node) : node, chunk, isField);
    known.set(node, uses);
  }
  return uses;
}
