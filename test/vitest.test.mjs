import assert from 'node:assert/strict';
import { join } from 'node:path';
import { it } from 'node:test';
import { hostFolder, onNode, project, run, write } from './support/projects.mjs';

const FILES = {
  'package.json': { type: 'module' },
  'node_modules/esm/package.json': { name: 'esm', type: 'module', exports: './index.js' },
  'node_modules/esm/index.js': `import { kebabCase } from 'lodash'; export { default as unwrapped } from './user.cjs'; export const slug = kebabCase('a b');`,
  'node_modules/esm/user.cjs': `module.exports = require('./marked.js');`,
  'node_modules/esm/marked.js': `export default 'unwrapped'; export const __cjsUnwrapDefault = true;`,
  'setup.js': `export default function setup() { process.env.OWN_SETUP = 'ran'; }`,
  'dependency.test.js': `import { expect, test } from 'vitest'; import { slug, unwrapped } from 'esm';
    test('a', () => expect([slug, unwrapped, process.env.OWN_SETUP, process.execArgv.includes('--no-deprecation')]).toEqual(['a-b', 'unwrapped', 'ran', true]));`,
  'mock.test.js': `import { expect, test, vi } from 'vitest'; import { kebabCase } from 'lodash'; vi.mock('lodash', () => ({ kebabCase: () => 'mocked' }));
    test('a', () => expect(kebabCase()).toBe('mocked'));`,
};

