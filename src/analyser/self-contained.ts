// Whether a function can change only what it is given.

import type { ESTree } from 'meriyah';
import { addPatternNames, type Chunk, type FunctionNode, forEachChild, isFunctionNode } from './syntax.js';
import { Fn, Obj, optionsOf } from './values.js';

const MAX_LENGTH = 4000;

interface OuterUses {
  read: string[];
  /** Assigned, or the object of an assigned member. */
  written: string[];
}

const known = new WeakMap<FunctionNode, OuterUses | undefined>();

function findOuterUses(root: FunctionNode, rootChunk: Chunk): OuterUses {
  const declared: string[] = [];
  const read = new Set<string>();
  const written = new Set<string>();
  const visit = (node: ESTree.Node, chunk: Chunk): void => {
    if (node.type === 'Identifier') read.add(node.name);
    else if (node.type === 'VariableDeclarator') addPatternNames(node.id, declared);
    else if (node.type === 'CatchClause') addPatternNames(node.param, declared);
    else if (node.type === 'AssignmentExpression' || node.type === 'UpdateExpression') {
      let target: ESTree.Node = node.type === 'AssignmentExpression' ? node.left : node.argument;
      while (target.type === 'MemberExpression') target = target.object;
      for (const name of addPatternNames(target, [])) written.add(name);
    }
    if (isFunctionNode(node) && node.body) {
      for (const parameter of node.params) addPatternNames(parameter, declared);
      if (node !== root && node.type === 'FunctionDeclaration') addPatternNames(node.id, declared);
      const body = node.body.type === 'BlockStatement' ? chunk.bodyOf(node) : { statements: [node.body], chunk };
      for (const statement of body.statements) visit(statement, body.chunk);
    } else if (node.type === 'MemberExpression' && !node.computed) visit(node.object, chunk);
    else if (node.type === 'Property' && !node.computed) visit(node.value, chunk);
    else forEachChild(node, (child) => visit(child, chunk));
  };
  visit(root, rootChunk);
  const isOuter = (name: string): boolean => !declared.includes(name);
  return { read: [...read].filter(isOuter), written: [...written].filter(isOuter) };
}

function outerUses(node: FunctionNode, chunk: Chunk): OuterUses | undefined {
  if (!known.has(node)) {
    known.set(node, undefined);
    try {
      if (chunk.textOf(node).length < MAX_LENGTH) known.set(node, findOuterUses(node, chunk));
    } catch {
      // A body that cannot be parsed may do anything.
    }
  }
  return known.get(node);
}

/** True where the only objects that `fn` can reach from outside are built-ins and functions of the same sort. */
export function isSelfContained(fn: Fn, seen: Set<Fn> = new Set()): boolean {
  if (seen.has(fn)) return true;
  seen.add(fn);
  const { closure } = fn;
  const uses = closure?.node && outerUses(closure.node, closure.chunk);
  if (!closure || !uses) return !closure;
  // A helper may replace itself with a faster one.
  if (uses.written.some((name) => closure.scope.find(name)?.value !== fn)) return false;
  return uses.read.every((name) =>
    optionsOf(closure.scope.find(name)?.value).every((value) => {
      if (!(value instanceof Obj) || value.real || value.kind === 'collection' || value.kind === 'regex') return true;
      return value instanceof Fn && value.properties.size <= 1 && isSelfContained(value, seen);
    }),
  );
}
