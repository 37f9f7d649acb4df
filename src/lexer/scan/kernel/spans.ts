// Writes the spans of the tape, and keeps the stack of those that are open.
//
// An entry of the stack is a span's offset in bytes, plus the kind of bracket that closes it. The root, a template and
// a substitution have no kind. Until a span is closed, its end means nothing.

import {
  BRACKET_TABLES,
  CLOSE_BRACE,
  CLOSE_PAREN,
  OPEN_BRACE,
  OPEN_PAREN,
  SOURCE,
  SPANS,
  SPANS_LENGTH,
  STACK,
  STACK_TOP,
  TEMPLATES,
} from './memory';

const MAX_DEPTH = 10000;
const PAREN = 1;
const BRACE = 2;
const KINDS = PAREN | BRACE;
const ENTRY_BYTES = 4;
const SPAN_INTS = 3;

// These tables are indexed by a bracket's character code. With them we need no branch to tell an opening bracket from a
// closing one, which the CPU would often mispredict.
const KIND_OPENED: usize = BRACKET_TABLES;
const KIND_CLOSED: usize = BRACKET_TABLES + 128;
const STACK_GROWTH: usize = BRACKET_TABLES + 256;
const SPAN_GROWTH: usize = BRACKET_TABLES + 384;

function describePair(opener: i32, closer: i32, kind: i32): void {
  store<i8>(opener, kind, KIND_OPENED);
  store<i8>(opener, ENTRY_BYTES, STACK_GROWTH);
  store<i8>(opener, SPAN_INTS * 4, SPAN_GROWTH);
  store<i8>(closer, kind, KIND_CLOSED);
  store<i8>(closer, -ENTRY_BYTES, STACK_GROWTH);
}

describePair(OPEN_PAREN, CLOSE_PAREN, PAREN);
describePair(OPEN_BRACE, CLOSE_BRACE, BRACE);

export function openSpan(): i32 {
  return load<i32>(load<i32>(STACK_TOP)) >> 2;
}

/** Returns the span that was just closed. Right after a closing bracket, its entry still lies above the stack's top. */
export function closedSpan(): i32 {
  return load<i32>(load<i32>(STACK_TOP), ENTRY_BYTES) >> 2;
}

export function startOf(span: i32): i32 {
  return load<i32>(load<i32>(SPANS) + (span << 2));
}

export function isInSubstitution(): bool {
  const entry = load<i32>(load<i32>(STACK_TOP));
  return entry !== 0 && (entry & KINDS) === 0;
}

/** Returns the highest address that the stack's top may have. A template does not count towards the depth. */
function stackLimit(): i32 {
  return STACK + (MAX_DEPTH + load<i32>(TEMPLATES)) * ENTRY_BYTES;
}

export function isTooDeep(): bool {
  return load<i32>(STACK_TOP) > stackLimit();
}

export function addSpan(start: i32, end: i32): void {
  const top = load<i32>(SPANS_LENGTH);
  const span = load<i32>(SPANS) + (top << 2);
  store<i32>(span, start);
  store<i32>(span, end, 4);
  store<i32>(span, openSpan(), 8);
  store<i32>(SPANS_LENGTH, top + SPAN_INTS);
}

/** Opens a template or a substitution. */
export function open(start: i32): void {
  const entry = load<i32>(SPANS_LENGTH) << 2;
  addSpan(start, 0);
  store<i32>(STACK_TOP, load<i32>(STACK_TOP) + ENTRY_BYTES);
  store<i32>(load<i32>(STACK_TOP), entry);
}

export function close(end: i32): void {
  store<i32>(load<i32>(SPANS) + (openSpan() << 2), end, 4);
  store<i32>(STACK_TOP, load<i32>(STACK_TOP) - ENTRY_BYTES);
}

/**
 * Opens and closes spans for the brackets whose bits are set. Returns the position of the first that nests too deep
 * or closes no bracket of its kind, or else -1.
 *
 * To avoid a branch, every bracket does the stores for both opening and closing. An opening bracket thus writes a wrong
 * end for its parent, which the parent's closing bracket overwrites later. A closing bracket writes a new span and a
 * stack entry, but beyond the used parts of both.
 */
export function addBrackets(bits: u64, base: i32): i32 {
  const spans = load<i32>(SPANS);
  const limit = stackLimit();
  let top = load<i32>(STACK_TOP);
  let newSpan = load<i32>(SPANS_LENGTH) << 2;
  let rest = bits;
  do {
    const at = base + <i32>ctz(rest);
    const bracket = <i32>load<u8>(at, SOURCE);
    const entry = load<i32>(top);
    if (~entry & load<u8>(bracket, KIND_CLOSED)) break;
    store<i32>(spans + newSpan, at);
    store<i32>(spans + newSpan, entry >> 2, 8);
    store<i32>(spans + (entry & ~KINDS), at + 1, 4);
    store<i32>(top, newSpan + load<u8>(bracket, KIND_OPENED), ENTRY_BYTES);
    top += load<i8>(bracket, STACK_GROWTH);
    newSpan += load<u8>(bracket, SPAN_GROWTH);
    if (top > limit) break;
    rest &= rest - 1;
  } while (rest !== 0);
  store<i32>(STACK_TOP, top);
  store<i32>(SPANS_LENGTH, newSpan >> 2);
  return rest === 0 ? -1 : base + <i32>ctz(rest);
}
