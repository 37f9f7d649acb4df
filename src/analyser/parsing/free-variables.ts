// Finds what a function's source does with its free variables, those that it uses but does not declare. The result
// holds whenever and however often the function runs, so it serves for calls that the interpreter does not follow.
//
// For `() => { api.a = 1; log(config) }`, it says that `api.a` is written, `log` is called and `config` escapes.

import type { ESTree } from 'meriyah';
import { addPatternNames, blockNames, bodyNames } from '../../ast/declarations.js';
import { forEachChild } from '../../ast/nodes.js';
import type { Budget } from '../../platform/budget.js';
import type { AnalysedFunction, Fragment } from './parse.js';

/** This stands for the key of a computed member, as in `api[key]`. */
export const ANY_MEMBER = Symbol('any member');

/** A use records all that a function does with one variable, or with one member of it such as `api.a`. */
export class FreeVariableUse {
  /** The value is stored, passed on or returned: `y = x`, `f(x)`, `return x`. */
  escapes = false;
  /** It is assigned or deleted: `x = 1`, `x++`, `delete api.x`. */
  isWritten = false;
  isCalled = false;
  /** It is called with the object that holds it as `this`: `api.x()`. */
  isMethod = false;
  isConstructed = false;
  /** These are its first arguments, as in `require('./a')`. This is undefined if one is no string literal. */
  literalArguments: Set<string> | undefined = new Set();
  readonly members = new Map<string | typeof ANY_MEMBER, FreeVariableUse>();

  /** Returns the use of a member, and creates it if this is the first. */
  member(name: string | typeof ANY_MEMBER, budget: Budget): FreeVariableUse {
    let use = this.members.get(name);
    if (!use) {
      budget.spend(40);
      use = new FreeVariableUse();
      this.members.set(name, use);
    }
    return use;
  }
}

export interface FreeVariables {
  /** The members of this use are the free variables. In an arrow function, `this` is one of them. */
  variables: FreeVariableUse;
  /** This is the use of the function's own `this`. */
  receiver: FreeVariableUse;
  /** Whether it has that `this` at all, if only in a comparison. */
  readsThis?: boolean;
  /** The function goes from some object to its prototype or constructor: `x.__proto__`, `x.constructor.a = 1`. */
  reachesPrototype: boolean;
  /** The function has a direct `eval` or a `with`, or cannot be parsed, so it may use any variable in any way. */
  isOpaque: boolean;
}

/** These are the names that one scope inside the function declares. */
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

/** Walks one function, with the functions nested in it, and records each use of a free variable. */
class UseFinder {
  readonly found: FreeVariables = {
    variables: new FreeVariableUse(),
    receiver: new FreeVariableUse(),
    reachesPrototype: false,
    isOpaque: false,
  };
  /** This collects the uses of `x.constructor` for every `x`, and of `new.target`. */
  private readonly constructors = new FreeVariableUse();
  private locals: Locals | undefined;
  private hasOwnThis = false;
  private fragment: Fragment;
  private readonly budget: Budget;

  constructor(fragment: Fragment) {
    this.budget = fragment.file.budget;
    this.fragment = fragment;
  }

  /** Walks `root`, which is a function or else the initialiser of a class field. */
  find(root: ESTree.Node, isField: boolean): FreeVariables {
    this.hasOwnThis = isField || root.type !== 'ArrowFunctionExpression';
    if (isField) this.visitEscaping(root);
    else this.visitFunction(root as AnalysedFunction, []);
    const { escapes, members } = this.constructors;
    // `x.constructor.name` and `x.constructor === A` change nothing, and so do not count.
    this.found.reachesPrototype ||= escapes || [...members.keys()].some((name) => name !== 'name');
    return this.found;
  }

  /** Runs `visit` inside a scope that declares `names`. */
  private withLocals(names: string[], visit: () => void): void {
    this.budget.spend(names.length);
    this.locals = { names: new Set(names), parent: this.locals };
    visit();
    this.locals = this.locals.parent;
  }

  /** Returns the use of a free variable or of the function's `this`, and undefined for a local variable. */
  private useOfVariable(name: string): FreeVariableUse | undefined {
    for (let locals = this.locals; locals; locals = locals.parent) {
      this.budget.spend(1);
      if (locals.names.has(name)) return undefined;
    }
    if (name !== 'this' || !this.hasOwnThis) return this.found.variables.member(name, this.budget);
    this.found.readsThis = true;
    return this.found.receiver;
  }

  /** Visits an expression whose value is stored, passed on or returned. It also takes a statement. */
  private visitEscaping(node: ESTree.Node | null | undefined): void {
    const use = this.visit(node);
    if (use) use.escapes = true;
  }

  /** Visits an expression whose value is only tested or dropped, as in `if (a && b)`. */
  private visitTested(node: ESTree.Node | null | undefined): void {
    if (node?.type === 'LogicalExpression') {
      this.visitTested(node.left);
      this.visitTested(node.right);
    } else this.visit(node);
  }

  private visitFunction(node: AnalysedFunction, ownNames: string[]): void {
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
    this.withLocals(bodyNames(statements), () => {
      for (const statement of statements) this.visit(statement);
    });
  }

  /** Visits what is assigned to: a variable, a member or a destructuring pattern. */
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

  private visitMember(node: ESTree.MemberExpression): FreeVariableUse | undefined {
    const holder = this.visit(node.object);
    if (node.computed) this.visitEscaping(node.property);
    const name = memberName(node);
    if (name === 'constructor') {
      if (holder) holder.escapes = true;
      return this.constructors;
    }
    const reachesPrototype = PROTOTYPE_MEMBERS.has(name as string);
    this.found.reachesPrototype ||= reachesPrototype;
    // The uses of `x.__proto__` and `x.#a` cannot be tracked by key, so `x` escapes.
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

  /** Visits a member of an object literal or a class. A field's initialiser has a `this` of its own. */
  private visitDefinition(node: ESTree.Property | ESTree.MethodDefinition | ESTree.PropertyDefinition): void {
    if (node.computed) this.visitEscaping(node.key);
    if (node.type === 'PropertyDefinition') this.withLocals(['this'], () => this.visitEscaping(node.value));
    else this.visitEscaping(node.value);
  }

  /** Visits any node. If the node is a free variable or a member of one, this returns its use. */
  private visit(node: ESTree.Node | null | undefined): FreeVariableUse | undefined {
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

  /** Visits a call or an operator, and passes any other node on. */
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

  /** Visits a branch, a declaration or a plain statement, and passes any other node on. */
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

  /** Visits a node that opens a scope. For a node that no case names, every child counts as escaping. */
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

/** Returns what a function, or the initialiser of a class field, does with its free variables. */
export function freeVariablesOf(node: AnalysedFunction | ESTree.PropertyDefinition, fragment: Fragment): FreeVariables {
  let uses = cache.get(node);
  if (!uses) {
    const isField = node.type === 'PropertyDefinition';
    uses = findFreeVariables(isField ? (node.value as ESTree.Node) : node, fragment, isField);
    cache.set(node, uses);
  }
  return uses;
}
