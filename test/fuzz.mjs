// npm run fuzz -- [seconds] [seed]: on any input the lexer returns or throws a LexError, and both stages agree.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FRAGMENTS, outcomeOf, STAGES } from './support/lexing.mjs';
import { shapesFolder } from './support/projects.mjs';

const [seconds = 60, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
const shapes = readdirSync(shapesFolder)
  .filter((file) => file.endsWith('.cjs'))
  .map((file) => readFileSync(join(shapesFolder, file), 'utf8'));

let state = seed || 1;
function below(limit) {
  state ^= state << 13;
  state ^= state >>> 17;
  state ^= state << 5;
  return (state >>> 0) % limit;
}
const pick = (list) => list[below(list.length)];
const soup = (length) => Array.from({ length }, () => pick(FRAGMENTS)).join('');

/** Closes what is open, so that more inputs get past stage one. */
function balanced(text) {
  const open = [];
  const kept = [...text].filter((character) => {
    if (character === '(' || character === '{') return open.push(character === '(' ? ')' : '}');
    return character === ')' || character === '}' ? open.at(-1) === character && open.pop() : true;
  });
  return kept.join('') + open.reverse().join('');
}

function mutated(text) {
  const at = below(text.length + 1);
  const result = text.slice(0, at) + soup(below(3)) + text.slice(at + below(6));
  return below(2) ? mutated(result) : result;
}

let runs = 0;
let lexed = 0;
for (const end = Date.now() + seconds * 1000; Date.now() < end; runs++) {
  const source = [() => soup(1 + below(30)), () => balanced(soup(1 + below(20))), () => mutated(pick(shapes))][
    runs % 3
  ]();
  try {
    for (const patterns of ['extended', 'node']) {
      const outcome = outcomeOf(source, patterns, STAGES.SIMD);
      assert.deepEqual(outcome, outcomeOf(source, patterns, STAGES.scalar));
      if (patterns === 'extended' && !outcome.code) lexed++;
    }
  } catch (error) {
    console.error(`Seed ${seed}, run ${runs}: ${JSON.stringify(source)}`);
    throw error;
  }
}
console.log(`Seed ${seed}: ${runs} inputs, of which ${lexed} lexed without an error; no find.`);
