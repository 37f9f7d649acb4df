// Finds the names that a block or a function body declares. The results are cached for each syntax node.

import type { ESTree } from 'meriyah';

/** Adds the variables that a pattern such as `{ a, b: [c] }` declares. */
export function addPatternNames(pattern: ESTree.Node | null, names: string[]): string[] {
  if (pattern?.type === 'Identifier') names.push(pattern.name);
  else if (pattern?.type === 'AssignmentPattern') addPatternNames(pattern.left, names);
  else if (pattern?.type === 'RestElement') addPatternNames(pattern.argument, names);
  else if (pattern?.type === 'Property') addPatternNames(pattern.value, names);
  else if (pattern?.type === 'ArrayPattern') for (const element of pattern.elements) addPatternNames(element, names);
  else if (pattern?.type === 'ObjectPattern')
    for (const property of pattern.properties) addPatternNames(property, names);
  return names;
}

type BlockItem = ESTree.Node | ESTree.Node[] | null | undefined;

/** These fields of a statement may hold a further statement or a declaration. */
const STATEMENT_FIELDS = [
  'body',
  'consequent',
  'alternate',
  'init',
  'left',
  'block',
  'handler',
  'finalizer',
  'cases',
] as const;

const HOLDS_STATEMENTS = /(?:Statement|Case|Clause)$/;

/** Adds the names of the `var` declarations in a statement at any depth, without entering functions. */
function addVariables(node: BlockItem, names: string[], withFunctions: boolean): void {
  if (!node) return;
  if (Array.isArray(node)) for (const item of node) addVariables(item, names, withFunctions);
  else if (node.type === 'VariableDeclaration') {
    if (node.kind === 'var') for (const { id } of node.declarations) addPatternNames(id, names);
  } else if (node.type === 'FunctionDeclaration') {
    if (withFunctions) addPatternNames(node.id, names);
  } else if (node.type !== 'ExpressionStatement' && HOLDS_STATEMENTS.test(node.type)) {
    for (const field of STATEMENT_FIELDS)
      addVariables((node as unknown as Record<string, BlockItem>)[field], names, withFunctions);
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
    addVariables(body, names, !isStrict);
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

const blocks = new WeakMap<ESTree.Node[], BlockDeclarations>();

/** Returns what a block declares directly, leaving out `var` and nested blocks. */
export function declarationsOf(statements: ESTree.Node[]): BlockDeclarations {
  let found = blocks.get(statements);
  if (found) return found;
  found = { names: [], functions: [], functionNames: [] };
  for (const statement of statements) {
    if (statement.type === 'FunctionDeclaration') {
      found.functions.push(statement);
      addPatternNames(statement.id, found.functionNames);
    } else if (statement.type === 'ClassDeclaration') addPatternNames(statement.id, found.names);
    else if (statement.type === 'VariableDeclaration' && statement.kind !== 'var') {
      for (const { id } of statement.declarations) addPatternNames(id, found.names);
    }
  }
  blocks.set(statements, found);
  return found;
}

/** Returns what a block declares with `let`, `const`, `class` and `function`. */
export function blockNames(statements: ESTree.Node[]): string[] {
  const { names, functionNames } = declarationsOf(statements);
  return functionNames.length === 0 ? names : [...names, ...functionNames];
}

/** Returns all that a function's body or a module declares, by the rules of strict code. */
export const bodyNames = (body: ESTree.Statement[]): string[] => [...hoistedNames(body, true), ...blockNames(body)];

/** Returns true if a body's directive prologue has `'use strict'`. */
export function saysUseStrict(statements: ESTree.Statement[]): boolean {
  for (const statement of statements) {
    if (statement.type !== 'ExpressionStatement' || statement.directive === undefined) break;
    if (statement.directive === 'use strict') return true;
  }
  return false;
}

/** Returns the variables that a module's `import` statements declare. */
export const importedVariables = ({ body }: ESTree.Program): string[] =>
  body.flatMap((node) => (node.type === 'ImportDeclaration' ? node.specifiers.map(({ local }) => local.name) : []));
