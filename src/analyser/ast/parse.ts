// Parses a file a function at a time. Most functions never run while a module loads, so the parser gets the
// text without function bodies, and a body is parsed when it is first called.

import { type ESTree, parse } from 'meriyah';
import type { Budget } from '../../platform/budget.js';

export type FunctionNode = ESTree.FunctionDeclaration | ESTree.FunctionExpression | ESTree.ArrowFunctionExpression;

export interface SourceFile {
  path: string;
  source: string;
  /** Start and end of each function body and block comment. */
  skippable: number[];
  /** This pays for parsing the file and for walking its syntax trees. */
  budget: Budget;
}

const OPTIONS = { next: true, webcompat: true, validateRegex: false, ranges: { start: true, end: true } };

const PUNCTUATOR_COST = 8;
const IS_PUNCTUATOR = new Uint8Array(128);
for (const character of '([{,;.:=?+-*/%&|^<>!~`\n') IS_PUNCTUATOR[character.charCodeAt(0)] = 1;

/** A syntax tree has at most about two nodes for each punctuator. */
function costOfParsing(source: string): number {
  let punctuators = 0;
  for (let at = 0; at < source.length; at++) punctuators += IS_PUNCTUATOR[source.charCodeAt(at) & 127];
  return 40 + (source.length >> 3) + punctuators * PUNCTUATOR_COST;
}

/** A stretch of a file as the parser saw it. The positions in a syntax tree are positions in its chunk. */
export class Fragment {
  readonly file: SourceFile;
  readonly source: string;
  /** Pairs of a position in the chunk and the same place in the file, wherever their distance changes. */
  private readonly shifts: number[];
  /** For the position of each emptied body, its index in `file.skippable`. */
  private readonly emptiedBodies = new Map<number, number>();
  private readonly bodies = new Map<number, Body>();
  private program: ESTree.Program | undefined;

  /** The text between two positions, whose skippable spans start at index `first`, inside `head` and `tail`. */
  constructor(file: SourceFile, start: number, end: number, first: number, head = '', tail = '') {
    const { source, skippable } = file;
    let kept = head;
    let copied = start;
    this.shifts = [0, start - head.length];
    for (let index = first; index < skippable.length && skippable[index] < end; index += 2) {
      if ((index & 15) === 0) file.budget.spend(1);
      const from = skippable[index];
      if (from < copied) continue;
      kept += source.slice(copied, from);
      copied = skippable[index + 1];
      if (source[from] === '{') {
        this.emptiedBodies.set(kept.length, index);
        kept += '{}';
      } else {
        kept += /[\n\r\u2028\u2029]/.test(source.slice(from, copied)) ? '\n' : ' ';
      }
      this.shifts.push(kept.length, copied);
    }
    this.file = file;
    this.source = kept + source.slice(copied, end) + tail;
  }

  positionInFile(position: number): number {
    let low = 0;
    for (let high = this.shifts.length / 2; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.shifts[2 * middle] <= position) low = middle;
      else high = middle;
    }
    return this.shifts[2 * low + 1] + position - this.shifts[2 * low];
  }

  /** A node's text as it stands in the file. */
  sourceOf(node: ESTree.Node): string {
    return this.file.source.slice(this.positionInFile(node.start ?? 0), this.positionInFile(node.end ?? 0));
  }

  parse(): ESTree.Program {
    if (!this.program) {
      this.file.budget.spend(costOfParsing(this.source));
      this.program = parse(this.source, { ...OPTIONS, sourceType: 'commonjs' });
    }
    return this.program;
  }

  /** The statements of a function that has a block for a body. Throws where they cannot be parsed. */
  bodyOf(node: FunctionNode): Body {
    const block = node.body as ESTree.BlockStatement;
    const index = this.emptiedBodies.get(block.start ?? -1);
    if (index === undefined) return { statements: block.body, fragment: this };
    let body = this.bodies.get(index);
    if (!body) {
      body = parseBody(this.file, index, node);
      this.bodies.set(index, body);
    }
    return body;
  }
}

export interface Body {
  statements: ESTree.Statement[];
  fragment: Fragment;
}

function parseBody(file: SourceFile, index: number, node: FunctionNode): Body {
  const modifiers = `${node.async ? 'async ' : ''}${node.generator ? '*' : ''}`;
  const [start, end] = file.skippable.slice(index, index + 2);
  const parseIn = (head: string): Body => {
    const fragment = new Fragment(file, start, end, index + 2, head, '})');
    const { expression } = fragment.parse().body[0] as ESTree.ExpressionStatement;
    const [method] =
      expression.type === 'ClassExpression' ? expression.body.body : (expression as ESTree.ObjectExpression).properties;
    const { body } = (method as ESTree.MethodDefinition).value;
    return { statements: (body as ESTree.BlockStatement).body, fragment };
  };
  try {
    return parseIn(`({${modifiers}m()`);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    // super() and private names need a class around them. It is not the first try, as it makes the code strict.
    return parseIn(`(class extends A{${modifiers ? `${modifiers}m` : 'constructor'}()`);
  }
}

/** Calls `visit` on each child of a node. */
export function forEachChild(node: ESTree.Node, visit: (child: ESTree.Node) => void): void {
  for (const value of Object.values(node)) {
    if (Array.isArray(value)) {
      for (const item of value) if (item) visit(item);
    } else if (typeof value?.type === 'string') visit(value);
  }
}
