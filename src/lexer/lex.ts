// This is the CommonJS lexer. It finds the names that a source exports, without running or parsing it.
//
// It works in two stages. Stage one (scan/) writes the tape: where each bracket, template, comment and regex starts and
// ends, and where words such as `exports` stand. Stage two (patterns/) reads export patterns at those words only, and
// jumps over everything else.
//
// Why it exists beside the other tokenisers: it runs on whole CommonJS files while a program starts, where a parser
// would cost too much. Node's own lexer finds fewer patterns, and cannot say whether it has missed a name.

import type { ParseOptions, ParseResult } from './parse-common-js.js';
import { readExtendedPatterns } from './patterns/extended-patterns.js';
import { Findings, FoundKeys } from './patterns/findings.js';
import { readNodePatterns } from './patterns/node-patterns.js';
import { sourceText } from './scan/decode.js';
import { scalarStageOne } from './scan/scalar.js';
import { simdStageOne } from './scan/simd.js';
import type { StageOne } from './scan/stage-one.js';
import { noteUnusual, startTape, unusual } from './scan/tape.js';

/** The public result, together with what only the rest of this package needs. */
export interface Lexed extends ParseResult {
  findings: Findings;
  /** Whether Node's own lexers may read this source differently from `patterns: 'node'`. */
  unusual: boolean;
}

/** To start the kernel takes about as long as scanning this many characters without it. */
const KERNEL_START_COST = 2000;

let kernel: StageOne | undefined;
let scannedWithoutKernel = 0;

/** A process that only ever reads one short importer does not start the kernel. */
function stageOneFor(source: string): StageOne {
  if (kernel) return kernel;
  scannedWithoutKernel += source.length;
  if (scannedWithoutKernel < KERNEL_START_COST) return scalarStageOne;
  kernel = simdStageOne() ?? scalarStageOne;
  return kernel;
}

/**
 * Runs stage one on `source` and calls `read`. The tape is valid only until `read` returns. Throws a `LexError`. Tests
 * pass `chosenStage` to pick the WebAssembly or the scalar form.
 */
export function withTape<T>(source: string, read: (stage: StageOne) => T, chosenStage?: StageOne): T {
  const stage = chosenStage ?? stageOneFor(source);
  startTape(source);
  try {
    stage.scan();
    return read(stage);
  } finally {
    startTape('');
    stage.release();
  }
}

/** Gives each key its line number, and returns the keys in source order. It counts the lines in a single pass. */
function withLines<T>({ keys, positions }: FoundKeys, stage: StageOne, make: (key: string, line: number) => T): T[] {
  const result: T[] = [];
  let line = 1;
  let counted = 0;
  for (let index = 0; index < keys.length; index++) {
    if (positions[index] < counted) return withLines(inSourceOrder(keys, positions), stage, make);
    line += stage.countLines(counted, positions[index]);
    counted = positions[index];
    result.push(make(keys[index], line));
  }
  return result;
}

/** Keys can be found out of order: in `module.exports = { a: (exports.b = 1), c }`, we find `c` before `b`. */
function inSourceOrder(keys: string[], positions: number[]): FoundKeys {
  const sorted = new FoundKeys();
  for (const index of [...keys.keys()].sort((a, b) => positions[a] - positions[b]))
    sorted.add(keys[index], positions[index]);
  return sorted;
}

const exportAt = (name: string, line: number): ParseResult['exports'][0] => ({ name, line });
const reexportAt = (specifier: string, line: number): ParseResult['reexports'][0] => ({ specifier, line });

/** Returns a callback for `withTape` that runs one set of patterns and builds the result. */
function resultReader(readPatterns: (findings: Findings) => void): (stage: StageOne) => Lexed {
  return (stage) => {
    const findings = new Findings();
    readPatterns(findings);
    return {
      exports: withLines(findings.names, stage, exportAt),
      reexports: findings.reexports ? withLines(findings.reexports, stage, reexportAt) : [],
      complete: findings.complete,
      findings,
      unusual,
    };
  };
}

const readExtended = resultReader(readExtendedPatterns);
const readNode = resultReader(readNodePatterns);

export function lex(input: string | Uint8Array, patterns: ParseOptions['patterns'], stage?: StageOne): Lexed {
  return withTape(sourceText(input), patterns === 'node' ? readNode : readExtended, stage);
}

/** Returns what Node's patterns find and what the extended ones find, from a single run of stage one. */
export function lexBoth(source: string): [node: Lexed, extended: Lexed] {
  return withTape(source, (stage) => {
    // Node's lexers do not treat U+2028 and U+2029 as line ends, though JavaScript does.
    if (/[\u2028\u2029]/.test(source)) noteUnusual();
    return [readNode(stage), readExtended(stage)];
  });
}
