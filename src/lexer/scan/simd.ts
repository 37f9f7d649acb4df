// This form of stage one fills the tape with the WebAssembly kernel in kernel/. This file manages the kernel's memory,
// copies the source into it, and makes the rare decisions for which the kernel stops.

import { KERNEL_ERRORS, lexErrorAt } from './errors.js';
import { skipAmbiguous } from './slash.js';
import { blankHashbang, type StageOne, skipString, throwIfUnclosed } from './stage-one.js';
import { bytes, STRIDE, setArrays, setLengths, source } from './tape.js';

/** The build replaces this with the compiled kernel. */
declare const KERNEL_BASE64: string;

interface Kernel {
  memory: WebAssembly.Memory;
  scan(limit: number): number;
  begin(length: number, sites: number, spans: number): void;
  narrow(from: number, to: number, count: number): void;
  countLines(from: number, to: number): number;
}

/**
 * An instance of the kernel, with views of its memory. That holds the state, the source, the sites and the spans, in
 * that order.
 */
interface Workspace {
  kernel: Kernel;
  /** The length of the longest source that fits. */
  capacity: number;
  sitesAddress: number;
  spansAddress: number;
  memory: Buffer & { latin1Write(source: string, offset: number, length: number): number };
  state: Int32Array;
  bytes: Uint8Array;
  sites: Int32Array;
  spans: Int32Array;
}

// These repeat kernel/memory.ts: the indexes of the state's 32-bit integers, and then the address of the source.
const POSITION = 0;
const SPANS_LENGTH = 1;
const SITES_LENGTH = 2;
const OPEN = 3;
const CLOSED = 4;
const STATE_INTS = 8;
const SOURCE = 49_152;

/** The kernel has stopped at a `/`, `<!-` or `-->`, which may or may not start a regex or a comment. */
const AT_AMBIGUOUS = -1;
/** The kernel has stopped at a string that seems unterminated. Its line end may stand for U+2028, which is allowed. */
const AT_STRING_WITH_LINE_END = -2;

const PAGE = 65_536;
/** The kernel reads this far past the end of the source. */
const PADDING = 80;
/**
 * One call of the kernel scans this many bytes. So we can make room for its spans first, and V8 can swap in optimised
 * code between calls.
 */
const SLICE_LENGTH = 16_384;
const SLICE_INTS = (SLICE_LENGTH + PADDING) * STRIDE;
const RESIDENT_CAPACITY = 1_048_576;
/** V8 answers this regex without a scan if it stores the string in one byte a character. */
const ABOVE_LATIN1 = /[^\0-\xff]/;

let compiled: WebAssembly.Module;
/** This workspace stays for the life of the process, and serves every source that fits. */
let resident: Workspace;
/** This one serves larger sources. It is held weakly, so that the garbage collector gives its memory back. */
let spare: WeakRef<Workspace> | undefined;
let current: Workspace;

/**
 * Grows the kernel's memory to hold `spanInts` integers of spans. That detaches the old views, so it makes new ones.
 */
function withViews(
  kernel: Kernel,
  capacity: number,
  sitesAddress: number,
  spansAddress: number,
  spanInts: number,
): Workspace {
  const missing = spansAddress + spanInts * 4 - kernel.memory.buffer.byteLength;
  if (missing > 0) kernel.memory.grow(Math.ceil(missing / PAGE));
  const { buffer } = kernel.memory;
  return {
    kernel,
    capacity,
    sitesAddress,
    spansAddress,
    memory: Buffer.from(buffer) as Workspace['memory'],
    state: new Int32Array(buffer, 0, STATE_INTS),
    bytes: new Uint8Array(buffer, SOURCE, capacity + PADDING),
    sites: new Int32Array(buffer, sitesAddress, (spansAddress - sitesAddress) / 4),
    spans: new Int32Array(buffer, spansAddress),
  };
}

