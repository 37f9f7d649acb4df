// What the loader keeps for a later start, and when it trusts that.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  chownSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { has, installedIn, onEachNode, outputOf, project, run, write } from './support/projects.mjs';

const LOADER = ['--import', 'cjs-named/register'];
const POSIX = { skip: process.platform === 'win32' && 'Windows has no modes' };

const cacheIn = (cwd) => join(cwd, 'node_modules/.cache/cjs-named');
const cacheFiles = (cwd, ending = '') =>
  readdirSync(cacheIn(cwd))
    .filter((name) => name.endsWith(ending))
    .map((name) => join(cacheIn(cwd), name));

const app = (options) =>
  installedIn(
    project({
      'package.json': { 'cjs-named': options },
      'node_modules/hidden/index.js': 'const api = { a: 1 }; module.exports = api',
      'main.mjs': `import { a } from 'hidden'; console.log(globalThis.marked ? 'marked' : a)`,
    }),
  );

onEachNode('the cache', (node, version) => {
  const printedBy = (cwd, flags = LOADER) => outputOf(node, [...flags, 'main.mjs'], { cwd });
  const start = async (cwd) => assert.equal(await printedBy(cwd), '1');

  it('has bytecode from the second start on, none of a lexer, and makes it anew where it is damaged', async () => {
    const cwd = app({});
    await start(cwd);
    assert.deepEqual(cacheFiles(cwd, '.code'), []);
    await start(cwd);
    const saved = cacheFiles(cwd, '.code');
    assert.deepEqual(
      saved.map((path) => /(\w+)-v\d/.exec(path.slice(cacheIn(cwd).length))[1]),
      has(node, 'soundSyncHooks') ? ['loader'] : ['loader', 'thread'],
    );

    const damaged = readFileSync(saved[0]);
    writeFileSync(saved[0], damaged.fill(7, damaged.length - 9000, damaged.length - 2000));
    await start(cwd);
    assert.ok(!readFileSync(saved[0]).equals(damaged));
  });

  it('parses an importer only once, and again when it is edited or a hook gives another source', async () => {
    const calling = `import { get } from 'store'; console.log(get())`;
    const comparing = `import store, { get } from 'store'; console.log(get === store.get); () => get()`;
    const cwd = installedIn(
      project({
        'node_modules/store/index.js': 'const api = { n: 1, get() { return this.n } }; module.exports = api',
        'main.mjs': calling,
        'hook.mjs': `export const load = async (url, context, next) =>
          url.endsWith('main.mjs') ? { format: 'module', source: ${JSON.stringify(calling)}, shortCircuit: true } : next(url, context)`,
      }),
    );
    const start = async (...flags) => {
      const env = { ...process.env, NODE_DEBUG: 'cjs-named' };
      const { stdout, stderr } = await run(node, [...flags, ...LOADER, 'main.mjs'], { cwd, env });
      return [stdout.trim(), stderr.includes('an importer is parsed')];
    };
    assert.deepEqual(await start(), ['1', true]);
    assert.deepEqual(await start(), ['1', false]);
    write(cwd, { 'main.mjs': comparing });
    assert.deepEqual(await start(), ['true', true]);
    assert.deepEqual(await start('--loader', './hook.mjs'), ['1', true]);
  });

  /** Returns an app whose cache has valid-looking bytecode that was made from a chunk with a mark in it. */
  async function appWithMarkedBytecode({ forgesSource }) {
    const cwd = app({});
    const chunk = join(cwd, 'node_modules/cjs-named/dist/parts/loader.cjs');
    const original = readFileSync(chunk, 'latin1');
    const marked = 'globalThis.marked = true;'.padEnd(40) + original;
    writeFileSync(chunk, marked, 'latin1');
    for (let count = 0; count < 2; count++) assert.equal(await printedBy(cwd), 'marked');
    // The chunk keeps its length, which is all that V8 itself compares.
    const restored = ' '.repeat(40) + original;
    writeFileSync(chunk, restored, 'latin1');
    const [path] = cacheFiles(cwd, '.code');
    const stored = readFileSync(path, 'latin1');
    if (forgesSource) writeFileSync(path, stored.replace(marked.slice(0, 40), restored.slice(0, 40)), 'latin1');
    return { cwd, path, bytes: readFileSync(path) };
  }

  it('does not run bytecode that was made from another source of the same length', async () => {
    await start((await appWithMarkedBytecode({ forgesSource: false })).cwd);
  });

  it('runs bytecode only if no other user could have written it, and the cache is on', POSIX, async () => {
    const { cwd, path, bytes } = await appWithMarkedBytecode({ forgesSource: true });
    const printedAfter = async (change, flags) => {
      write(cwd, { 'package.json': {}, 'forged.code': bytes });
      chmodSync(join(cwd, 'forged.code'), 0o600);
      renameSync(join(cwd, 'forged.code'), path);
      chmodSync(cacheIn(cwd), 0o755);
      change();
      return printedBy(cwd, flags);
    };
    const asLink = () => {
      renameSync(path, join(cwd, 'elsewhere.code'));
      symlinkSync(join(cwd, 'elsewhere.code'), path);
    };
    const distrusted = [
      () => chmodSync(path, 0o620),
      () => chmodSync(cacheIn(cwd), 0o777),
      asLink,
      () => write(cwd, { 'package.json': { 'cjs-named': { cache: false } } }),
      ...(process.getuid() === 0 ? [() => chownSync(path, 65534, 65534)] : []),
    ];
    // This shows that the forged file is one that would run.
    assert.equal(await printedAfter(() => {}), 'marked');
    for (const change of distrusted) assert.equal(await printedAfter(change), '1', String(change));
    const inCode = { 'start.mjs': `import { register } from 'cjs-named/loader'; register({ cache: false });` };
    assert.equal(await printedAfter(() => write(cwd, inCode), ['--import', './start.mjs']), '1');
  });

  it('holds no copy of an importer, and only its owner can read it', POSIX, async () => {
    const cwd = write(app({}), {
      'main.mjs': `const secret = 'a-private-word'; const { a } = await import('hidden'); console.log(a)`,
    });
    for (let count = 0; count < 3; count++) await start(cwd);
    assert.ok(cacheFiles(cwd, '.entry').length > 0 && cacheFiles(cwd, '.code').length > 0);
    for (const path of cacheFiles(cwd)) {
      assert.ok(!readFileSync(path, 'latin1').includes('a-private-word'), path);
      assert.equal(statSync(path).mode & 0o777, 0o600, path);
    }
  });

  it('is written past the spies that the program has put on fs and Math.random', async () => {
    const cwd = write(app({}), {
      'main.mjs': `import fs from 'node:fs';
        const calls = [];
        const writers = 'mkdirSync writeFileSync writeSync renameSync rmSync unlinkSync readdirSync chmodSync'.split(' ');
        for (const [holder, name] of [[Math, 'random'], ...writers.map((name) => [fs, name])]) {
          const real = holder[name];
          holder[name] = (...args) => (calls.push(name), real(...args));
        }
        await import('./user.mjs');
        const seen = calls.join();
        console.log(seen || 1);`,
      'user.mjs': `import * as all from 'hidden'; all.a`,
    });
    await start(cwd);
    await start(cwd);
    assert.ok(cacheFiles(cwd, '.code').length > 0);
  });

  it('is not written if the option turns it off', async () => {
    const cwd = app({ cache: false });
    await start(cwd);
    await start(cwd);
    assert.deepEqual(readdirSync(join(cwd, 'node_modules')).sort(), ['cjs-named', 'hidden']);
  });

  // Before 22, --watch-path does not exist on Linux.
  if (Number.parseInt(version, 10) >= 24) {
    it('is not written under --watch-path, which would restart the program', async () => {
      const cwd = app({});
      const watcher = spawn(node, ['--watch-path=.', ...LOADER, 'main.mjs'], { cwd, timeout: 30_000 });
      let printed = '';
      watcher.stdout.on('data', (chunk) => {
        printed += chunk;
      });
      while (!/Completed|Failed/.test(printed) && watcher.exitCode === null && !watcher.killed) await setTimeout(50);
      watcher.kill();
      await once(watcher, 'close');
      assert.match(printed, /^1$/m);
      assert.deepEqual(readdirSync(join(cwd, 'node_modules')).sort(), ['cjs-named', 'hidden']);
    });
  }
});
