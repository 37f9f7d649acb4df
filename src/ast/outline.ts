// Parses only as much of a large module as an edit needs. A bundle of a thousand modules has few lines that we change.

import type { ESTree } from 'meriyah';
import { skippableSpans } from '../lexer/skippable.js';
import { forEachChild, isDirective, rangeOf } from './nodes.js';
import { parseModule } from './parse.js';

/** A shorter source is parsed whole in less time than it takes to find its functions. */
const MIN_LENGTH = 20_000;

/** Overwrites with spaces the inside of each `{…}` of `spans` that has none of the `kept` positions. */
export function outlineOf(source: string, spans: number[], kept: number[]): string {
  const ahead = kept.toSorted((one, other) => other - one);
  const pieces: string[] = [];
  let copied = 0;
  for (let index = 0; index < spans.length; index += 2) {
    const [start, end] = [spans[index], spans[index + 1]];
    if (start < copied || source[start] !== '{') continue;
    while ((ahead.at(-1) ?? end) <= start) ahead.pop();
    if ((ahead.at(-1) ?? end) < end) continue;
    pieces.push(source.slice(copied, start + 1), ' '.repeat(end - start - 2));
    copied = end - 1;
  }
  return pieces.join('') + source.slice(copied);
}

/** Returns no spans for a short source, and for one that the lexer cannot read, such as JSX. */
export function spansToSkip(source: string): number[] {
  try {
    return source.length < MIN_LENGTH ? [] : skippableSpans(source);
  } catch {
    return [];
  }
}

/**
 * Returns a module's tree, in which a function's body may be empty unless it has one of the `kept` positions. Every node
 * has its position in the source. Returns undefined if the source cannot be parsed.
 */
export function parseOutline(source: string, kept: number[]): ESTree.Program | undefined {
  const spans = spansToSkip(source);
  const outline = spans.length > 0 ? parseModule(outlineOf(source, spans, kept)) : undefined;
  return outline ?? parseModule(source);
}

/** Returns the nodes that a position lies in, from the outermost to the innermost. */
export function nodesAt(root: ESTree.Node, position: number): ESTree.Node[] {
  const nodes = [root];
  for (const node of nodes) {
    const depth = nodes.length;
    forEachChild(node, (child) => {
      const { start, end } = rangeOf(child);
      if (nodes.length === depth && start <= position && position < end) nodes.push(child);
    });
  }
  return nodes;
}

/** Returns where a statement has to stand to run before all of a module's own. */
export function startOfCode(program: ESTree.Program): number {
  const first = program.body.find((statement) => !isDirective(statement));
  return first ? rangeOf(first).start : rangeOf(program).end;
}
