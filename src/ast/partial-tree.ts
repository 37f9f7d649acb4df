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

/** Returns where some words stand in a range of the source. One in a comment or a string is only a false alarm. */
function positionsOf(words: string[], source: string, { start, end }: Range): number[] {
  const pattern = new RegExp(`(?<![\\w$])(?:${words.join('|').replaceAll('$', '\\$')})(?![\\w$])`, 'g');
  return Array.from(source.slice(start, end).matchAll(pattern), ({ index }) => start + index);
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
    let isStale = this.keep(words, whole) || this.outlines === 0;
    for (;;) {
      if (isStale) this.parse();
      if (!this.scopes) return undefined;
      isStale = false;
      this.scopes.onSearch = (name: string, { node, parent }: Scope) => {
        if (this.keep([name], parent ? rangeOf(node) : whole)) isStale = true;
      };
      const answer = question(this.scopes);
      if (!isStale) return answer;
    }
  }

  /** Keeps some words in a range from now on. Returns true if the present tree lacks one of their places. */
  private keep(words: string[], range: Range): boolean {
    const unsearched = words.filter((word) => !this.searched.has(`${word} ${range.start}`));
    if (this.spans.length === 0 || unsearched.length === 0) return false;
    for (const word of unsearched) this.searched.add(`${word} ${range.start}`);
    const positions = positionsOf(unsearched, this.source, range);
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