for (const [major, version] of [
  [3, '20.19.0'],
  [4, '22'],
  [5, '26'],
]) {
  onNode(version, `Vitest ${major}`, (node) => {
    const host = `vitest${major}`;
    const execArgv = ['--no-deprecation'];
    const flagsFor = (pool) => (major === 3 ? { poolOptions: { [pool]: { execArgv } } } : { execArgv });

    /** The numbers of passed tests and of files that failed. */
    async function outcome(cwd, test, hasPlugin = true) {
      const config = `import cjsNamed from 'cjs-named/vitest';
        export default { plugins: [${hasPlugin ? 'cjsNamed()' : ''}], test: ${JSON.stringify({ globalSetup: './setup.js', ...test })} };`;
      const bin = join(hostFolder(host), 'node_modules/vitest/vitest.mjs');
      const { stdout, stderr } = await run(node, [bin, 'run', '--reporter=tap-flat'], {
        cwd: write(cwd, { 'vitest.config.js': config }),
      });
      assert.match(stdout, /^TAP/m, stderr);
      return { passed: stdout.match(/^ok /gm)?.length ?? 0, failed: stdout.match(/^not ok /gm)?.length ?? 0 };
    }

    for (const pool of ['forks', 'threads']) {
      it(`links an externalised dependency in ${pool}, beside the user's own setup and flags`, async () => {
        const cwd = project(FILES, host);
        assert.deepEqual(await outcome(cwd, { pool, ...flagsFor(pool) }, false), { passed: 1, failed: 1 });
        assert.deepEqual(await outcome(cwd, { pool, ...flagsFor(pool) }), { passed: 2, failed: 0 });
      });
    }

    it("leaves Vitest's own import of a dependency as it was", async () => {
      const cwd = project(
        {
          'package.json': { type: 'module', 'cjs-named': { interop: 'bundler' } },
          'setup.js': FILES['setup.js'],
          'node_modules/mailer/package.json': { name: 'mailer' },
          'node_modules/mailer/index.js': `const mailer = { sent: 0, send: () => ++mailer.sent, get legacy() { globalThis.hasRun = true; } }; module.exports = mailer;`,
          'a.test.js': `import { expect, test, vi } from 'vitest'; import mailer, { send, sent } from 'mailer';
            test('live', () => { send(); expect([sent, globalThis.hasRun]).toEqual([1, undefined]); });
            test('spy', () => { vi.spyOn(mailer, 'send').mockReturnValue('stubbed'); expect(send()).toBe('stubbed'); });`,
        },
        host,
      );
      for (const hasPlugin of [false, true])
        assert.deepEqual(await outcome(cwd, {}, hasPlugin), { passed: 2, failed: 0 });
    });

    it('reaches projects of every kind', async () => {
      const config = `export default { test: ${JSON.stringify({ name: 'file', ...flagsFor('forks') })} };`;
      const cwd = project(
        { ...FILES, 'sub/vitest.config.js': config, 'sub/a.test.js': FILES['dependency.test.js'] },
        host,
      );
      const include = ['dependency.test.js'];
      const projects = [
        { extends: true, test: { name: 'extending', include, ...flagsFor('forks') } },
        { extends: false, test: { name: 'inline', include, pool: 'threads', ...flagsFor('threads') } },
        './sub/vitest.config.js',
      ];
      const poolOptions = major === 3 ? { forks: { execArgv }, threads: { execArgv } } : undefined;
      assert.deepEqual(await outcome(cwd, { projects, poolOptions }), { passed: 3, failed: 0 });
    });

    it('starts no script of a test with the loader', async () => {
      const cwd = project(
        {
          'package.json': { type: 'module' },
          'setup.js': FILES['setup.js'],
          'script.js': `import { kebabCase } from 'lodash';`,
          'a.test.js': `import { fork } from 'node:child_process'; import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
            import { expect, test } from 'vitest';
            test('process', async () => expect((await once(fork('script.js', { silent: true }), 'exit'))[0]).toBe(1));
            test('thread', async () => expect((await once(new Worker('./script.js'), 'error'))[0].name).toBe('SyntaxError'));`,
        },
        host,
      );
      for (const pool of ['forks', 'threads']) assert.deepEqual(await outcome(cwd, { pool }), { passed: 2, failed: 0 });
    });

    it('repairs imports and takes stylesheets in every pool and project, and keeps one instance of the rest', async () => {
      const esm = { type: 'module', main: 'index.js' };
      const cwd = project(
        {
          'package.json': { type: 'module' },
          'setup.js': FILES['setup.js'],
          'node_modules/chart/package.json': esm,
          'node_modules/chart/index.js': `import './look.css'; import head from 'lodash/head'; export { mode } from './mode.js'; export { scales } from './state.js'; export const first = head(['a']);`,
          'node_modules/chart/mode.js': 'export const mode = import.meta.env.MODE;',
          'node_modules/chart/state.js': 'export const scales = [];',
          'node_modules/chart/look.css': 'p {}',
          'node_modules/chart-log/package.json': esm,
          'node_modules/chart-log/index.js': `import { scales } from 'chart/state.js'; scales.push('log');`,
          'node_modules/picker/package.json': esm,
          'node_modules/picker/index.js': `export { default as last } from 'lodash/last';`,
          'a.test.js': `import { expect, test } from 'vitest'; import 'chart-log'; import { first, mode, scales } from 'chart'; import { last } from 'picker';
            test('a', () => expect([first, mode, scales[0], last([1, 2])]).toEqual(['a', 'test', 'log', 2]));`,
        },
        host,
      );
      const projects = ['forks', 'threads', 'vmThreads', 'vmForks'].map((pool) => ({
        extends: false,
        test: { name: pool, pool },
      }));
      assert.deepEqual(await outcome(cwd, { projects }, false), { passed: 0, failed: 4 });
      assert.deepEqual(await outcome(cwd, { projects }), { passed: 4, failed: 0 });
    });

    it('gives the original of a mocked package every name, and flags that a shell takes', async () => {
      const cwd = project(
        {
          'package.json': { type: 'module' },
          'setup.js': FILES['setup.js'],
          'node_modules/esm/package.json': FILES['node_modules/esm/package.json'],
          'node_modules/esm/index.js': 'export default { member: 1 };',
          'a.test.js': `import { execSync } from 'node:child_process'; import { expect, test, vi } from 'vitest'; import { sum, uniqueId } from 'lodash';
            vi.mock('lodash', async (importOriginal) => ({ ...(await importOriginal()), uniqueId: () => 'fixed' }));
            test('partial', () => expect([uniqueId(), sum([1, 2])]).toEqual(['fixed', 3]));
            test('actual', async () => expect(Object.keys(await vi.importActual('lodash'))).toContain('debounce'));
            test('an ES module', async () => expect(Object.keys(await vi.importActual('esm'))).toEqual(['default']));
            test('shell', () => expect(execSync([process.execPath, ...process.execArgv, '-p', '"\\'a\\'"'].join(' '), { encoding: 'utf8' }).trim()).toBe('a'));`,
        },
        host,
      );
      assert.deepEqual(await outcome(cwd, {}, false), { passed: 2, failed: 2 });
      const projects = ['forks', 'threads', 'vmThreads'].map((pool) => ({
        extends: false,
        test: { name: pool, pool },
      }));
      assert.deepEqual(await outcome(cwd, { projects }), { passed: 12, failed: 0 });
    });

    it('leaves a vm pool as it was', async () => {
      const cwd = project(FILES, host);
      const plain = await outcome(cwd, { pool: 'vmThreads' }, false);
      assert.ok(plain.passed >= 1);
      assert.deepEqual(await outcome(cwd, { pool: 'vmThreads' }), plain);
    });
  });
}
