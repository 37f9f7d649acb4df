// Answers questions about a source's variables, and parses no more of a large source than they need.
//
// The first tree has empty bodies for all functions but those that are known to matter. If a question then follows a
// variable whose name stands in such a body, the source is parsed again with that body, and the question is repeated.

import { type Range, rangeOf } from './nodes.js';
import { outlineOf, spansToSkip } from './outline.js';
import { parseAnyJavaScript } from './parse.js';
import { type Scope, ScopeAnalysis } from './scopes.js';

/** After so many outlines, it is cheaper to parse the whole source once. */
const MAX_OUTLINES = 4;

const isWordCharacter = (character = ''): boolean => /[\w$]/.test(character);

/** Returns where a word stands in a range of the source. One in a comment or a string is only a false alarm. */
function positionsOf(word: string, source: string, { start, end }: Range): number[] {
  const text = source.slice(start, end);
  const positions: number[] = [];
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + word.length))
    if (!isWordCharacter(text[at - 1]) && !isWordCharacter(text[at + word.length])) positions.push(start + at);
  return positions;
}

export class PartialTree {
  private readonly source: string;
  /** These are the function bodies that could be left out, and the positions that must not be. */
  private spans: number[];
  private readonly kept = new Set<number>();
  private readonly searched = new Set<string>();
  private outlines = 0;
  /** This is the text that was last parsed. It has spaces in place of what was left out. */
  private text = '';
  private scopes: ScopeAnalysis | undefined;

  constructor(source: string) {
    this.source = source;
    this.spans = spansToSkip(source);
  }

  /** `words` are what the question starts from. Returns undefined if the source cannot be parsed. */
  ask<Answer>(words: string[], question: (scopes: ScopeAnalysis) => Answer): Answer | undefined {
    const whole = { start: 0, end: this.source.length };
    let isStale = words.filter((word) => this.keep(word, whole)).length > 0 || this.outlines === 0;
    for (;;) {
      if (isStale) this.parse();
      if (!this.scopes) return undefined;
      isStale = false;
      this.scopes.onSearch = (name: string, { node, parent }: Scope) => {
        if (this.keep(name, parent ? rangeOf(node) : whole)) isStale = true;
      };
      const answer = question(this.scopes);
      if (!isStale) return answer;
    }
  }

  /** Keeps a word in a range from now on. Returns true if the present tree lacks one of its places. */
  private keep(word: string, range: Range): boolean {
    const search = `${word} ${range.start}`;
    if (this.spans.length === 0 || this.searched.has(search)) return false;
    this.searched.add(search);
    const positions = positionsOf(word, this.source, range);
    for (const position of positions) this.kept.add(position);
    return positions.some((position) => this.text[position] !== this.source[position]);
  }

  private parse(): void {
    if (++this.outlines > MAX_OUTLINES) this.spans = [];
    this.text = outlineOf(this.source, this.spans, [...this.kept]);
    const program = parseAnyJavaScript(this.text);
    this.scopes = program && new ScopeAnalysis(program);
    if (program || this.spans.length === 0) return;
    // The lexer may have taken something else for a function's body.
    this.spans = [];
    this.parse();
  }
}
