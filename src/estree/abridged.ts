// Parses an ES module without its comments, and without the brackets, templates and regexes that use no import. In
// published packages, those are three quarters of the text.

import type { ESTree } from 'meriyah';
import { abridge } from '../lexer/abridge.js';
import { applyChanges, type Change } from '../platform/syntax/changes.js';
import { importedVariables } from './declarations.js';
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

/** In `export const { a, b } = c`, the braces say what is exported. */
const exportsPattern = (statement: ESTree.Node): boolean =>
  statement.type === 'ExportNamedDeclaration' &&
  statement.declaration?.type === 'VariableDeclaration' &&
  statement.declaration.declarations.some(({ id }) => id.type !== 'Identifier');

/** The lexer only proposes the cuts. This returns undefined unless the tree shows that nothing needed is lost. */
function parseWithCuts(source: string, words: string[]): AbridgedModule | undefined {
  let abridgement: ReturnType<typeof abridge>;
  try {
    abridgement = abridge(source, words);
  } catch {
    return undefined;
  }
  const { cuts, keptWords } = abridgement;
  const text = applyChanges(source, cuts);
  const program = parseJavaScript(text, 'module');
  if (!program || program.body.some(exportsPattern)) return undefined;
  if (!importedVariables(program).every((name) => keptWords.has(name))) return undefined;
  return { program, text, toSource: positionMapper(cuts) };
}

function parseWhole(source: string): AbridgedModule | undefined {
  const program = parseJavaScript(source, 'module');
  return program && { program, text: source, toSource: (position) => position };
}

/**
 * Returns a module's tree with all its imports and exports, and with every declaration and use of its imported
 * variables and of the given words. Returns undefined if the source cannot be parsed.
 */
export const parseUsesOfImports = (source: string, words: string[]): AbridgedModule | undefined =>
  (source.length < MIN_LENGTH ? undefined : parseWithCuts(source, words)) ?? parseWhole(source);
