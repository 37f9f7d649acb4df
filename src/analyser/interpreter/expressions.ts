// Evaluates expressions.

import type { ESTree } from 'meriyah';
import { itemsOf, newArray } from '../operations/arrays.js';
import { get, readGlobal } from '../operations/get.js';
import { binary, isNullish, shortCircuited, truthOf, unary } from '../operations/operators.js';
import { forEachPossibleKey, remove, set } from '../operations/set.js';
import type { AnalysedFunction } from '../parsing/parse.js';
import { fork, joinPathsAt, jump, newJoinPoint, runLikely, runOrSkip } from '../state/branches.js';
import { join, read } from '../state/cells.js';
import { letEscape } from '../state/escape.js';
import { withPlaceholder } from '../state/lazy.js';
import { COST, canRelyOn, machine, step } from '../state/machine.js';
import { define, newObject, newRegex, ownProperty, setEnumerable } from '../state/objects.js';
import type { VariableEnvironment } from '../state/scope.js';
import {
  Accessor,
  ANY_PRIMITIVE,
  type Items,
  isPrimitive,
  Lazy,
  type Obj,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { call, callWithItems, constructWithItems, newClosure } from './calls.js';
import { callSuper, evaluateClass } from './classes.js';
import { callInExpression } from './deferred-calls.js';
import { assign, spreadInto } from './patterns.js';

type Member = ESTree.Property | ESTree.MethodDefinition | ESTree.PropertyDefinition;

/** Inside more calls than this, the result of an unknown call is not expected to become the exports object. */
const MAX_PLACEHOLDER_DEPTH = 2;

/** Reads a name that cannot be global, such as `this`, `new.target` or `#a`. */
function readName(name: string, scope: VariableEnvironment): Value {
  const cell = scope.find(name);
  return cell && read(cell);
}

/** Evaluates the key of a member in an object literal, a pattern or a class: `a`, `'a'`, `[a]` or `#a`. */
export function keyOf(member: Member, scope: VariableEnvironment): Value {
  const key = member.key as ESTree.Expression | ESTree.PrivateIdentifier;
  if (key.type === 'PrivateIdentifier') return readName(`#${key.name}`, scope);
  return key.type === 'Identifier' && !member.computed ? key.name : evaluate(key, scope);
}

/** Evaluates the key in `object.a`, `object[a]` or `object.#a`. */
export function memberKey({ property, computed }: ESTree.MemberExpression, scope: VariableEnvironment): Value {
  if (property.type === 'PrivateIdentifier') return readName(`#${property.name}`, scope);
  return computed ? evaluate(property, scope) : (property as ESTree.Identifier).name;
}

/** Returns what a member's property holds. In `{ get a() {}, set a(v) {} }`, the second keeps the first. */
function storedForm(kind: string, value: Value, earlier: Value): Value {
  const pair = earlier instanceof Accessor ? earlier : undefined;
  if (kind === 'get') return new Accessor(value, pair?.set);
  return kind === 'set' ? new Accessor(pair?.get, value) : value;
}

/** Defines a member of an object literal or a class. `kind` is the syntax node's, such as `get`, `set` or `init`. */
export function defineMember(object: Obj, key: Value, kind: string, value: Value, isEnumerable: boolean): void {
  forEachPossibleKey(object, key, value, (each, isOnly) =>
    runLikely(isOnly, () => {
      const stored = storedForm(kind, value, ownProperty(object, each)?.value);
      setEnumerable(define(object, each, stored, isEnumerable), isEnumerable, true);
    }),
  );
}

function evaluateObject(node: ESTree.ObjectExpression, scope: VariableEnvironment): Obj {
  const object = newObject();
  for (const member of node.properties) {
    if (member.type === 'SpreadElement') spreadInto(object, evaluate(member.argument, scope));
    if (member.type !== 'Property') continue;
    const key = keyOf(member, scope);
    const isMethod = member.method || member.kind !== 'init';
    const value = isMethod
      ? newClosure(member.value as AnalysedFunction, scope, object)
      : evaluate(member.value, scope);
    machine.position = member.start ?? 0;
    if (key === '__proto__' && !member.computed && !member.shorthand && !isMethod) {
      // `{ __proto__: value }` sets the prototype, and ignores any primitive but null.
      if (value === null || !isPrimitive(value)) object.prototype = value;
    } else if (typeof key === 'string' && member.kind === 'init') define(object, key, value);
    else defineMember(object, key, member.kind, value, true);
  }
  return object;
}

/** Evaluates arguments or the elements of an array literal, with their spreads and holes. */
function evaluateElements(nodes: (ESTree.Node | null)[], scope: VariableEnvironment): Items {
  const values: Value[] = [];
  let isExact = true;
  for (let index = 0; index < nodes.length; index++) {
    const node = nodes[index];
    if (!node) values.length++;
    else if (node.type !== 'SpreadElement') values.push(evaluate(node, scope));
    else {
      const spread = itemsOf(evaluate(node.argument, scope));
      for (const item of spread.values) values.push(item);
      isExact &&= spread.isExact;
    }
  }
  return { values, isExact };
}

function evaluateArray({ elements }: ESTree.ArrayExpression, scope: VariableEnvironment): Value {
  // A huge table of literals is not worth its memory, and skipping it skips no side effect.
  const isAffordable = machine.budget.canAfford(elements.length * 4 * COST.property);
  if (!isAffordable && elements.every((element) => element?.type === 'Literal')) return UNKNOWN;
  const { values, isExact } = evaluateElements(elements, scope);
  return newArray(values, canRelyOn(isExact));
}

/** Performs the write of `object.a = value`, once the object and the key have been evaluated. */
export function setMember(
  node: ESTree.MemberExpression,
  base: Value,
  key: Value,
  value: Value,
  scope: VariableEnvironment,
): void {
  machine.position = node.property.start ?? 0;
  if (node.object.type !== 'Super') {
    set(base, key, value);
    return;
  }
  // `super.a = value` calls a setter of the base class, or else writes to `this`. Only the latter is modelled.
  const self = readName('this', scope);
  set(self, key, value);
  letEscape(self);
}

/** Evaluates `&&`, `||` or `??`. If it is not known whether `right` runs, both cases are joined. */
function logical(operator: string, left: Value, right: () => Value): Value {
  const goesOn = operator === '??' ? isNullish(left) : truthOf(left);
  if (goesOn === undefined) return fork(right, () => shortCircuited(left, operator));
  return goesOn === (operator !== '||') ? right() : left;
}

/** Gives `change` functions that read and write a variable or a member. In `f().a += 1`, `f()` runs only once. */
function updateTarget(
  target: ESTree.Node,
  scope: VariableEnvironment,
  change: (load: () => Value, store: (value: Value) => Value) => Value,
): Value {
  const member = target.type === 'MemberExpression' ? target : undefined;
  const base = member && evaluate(member.object, scope);
  const key = member && memberKey(member, scope);
  return change(
    () => (member ? get(base, key) : evaluate(target, scope)),
    (value) => {
      if (member) setMember(member, base, key, value, scope);
      else assign(target, value, scope);
      return value;
    },
  );
}

/**
 * Evaluates a value that is about to be stored. Near the top level, the result of an unknown call gets a placeholder,
 * as it may be given names and exported: `const api = unknown(); api.a = 1; module.exports = api`.
 */
export function evaluateForStore(node: ESTree.Node, scope: VariableEnvironment): Value {
  const value = evaluate(node, scope);
  const isCall = node.type === 'CallExpression' || node.type === 'NewExpression';
  return isCall && machine.callDepth <= MAX_PLACEHOLDER_DEPTH ? withPlaceholder(value) : value;
}

function evaluateAssignment({ left, operator, right }: ESTree.AssignmentExpression, scope: VariableEnvironment): Value {
  return updateTarget(left, scope, (load, store) => {
    if (operator === '=') return store(evaluateForStore(right, scope));
    const inner = operator.slice(0, -1);
    if (inner === '&&' || inner === '||' || inner === '??')
      return logical(inner, load(), () => store(evaluate(right, scope)));
    return store(binary(inner, load(), evaluate(right, scope)));
  });
}

function evaluateDelete(target: ESTree.Node, scope: VariableEnvironment): Value {
  if (target.type === 'ChainExpression') return evaluateChain(() => evaluateDelete(target.expression, scope), true);
  if (target.type === 'MemberExpression') return remove(evaluateBase(target, scope), memberKey(target, scope));
  evaluate(target, scope);
  return ANY_PRIMITIVE;
}

function evaluateUnary({ operator, argument }: ESTree.UnaryExpression, scope: VariableEnvironment): Value {
  return operator === 'delete' ? evaluateDelete(argument, scope) : unary(operator, evaluate(argument, scope));
}

/** Evaluates an optional chain such as `a?.b.c`. It gives `shortCircuitValue` on the paths where a `?.` ends it. */
function evaluateChain(evaluateLinks: () => Value, shortCircuitValue: Value): Value {
  const outer = machine.chainEnd;
  const end = newJoinPoint();
  machine.chainEnd = end;
  const value = evaluateLinks();
  machine.chainEnd = outer;
  const result = machine.isReachable ? value : shortCircuitValue;
  if (!end.snapshot) return result;
  joinPathsAt(end);
  return join(result, shortCircuitValue);
}

/** Handles `value?.`, which jumps to the end of the chain if the value is null or undefined. */
function leaveChainIfNullish(value: Value): void {
  // A deferred `require()` is not run just for this test.
  const leaves = value instanceof Lazy && value.compute ? false : isNullish(value);
  if (leaves) jump(machine.chainEnd);
  else if (leaves === undefined) runOrSkip(() => jump(machine.chainEnd));
}

/** Evaluates the `object` of `object.a` or `object?.a`. */
function evaluateBase(node: ESTree.MemberExpression, scope: VariableEnvironment): Value {
  const base = evaluate(node.object, scope);
  if (node.optional) leaveChainIfNullish(base);
  return base;
}

function evaluateMember(node: ESTree.MemberExpression, scope: VariableEnvironment): Value {
  const base = evaluateBase(node, scope);
  return get(base, memberKey(node, scope), node.object.type === 'Super' ? readName('this', scope) : base);
}

function evaluateCall(
  node: ESTree.CallExpression | ESTree.TaggedTemplateExpression,
  scope: VariableEnvironment,
): Value {
  const isTagged = node.type === 'TaggedTemplateExpression';
  const target = (isTagged ? node.tag : node.callee) as ESTree.Node;
  if (!isTagged && target.type === 'Super') return callSuper(evaluateElements(node.arguments, scope), scope);
  let self: Value;
  let callee: Value;
  if (target.type === 'MemberExpression') {
    const base = evaluateBase(target, scope);
    self = target.object.type === 'Super' ? readName('this', scope) : base;
    callee = get(base, memberKey(target, scope), self);
  } else {
    callee = evaluate(target, scope);
    // A direct `eval` can reach every variable, and `(a?.b)()` has a `this` that is not kept here.
    machine.mayMissNames ||=
      (target.type === 'Identifier' && target.name === 'eval') || target.type === 'ChainExpression';
  }
  if (isTagged) return call(callee, self, [UNKNOWN, ...evaluateElements(node.quasi.expressions, scope).values]);
  if (node.optional) leaveChainIfNullish(callee);
  const args = evaluateElements(node.arguments, scope);
  machine.position = node.start ?? 0;
  return args.isExact ? callInExpression(callee, self, args.values) : callWithItems(callee, self, args);
}

function evaluateTemplate({ quasis, expressions }: ESTree.TemplateLiteral, scope: VariableEnvironment): Value {
  let result: Value = quasis[0].value.cooked;
  for (const [index, expression] of expressions.entries()) {
    result = binary('+', binary('+', result, evaluate(expression, scope)), quasis[index + 1].value.cooked);
  }
  return result;
}

function evaluateBinary({ operator, left, right }: ESTree.BinaryExpression, scope: VariableEnvironment): Value {
  const key = left as ESTree.Node;
  const leftValue = key.type === 'PrivateIdentifier' ? ANY_PRIMITIVE : evaluate(left, scope);
  return binary(operator, leftValue, evaluate(right, scope));
}

const evaluateLogical = ({ operator, left, right }: ESTree.LogicalExpression, scope: VariableEnvironment): Value =>
  logical(operator, evaluate(left, scope), () => evaluate(right, scope));

const evaluateOptional = ({ expression }: ESTree.ChainExpression, scope: VariableEnvironment): Value =>
  evaluateChain(() => evaluate(expression, scope), undefined);

function evaluateConditional(
  { test, consequent, alternate }: ESTree.ConditionalExpression,
  scope: VariableEnvironment,
): Value {
  const truth = truthOf(evaluate(test, scope));
  if (truth !== undefined) return evaluate(truth ? consequent : alternate, scope);
  return fork(
    () => evaluate(consequent, scope),
    () => evaluate(alternate, scope),
  );
}

function evaluateUpdate({ argument, operator, prefix }: ESTree.UpdateExpression, scope: VariableEnvironment): Value {
  return updateTarget(argument, scope, (load, store) => {
    const before = unary('+', load());
    const after = store(binary(operator[0], before, 1));
    return prefix ? after : before;
  });
}

// This function must create no closure, as V8 would then allocate a context for every node.
export function evaluate(node: ESTree.Node, scope: VariableEnvironment): Value {
  step();
  if (!machine.isReachable) return UNKNOWN;
  switch (node.type) {
    case 'Identifier': {
      const cell = scope.find(node.name);
      return cell ? read(cell) : readGlobal(node.name);
    }
    case 'Literal':
      return 'regex' in node ? newRegex(node.regex.pattern, node.regex.flags) : (node.value as Value);
    case 'MemberExpression':
      return evaluateMember(node, scope);
    case 'CallExpression':
    case 'TaggedTemplateExpression':
      return evaluateCall(node, scope);
    case 'AssignmentExpression':
      return evaluateAssignment(node, scope);
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return newClosure(node, scope);
    case 'ThisExpression':
      return readName('this', scope);
    case 'BinaryExpression':
      return evaluateBinary(node, scope);
    case 'LogicalExpression':
      return evaluateLogical(node, scope);
    case 'UnaryExpression':
      return evaluateUnary(node, scope);
    case 'ConditionalExpression':
      return evaluateConditional(node, scope);
    case 'ObjectExpression':
      return evaluateObject(node, scope);
    case 'ArrayExpression':
      return evaluateArray(node, scope);
    case 'SequenceExpression':
      return evaluateElements(node.expressions, scope).values.pop();
    case 'UpdateExpression':
      return evaluateUpdate(node, scope);
    case 'NewExpression':
      return constructWithItems(evaluate(node.callee, scope), evaluateElements(node.arguments, scope));
    case 'TemplateLiteral':
      return evaluateTemplate(node, scope);
    case 'ClassExpression':
      return evaluateClass(node, scope);
    case 'ChainExpression':
      return evaluateOptional(node, scope);
    case 'Super':
      return (readName('super', scope) as Obj | undefined)?.prototype ?? UNKNOWN;
    case 'MetaProperty':
      return readName('new.target', scope);
    case 'AwaitExpression':
      letEscape(evaluate(node.argument, scope));
      return UNKNOWN;
    case 'ImportExpression':
      // The module that `import()` loads runs only after this one has finished.
      evaluate(node.source, scope);
      return UNKNOWN;
    default:
      machine.mayMissNames = true;
      return UNKNOWN;
  }
}
