// An adapter that meets a host which is too old says so, and leaves that host to work as it did.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { hostFolder, project, run } from '../support/projects.mjs';

const installed = (path) => join(hostFolder('outdated'), 'node_modules', path);

const USES = {
  'esbuild 0.19.12': [
    ['build.mjs'],
    {
      'build.mjs': `import cjsNamed from 'cjs-named/esbuild'; import { build } from 'esbuild';
        await build({ entryPoints: ['entry.js'], bundle: true, format: 'esm', outdir: 'out', plugins: [cjsNamed()] });`,
    },
  ],
  'This Vite': [
    [installed('vite/bin/vite.js'), 'build', '--ssr', 'entry.js'],
    {
      'vite.config.mjs': `import cjsNamed from 'cjs-named/vite'; export default { plugins: [cjsNamed({ interop: 'auto' })] };`,
    },
  ],
  'This Vitest': [
    [installed('vitest/vitest.mjs'), 'run', '--globals'],
    { 'vitest.config.mjs': `import cjsNamed from 'cjs-named/vitest'; export default { plugins: [cjsNamed()] };` },
  ],
  'Jest 28.1.3': [
    [installed('jest/bin/jest.js'), '--runInBand'],
    { 'jest.config.json': { preset: 'cjs-named', cacheDirectory: '<rootDir>/.cache' } },
  ],
};

it('withCjsNamed leaves the config of an old Jest as it is', async () => {
  const config = `console.log(require('cjs-named/jest-config').withCjsNamed({}))`;
  const { stdout, stderr } = await run(process.execPath, ['-e', config], { cwd: project({}, 'outdated') });
  assert.equal(stdout.trim(), '{}');
  assert.match(stderr, /Jest 28\.1\.3 is too old/);
});

describe('a host that is too old', { concurrency: 2 }, () => {
  for (const [host, [args, files]] of Object.entries(USES)) {
    it(`is named as "${host}", and still runs`, async () => {
      const common = { 'entry.js': 'export const a = 1;', 'a.test.js': `test('a', () => expect(1).toBe(1));` };
      const { status, stderr } = await run(process.execPath, args, {
        cwd: project({ ...common, ...files }, 'outdated'),
      });
      assert.equal(status, 0, stderr);
      assert.equal(stderr.split(`cjs-named: ${host} is too old`).length, 2, stderr);
    });
  }
});
