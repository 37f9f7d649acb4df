// Follows a value through a module's code, and lists what is done with it. Every question about an import's usage is
// answered from that list.
//
//   const load = () => import('x');
//   const { a } = await load();        The namespace of 'x' has one use: its member `a`,
//   a();                               which in turn has one use: a call.
//
// It follows variables, patterns, promises, and the functions that the file itself declares. Wherever the source does
// not show where the value goes, it "escapes" to code that may do anything with it.

import type { ESTree } from 'meriyah';
import {
  dottedName,
  type FunctionNode,
  isFunction,
  keyOf,
  type Node,
  nameOf,
  rangeOf,
  staticString,
} from '../nodes.js';
import { functionAround, type NodePath, type Scope, type ScopeAnalysis, type Variable } from '../scopes.js';
import { isWritten, methodCallOn, withWrappers } from '../surroundings.js';
import { calledFunction, isElementFactory, isPlainFunction, writeCountOf } from './callees.js';
import { KNOWN_CALLS, kindOfUse, type UseKind } from './use-kinds.js';

export interface ValueUse {
  kind: UseKind;
  /** This is the expression, or the pattern's property, that has the value. */
  path: NodePath;
  /** This is false if that may have another value instead, as `x ? value : other` or a function's parameter may. */
  isCertain: boolean;
  /** This is the key of a `member` or a `has`, or the name of an `export`. */
  name?: string;
  /** Returns the uses of what results from a `member`, `has`, `keys`, `typeof` or `call`. */
  usesOfResult(): ValueUse[];
}

/** Says how an expression holds the value that is followed. */
interface Holding {
  /**
   * These lie around the value, outermost first. Each is a promise, a function that returns it, or an array with it at
   * that index. For `() => import('x')` they are `['function', 'promise']`.
   */
  containers: ('promise' | 'function' | number)[];
  isCertain: boolean;
  /** If the value has come in as an argument, the function returns it to this very call. */
  caller?: { callee: Node; call: NodePath; outer: Holding['caller'] };
}

/** We give up beyond this depth, which a function that returns itself would exceed for ever. */
const MAX_CONTAINERS = 6;
/** A helper that is called in more places than this with the same value is not followed again. */
const MAX_VISITS = 20;

const ITSELF: Holding = { containers: [], isCertain: true };

const inside = (container: Holding['containers'][number], holding: Holding): Holding => ({
  ...holding,
  containers: [container, ...holding.containers],
});
const opened = (holding: Holding): Holding => ({ ...holding, containers: holding.containers.slice(1) });
const awaited = (holding: Holding): Holding => (holding.containers[0] === 'promise' ? opened(holding) : holding);
const uncertain = (holding: Holding): Holding => ({ ...holding, isCertain: false });

const childPath = (parent: NodePath, key: string, node: Node, scope: Scope = parent.scope): NodePath => ({
  node,
  parent,
  key,
  scope,
  isErased: false,
});

/** Returns the index of an argument or an element, or undefined if a spread stands before it. */
function indexAmong(items: (Node | null)[], item: Node): number | undefined {
  const index = items.indexOf(item);
  return items.slice(0, index).some((each) => each?.type === 'SpreadElement') ? undefined : index;
}

/** An instance follows one value. */
class Flow {
  private readonly scopes: ScopeAnalysis;
  private readonly uses: ValueUse[] = [];
  /** A chain of variables can be long, so the steps wait here and not on the call stack. */
  private readonly pending: [NodePath, Holding][] = [];
  /** This has, for each variable, the ways in which it has held the value. So a cycle ends. */
  private readonly visited = new Map<Variable, Set<string>>();

  constructor(scopes: ScopeAnalysis) {
    this.scopes = scopes;
  }

  /** Runs `start`, which says where the value begins, and returns all the uses. */
  collect(start: (flow: Flow) => void): ValueUse[] {
    start(this);
    for (const [path, holding] of this.pending) this.step(path, holding);
    return this.uses;
  }

  follow(path: NodePath, holding: Holding): void {
    this.pending.push([path, holding]);
  }

