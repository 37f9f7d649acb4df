/** Counts how many letters have to be added, dropped, changed or swapped with a neighbour to make one word of the other. */
function editDistance(from: string, to: string): number {
  const rows = [Array.from({ length: to.length + 1 }, (_, column) => column)];
  for (let row = 1; row <= from.length; row++) {
    rows.push([row]);
    for (let column = 1; column <= to.length; column++) {
      const isSwap = row > 1 && column > 1 && from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      rows[row][column] = Math.min(
        rows[row - 1][column] + 1,
        rows[row][column - 1] + 1,
        rows[row - 1][column - 1] + (from[row - 1] === to[column - 1] ? 0 : 1),
        isSwap ? rows[row - 2][column - 2] + 1 : Number.POSITIVE_INFINITY,
      );
    }
  }
  return rows[from.length][to.length];
}

const MAX_DISTANCE = 3;

/** Returns the name that `wanted` is most likely a misspelling of. It allows one edit in three letters, case aside. */
export function nearestName(wanted: string, names: string[]): string | undefined {
  let nearest: string | undefined;
  let fewest = MAX_DISTANCE + 1;
  for (const name of names) {
    const allowed = Math.min(Math.floor(Math.max(name.length, wanted.length) / 3), fewest - 1);
    if (Math.abs(name.length - wanted.length) > allowed) continue;
    const edits = editDistance(name.toLowerCase(), wanted.toLowerCase());
    if (edits <= allowed) [nearest, fewest] = [name, edits];
  }
  return nearest;
}
