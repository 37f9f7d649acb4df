// The tape is what stage one of the lexer (the scan) hands to stage two (the patterns). The lexer is synchronous and
// not re-entrant, so there is one tape, held in this module's variables. It has three arrays:
//
// bytes   has one byte for each UTF-16 unit of `source`, so a position means the same in both. Zeros follow the end.
// spans   has [start, end, parent] for each (…), {…}, template, ${…}, comment and regex, in order of start. A span is
//         identified by its index in this array. The first is the root. `end` is set when the span closes.
// sites   has [start * 8 + kind, enclosing span, next span] for each word in code that the patterns start from, such
//         as `exports` or `module`.
//
// For `f(exports)`, `spans` is [-1, 11, 0,  1, 10, 0] and `sites` is [2 * 8 + SITE_EXPORTS, 3, 6].

export const SITE_EXPORTS = 1;
export const SITE_MODULE = 2;
export const SITE_IMPORT = 3;
export const SITE_EXPORT = 4;
/** The word is TypeScript's `__export(` or `__exportStar(`. */
export const SITE_EXPORT_STAR = 5;
export const SITE_EVAL = 6;
/** The word is `this` or `arguments`. Outside a function, both lead to the exports object. */
export const SITE_THIS = 7;

/** This span covers the whole source. */
export const ROOT = 0;
/** A span and a site each take this many elements of their array. */
export const STRIDE = 3;

export let source = '';
export let bytes: Uint8Array = new Uint8Array(0);
export let spans: Int32Array = new Int32Array(0);
export let sites: Int32Array = spans;
// The arrays are reused, so only this many of their elements are valid.
export let spansLength = 0;
export let sitesLength = 0;
/** This is set if the source has something that Node's own lexers may read differently than we do. */
export let unusual = false;
/** `spanAtOrBefore` starts from the span that it found last, because the next one is usually near it. */
let searchStart = 0;

export function setArrays(newBytes: Uint8Array, newSpans: Int32Array, newSites: Int32Array): void {
  bytes = newBytes;
  spans = newSpans;
  sites = newSites;
}

export function startTape(newSource: string): void {
  source = newSource;
  spansLength = sitesLength = searchStart = 0;
  unusual = false;
}

export function setLengths(newSpansLength: number, newSitesLength: number): void {
  spansLength = newSpansLength;
  sitesLength = newSitesLength;
}

export function noteUnusual(): void {
  unusual = true;
}

/** Tells `spanAtOrBefore` where to start. This changes only its speed. */
export function searchNear(span: number): void {
  searchStart = span;
}

export const startOf = (span: number): number => spans[span];
export const endOf = (span: number): number => spans[span + 1];
export const parentOf = (span: number): number => spans[span + 2];

/** Returns the last span that starts at or before `position`. It gallops from `searchStart`, and then bisects. */
export function spanAtOrBefore(position: number): number {
  let low = searchStart < spansLength ? searchStart : spansLength - STRIDE;
  let high = low + STRIDE;
  for (let step = STRIDE; low > ROOT && spans[low] > position; step *= 2) {
    high = low;
    low = low > step ? low - step : ROOT;
  }
  for (let step = STRIDE; high < spansLength && spans[high] <= position; step *= 2) {
    low = high;
    high = Math.min(high + step, spansLength);
  }
  while (high - low > STRIDE) {
    const middle = low + (((high - low) / (2 * STRIDE)) | 0) * STRIDE;
    if (spans[middle] <= position) low = middle;
    else high = middle;
  }
  searchStart = low;
  return low;
}

/** Returns the position after the span that starts at `position`, or `position + 1` if none starts there. */
export function skipSpan(position: number): number {
  const span = spanAtOrBefore(position);
  return spans[span] === position && spans[span + 1] > position ? spans[span + 1] : position + 1;
}

/** Returns the innermost span that contains `position`. */
export function enclosingSpan(position: number): number {
  let span = spanAtOrBefore(position);
  while (span !== ROOT && spans[span + 1] <= position) span = spans[span + 2];
  return span;
}

/** Returns the span that the bracket at `position` closes. */
export function spanClosedAt(position: number): number {
  let span = spanAtOrBefore(position);
  while (span !== ROOT && spans[span + 1] !== position + 1) span = spans[span + 2];
  return span;
}
