// Parses an ES module without its comments, and without the brackets, templates and regexes that use no import. In
// published packages, those are three quarters of the text.

import type { ESTree } from 'meriyah';
import { type Abridgement, abridge } from '../lexer/abridge.js';
import { applyChanges, type Change } from '../platform/syntax/changes.js';
import { importedVariables } from './declarations.js';
import { rangeOf } from './nodes.js';
import { parseJavaScript } from './parse.js';

export interface AbridgedModule {
  program: ESTree.Program;
  /** This is what was parsed. The positions of the tree are in this text. */
  text: string;
  /** Turns a position in `text` into one in the source. */
  toSource(position: number): number;
}

/** A shorter source is parsed whole in less time than it takes to abridge it. */
const MIN_LENGTH = 500;

function positionMapper(cuts: Change[]): (position: number) => number {
  let removed = 0;
  const endsInText = cuts.map(({ start, end, code }) => {
    removed += end - start - code.length;
    return end - removed;
  });
  return (position) => {
    let cutsBefore = 0;
    for (let limit = cuts.length; cutsBefore < limit; ) {
      const middle = (cutsBefore + limit) >> 1;
      if (endsInText[middle] <= position) cutsBefore = middle + 1;
      else limit = middle;
    }
    return cutsBefore === 0 ? position : position - endsInText[cutsBefore - 1] + cuts[cutsBefore - 1].end;
  };
}

/** In `export const { a, b } = c`, the pattern says what is exported, so it has to be whole. */
function hasCutExport(statement: ESTree.Node, toSource: AbridgedModule['toSource']): boolean {
  if (statement.type !== 'ExportNamedDeclaration' || statement.declaration?.type !== 'VariableDeclaration')
    return false;
  return statement.declaration.declarations.some(({ id }) => {
    const { start, end } = rangeOf(id);
    return id.type !== 'Identifier' && toSource(end) - toSource(start) !== end - start;
  });
}

/** The lexer only proposes the cuts. This returns undefined unless the tree shows that nothing needed is lost. */
function parseWithCuts(source: string, { cuts, keptWords }: Abridgement): AbridgedModule | undefined {
  const text = applyChanges(source, cuts);
  const program = parseJavaScript(text, 'module');
  const toSource = positionMapper(cuts);
  if (!program || program.body.some((statement) => hasCutExport(statement, toSource))) return undefined;
  if (!importedVariables(program).every((name) => keptWords.has(name))) return undefined;
  return { program, text, toSource };
}

function parseWhole(source: string): AbridgedModule | undefined {
  const program = parseJavaScript(source, 'module');
  return program && { program, text: source, toSource: (position) => position };
}

/**
 * Returns a module's tree with all its imports and exports, and with every declaration and use of its imported
 * variables and of the given words. Returns undefined if the source cannot be parsed, or if the lexer shows that it is a
 * script.
 */
export function parseUsesOfImports(source: string, words: string[]): AbridgedModule | undefined {
  if (source.length < MIN_LENGTH) return parseWhole(source);
  let abridgement: Abridgement | undefined;
  try {
    abridgement = abridge(source, words);
  } catch {
    return parseWhole(source);
  }
  return abridgement && (parseWithCuts(source, abridgement) ?? parseWhole(source));
}
