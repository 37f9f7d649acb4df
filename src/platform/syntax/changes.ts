// Applies edits to a text. They are plain data, so a cache can hold them in place of the edited text.

/** The source from `start` to `end` gives way to `code`. */
export interface Change {
  start: number;
  end: number;
  code: string;
}

/** The changes have to be in the order of the source. */
export function applyChanges(source: string, changes: Change[]): string {
  let result = '';
  let copied = 0;
  for (const { start, end, code } of changes) {
    if (start < copied) throw new RangeError(`Two edits overlap at position ${start}`);
    result += source.slice(copied, start) + code;
    copied = end;
  }
  return result + source.slice(copied);
}
