// Evaluates expressions.

import type { ESTree } from 'meriyah';
import { readGlobal, reflect } from './built-ins.js';
import { call, callInExpression, construct, newClosure } from './calls.js';
import { callSuper, evaluateClass } from './classes.js';
import { force, fork, join, machine, step, withIdentity, write } from './machine.js';
import {
  copyProperties,
  define,
  get,
  itemsOf,
  letEscape,
  newArray,
  newObject,
  ownProperty,
  set,
  toKey,
  withKeys,
} from './objects.js';
import { binary, isNullish, shortCircuited, truthOf, unary } from './operators.js';
import type { Scope } from './scope.js';
import type { FunctionNode } from './syntax.js';
import { ABSENT, Accessor, Obj, SCALAR, UNKNOWN, Union, type Value } from './values.js';

type Member = ESTree.Property | ESTree.MethodDefinition | ESTree.PropertyDefinition;

export function keyOf(member: Member, scope: Scope): Value {
  const key = member.key as ESTree.Expression | ESTree.PrivateIdentifier;
  if (key.type === 'PrivateIdentifier') return Symbol.for(`#${key.name}`);
  return key.type === 'Identifier' && !member.computed ? key.name : evaluate(key, scope);
}

function memberKey({ property, computed }: ESTree.MemberExpression, scope: Scope): Value {
  if (property.type === 'PrivateIdentifier') return Symbol.for(`#${property.name}`);
  return computed ? evaluate(property, scope) : (property as ESTree.Identifier).name;
}

/** Defines a member of a literal or a class. A getter joins the setter of its key, and the other way round. */
export function defineMember(object: Obj, key: Value, kind: string, value: Value, isEnumerable: boolean): void {
  withKeys(object, key, value, (each) => {
    if (kind !== 'get' && kind !== 'set') return define(object, each, value, isEnumerable);
    const earlier = ownProperty(object, each)?.value;
    const pair = earlier instanceof Accessor ? earlier : new Accessor(undefined, undefined);
    define(object, each, kind === 'get' ? new Accessor(value, pair.set) : new Accessor(pair.get, value), isEnumerable);
  });
}

function evaluateObject(node: ESTree.ObjectExpression, scope: Scope): Obj {
  const object = newObject();
  for (const member of node.properties) {
    if (member.type === 'SpreadElement') copyProperties(object, evaluate(member.argument, scope));
    if (member.type !== 'Property') continue;
    const key = keyOf(member, scope);
    const isMethod = member.method || member.kind !== 'init';
    const value = isMethod ? newClosure(member.value as FunctionNode, scope, object) : evaluate(member.value, scope);
    machine.position = member.start ?? 0;
    if (key === '__proto__' && !member.computed && !member.shorthand && !isMethod) object.prototype = value;
    else defineMember(object, key, member.kind, value, true);
  }
  return object;
}

function evaluateList(nodes: (ESTree.Node | null)[], scope: Scope): Value[] {
  const values: Value[] = [];
  for (let index = 0; index < nodes.length; index++) {
    const node = nodes[index];
    if (node?.type !== 'SpreadElement') values.push(node ? evaluate(node, scope) : undefined);
    else for (const item of itemsOf(evaluate(node.argument, scope))) values.push(item);
  }
  return values;
}

function assignObjectPattern(pattern: ESTree.ObjectPattern, value: Value, scope: Scope): void {
  const taken: Value[] = [];
  for (const member of pattern.properties as (ESTree.Property | ESTree.RestElement)[]) {
    if (member.type === 'Property') {
      taken.push(keyOf(member, scope));
      assign(member.value, get(value, taken[taken.length - 1]), scope);
    } else {
      const rest = newObject();
      copyProperties(rest, value);
      for (const key of taken) if (typeof key === 'string') rest.properties.delete(key);
      assign(member.argument, rest, scope);
    }
  }
}

