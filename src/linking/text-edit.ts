// Edits that keep the positions in a text, so that its source map stays right untouched.

/** Tools read a trailing source map comment, so that stays last. */
const SOURCE_MAP_COMMENT = /\n\/\/# sourceMappingURL=\S+\s*$/;

/** `head`, and then spaces, with the length and the line ends of `text`. */
export const blanked = (text: string, head = ''): string => head + text.slice(head.length).replace(/./g, ' ');

export class TextEdit {
  private readonly text: string;
  private readonly replacements: [start: number, end: number, text: string][] = [];
  private tail = '';

  constructor(text: string) {
    this.text = text;
  }

  replace(start: number, end: number, text: string): void {
    this.replacements.push([start, end, text]);
  }

  append(code: string): void {
    this.tail += code;
  }

  toString(): string {
    let edited = '';
    let copied = 0;
    for (const [start, end, text] of this.replacements.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
      edited += this.text.slice(copied, start) + text;
      copied = end;
    }
    const rest = this.text.slice(copied);
    if (this.tail === '') return edited + rest;
    const comment = SOURCE_MAP_COMMENT.exec(rest)?.[0] ?? '\n';
    return `${edited}${rest.endsWith(comment) ? rest.slice(0, -comment.length) : rest}\n;${this.tail}${comment}`;
  }
}
