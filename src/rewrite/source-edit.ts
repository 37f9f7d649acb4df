// Edits that keep the positions in a text, so that its source map stays right untouched.

import { MagicString } from 'magic-string';

/** Tools read a trailing source map comment, so that stays last. */
const SOURCE_MAP_COMMENT = /\n\/\/# sourceMappingURL=\S+\s*$/;

/** `head`, and then spaces, with the length and the line ends of `text`. */
const blanked = (text: string, head = ''): string => head + text.slice(head.length).replace(/./g, ' ');

export class SourceEdit {
  private readonly text: string;
  /** Most texts stay as they are, and then magic-string is not even loaded. */
  private edited: MagicString | undefined;
  private tail = '';

  constructor(text: string) {
    this.text = text;
  }

  replace(start: number, end: number, text: string): void {
    this.edited ??= new MagicString(this.text);
    if (start === end) this.edited.appendLeft(start, text);
    else this.edited.update(start, end, text);
  }

  /** Overwrites a stretch with `head` and then spaces. */
  blank(start: number, end: number, head = ''): void {
    this.replace(start, end, blanked(this.text.slice(start, end), head));
  }

  append(code: string): void {
    this.tail += code;
  }

  toString(): string {
    const body = this.edited?.toString() ?? this.text;
    if (this.tail === '') return body;
    const comment = SOURCE_MAP_COMMENT.exec(body)?.[0] ?? '\n';
    return `${body.endsWith(comment) ? body.slice(0, -comment.length) : body}\n;${this.tail}${comment}`;
  }
}
