// Applies edits to a text. They are plain data, so a cache can hold them in place of the edited text.

/** The source from `start` to `end` gives way to `code`. */
export interface Change {
  start: number;
  end: number;
  code: string;
}

const overlapError = (position: number): Error => new RangeError(`Two edits overlap at position ${position}`);

/** The changes have to be in the order of the source. */
export function applyChanges(source: string, changes: Change[]): string {
  const pieces: string[] = [];
  let copied = 0;
  for (const { start, end, code } of changes) {
    if (start < copied) throw overlapError(start);
    pieces.push(source.slice(copied, start), code);
    copied = end;
  }
  pieces.push(source.slice(copied));
  return pieces.join('');
}

/** This takes far less memory than an object for each change, and as JSON it is far quicker to read. */
export interface PackedChanges {
  /** This is the code of all the changes, one after another. */
  code: string;
  /** These are three for each change: that of the source before it, of the source that it replaces, and of its code. */
  lengths: number[];
}

/** The changes have to be in the order of the source. */
export function packChanges(changes: Change[]): PackedChanges {
  const packed: PackedChanges = { code: '', lengths: [] };
  let lastEnd = 0;
  for (const { start, end, code } of changes) {
    if (start < lastEnd) throw overlapError(start);
    packed.code += code;
    packed.lengths.push(start - lastEnd, end - start, code.length);
    lastEnd = end;
  }
  return packed;
}

export function unpackChanges({ code, lengths }: PackedChanges): Change[] {
  const changes: Change[] = [];
  for (let at = 0, inSource = 0, inCode = 0; at < lengths.length; at += 3) {
    const start = inSource + lengths[at];
    inSource = start + lengths[at + 1];
    changes.push({ start, end: inSource, code: code.slice(inCode, inCode + lengths[at + 2]) });
    inCode += lengths[at + 2];
  }
  return changes;
}

/** Gives what `applyChanges` gives for the unpacked changes, without making them. */
export function applyPackedChanges(source: string, { code, lengths }: PackedChanges): string {
  let text = '';
  let inSource = 0;
  for (let at = 0, inCode = 0; at < lengths.length; at += 3) {
    text += source.slice(inSource, inSource + lengths[at]) + code.slice(inCode, inCode + lengths[at + 2]);
    inSource += lengths[at] + lengths[at + 1];
    inCode += lengths[at + 2];
  }
  return text + source.slice(inSource);
}