  /** Records a use. If it is one of a container, all but a test lets the value escape. */
  private note(kind: UseKind, path: NodePath, holding: Holding, name?: string, result?: (flow: Flow) => void): void {
    const isOfContainer = holding.containers.length > 0;
    if (isOfContainer && (kind === 'test' || kind === 'optional' || kind === 'typeof')) return;
    let known: ValueUse[] | undefined;
    const usesOfResult = (): ValueUse[] => {
      known ??= result && !isOfContainer ? new Flow(this.scopes).collect(result) : [];
      return known;
    };
    const { isCertain } = holding;
    this.uses.push(
      isOfContainer && kind !== 'write'
        ? { kind: 'escape', path, isCertain, usesOfResult }
        : { kind, path, isCertain, name, usesOfResult },
    );
  }

  /** Records a use whose result is the value of the parent expression. */
  private noteWithResult(kind: UseKind, path: NodePath, holding: Holding, name?: string): void {
    this.note(kind, path, holding, name, (flow) => flow.follow(path.parent as NodePath, holding));
  }

  /** Looks at what the code around an expression does with it. */
  private step(inner: NodePath, holding: Holding): void {
    const path = withWrappers(inner);
    const { node } = path.parent as NodePath;
    const kind = holding.containers.length > MAX_CONTAINERS ? 'escape' : kindOfUse(path);
    if (kind === 'has') this.noteKeyTest(path, (node as ESTree.BinaryExpression).left, holding);
    else if (kind === 'call' || kind === 'typeof') this.noteWithResult(kind, path, holding);
    else if (kind) this.note(kind, path, holding);
    else if (path.key === 'object') this.stepToMember(path, node as ESTree.MemberExpression, holding);
    else if (node.type !== 'CallExpression') this.stepOutwards(path, holding);
    else if (path.key === 'callee') this.stepToCall(path, node, holding);
    else this.stepToArgument(path, node, holding);
  }

  /** Follows the value into the expression around it, a variable, an array, a function's result or an export. */
  private stepOutwards(path: NodePath, holding: Holding): void {
    const parent = path.parent as NodePath;
    const { node } = parent;
    switch (node.type) {
      case 'ExpressionStatement':
        break;
      case 'AwaitExpression':
        this.follow(parent, awaited(holding));
        break;
      case 'SequenceExpression':
        if (node.expressions.at(-1) === path.node) this.follow(parent, holding);
        break;
      case 'ConditionalExpression':
        this.follow(parent, uncertain(holding));
        break;
      case 'LogicalExpression':
        if (path.key === 'left') this.note('test', path, holding);
        // `value && a` gives the value only if that is falsy.
        if (path.key === 'right' || node.operator !== '&&') this.follow(parent, uncertain(holding));
        break;
      case 'VariableDeclarator':
        this.bind(childPath(parent, 'id', node.id), holding);
        break;
      case 'AssignmentExpression':
        this.bind(childPath(parent, 'left', node.left), holding);
        this.follow(parent, holding);
        break;
      // function f(a = value)
      case 'AssignmentPattern':
        this.bind(childPath(parent, 'left', node.left), uncertain(holding));
        break;
      case 'ArrayExpression': {
        const index = indexAmong(node.elements, path.node);
        if (index === undefined) this.note('escape', path, holding);
        else this.follow(parent, inside(index, holding));
        break;
      }
      case 'ForOfStatement':
        this.stepIntoLoop(path, node, holding);
        break;
      case 'ReturnStatement':
      case 'ArrowFunctionExpression':
        this.stepToResult(path, holding);
        break;
      case 'ExportSpecifier':
        this.note('export', path, holding, nameOf(node.exported));
        break;
      case 'ExportDefaultDeclaration':
        this.note('export', path, holding, 'default');
        break;
      default:
        this.note('escape', path, holding);
    }
  }

  /** Follows `for (const each of [value, other])`. */
  private stepIntoLoop(path: NodePath, loop: ESTree.ForOfStatement, holding: Holding): void {
    const { left } = loop;
    if (typeof holding.containers[0] !== 'number' || left.type !== 'VariableDeclaration') {
      this.note('escape', path, holding);
      return;
    }
    const item = uncertain(opened(holding));
    this.bind(childPath(path, 'id', left.declarations[0].id), loop.await ? awaited(item) : item);
  }

