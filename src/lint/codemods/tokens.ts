// Answers questions about the parser's tokens, and works out the spaces that go when some are removed.

import type { Range } from '../../ast/nodes.js';
import type { SyntaxTree } from '../../ast/project-source/parse.js';

export class TokenList {
  private readonly source: string;
  /** These are the tokens and the comments, in order. */
  private readonly all: Range[];
  private readonly comments: Set<Range>;

  constructor(source: string, { tokens, comments }: SyntaxTree) {
    this.source = source;
    // The last token only marks the end of the file.
    this.all = tokens.filter(({ start, end }) => end > start);
    const commentStarts = new Set(comments.map(({ start }) => start));
    this.comments = new Set(this.all.filter(({ start }) => commentStarts.has(start)));
  }

  textOf({ start, end }: Range): string {
    return this.source.slice(start, end);
  }

  /** Returns the index of the first token or comment that starts at `position` or later. */
  private indexAt(position: number): number {
    let low = 0;
    for (let high = this.all.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.all[middle].start < position) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Returns the tokens in a range, without its comments. */
  within({ start, end }: Range): Range[] {
    return this.all.slice(this.indexAt(start), this.indexAt(end)).filter((token) => !this.comments.has(token));
  }

  hasComment({ start, end }: Range): boolean {
    return this.all.slice(this.indexAt(start), this.indexAt(end)).some((token) => this.comments.has(token));
  }

  /** Returns where the line ends, if only comments follow `position` on it. */
  lineEndAfter(position: number): number | undefined {
    let end = position;
    for (let index = this.indexAt(position); ; index++) {
      const next: Range | undefined = this.all[index];
      const gap = /^[ \t]*/.exec(this.source.slice(end, next?.start))?.[0] ?? '';
      if (/^[\r\n]?$/.test(this.source.charAt(end + gap.length))) return end + gap.length;
      if (!next || !this.comments.has(next)) return undefined;
      end = next.end;
    }
  }
}

/**
 * Returns the ranges to remove for some tokens to go tidily. A line that has nothing else goes as a whole, and no line
 * is left with a space at its end.
 */
export function rangesToRemove(source: string, tokens: Range[]): Range[] {
  const runs: Range[] = [];
  for (const { start, end } of tokens.toSorted((one, other) => one.start - other.start)) {
    const last = runs.at(-1);
    if (last && /^[ \t]*$/.test(source.slice(last.end, start))) last.end = end;
    else runs.push({ start, end });
  }
  return runs.map((run) => {
    let { start, end } = run;
    while (source[start - 1] === ' ' || source[start - 1] === '\t') start--;
    while (source[end] === ' ' || source[end] === '\t') end++;
    const lineBreak = /^\r?\n|^\r/.exec(source.slice(end, end + 2))?.[0];
    const startsLine = start === 0 || /[\r\n]/.test(source[start - 1]);
    if (lineBreak !== undefined || end === source.length)
      return { start, end: end + (startsLine ? (lineBreak?.length ?? 0) : 0) };
    // In `{ a, b }`, the space before the brace stays. Elsewhere the one before the tokens does.
    return source[run.start] === ',' ? run : { start: run.start, end };
  });
}
