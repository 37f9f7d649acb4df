// Applies edits to a text. They are plain data, so a cache can hold them in place of the edited text.

/** The source from `start` to `end` gives way to `code`. */
export interface Change {
  start: number;
  end: number;
  code: string;
}

/** The changes have to be in the order of the source. */
export function applyChanges(source: string, changes: Change[]): string {
  const pieces: string[] = [];
  let copied = 0;
  for (const { start, end, code } of changes) {
    if (start < copied) throw new RangeError(`Two edits overlap at position ${start}`);
    pieces.push(source.slice(copied, start), code);
    copied = end;
  }
  pieces.push(source.slice(copied));
  return pieces.join('');
}

/** As JSON, this is far shorter and quicker to read than the objects, or than a string for each. */
export interface PackedChanges {
  /** This is the code of all the changes, one after another. */
  code: string;
  /** These are three numbers for each change: its start, its end and the length of its code. */
  ranges: number[];
}

export function packChanges(changes: Change[]): PackedChanges {
  const packed: PackedChanges = { code: '', ranges: [] };
  for (const { start, end, code } of changes) {
    packed.code += code;
    packed.ranges.push(start, end, code.length);
  }
  return packed;
}

export function unpackChanges({ code, ranges }: PackedChanges): Change[] {
  const changes: Change[] = [];
  for (let at = 0, codeStart = 0; at < ranges.length; at += 3) {
    const codeEnd = codeStart + ranges[at + 2];
    changes.push({ start: ranges[at], end: ranges[at + 1], code: code.slice(codeStart, codeEnd) });
    codeStart = codeEnd;
  }
  return changes;
}
