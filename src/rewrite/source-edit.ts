// Collects edits to a source. Its callers keep every position, so that a source map stays right untouched.

import { MagicString } from 'magic-string';

/** Tools read a trailing source map comment, so that stays last. */
const SOURCE_MAP_COMMENT = /\n\/\/# sourceMappingURL=\S+\s*$/;

/** Returns `head` and then spaces, with the length and the line ends of `source`. */
const blanked = (source: string, head = ''): string => head + source.slice(head.length).replace(/./g, ' ');

export class SourceEdit {
  private readonly source: string;
  /** Most sources stay as they are, and then magic-string is not even loaded. */
  private edited: MagicString | undefined;
  private appended = '';

  constructor(source: string) {
    this.source = source;
  }

  replace(start: number, end: number, code: string): void {
    this.edited ??= new MagicString(this.source);
    if (start === end) this.edited.appendLeft(start, code);
    else this.edited.update(start, end, code);
  }

  /** Overwrites a range with `head` and then spaces. */
  blank(start: number, end: number, head = ''): void {
    this.replace(start, end, blanked(this.source.slice(start, end), head));
  }

  /** Adds statements on a new last line. */
  append(code: string): void {
    this.appended += code;
  }

  toString(): string {
    const body = this.edited?.toString() ?? this.source;
    if (this.appended === '') return body;
    const comment = SOURCE_MAP_COMMENT.exec(body)?.[0] ?? '\n';
    return `${body.endsWith(comment) ? body.slice(0, -comment.length) : body}\n;${this.appended}${comment}`;
  }
}
