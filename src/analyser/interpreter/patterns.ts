// Assigns to variables, members and destructuring patterns.

import type { ESTree } from 'meriyah';
import { anyItemOf, itemsOf, newArray } from '../operations/arrays.js';
import { get } from '../operations/get.js';
import { copyProperties } from '../operations/keys.js';
import { binary } from '../operations/operators.js';
import { forEachPossibleKey, remove, set } from '../operations/set.js';
import { fork } from '../state/branches.js';
import { joinAll, write } from '../state/cells.js';
import { letEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { machine } from '../state/machine.js';
import { define, newObject } from '../state/objects.js';
import type { VariableEnvironment } from '../state/scope.js';
import { ANY_PRIMITIVE, alternativesOf, Lazy, type Obj, UNKNOWN, type Value } from '../state/values.js';
import { evaluate, keyOf, memberKey, setMember } from './expressions.js';

/** Evaluates `{ ...source }` into `object`. */
export function spreadInto(object: Obj, source: Value): void {
  copyProperties(object, source, (key, value) =>
    forEachPossibleKey(object, key, value, (each) => define(object, each, value)),
  );
}

function assignObjectPattern(pattern: ESTree.ObjectPattern, value: Value, scope: VariableEnvironment): void {
  const taken: Value[] = [];
  for (const member of pattern.properties as (ESTree.Property | ESTree.RestElement)[]) {
    if (member.type === 'Property') {
      const key = keyOf(member, scope);
      taken.push(key);
      assign(member.value, get(value, key), scope);
    } else {
      const rest = newObject();
      spreadInto(rest, value);
      for (const key of taken) remove(rest, key);
      assign(member.argument, rest, scope);
    }
  }
}

function assignArrayPattern({ elements }: ESTree.ArrayPattern, value: Value, scope: VariableEnvironment): void {
  const iterable = force(value, false);
  if (iterable instanceof Lazy) letEscape(iterable);
  const items = itemsOf(iterable instanceof Lazy ? UNKNOWN : iterable);
  if (items.isExact) {
    assignElements(elements, items.values, scope);
    return;
  }
  for (const target of elements as (ESTree.Node | null)[]) {
    if (target?.type === 'RestElement') assign(target.argument, newArray(items.values, false), scope);
    else if (target) assign(target, anyItemOf(items), scope);
  }
}

/** Evaluates the default in `{ a = fallBack() }`, on the paths where the value is undefined. */
function withDefault(value: Value, fallBack: () => Value): Value {
  const isMissing = binary('===', value, undefined);
  if (isMissing !== ANY_PRIMITIVE) return isMissing ? fallBack() : value;
  return fork(() => joinAll(alternativesOf(value).filter((alternative) => alternative !== undefined)), fallBack);
}

/** Assigns a value to a variable, a member or a destructuring pattern. */
export function assign(target: ESTree.Node, value: Value, scope: VariableEnvironment): void {
  switch (target.type) {
    case 'Identifier': {
      const cell = scope.find(target.name);
      if (cell) {
        write(cell, value);
        return;
      }
      // Assigning to an undeclared name throws in strict code, and creates a global otherwise.
      machine.possibleThrows++;
      set(machine.upcalls.mirrorOf(globalThis), target.name, value);
      return;
    }
    case 'MemberExpression':
      setMember(target, evaluate(target.object, scope), memberKey(target, scope), value, scope);
      return;
    case 'AssignmentPattern':
      assign(
        target.left,
        withDefault(value, () => evaluate(target.right as ESTree.Node, scope)),
        scope,
      );
      return;
    case 'ObjectPattern':
      assignObjectPattern(target, value, scope);
      return;
    case 'ArrayPattern':
      assignArrayPattern(target, value, scope);
      return;
    default:
      machine.mayMissNames = true;
  }
}

/** Assigns to the elements of an array pattern, or to parameters. */
export function assignElements(targets: (ESTree.Node | null)[], values: Value[], scope: VariableEnvironment): void {
  for (let index = 0; index < targets.length; index++) {
    const target = targets[index];
    if (target?.type === 'RestElement') assign(target.argument, newArray(values.slice(index)), scope);
    else if (target) assign(target, values[index], scope);
  }
}