  private noteKeyTest(path: NodePath, key: Node | undefined, holding: Holding): void {
    const name = staticString(key);
    this.noteWithResult(name === undefined ? 'keys' : 'has', path, holding, name);
  }

  private stepToMember(
    path: NodePath,
    member: ESTree.MemberExpression | ESTree.JSXMemberExpression,
    holding: Holding,
  ): void {
    if (holding.containers[0] === 'promise') {
      this.stepToPromiseMethod(path, holding);
      return;
    }
    if ('optional' in member && member.optional) this.note('optional', path, holding);
    const name = keyOf(member);
    this.noteWithResult(name === undefined ? 'values' : 'member', path, holding, name);
  }

  private stepToPromiseMethod(promise: NodePath, holding: Holding): void {
    const then = methodCallOn(promise, 'then');
    const passingOn = methodCallOn(promise, 'catch') ?? methodCallOn(promise, 'finally');
    const callback = then?.node.arguments[0] && childPath(then, 'arguments', then.node.arguments[0]);
    const callee = callback && calledFunction(callback, this.scopes);
    // A function that is written in place gets no other argument.
    if (callee)
      this.bindParameter(callee, 0, callee.node === callback.node ? opened(holding) : uncertain(opened(holding)));
    else if (passingOn) this.follow(passingOn, holding);
    else this.note('escape', promise, holding);
  }

  private stepToCall(path: NodePath, { optional }: ESTree.CallExpression, holding: Holding): void {
    if (optional) this.note('optional', path, holding);
    if (holding.containers[0] === 'function') this.follow(path.parent as NodePath, opened(holding));
    else this.noteWithResult('call', path, holding);
  }

  private stepToArgument(path: NodePath, node: ESTree.CallExpression, holding: Holding): void {
    const call = path.parent as NodePath;
    const calleePath = childPath(call, 'callee', node.callee);
    const index = indexAmong(node.arguments, path.node);
    const [outermost] = holding.containers;
    const name = dottedName(node.callee);
    const known = index === 0 || name === 'Object.is' ? KNOWN_CALLS.get(name) : undefined;
    const callee = index === undefined ? undefined : calledFunction(calleePath, this.scopes);
    const isThen = node.callee.type === 'MemberExpression' && keyOf(node.callee) === 'then';

    if (callee && index !== undefined) {
      const caller = { callee: callee.node, call, outer: holding.caller };
      this.bindParameter(callee, index, { ...uncertain(holding), caller });
    }
    // Promise.all([value])
    else if (name === 'Promise.all' && typeof outermost === 'number')
      this.follow(call, inside('promise', inside(outermost, awaited(opened(holding)))));
    // promise.then(() => value)
    else if (isThen && index === 0 && outermost === 'function')
      this.follow(call, inside('promise', awaited(opened(holding))));
    else if (known === 'has') this.noteKeyTest(path, node.arguments[1], holding);
    else if (known) this.noteWithResult(known, path, holding);
    else this.note(index === 0 && isElementFactory(calleePath) ? 'element' : 'escape', path, holding);
  }

  private bindParameter(callee: NodePath<FunctionNode>, index: number, holding: Holding): void {
    const { params } = callee.node;
    const parameter = params.slice(0, index).find(({ type }) => type === 'RestElement') ?? params[index];
    if (this.scopes.usesArguments(callee.node)) this.note('escape', callee, holding);
    else if (parameter) this.bind(childPath(callee, 'params', parameter, this.scopes.scopeOf(callee.node)), holding);
  }

  /** Follows a value that a function returns to that function's calls. */
  private stepToResult(path: NodePath, returned: Holding): void {
    const owner = functionAround(path);
    if (!owner || !isFunction(owner.node) || !isPlainFunction(owner)) {
      this.note('escape', path, returned);
      return;
    }
    const value = this.scopes.returnCountOf(owner.node) > 1 ? uncertain(returned) : returned;
    const result = owner.node.async ? inside('promise', awaited(value)) : value;
    const { caller } = returned;
    if (caller?.callee === owner.node) {
      this.follow(caller.call, { ...result, caller: caller.outer });
      return;
    }
    const { type, id } = owner.node as ESTree.FunctionExpression | ESTree.FunctionDeclaration;
    const isDeclaration = type === 'FunctionDeclaration';
    const holding = inside('function', result);
    if (id)
      this.bind(childPath(owner, 'id', id, isDeclaration ? owner.scope : this.scopes.scopeOf(owner.node)), holding);
    if (!isDeclaration || !id) this.follow(owner, holding);
  }