function createWorkspace(capacity: number): Workspace {
  const { exports } = new WebAssembly.Instance(compiled);
  const sitesAddress = Math.ceil((SOURCE + capacity + PADDING) / PAGE) * PAGE;
  // A site takes 12 bytes, and at least five characters. Pages that are never touched cost nothing.
  const spansAddress = sitesAddress + Math.ceil((capacity * 2.4 + 12) / PAGE) * PAGE;
  return withViews(exports as unknown as Kernel, capacity, sitesAddress, spansAddress, 2 * SLICE_INTS);
}

/** Points the tape at a workspace's memory, and keeps the workspace for the next source. */
function activate(workspace: Workspace): void {
  current = workspace;
  setArrays(workspace.bytes, workspace.spans, workspace.sites);
  if (workspace.capacity === RESIDENT_CAPACITY) resident = workspace;
  else spare = new WeakRef(workspace);
}

/**
 * Copies the source in as one byte for each UTF-16 unit. A plain Latin-1 copy would turn `Ģ` (U+0122) into `"` (0x22).
 */
function copySource({ memory, kernel, sitesAddress, spansAddress }: Workspace): void {
  const { length } = source;
  if (ABOVE_LATIN1.test(source)) {
    // The area of the spans is still unused, so it serves as a buffer for the UTF-16 units.
    for (let done = 0; done < length; done += SLICE_LENGTH) {
      const written = memory.write(source.slice(done, done + SLICE_LENGTH), spansAddress, 2 * SLICE_LENGTH, 'utf16le');
      kernel.narrow(spansAddress, SOURCE + done, written / 2);
    }
  } else {
    memory.latin1Write(source, SOURCE, length);
  }
  kernel.begin(length, sitesAddress, spansAddress);
}

/** Moves the kernel past a `/`, `<!-` or `-->`, and adds a span if that starts a regex or a comment. */
function scanAmbiguous(state: Int32Array, spans: Int32Array): void {
  const start = state[POSITION];
  const top = state[SPANS_LENGTH];
  const end = skipAmbiguous(start, state[OPEN], state[CLOSED], top);
  state[POSITION] = end || start + 1;
  if (end === 0) return;
  spans[top] = start;
  spans[top + 1] = end;
  spans[top + 2] = state[OPEN];
  state[SPANS_LENGTH] = top + STRIDE;
}

function scan(): void {
  const { length } = source;
  if (length > RESIDENT_CAPACITY) {
    const kept = spare?.deref();
    activate(kept && kept.capacity >= length ? kept : createWorkspace(length));
  } else if (bytes !== resident.bytes) activate(resident);
  copySource(current);
  blankHashbang();
  const { kernel, capacity, sitesAddress, spansAddress } = current;
  let { state } = current;
  while (state[POSITION] < length) {
    if (state[SPANS_LENGTH] + SLICE_INTS > current.spans.length) {
      activate(withViews(kernel, capacity, sitesAddress, spansAddress, current.spans.length * 1.5 + SLICE_INTS));
      ({ state } = current);
    }
    const reason = kernel.scan(Math.min(state[POSITION] + SLICE_LENGTH, length));
    if (reason === AT_AMBIGUOUS) scanAmbiguous(state, current.spans);
    else if (reason === AT_STRING_WITH_LINE_END) state[POSITION] = skipString(state[POSITION]);
    else if (reason !== 0) throw lexErrorAt(KERNEL_ERRORS[reason - 1], source, state[POSITION]);
  }
  setLengths(state[SPANS_LENGTH], state[SITES_LENGTH]);
  throwIfUnclosed(state[OPEN]);
}

/** Returns undefined if WebAssembly, its SIMD instructions or its memory is not available, as under `--jitless`. */
export function simdStageOne(): StageOne | undefined {
  try {
    compiled ??= new WebAssembly.Module(Buffer.from(KERNEL_BASE64, 'base64'));
    resident ??= createWorkspace(RESIDENT_CAPACITY);
  } catch {
    return undefined;
  }
  return {
    scan,
    countLines: (from, to) => current.kernel.countLines(SOURCE + from, SOURCE + to),
    release: () => {
      if (current !== resident) activate(resident);
    },
  };
}
