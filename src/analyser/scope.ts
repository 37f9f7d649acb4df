// Variables, and the declarations that are hoisted.

import type { ESTree } from 'meriyah';
import { machine } from './machine.js';
import { addPatternNames } from './syntax.js';
import type { Cell, Value } from './values.js';

export class Scope {
  readonly variables = new Map<string, Cell>();
  readonly parent: Scope | undefined;
  private readonly born = machine.clock;

  constructor(parent: Scope | undefined) {
    this.parent = parent;
  }

  declareAll(names: string[]): void {
    for (let index = 0; index < names.length; index++)
      if (!this.variables.has(names[index])) this.declare(names[index], undefined);
  }

  declare(name: string, value: Value): void {
    this.variables.set(name, { value, born: this.born });
  }

  find(name: string): Cell | undefined {
    for (let scope: Scope | undefined = this; scope; scope = scope.parent) {
      const cell = scope.variables.get(name);
      if (cell) return cell;
    }
    return undefined;
  }
}

const NESTED = ['body', 'consequent', 'alternate', 'init', 'left', 'block', 'handler', 'finalizer', 'cases'] as const;

function addVariables(node: ESTree.Node | ESTree.Node[] | null | undefined, names: string[]): void {
  if (!node) return;
  if (Array.isArray(node)) for (const item of node) addVariables(item, names);
  else if (node.type === 'VariableDeclaration') {
    if (node.kind === 'var') for (const { id } of node.declarations) addPatternNames(id, names);
  } else if (node.type === 'FunctionDeclaration') addPatternNames(node.id, names);
  else if (node.type !== 'ExpressionStatement' && /(?:Statement|Case|Clause)$/.test(node.type)) {
    for (const field of NESTED) addVariables((node as unknown as Record<string, ESTree.Node>)[field], names);
  }
}

const hoisted = new WeakMap<ESTree.Statement[], string[]>();

/** The `var` and function names of a body. In sloppy code, a function in a block is one of them too. */
export function hoistedNames(body: ESTree.Statement[]): string[] {
  let names = hoisted.get(body);
  if (!names) {
    names = [];
    addVariables(body, names);
    hoisted.set(body, names);
  }
  return names;
}

export interface BlockDeclarations {
  /** The `let`, `const` and class names. */
  names: string[];
  functions: ESTree.FunctionDeclaration[];
}

const blocks = new WeakMap<ESTree.Node[], BlockDeclarations>();

export function declarationsOf(statements: ESTree.Node[]): BlockDeclarations {
  let found = blocks.get(statements);
  if (found) return found;
  found = { names: [], functions: [] };
  for (const statement of statements) {
    if (statement.type === 'FunctionDeclaration') found.functions.push(statement);
    else if (statement.type === 'ClassDeclaration') addPatternNames(statement.id, found.names);
    else if (statement.type === 'VariableDeclaration' && statement.kind !== 'var') {
      for (const { id } of statement.declarations) addPatternNames(id, found.names);
    }
  }
  blocks.set(statements, found);
  return found;
}
