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

/** This is `[start, end, code, start, end, code, …]`. As JSON, it is far shorter and quicker to read than the objects. */
export type PackedChanges = (number | string)[];

export function packChanges(changes: Change[]): PackedChanges {
  const packed: PackedChanges = [];
  for (const { start, end, code } of changes) packed.push(start, end, code);
  return packed;
}

export function unpackChanges(packed: PackedChanges): Change[] {
  const changes: Change[] = [];
  for (let at = 0; at < packed.length; at += 3)
    changes.push({ start: packed[at] as number, end: packed[at + 1] as number, code: packed[at + 2] as string });
  return changes;
}
