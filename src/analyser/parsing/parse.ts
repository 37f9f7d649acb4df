// Parses a file one function at a time. Most functions never run while a module loads, so the parser gets the source
// without function bodies, and a body is parsed when it is first called.

import { type ESTree, parse } from 'meriyah';
import type { Budget } from '../../platform/budget.js';

export type AnalysedFunction = ESTree.FunctionDeclaration | ESTree.FunctionExpression | ESTree.ArrowFunctionExpression;

export interface AnalysedFile {
  path: string;
  source: string;
  /** This holds the start and the end of each function body and block comment, in turn. */
  skippable: number[];
  /** This pays for parsing the file and for walking its syntax trees. */
  budget: Budget;
}

const OPTIONS = { next: true, webcompat: true, validateRegex: false, ranges: { start: true, end: true } };

const PUNCTUATOR_COST = 8;
const IS_PUNCTUATOR = new Uint8Array(128);
for (const character of '([{,;.:=?+-*/%&|^<>!~`\n') IS_PUNCTUATOR[character.charCodeAt(0)] = 1;

/** Estimates the cost in budget units. A syntax tree has at most about two nodes for each punctuator. */
function costOfParsing(source: string): number {
  let punctuators = 0;
  for (let at = 0; at < source.length; at++) punctuators += IS_PUNCTUATOR[source.charCodeAt(at) & 127];
  return 40 + (source.length >> 3) + punctuators * PUNCTUATOR_COST;
}

/**
 * A fragment is what the parser sees at one time: a file's top level or one function's body, with the bodies and block
 * comments inside it removed. So `function f() { work() } f()` becomes `function f() {} f()`. The positions in a syntax
 * tree are positions in its fragment.
 */
export class Fragment {
  readonly file: AnalysedFile;
  readonly source: string;
  /** This holds pairs of a position in the fragment and the same place in the file, wherever their distance changes. */
  private readonly shifts: number[];
  /** This maps the position of each `{}` that replaces a body to that body's index in `file.skippable`. */
  private readonly emptiedBodies = new Map<number, number>();
  private readonly bodies = new Map<number, Body>();
  private program: ESTree.Program | undefined;

  /**
   * Takes the file's source from `start` to `end`, and wraps it in `head` and `tail`. `first` is the index in
   * `file.skippable` of the first span in that range.
   */
  constructor(file: AnalysedFile, start: number, end: number, first: number, head = '', tail = '') {
    const { source, skippable } = file;
    let kept = head;
    let copied = start;
    this.shifts = [0, start - head.length];
    for (let index = first; index < skippable.length && skippable[index] < end; index += 2) {
      if ((index & 15) === 0) file.budget.spend(1);
      const from = skippable[index];
      // This span lies inside one that has been removed already.
      if (from < copied) continue;
      kept += source.slice(copied, from);
      copied = skippable[index + 1];
      if (source[from] === '{') {
        this.emptiedBodies.set(kept.length, index);
        kept += '{}';
      } else {
        // A comment that contains a line break counts as one for automatic semicolon insertion.
        kept += /[\n\r\u2028\u2029]/.test(source.slice(from, copied)) ? '\n' : ' ';
      }
      this.shifts.push(kept.length, copied);
    }
    this.file = file;
    this.source = kept + source.slice(copied, end) + tail;
  }

  /** Translates a position in this fragment to one in the file, by a binary search of `shifts`. */
  positionInFile(position: number): number {
    let low = 0;
    for (let high = this.shifts.length / 2; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (this.shifts[2 * middle] <= position) low = middle;
      else high = middle;
    }
    return this.shifts[2 * low + 1] + position - this.shifts[2 * low];
  }

  /** Returns a node's source as it stands in the file, function bodies included. */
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

  /** Returns the statements of a function whose body is a block. Throws a SyntaxError if they cannot be parsed. */
  bodyOf(node: AnalysedFunction): Body {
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

/** A function's statements come with the fragment that their positions refer to. */
export interface Body {
  statements: ESTree.Statement[];
  fragment: Fragment;
}

/**
 * Parses the body at `file.skippable[index]` as that of a method, `({ async *m() { … } })`, so that `return`, `await`,
 * `yield` and `super.x` are valid in it.
 */
function parseBody(file: AnalysedFile, index: number, node: AnalysedFunction): Body {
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
    // `super()` and `this.#x` need a class around them. That is not the first try, as a class makes the code strict.
    return parseIn(`(class extends A{${modifiers ? `${modifiers}m` : 'constructor'}()`);
  }
}
