// Collects edits to a source, and tells how the result's positions relate to the source's.

import { type DecodedSourceMap, MagicString } from 'magic-string';

/** The source from `start` to `end` gives way to `code`. */
export interface Change {
  start: number;
  end: number;
  code: string;
}

/** Tools read a trailing source map comment, so that stays last. */
const SOURCE_MAP_COMMENT = /\n\/\/# sourceMappingURL=\S+\s*$/y;

const MAP_OPTIONS = { source: 'source', hires: 'boundary' } as const;

/** Returns `head` and then spaces, with the length and the line ends of `source`. */
const blanked = (source: string, head = ''): string => head + source.slice(head.length).replace(/./g, ' ');

/** Returns where the last line break starts, or the one before a trailing source map comment. */
function endOfCode(source: string): number {
  SOURCE_MAP_COMMENT.lastIndex = source.lastIndexOf('\n', source.trimEnd().length - 1);
  const comment = SOURCE_MAP_COMMENT.exec(source);
  if (comment) return comment.index;
  return source.endsWith('\n') ? source.length - 1 : source.length;
}

export class SourceEdit {
  private readonly source: string;
  private readonly changes: Change[];
  private readonly appended: string[] = [];

  constructor(source: string, changes: Change[] = []) {
    this.source = source;
    this.changes = [...changes];
  }

  replace(start: number, end: number, code: string): void {
    this.changes.push({ start, end, code });
  }

  /** The same, with as many line breaks as the range had, so that no line moves. */
  replaceKeepingLines(start: number, end: number, code: string): void {
    this.replace(start, end, code + this.source.slice(start, end).replace(/[^\n]+/g, ''));
  }

  /** Inserts code after what ends at `position`, and before what starts there. */
  insertAfter(position: number, code: string): void {
    this.replace(position, position, code);
  }

  /** Inserts code before all else, also before other insertions there. */
  prepend(code: string): void {
    this.changes.unshift({ start: 0, end: 0, code });
  }

  /** Puts code around a range, in which there may be other edits. */
  wrap(start: number, end: number, before: string, after: string): void {
    this.insertAfter(start, before);
    this.changes.unshift({ start: end, end, code: after });
  }

  /** Overwrites a range with `head` and then spaces, so that no position moves. */
  blank(start: number, end: number, head = ''): void {
    this.replace(start, end, blanked(this.source.slice(start, end), head));
  }

  /** Adds statements after all others, on lines of their own. */
  append(code: string): void {
    if (code !== '') this.appended.push(code);
  }

  /** Takes over the edits of another instance for the same source. */
  addAll(other: SourceEdit): void {
    for (const change of other.changes) this.changes.push(change);
    this.appended.push(...other.appended);
  }

  get isEmpty(): boolean {
    return this.changes.length === 0 && this.appended.length === 0;
  }

  get movesCode(): boolean {
    return this.changes.some(({ start, end, code }) => code.length !== end - start);
  }

  /** Returns what a hook of Rollup's or Vite's returns for these edits. With `map: null`, the earlier map holds. */
  hookResult(needsMap = true): { code: string; map: string | null } | undefined {
    if (this.isEmpty) return undefined;
    return {
      code: this.toString(),
      map: needsMap && this.movesCode ? this.withMagicString().generateMap(MAP_OPTIONS).toString() : null,
    };
  }

  toString(): string {
    let text = '';
    let copied = 0;
    for (const { start, end, code } of this.sortedChanges()) {
      if (start < copied) throw new RangeError(`Two edits overlap at position ${start}`);
      text += this.source.slice(copied, start) + code;
      copied = end;
    }
    return text + this.source.slice(copied);
  }

  /** Returns a source map from the result to the source, which it calls `name`. */
  decodedMap(name: string): DecodedSourceMap {
    return this.withMagicString().generateDecodedMap({ ...MAP_OPTIONS, source: name });
  }

  /** Only a source map needs that package, which takes time to load. */
  private withMagicString(): MagicString {
    const edited = new MagicString(this.source);
    for (const { start, end, code } of this.sortedChanges()) {
      if (start === end) edited.appendLeft(start, code);
      else edited.update(start, end, code);
    }
    return edited;
  }

  /** Returns a function that turns a position in the result into one in the source. New code counts as its start. */
  positionMapper(): (position: number) => number {
    let growth = 0;
    const spans = this.sortedChanges().map(({ start, end, code }) => {
      const resultStart = start + growth;
      growth += code.length - (end - start);
      return { start, resultStart, resultEnd: resultStart + code.length, growth };
    });
    return (position) => {
      const span = spans.findLast(({ resultStart }) => resultStart <= position);
      if (!span) return position;
      return position < span.resultEnd ? span.start : position - span.growth;
    };
  }

  /** Returns all the edits in the order of the source. */
  sortedChanges(): Change[] {
    const end = endOfCode(this.source);
    // A statement that starts with a word needs no semicolon before it.
    const separator = /^\w/.test(this.appended[0] ?? '') ? '\n' : '\n;';
    const code = `${separator}${this.appended.join('\n')}${end === this.source.length ? '\n' : ''}`;
    const all = this.appended.length === 0 ? this.changes : [...this.changes, { start: end, end, code }];
    return all.toSorted((one, other) => one.start - other.start || one.end - other.end);
  }
}
