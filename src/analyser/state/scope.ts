// Variables, and the declarations that are hoisted.

import type { ESTree } from 'meriyah';
import { addPatternNames } from '../ast/parse.js';
import { COST, machine, read, spend } from './machine.js';
import { Cell, type Value } from './values.js';

export class Scope {
  readonly variables = new Map<string, Cell>();
  readonly parent: Scope | undefined;
  isStrict: boolean;
  private readonly born = machine.clock;
  private isKept = false;

  constructor(parent: Scope | undefined) {
    this.parent = parent;
    this.isStrict = parent?.isStrict ?? false;
  }

  declareAll(names: string[]): void {
    spend(names.length);
    for (let index = 0; index < names.length; index++)
      if (!this.variables.has(names[index])) this.declare(names[index], undefined);
  }

  declare(name: string, value: Value): void {
    this.variables.set(name, new Cell(value, this.born));
  }

  find(name: string): Cell | undefined {
    let depth = 0;
    let cell: Cell | undefined;
    for (let scope: Scope | undefined = this; scope && !cell; scope = scope.parent, depth++)
      cell = scope.variables.get(name);
    if (depth > 7) spend(depth >> 3);
    return cell;
  }

  /** Pays for the memory of a scope that a function keeps alive. */
  keep(): void {
    for (let scope: Scope | undefined = this; scope && !scope.isKept; scope = scope.parent) {
      scope.isKept = true;
      spend(COST.scope + COST.variable * scope.variables.size);
    }
  }

  /** The variables of a loop's next turn. Functions that were made in the last turn keep their own. */
  nextTurn(): Scope {
    if (!this.isKept) return this;
    const next = new Scope(this.parent);
    for (const [name, cell] of this.variables) next.declare(name, read(cell));
    return next;
  }
}

type BlockItem = ESTree.Node | ESTree.Node[] | null | undefined;

const NESTED = ['body', 'consequent', 'alternate', 'init', 'left', 'block', 'handler', 'finalizer', 'cases'] as const;
const HOLDS_STATEMENTS = /(?:Statement|Case|Clause)$/;

function addVariables(node: BlockItem, names: string[], withFunctions: boolean): void {
  if (!node) return;
  if (Array.isArray(node)) for (const item of node) addVariables(item, names, withFunctions);
  else if (node.type === 'VariableDeclaration') {
    if (node.kind === 'var') for (const { id } of node.declarations) addPatternNames(id, names);
  } else if (node.type === 'FunctionDeclaration') {
    if (withFunctions) addPatternNames(node.id, names);
  } else if (node.type !== 'ExpressionStatement' && HOLDS_STATEMENTS.test(node.type)) {
    for (const field of NESTED)
      addVariables((node as unknown as Record<string, BlockItem>)[field], names, withFunctions);
  }
}

const hoistedWhenStrict = new WeakMap<ESTree.Statement[], string[]>();
const hoistedWhenSloppy = new WeakMap<ESTree.Statement[], string[]>();

/** The `var` names of a body. In sloppy code, a function in a block is one of them too. */
export function hoistedNames(body: ESTree.Statement[], isStrict: boolean): string[] {
  const known = isStrict ? hoistedWhenStrict : hoistedWhenSloppy;
  let names = known.get(body);
  if (!names) {
    names = [];
    addVariables(body, names, !isStrict);
    known.set(body, names);
  }
  return names;
}

export interface BlockDeclarations {
  /** The `let`, `const` and class names. */
  names: string[];
  functions: ESTree.FunctionDeclaration[];
  functionNames: string[];
}

const blocks = new WeakMap<ESTree.Node[], BlockDeclarations>();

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

export function saysUseStrict(statements: ESTree.Statement[]): boolean {
  for (const statement of statements) {
    if (statement.type !== 'ExpressionStatement' || statement.directive === undefined) break;
    if (statement.directive === 'use strict') return true;
  }
  return false;
}
