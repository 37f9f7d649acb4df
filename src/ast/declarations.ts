// Finds the names that a block or a function body declares. What the interpreter asks again and again is cached.

import type { ESTree } from 'meriyah';
import { boundIdentifiers } from './nodes.js';

/** Adds the variables that a pattern such as `{ a, b: [c] }` declares. */
export function addPatternNames(pattern: ESTree.Node | null, names: string[]): string[] {
  for (const { name } of boundIdentifiers(pattern)) names.push(name);
  return names;
}

/** Adds the names of the `var` declarations in a statement at any depth, without entering functions. */
function addVariables(node: ESTree.Node | null | undefined, names: string[], withFunctions: boolean): void {
  if (node?.type === 'VariableDeclaration') {
    if (node.kind === 'var') for (const { id } of node.declarations) addPatternNames(id, names);
  } else if (node?.type === 'FunctionDeclaration') {
    if (withFunctions) addPatternNames(node.id, names);
  } else if (node) for (const inner of innerStatements(node)) addVariables(inner, names, withFunctions);
}

/** Returns the parts of a statement that may be a further statement or a declaration. */
function innerStatements(node: ESTree.Node): (ESTree.Node | null | undefined)[] {
  switch (node.type) {
    case 'BlockStatement':
      return node.body;
    case 'IfStatement':
      return [node.consequent, node.alternate];
    case 'ForStatement':
      return [node.body, node.init];
    case 'ForInStatement':
    case 'ForOfStatement':
      return [node.body, node.left];
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'LabeledStatement':
    case 'WithStatement':
      return [node.body];
    case 'TryStatement':
      return [node.block, node.handler?.body, node.finalizer];
    case 'SwitchStatement':
      return node.cases.flatMap(({ consequent }) => consequent);
    default:
      return [];
  }
}

const hoistedWhenStrict = new WeakMap<ESTree.Statement[], string[]>();

const hoistedWhenSloppy = new WeakMap<ESTree.Statement[], string[]>();

/** Returns the `var` names of a body. In sloppy code, the `f` of `{ function f() {} }` is one of them too. */
export function hoistedNames(body: ESTree.Statement[], isStrict: boolean): string[] {
  const cache = isStrict ? hoistedWhenStrict : hoistedWhenSloppy;
  let names = cache.get(body);
  if (!names) {
    names = [];
    for (const statement of body) addVariables(statement, names, !isStrict);
    cache.set(body, names);
  }
  return names;
}

export interface BlockDeclarations {
  /** These names are declared by `let`, `const` or `class`. */
  names: string[];
  functions: ESTree.FunctionDeclaration[];
  functionNames: string[];
}

function findDeclarations(statements: ESTree.Node[]): BlockDeclarations {
  const found: BlockDeclarations = { names: [], functions: [], functionNames: [] };
  for (const statement of statements) {
    if (statement.type === 'FunctionDeclaration') {
      found.functions.push(statement);
      addPatternNames(statement.id, found.functionNames);
    } else if (statement.type === 'ClassDeclaration') addPatternNames(statement.id, found.names);
    else if (statement.type === 'VariableDeclaration' && statement.kind !== 'var') {
      for (const { id } of statement.declarations) addPatternNames(id, found.names);
    }
  }
  return found;
}

const blocks = new WeakMap<ESTree.Node[], BlockDeclarations>();

/** Returns what a block declares directly, leaving out `var` and nested blocks. */
export function declarationsOf(statements: ESTree.Node[]): BlockDeclarations {
  let found = blocks.get(statements);
  if (!found) {
    found = findDeclarations(statements);
    blocks.set(statements, found);
  }
  return found;
}

/** Returns what a block declares with `let`, `const`, `class` and `function`. */
export function blockNames(statements: ESTree.Node[]): string[] {
  const { names, functionNames } = findDeclarations(statements);
  return names.concat(functionNames);
}

/** Returns all that a function's body or a module declares, by the rules of strict code. */
export function bodyNames(body: ESTree.Statement[]): string[] {
  const names = blockNames(body);
  for (const statement of body) addVariables(statement, names, false);
  return names;
}

/** Returns true if a body's directive prologue has `'use strict'`. */
export function saysUseStrict(statements: ESTree.Statement[]): boolean {
  for (const statement of statements) {
    if (statement.type !== 'ExpressionStatement' || statement.directive === undefined) break;
    if (statement.directive === 'use strict') return true;
  }
  return false;
}
