// The packed form in which Jest's cache holds the edits of a file.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { applyChanges, applyPackedChanges, packChanges, unpackChanges } from '../../dist/internals.mjs';
import { randomFrom } from '../support/random.mjs';

const SOURCE = `import { a } from 'ä';\nexport const b = () => a('😀');\n`;

function changesFor(seed) {
  const { below, pick } = randomFrom(seed);
  const positions = Array.from({ length: 2 * below(8) }, () => below(SOURCE.length + 1)).sort((a, b) => a - b);
  const changes = [];
  while (positions.length > 0)
    changes.push({ start: positions.shift(), end: positions.shift(), code: pick(['', ';', '"\n', '(0,ü)']) });
  return changes;
}

it('seeded changes give the same text and the same list after they were packed and stored', () => {
  for (let seed = 0; seed < 500; seed++) {
    const changes = changesFor(seed);
    const stored = JSON.parse(JSON.stringify(packChanges(changes)));
    assert.equal(applyPackedChanges(SOURCE, stored), applyChanges(SOURCE, changes), `seed ${seed}`);
    assert.deepEqual(unpackChanges(stored), changes, `seed ${seed}`);
  }
});

it('changes that overlap are refused', () => {
  const changes = [
    { start: 0, end: 5, code: '' },
    { start: 4, end: 6, code: '' },
  ];
  assert.throws(() => packChanges(changes), /overlap at position 4/);
});
