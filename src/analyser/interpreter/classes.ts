// Evaluates classes, with their static members, prototypes and fields.

import type { ESTree } from 'meriyah';
import { get } from '../operations/get.js';
import { newPrivateName } from '../operations/keys.js';
import { forEachTarget } from '../operations/set.js';
import type { Fragment } from '../parsing/parse.js';
import { runLikely } from '../state/branches.js';
import { write } from '../state/cells.js';
import { force } from '../state/lazy.js';
import { machine } from '../state/machine.js';
import { newFunction } from '../state/objects.js';
import { VariableEnvironment } from '../state/scope.js';
import { type Closure, Fn, type Items, type Obj, UNKNOWN, type Value } from '../state/values.js';
import { constructWithItems, newClosure } from './calls.js';
import { defineMember, evaluate, keyOf } from './expressions.js';
import { runBody } from './statements.js';

function scopeWithThis(outer: VariableEnvironment, self: Value): VariableEnvironment {
  const scope = new VariableEnvironment(outer);
  scope.declare('this', self);
  return scope;
}

/** Evaluates the initialiser of a field such as `a = 1`, and defines the field on an instance or a class. */
function defineField(target: Value, key: Value, field: ESTree.PropertyDefinition, scope: VariableEnvironment): void {
  const value = field.value ? evaluate(field.value, scopeWithThis(scope, target)) : undefined;
  machine.position = field.start ?? 0;
  forEachTarget(target, value, (object, isOnly) =>
    runLikely(isOnly, () => defineMember(object, key, 'init', value, true)),
  );
}

/** Defines the instance fields of the class `type` on a new instance. A plain function has none. */
export function initialiseFields(type: Fn, instance: Value): void {
  const { fields = [], scope, fragment } = type.closure as Closure;
  const outer = machine.fragment;
  machine.fragment = fragment;
  for (const [key, field] of fields) defineField(instance, key, field, scope);
  machine.fragment = outer;
}

type ClassNode = ESTree.ClassDeclaration | ESTree.ClassExpression;

/** Creates the scope of a class body, which holds the class's own name and its private names. */
function scopeOfClass(node: ClassNode, outer: VariableEnvironment, type: Fn): VariableEnvironment {
  const scope = new VariableEnvironment(outer);
  scope.isStrict = true;
  if (node.id) scope.declare(node.id.name, type);
  for (const member of node.body.body as ESTree.Node[]) {
    const key = 'key' in member ? member.key : undefined;
    if (key?.type === 'PrivateIdentifier') scope.declare(`#${key.name}`, newPrivateName(key.name));
  }
  scope.capture();
  return scope;
}

/**
 * Adds a member to a class. A static field or block runs only after all methods exist, so for those this returns a
 * function that runs it.
 */
function addMember(member: ESTree.Node, type: Fn, closure: Closure): (() => void) | undefined {
  const { scope } = closure;
  if (member.type === 'StaticBlock') return () => runBody(member.body, scopeWithThis(scope, type));
  if (member.type === 'PropertyDefinition') {
    const key = keyOf(member, scope);
    if (member.static) return () => defineField(type, key, member, scope);
    closure.fields?.push([key, member]);
  } else if (member.type === 'MethodDefinition') {
    const homeObject = member.static ? type : (closure.homeObject as Obj);
    machine.position = member.start ?? 0;
    if (member.kind === 'constructor') closure.node = member.value;
    else
      defineMember(homeObject, keyOf(member, scope), member.kind, newClosure(member.value, scope, homeObject), false);
  }
  return undefined;
}

export function evaluateClass(node: ClassNode, outer: VariableEnvironment): Fn {
  const type = newFunction();
  const scope = scopeOfClass(node, outer, type);
  const closure: Closure = { node: undefined, scope, fragment: machine.fragment as Fragment, fields: [] };
  type.closure = closure;
  const prototype = get(type, 'prototype') as Obj;
  closure.homeObject = prototype;
  if (node.superClass) {
    const base = evaluate(node.superClass, scope);
    closure.isDerived = true;
    if (base !== null) type.prototype = base;
    prototype.prototype = base === null ? null : get(base, 'prototype');
  }
  const statics = (node.body.body as ESTree.Node[]).map((member) => addMember(member, type, closure));
  for (const run of statics) run?.();
  return type;
}

/** Evaluates `super(…)`: the base class creates `this`, and then the derived class's fields are defined on it. */
export function callSuper(args: Items, scope: VariableEnvironment): Value {
  const type = scope.find('class')?.value;
  const self = scope.find('this');
  if (!(type instanceof Fn) || !self) return UNKNOWN;
  write(self, constructWithItems(force(type.prototype, false), args, scope.find('new.target')?.value));
  initialiseFields(type, self.value);
  return self.value;
}
