// What stage one hands to stage two. The lexer is synchronous and not re-entrant, so there is one tape.
//
// bytes   One byte for each UTF-16 unit of `text`, so a position means the same in both. Zeros follow the end.
// spans   [start, end, parent] for each (…), {…}, template, ${…}, comment and regex, in order of start.
//         A span is named by its index in this list. The first is the root. `end` is set when a span closes.
// sites   [start * 8 + kind, enclosing span, next span] for each word in code that matters.

export const SITE_EXPORTS = 1;
export const SITE_MODULE = 2;
export const SITE_IMPORT = 3;
export const SITE_EXPORT = 4;
/** `__export(` or `__exportStar(` */
export const SITE_EXPORT_STAR = 5;
export const SITE_EVAL = 6;
/** `this` or `arguments`: outside a function, both lead to the exports object. */
export const SITE_THIS = 7;

export const ROOT = 0;
export const STRIDE = 3;

export let text = '';
export let bytes: Uint8Array = new Uint8Array(0);
export let spans: Int32Array = new Int32Array(0);
export let sites: Int32Array = spans;
export let spanTop = 0;
export let siteTop = 0;
/** Set where the text has something that Node's own lexers may read differently. */
export let unusual = false;
/** The span that the last search found. The next one is mostly near it. */
let hint = 0;

export function useLists(newBytes: Uint8Array, newSpans: Int32Array, newSites: Int32Array): void {
  bytes = newBytes;
  spans = newSpans;
  sites = newSites;
}

export function startTape(source: string): void {
  text = source;
  spanTop = siteTop = hint = 0;
  unusual = false;
}

export function setTops(newSpanTop: number, newSiteTop: number): void {
  spanTop = newSpanTop;
  siteTop = newSiteTop;
}

export function noteUnusual(): void {
  unusual = true;
}

export function searchNear(span: number): void {
  hint = span;
}

export const startOf = (span: number): number => spans[span];
export const endOf = (span: number): number => spans[span + 1];
export const parentOf = (span: number): number => spans[span + 2];

/** The last span that starts at or before `position`: a galloping search from the hint. */
export function spanFrom(position: number): number {
  let low = hint < spanTop ? hint : spanTop - STRIDE;
  let high = low + STRIDE;
  for (let step = STRIDE; low > ROOT && spans[low] > position; step *= 2) {
    high = low;
    low = low > step ? low - step : ROOT;
  }
  for (let step = STRIDE; high < spanTop && spans[high] <= position; step *= 2) {
    low = high;
    high = Math.min(high + step, spanTop);
  }
  while (high - low > STRIDE) {
    const middle = low + (((high - low) / (2 * STRIDE)) | 0) * STRIDE;
    if (spans[middle] <= position) low = middle;
    else high = middle;
  }
  hint = low;
  return low;
}

/** The position after the span that starts at `position`, or the next position where none does. */
export function skipSpan(position: number): number {
  const span = spanFrom(position);
  return spans[span] === position && spans[span + 1] > position ? spans[span + 1] : position + 1;
}

/** The innermost span that holds `position`. */
export function enclosingSpan(position: number): number {
  let span = spanFrom(position);
  while (span !== ROOT && spans[span + 1] <= position) span = spans[span + 2];
  return span;
}

/** The span that the bracket at `position` closes. */
export function spanClosedAt(position: number): number {
  let span = spanFrom(position);
  while (span !== ROOT && spans[span + 1] !== position + 1) span = spans[span + 2];
  return span;
}
