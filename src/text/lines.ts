/** Returns a function that gives the line of a position in `source`, counted from 1. */
export function lineFinder(source: string): (position: number) => number {
  const starts = [0];
  const lineEnds = /\r\n?|[\n\u2028\u2029]/g;
  while (lineEnds.test(source)) starts.push(lineEnds.lastIndex);
  return (position) => {
    let low = 0;
    for (let high = starts.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (starts[middle] <= position) low = middle;
      else high = middle;
    }
    return low + 1;
  };
}
