// Runs the two stages over a text.

import type { ParseOptions, ParseResult } from './parse-common-js.js';
import { readExtendedPatterns } from './patterns/extended-patterns.js';
import { Findings, Found } from './patterns/findings.js';
import { readNodePatterns } from './patterns/node-patterns.js';
import { sourceText } from './scan/decode.js';
import { scalarStageOne } from './scan/scalar.js';
import { simdStageOne } from './scan/simd.js';
import type { StageOne } from './scan/stage-one.js';
import { noteUnusual, startTape, unusual } from './scan/tape.js';

/** What the core needs besides the public result. */
export interface Lexed extends ParseResult {
  findings: Findings;
  /** Whether Node's own lexers may read this text differently from `patterns: 'node'`. */
  unusual: boolean;
}

let stageOne: StageOne | undefined;

/** Fills the tape from `text` and calls `read`, which may use it until it returns. */
export function withTape<T>(text: string, read: (stage: StageOne) => T, chosen?: StageOne): T {
  stageOne ??= simdStageOne() ?? scalarStageOne;
  const stage = chosen ?? stageOne;
  startTape(text);
  try {
    stage.scan();
    return read(stage);
  } finally {
    startTape('');
    stage.release();
  }
}

function withLines<T>({ keys, positions }: Found, stage: StageOne, make: (key: string, line: number) => T): T[] {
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

/** An assignment inside a literal's value is found after the keys that follow it. */
function inSourceOrder(keys: string[], positions: number[]): Found {
  const sorted = new Found();
  for (const index of [...keys.keys()].sort((a, b) => positions[a] - positions[b]))
    sorted.add(keys[index], positions[index]);
  return sorted;
}

const exportAt = (name: string, line: number): ParseResult['exports'][0] => ({ name, line });
const reexportAt = (specifier: string, line: number): ParseResult['reexports'][0] => ({ specifier, line });

function reader(readPatterns: (findings: Findings) => void): (stage: StageOne) => Lexed {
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

const readExtended = reader(readExtendedPatterns);
const readNode = reader(readNodePatterns);

export function lex(source: string | Uint8Array, patterns: ParseOptions['patterns'], stage?: StageOne): Lexed {
  return withTape(sourceText(source), patterns === 'node' ? readNode : readExtended, stage);
}

/** Node's patterns and the extended ones, from one scan. */
export function lexBoth(text: string): [node: Lexed, extended: Lexed] {
  return withTape(text, (stage) => {
    // Node's lexers take these for no line ends.
    if (/[\u2028\u2029]/.test(text)) noteUnusual();
    return [readNode(stage), readExtended(stage)];
  });
}