/** Assigns to a variable, a member or a pattern. */
export function assign(target: ESTree.Node, value: Value, scope: Scope): void {
  switch (target.type) {
    case 'Identifier': {
      const cell = scope.find(target.name);
      if (cell) write(cell, value);
      else set(reflect(globalThis), target.name, value);
      break;
    }
    case 'MemberExpression':
      setMember(target, evaluate(target.object, scope), memberKey(target, scope), value);
      break;
    case 'AssignmentPattern': {
      const fallBack = (): Value => evaluate(target.right as ESTree.Node, scope);
      const isMissing = binary('===', value, undefined);
      assign(target.left, isMissing === SCALAR ? fork(() => value, fallBack) : isMissing ? fallBack() : value, scope);
      break;
    }
    case 'ObjectPattern':
      assignObjectPattern(target, value, scope);
      break;
    case 'ArrayPattern': {
      const list = force(value, false);
      const isExact = list instanceof Obj && typeof get(list, 'length') === 'number';
      if (!isExact) letEscape(list);
      assignList(target.elements, isExact ? itemsOf(list) : [UNKNOWN], scope, !isExact || list.isOpen);
    }
  }
}

/** Assigns to the elements of an array pattern, or to parameters. `isOpen`: there may be more values. */
export function assignList(targets: (ESTree.Node | null)[], values: Value[], scope: Scope, isOpen = false): void {
  for (let index = 0; index < targets.length; index++) {
    const target = targets[index];
    if (target?.type === 'RestElement')
      assign(target.argument, isOpen ? UNKNOWN : newArray(values.slice(index)), scope);
    else if (target) assign(target, isOpen && index >= values.length ? UNKNOWN : values[index], scope);
  }
}

function setMember(node: ESTree.MemberExpression, base: Value, key: Value, value: Value): void {
  machine.position = node.property.start ?? 0;
  set(node.object.type === 'Super' ? UNKNOWN : base, key, value);
}

function logical(operator: string, left: Value, right: () => Value): Value {
  const goesOn = operator === '??' ? isNullish(left) : truthOf(left);
  if (goesOn === undefined) return fork(right, () => shortCircuited(left, operator));
  return goesOn === (operator !== '||') ? right() : left;
}

/** Reads a variable or member, and writes what `change` makes of it. The target is evaluated once. */
function update(
  target: ESTree.Node,
  scope: Scope,
  change: (read: () => Value, store: (value: Value) => Value) => Value,
): Value {
  const member = target.type === 'MemberExpression' ? target : undefined;
  const base = member && evaluate(member.object, scope);
  const key = member && memberKey(member, scope);
  return change(
    () => (member ? get(base, key) : evaluate(target, scope)),
    (value) => {
      if (member) setMember(member, base, key, value);
      else assign(target, value, scope);
      return value;
    },
  );
}

/** Evaluates what is about to be stored. Near the top level, an unknown call's result may be given names and exported. */
export function evaluateToKeep(node: ESTree.Node, scope: Scope): Value {
  const value = evaluate(node, scope);
  return machine.depth < 3 && (node.type === 'CallExpression' || node.type === 'NewExpression')
    ? withIdentity(value)
    : value;
}

function evaluateAssignment({ left, operator, right }: ESTree.AssignmentExpression, scope: Scope): Value {
  return update(left, scope, (read, store) => {
    if (operator === '=') return store(evaluateToKeep(right, scope));
    const inner = operator.slice(0, -1);
    if (inner === '&&' || inner === '||' || inner === '??')
      return logical(inner, read(), () => store(evaluate(right, scope)));
    return store(binary(inner, read(), evaluate(right, scope)));
  });
}

function evaluateUnary({ operator, argument }: ESTree.UnaryExpression, scope: Scope): Value {
  if (operator !== 'delete') return unary(operator, evaluate(argument, scope));
  if (argument.type !== 'MemberExpression') return true;
  const base = force(evaluate(argument.object, scope), false);
  const key = toKey(memberKey(argument, scope));
  const property = base instanceof Obj && typeof key !== 'object' && ownProperty(base, key);
  if (property) write(property, ABSENT);
  return true;
}

const thisOf = (scope: Scope): Value => scope.find('this')?.value;

function evaluateCall(node: ESTree.CallExpression, scope: Scope): Value {
  const target = node.callee as ESTree.Node;
  if (target.type === 'Super') return callSuper(evaluateList(node.arguments, scope), scope);
  let self: Value;
  let callee: Value;
  if (target.type === 'MemberExpression') {
    self = evaluate(target.object, scope);
    if (self == null && (target.optional || node.optional)) return undefined;
    callee = get(self, memberKey(target, scope));
    if (target.object.type === 'Super') self = thisOf(scope);
  } else {
    callee = evaluate(target, scope);
    // A direct eval can reach every variable.
    if (target.type === 'Identifier' && target.name === 'eval') machine.isUnsure = true;
  }
  if (node.optional && callee == null) return undefined;
  const args = evaluateList(node.arguments, scope);
  machine.position = node.start ?? 0;
  return callInExpression(callee, self, args);
}

