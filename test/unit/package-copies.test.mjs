// The file in which Jest's workers keep a package's converted code. Each `PackageCopies` here stands for one worker.
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, it } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { currentStamp, PackageCopies } from '../../dist/internals.mjs';

const root = mkdtempSync(join(tmpdir(), 'package-copies-'));
const [a, b, gone] = ['a.js', 'b.js', 'gone.js'].map((name) => join(root, name));
before(() => {
  for (const path of [a, b, gone]) writeFileSync(path, '');
  // A file has a stamp only when it is this old.
  return setTimeout(2600);
});
after(() => rmSync(root, { recursive: true }));

function save(store, path, code) {
  store.add(path, { stamp: currentStamp(path), shape: { locals: [['a\nb']] }, code });
  store.save();
}

it('a worker keeps the copies that another has saved meanwhile, but not those of a file that is gone', () => {
  const file = join(root, 'new', 'shared.copies');
  const [one, other] = [new PackageCopies(file, root), new PackageCopies(file, root)];
  save(one, a, 'ä\n😀');
  save(one, gone, 'the code of a lost file');
  rmSync(gone);
  save(other, b, 'second');
  const later = new PackageCopies(file, root);
  assert.deepEqual(
    [a, b].map((path) => String(later.get(path, currentStamp(path)).code)),
    ['ä\n😀', 'second'],
  );
  assert.doesNotMatch(readFileSync(file, 'utf8'), /lost file/);
});

it('a cache that cannot be written does no harm', () => {
  const store = new PackageCopies(join(a, 'below-a-file.copies'), root);
  save(store, b, 'kept in memory');
  assert.equal(store.get(b, currentStamp(b)).code, 'kept in memory');
});
