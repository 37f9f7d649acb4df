// Stage one on the WebAssembly kernel: its memory, and the copy of the text into it.

import { FAULTS, lexErrorAt } from './errors.js';
import { skipAmbiguous } from './slash.js';
import { blankHashbang, requireClosed, type StageOne, skipString } from './stage-one.js';
import { bytes, STRIDE, setTops, text, useLists } from './tape.js';

/** The compiled kernel, put in by the build. */
declare const KERNEL_BASE64: string;

interface Kernel {
  memory: WebAssembly.Memory;
  scan(limit: number): number;
  begin(length: number, sites: number, spans: number): void;
  narrow(from: number, to: number, count: number): void;
  countLines(from: number, to: number): number;
}

/** An instance of the kernel. Its memory holds the state, the text, the sites and the spans, in that order. */
interface Workspace {
  kernel: Kernel;
  capacity: number;
  sitesAt: number;
  spansAt: number;
  memory: Buffer & { latin1Write(text: string, offset: number, length: number): number };
  state: Int32Array;
  bytes: Uint8Array;
  sites: Int32Array;
  spans: Int32Array;
}

// The layout of kernel/memory.ts: the state in 32-bit words, then the text's address.
const POSITION = 0;
const SPAN_TOP = 1;
const SITE_TOP = 2;
const OPEN = 3;
const CLOSED = 4;
const STATE_WORDS = 8;
const TEXT = 49_152;

const AT_AMBIGUOUS = -1;
/** A string with a line end in it, which may yet be U+2028. */
const AT_ODD_STRING = -2;

const PAGE = 65_536;
/** The kernel reads this far past the end of the text. */
const PADDING = 80;
/** One call scans this much: room for its spans is made first, and V8 can swap in optimised code between calls. */
const CHUNK = 16_384;
const CHUNK_WORDS = (CHUNK + PADDING) * STRIDE;
const RESIDENT_CAPACITY = 1_048_576;
/** V8 answers this without a scan for a string that it stores in one byte a character. */
const ABOVE_LATIN1 = /[^\0-\xff]/;

let compiled: WebAssembly.Module;
let resident: Workspace;
/** For texts above the resident capacity. The garbage collector gives its memory back. */
let spare: WeakRef<Workspace> | undefined;
let current: Workspace;

function withViews(kernel: Kernel, capacity: number, sitesAt: number, spansAt: number, spanWords: number): Workspace {
  const missing = spansAt + spanWords * 4 - kernel.memory.buffer.byteLength;
  if (missing > 0) kernel.memory.grow(Math.ceil(missing / PAGE));
  const { buffer } = kernel.memory;
  return {
    kernel,
    capacity,
    sitesAt,
    spansAt,
    memory: Buffer.from(buffer) as Workspace['memory'],
    state: new Int32Array(buffer, 0, STATE_WORDS),
    bytes: new Uint8Array(buffer, TEXT, capacity + PADDING),
    sites: new Int32Array(buffer, sitesAt, (spansAt - sitesAt) / 4),
    spans: new Int32Array(buffer, spansAt),
  };
}

function createWorkspace(capacity: number): Workspace {
  const { exports } = new WebAssembly.Instance(compiled);
  const sitesAt = Math.ceil((TEXT + capacity + PADDING) / PAGE) * PAGE;
  // A site takes 12 bytes, and at least five characters. Pages that are never touched cost nothing.
  const spansAt = sitesAt + Math.ceil((capacity * 2.4 + 12) / PAGE) * PAGE;
  return withViews(exports as unknown as Kernel, capacity, sitesAt, spansAt, 2 * CHUNK_WORDS);
}

function use(workspace: Workspace): void {
  current = workspace;
  useLists(workspace.bytes, workspace.spans, workspace.sites);
  if (workspace.capacity === RESIDENT_CAPACITY) resident = workspace;
  else spare = new WeakRef(workspace);
}

/** Copies the text in as one byte for each UTF-16 unit. A plain Latin-1 copy would turn `Ģ` into a quote. */
function copyText({ memory, kernel, sitesAt, spansAt }: Workspace): void {
  const { length } = text;
  if (ABOVE_LATIN1.test(text)) {
    for (let done = 0; done < length; done += CHUNK) {
      const written = memory.write(text.slice(done, done + CHUNK), spansAt, 2 * CHUNK, 'utf16le');
      kernel.narrow(spansAt, TEXT + done, written / 2);
    }
  } else {
    memory.latin1Write(text, TEXT, length);
  }
  kernel.begin(length, sitesAt, spansAt);
}

/** Takes the kernel past a slash, `<!-` or `-->`. */
function passAmbiguous(state: Int32Array, spans: Int32Array): void {
  const start = state[POSITION];
  const top = state[SPAN_TOP];
  const end = skipAmbiguous(start, state[OPEN], state[CLOSED], top);
  state[POSITION] = end || start + 1;
  if (end === 0) return;
  spans[top] = start;
  spans[top + 1] = end;
  spans[top + 2] = state[OPEN];
  state[SPAN_TOP] = top + STRIDE;
}

function scan(): void {
  const { length } = text;
  if (length > RESIDENT_CAPACITY) {
    const kept = spare?.deref();
    use(kept && kept.capacity >= length ? kept : createWorkspace(length));
  } else if (bytes !== resident.bytes) use(resident);
  copyText(current);
  blankHashbang();
  const { kernel, capacity, sitesAt, spansAt } = current;
  let { state } = current;
  while (state[POSITION] < length) {
    if (state[SPAN_TOP] + CHUNK_WORDS > current.spans.length) {
      use(withViews(kernel, capacity, sitesAt, spansAt, current.spans.length * 1.5 + CHUNK_WORDS));
      ({ state } = current);
    }
    const reason = kernel.scan(Math.min(state[POSITION] + CHUNK, length));
    if (reason === AT_AMBIGUOUS) passAmbiguous(state, current.spans);
    else if (reason === AT_ODD_STRING) state[POSITION] = skipString(state[POSITION]);
    else if (reason !== 0) throw lexErrorAt(FAULTS[reason - 1], text, state[POSITION]);
  }
  setTops(state[SPAN_TOP], state[SITE_TOP]);
  requireClosed(state[OPEN]);
}

/** Stage one on the kernel, or nothing where WebAssembly, its SIMD or its memory is not to be had. */
export function simdStageOne(): StageOne | undefined {
  try {
    compiled ??= new WebAssembly.Module(Buffer.from(KERNEL_BASE64, 'base64'));
    resident ??= createWorkspace(RESIDENT_CAPACITY);
  } catch {
    return undefined;
  }
  return {
    scan,
    countLines: (from, to) => current.kernel.countLines(TEXT + from, TEXT + to),
    release: () => {
      if (current !== resident) use(resident);
    },
  };
}
