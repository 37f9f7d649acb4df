// Finds the parts of an ES module that have nothing to do with its imports, so that a parser can be spared them.
//
//   import { roll } from 'dice';                                 import { roll } from 'dice';
//   /** Adds the points. */
//   function sum(list) { return list.reduce(add, 0); }     →     function sum(list) {}
//   export function play() { return sum([roll()]); }             export function play() { return sum([roll()]); }

import type { Change } from '../platform/syntax/changes.js';
import { withTape } from './lex.js';
import { tapeHasModuleSyntax } from './patterns/module-syntax.js';
import {
  BACKTICK,
  COMMENT_MARK,
  DOT,
  isQuote,
  OPEN_BRACE,
  OPEN_PAREN,
  REGEX_MARK,
  WORD_BYTES,
} from './scan/characters.js';
import { statementHead } from './scan/slash.js';
import {
  bytes,
  endOf,
  parentOf,
  ROOT,
  SITE_IMPORT,
  STRIDE,
  searchNear,
  sites,
  sitesLength,
  source,
  spanAfter,
  spansLength,
  startOf,
} from './scan/tape.js';
import { hasLineEnd, keywordEndingAt, nextToken, previousToken, tokenEnd } from './scan/tokens.js';
import { positionsOfWords } from './word-search.js';

export interface Abridgement {
  /** Each puts a few characters of the same syntax in the place of a span. They are in the order of the source. */
  cuts: Change[];
  /** No cut takes one of these words out of the code. They are the given ones and those of the `import` statements. */
  keptWords: Set<string>;
}

/** To leave out a shorter span saves no time. */
const MIN_LENGTH = 16;

/** At the top level, the braces after these words may say what is exported: `export { a }`, `export const { a } = b`. */
const BEFORE_NAMES = new Set(['export', 'const', 'let', 'var']);

/** Adds each word between an `import` and its specifier. Every variable that the statement declares is among them. */
function addWordsOfImport(keyword: number, words: Set<string>): void {
  let at = nextToken(keyword + 'import'.length);
  if (bytes[at] === OPEN_PAREN || bytes[at] === DOT) return;
  // A string in the braces is a name, as in `import { 'a b' as c } from 'd'`.
  let bracesEnd = 0;
  while (at < source.length && (at < bracesEnd || !isQuote(bytes[at]))) {
    if (bytes[at] === OPEN_BRACE) bracesEnd = tokenEnd(at);
    const end = bytes[at] === OPEN_BRACE ? at + 1 : tokenEnd(at);
    if (WORD_BYTES[bytes[at]] === 1) words.add(source.slice(at, end));
    at = nextToken(end);
  }
}

/**
 * Returns what can stand in the place of a span, or undefined if the span has to stay. A lone `name` is valid both as
 * an expression and as a list of parameters.
 */
function standInFor(span: number, name: string): string | undefined {
  const start = startOf(span);
  searchNear(span);
  switch (bytes[start]) {
    case COMMENT_MARK:
      return hasLineEnd(start, endOf(span)) ? '\n' : ' ';
    case REGEX_MARK:
      return '/_/';
    case BACKTICK:
      return '``';
    case OPEN_PAREN:
      return statementHead(span).startsWith('for') ? undefined : `(${name})`;
    default:
      if (parentOf(span) === ROOT) return BEFORE_NAMES.has(keywordEndingAt(previousToken(start))) ? undefined : '{}';
      return bytes[startOf(parentOf(span))] === BACKTICK ? '{0}' : '{}';
  }
}

/** Cuts each outermost span that has none of the words. */
function findCuts(words: Set<string>): Change[] {
  let unusedName = '_';
  while (words.has(unusedName)) unusedName += '_';
  const positions = [...positionsOfWords(words), source.length];
  const cuts: Change[] = [];
  let nextWord = 0;
  for (let span = ROOT + STRIDE; span < spansLength; ) {
    const start = startOf(span);
    const end = endOf(span);
    while (positions[nextWord] < start) nextWord++;
    const code = end - start >= MIN_LENGTH && positions[nextWord] >= end ? standInFor(span, unusedName) : undefined;
    if (code !== undefined) cuts.push({ start, end, code });
    span = code === undefined ? span + STRIDE : spanAfter(span);
  }
  return cuts;
}

/** Returns undefined if the source has no module syntax. Throws a `LexError` if it is not JavaScript. */
export function abridge(text: string, words: string[]): Abridgement | undefined {
  return withTape(text, () => {
    if (!tapeHasModuleSyntax()) return undefined;
    const keptWords = new Set(words);
    for (let site = 0; site < sitesLength; site += STRIDE)
      if ((sites[site] & 7) === SITE_IMPORT && sites[site + 1] === ROOT) addWordsOfImport(sites[site] >> 3, keptWords);
    return { cuts: findCuts(keptWords), keptWords };
  });
}