function evaluateLiteral(node: ESTree.Literal): Value {
  if (!('regex' in node)) return node.value as Value;
  const regex = newObject(reflect(RegExp.prototype));
  regex.kind = 'regex';
  define(regex, 'source', node.regex.pattern, false);
  define(regex, 'flags', node.regex.flags, false);
  return regex;
}

function evaluateTemplate({ quasis, expressions }: ESTree.TemplateLiteral, scope: Scope): Value {
  let text: Value = quasis[0].value.cooked;
  for (const [index, expression] of expressions.entries()) {
    text = binary('+', binary('+', text, evaluate(expression, scope)), quasis[index + 1].value.cooked);
  }
  return text;
}

function evaluateMember(node: ESTree.MemberExpression, scope: Scope): Value {
  const base = evaluate(node.object, scope);
  if (node.optional && base == null) return undefined;
  const value = get(base, memberKey(node, scope), node.object.type === 'Super' ? thisOf(scope) : base);
  return node.optional && base instanceof Union ? join(value, undefined) : value;
}

const evaluateLogical = ({ operator, left, right }: ESTree.LogicalExpression, scope: Scope): Value =>
  logical(operator, evaluate(left, scope), () => evaluate(right, scope));

function evaluateConditional({ test, consequent, alternate }: ESTree.ConditionalExpression, scope: Scope): Value {
  const truth = truthOf(evaluate(test, scope));
  if (truth !== undefined) return evaluate(truth ? consequent : alternate, scope);
  return fork(
    () => evaluate(consequent, scope),
    () => evaluate(alternate, scope),
  );
}

function evaluateUpdate({ argument, operator, prefix }: ESTree.UpdateExpression, scope: Scope): Value {
  return update(argument, scope, (read, store) => {
    const before = unary('+', read());
    const after = store(binary(operator[0], before, 1));
    return prefix ? after : before;
  });
}

// No closure is made here: V8 would then allocate a context for every node.
export function evaluate(node: ESTree.Node, scope: Scope): Value {
  step();
  switch (node.type) {
    case 'Identifier': {
      const cell = scope.find(node.name);
      return cell ? cell.value : readGlobal(node.name);
    }
    case 'Literal':
      return evaluateLiteral(node);
    case 'MemberExpression':
      return evaluateMember(node, scope);
    case 'CallExpression':
      return evaluateCall(node, scope);
    case 'AssignmentExpression':
      return evaluateAssignment(node, scope);
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return newClosure(node, scope);
    case 'ThisExpression':
      return thisOf(scope);
    case 'BinaryExpression':
      return node.left.type === ('PrivateIdentifier' as string)
        ? SCALAR
        : binary(node.operator, evaluate(node.left, scope), evaluate(node.right, scope));
    case 'LogicalExpression':
      return evaluateLogical(node, scope);
    case 'UnaryExpression':
      return evaluateUnary(node, scope);
    case 'ConditionalExpression':
      return evaluateConditional(node, scope);
    case 'ObjectExpression':
      return evaluateObject(node, scope);
    case 'ArrayExpression':
      return newArray(evaluateList(node.elements, scope));
    case 'SequenceExpression':
      return evaluateList(node.expressions, scope).pop();
    case 'UpdateExpression':
      return evaluateUpdate(node, scope);
    case 'NewExpression':
      return construct(evaluate(node.callee, scope), evaluateList(node.arguments, scope));
    case 'TemplateLiteral':
      return evaluateTemplate(node, scope);
    case 'TaggedTemplateExpression':
      return call(evaluate(node.tag, scope), undefined, [UNKNOWN, ...evaluateList(node.quasi.expressions, scope)]);
    case 'ClassExpression':
      return evaluateClass(node, scope);
    case 'ChainExpression':
      return evaluate(node.expression, scope);
    case 'Super':
      return (scope.find('super')?.value as Obj | undefined)?.prototype ?? UNKNOWN;
    case 'MetaProperty':
      return scope.find('new.target')?.value;
    case 'AwaitExpression':
      letEscape(evaluate(node.argument, scope));
      return UNKNOWN;
    default:
      return UNKNOWN;
  }
}