  /** Follows the value into a variable or a pattern. We lose sight of one that goes into a property. */
  private bind(target: NodePath, holding: Holding): void {
    const { node } = target;
    const [outermost] = holding.containers;
    if (node.type === 'Identifier') this.bindVariable(target, target.scope.lookUp(node.name), holding);
    // { a = 1 }
    else if (node.type === 'AssignmentPattern') {
      this.note('test', target, holding);
      this.bind(childPath(target, 'left', node.left), uncertain(holding));
    } else if (node.type === 'ObjectPattern') {
      for (const property of node.properties) this.bindProperty(childPath(target, 'properties', property), holding);
    } else if (node.type === 'ArrayPattern' && typeof outermost === 'number') {
      const rest = node.elements.slice(0, outermost).find((each) => each?.type === 'RestElement');
      const element = rest ?? node.elements[outermost];
      if (element) this.bind(childPath(target, 'elements', element), opened(holding));
    } else this.note('escape', target, holding);
  }

  private bindProperty(path: NodePath, holding: Holding): void {
    const { node } = path;
    const name = node.type === 'Property' ? keyOf(node) : undefined;
    if (node.type !== 'Property' || name === undefined) this.note('values', path, holding);
    else this.note('member', path, holding, name, (flow) => flow.bind(childPath(path, 'value', node.value), holding));
  }

  private bindVariable(target: NodePath, variable: Variable | undefined, given: Holding): void {
    const seen = (variable && this.visited.get(variable)) ?? new Set<string>();
    if (!variable || seen.size > MAX_VISITS) {
      this.note('escape', target, given);
      return;
    }
    const way = `${given.containers} ${given.isCertain} ${given.caller && rangeOf(given.caller.call.node).start}`;
    if (seen.has(way)) return;
    this.visited.set(variable, seen.add(way));

    const isReassigned = writeCountOf(variable, this.scopes) > 1;
    const holding = isReassigned ? uncertain(given) : given;
    if (isReassigned) this.note('write', target, holding);
    if (variable.declarations.some(isExported)) this.note('export', target, holding, variable.name);
    for (const reference of this.scopes.referencesTo(variable)) {
      const isRead = reference.meaning === 'value' || reference.meaning === 'either';
      // `kept ??= other` gives the value that the variable has.
      const assignment = isWritten(reference) ? reference.parent : undefined;
      if (isRead && !assignment) this.follow(reference, holding);
      else if (assignment?.node.type === 'AssignmentExpression' && assignment.node.operator !== '=')
        this.follow(assignment, holding);
    }
  }
}

/** Whether a declaration follows `export`. */
const isExported = ({ node, key, parent }: NodePath): boolean =>
  (node.type === 'VariableDeclarator' ? parent?.key : key) === 'declaration';

/** Returns the uses of the value that each of these expressions has. */
export const usesOfExpressions = (paths: NodePath[], scopes: ScopeAnalysis): ValueUse[] =>
  new Flow(scopes).collect((flow) => {
    for (const path of paths) flow.follow(path, ITSELF);
  });

/** Returns the uses of a variable that the module imports. */
export function usesOfImportedVariable(name: string, scopes: ScopeAnalysis): ValueUse[] {
  const reads = scopes.topLevelReferences(name).filter(({ meaning }) => meaning === 'value' || meaning === 'either');
  return usesOfExpressions(reads, scopes);
}

/** Returns the uses of the namespace that an `import()` resolves to. */
export const usesOfImportCall = (call: NodePath, scopes: ScopeAnalysis): ValueUse[] =>
  new Flow(scopes).collect((flow) => flow.follow(call, inside('promise', ITSELF)));
