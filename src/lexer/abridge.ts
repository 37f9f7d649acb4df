// Finds the parts of an ES module that have nothing to do with its imports, so that a parser can be spared them.
//
//   import { roll } from 'dice';                                 import { roll } from 'dice';
//   /** Adds the points. */
//   function sum(list) { return list.reduce(add, 0); }     →     function sum(list) {}
//   export function play() { return sum([roll()]); }             export function play() { return sum([roll()]); }

import type { Change } from '../platform/syntax/changes.js';
import { withTape } from './lex.js';
import {
  BACKSLASH,
  BACKTICK,
  COMMENT_MARK,
  DOT,
  isQuote,
  OPEN_BRACE,
  OPEN_PAREN,
  OTHER_LETTER,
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
  spansLength,
  startOf,
} from './scan/tape.js';
import {
  hasLineEnd,
  isMemberName,
  keywordEndingAt,
  nextToken,
  previousToken,
  stringEnd,
  tokenEnd,
} from './scan/tokens.js';

export interface Abridgement {
  /** Each puts a few characters of the same syntax in the place of a span. They are in the order of the source. */
  cuts: Change[];
  /** No cut takes one of these words out of the code. They are the given ones and those of the `import` statements. */
  keptWords: Set<string>;
}

/** To leave out a shorter span saves no time. */
const MIN_LENGTH = 16;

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
      if (parentOf(span) === ROOT) return keywordEndingAt(previousToken(start)) === 'export' ? undefined : '{}';
      return bytes[startOf(parentOf(span))] === BACKTICK ? '{0}' : '{}';
  }
}

const initialOf = (word: string): number => (word.charCodeAt(0) > 0xff ? OTHER_LETTER : word.charCodeAt(0));

class Abridger {
  readonly cuts: Change[] = [];
  private readonly words: Set<string>;
  /** This has a 1 for the first byte of each word. Most words of the source need no closer look. */
  private readonly initials = new Uint8Array(256);
  private readonly unusedName: string = '_';
  /** The spans are visited in the order of the tape, and this is the one whose turn it is. */
  private nextSpan = ROOT;

  constructor(words: Set<string>) {
    this.words = words;
    for (const word of words) this.initials[initialOf(word)] = 1;
    while (words.has(this.unusedName)) this.unusedName += '_';
  }

  /** Finds the cuts in the next span. Returns true if its code has one of the words, at any depth. */
  visitSpan(): boolean {
    const span = this.nextSpan;
    const start = startOf(span);
    const end = endOf(span);
    const isCode = span !== ROOT && (bytes[start] === OPEN_BRACE || bytes[start] === OPEN_PAREN);
    const earlierCuts = this.cuts.length;
    let hasWord = span === ROOT;
    let searched = start + 1;
    this.nextSpan += STRIDE;
    while (this.nextSpan < spansLength && parentOf(this.nextSpan) === span) {
      const child = this.nextSpan;
      hasWord = this.visitSpan() || hasWord || (isCode && this.hasWordBetween(searched, startOf(child)));
      searched = endOf(child);
    }
    if (hasWord || (isCode && this.hasWordBetween(searched, end - 1))) return true;
    const code = end - start < MIN_LENGTH ? undefined : standInFor(span, this.unusedName);
    if (code !== undefined) {
      while (this.cuts.length > earlierCuts) this.cuts.pop();
      this.cuts.push({ start, end, code });
    }
    return false;
  }

  /** The range has no span. An escape, as in `\u0061`, may spell any word. */
  private hasWordBetween(from: number, to: number): boolean {
    const tapeBytes = bytes;
    for (let at = from; at < to; ) {
      const start = at;
      const first = tapeBytes[start];
      if (WORD_BYTES[first] === 0) {
        at = isQuote(first) ? stringEnd(start) : start + 1;
        continue;
      }
      while (WORD_BYTES[tapeBytes[at]] === 1) if (tapeBytes[at++] === BACKSLASH) return true;
      if (this.initials[first] === 1 && this.words.has(source.slice(start, at)) && !isMemberName(start)) return true;
    }
    return false;
  }
}

/** Throws a `LexError` if the source is not JavaScript. */
export function abridge(text: string, words: string[]): Abridgement {
  return withTape(text, () => {
    const keptWords = new Set(words);
    for (let site = 0; site < sitesLength; site += STRIDE)
      if ((sites[site] & 7) === SITE_IMPORT && sites[site + 1] === ROOT) addWordsOfImport(sites[site] >> 3, keptWords);
    const abridger = new Abridger(keptWords);
    abridger.visitSpan();
    return { cuts: abridger.cuts, keptWords };
  });
}
