// The file in which Jest's workers share what they have converted. Each `CacheLog` here stands for one worker.
import assert from 'node:assert/strict';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, it } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { CacheLog } from '../../dist/internals.mjs';

const directory = mkdtempSync(join(tmpdir(), 'cache-log-'));
after(() => rmSync(directory, { recursive: true }));

it("a worker finds another's entries, also after it has written its own", async () => {
  const path = join(directory, 'new', 'shared.log');
  const [one, other] = [new CacheLog(path), new CacheLog(path)];
  assert.equal(other.get('a'), undefined);
  one.add('a', { code: 'ä\n\u2028 b' });
  other.add('b', [2]);
  await setImmediate();
  assert.deepEqual([other.get('a'), one.get('b'), one.get('c')], [{ code: 'ä\n\u2028 b' }, [2], undefined]);
});

it('a long run of entries is shared before it ends, and each is written once', async () => {
  const path = join(directory, 'long.log');
  const log = new CacheLog(path);
  for (let index = 0; index < 100; index++) log.add(`key${index}`, index);
  assert.equal(new CacheLog(path).get('key50'), 50);
  await setImmediate();
  assert.equal(readFileSync(path, 'utf8').trim().split('\n').length, 100);
});

it('an unfinished line counts as missing, and spoils no other', async () => {
  const path = join(directory, 'damaged.log');
  const log = new CacheLog(path);
  log.add('before', 1);
  await setImmediate();
  appendFileSync(path, '\ntorn {"changes":[');
  log.add('after', 2);
  await setImmediate();
  const reader = new CacheLog(path);
  assert.deepEqual(
    ['before', 'torn', 'after'].map((key) => reader.get(key)),
    [1, undefined, 2],
  );
  reader.add('torn', 3);
  await setImmediate();
  assert.equal(new CacheLog(path).get('torn'), 3);
});

async function writeEntry(path, key, value) {
  new CacheLog(path).add(key, value);
  await setImmediate();
}

it('an entry counts as missing if any one of its bytes has changed', async () => {
  const path = join(directory, 'flipped.log');
  await writeEntry(path, 'key', { start: 12 });
  const bytes = readFileSync(path);
  for (let index = 1; index < bytes.length; index++) {
    writeFileSync(path, Buffer.from(bytes).fill(bytes[index] ^ 1, index, index + 1));
    assert.equal(new CacheLog(path).get('key'), undefined, `byte ${index}`);
  }
});

it('a file that is deleted and written anew is read from its start', async () => {
  const path = join(directory, 'cleared.log');
  await writeEntry(path, 'first', 'a long value');
  const log = new CacheLog(path);
  assert.equal(log.get('first'), 'a long value');
  rmSync(path);
  await writeEntry(path, 'second', 2);
  assert.equal(log.get('second'), 2);
});

it('the entries stay in memory where the file cannot be written', async () => {
  writeFileSync(join(directory, 'file'), '');
  const log = new CacheLog(join(directory, 'file', 'blocked.log'));
  assert.equal(log.get('a'), undefined);
  log.add('a', 1);
  await setImmediate();
  assert.equal(log.get('a'), 1);
});
