// Programs that ran still start and go on after a failure, and two kinds of `require()` are repaired.
import assert from 'node:assert/strict';
import { tmpdir } from 'node:os';
import { it } from 'node:test';
import { COMPUTED, loaderOn } from './support/loader.mjs';
import { onEachNode } from './support/projects.mjs';

const installed = (name, manifest, files) => ({
  [`node_modules/${name}/package.json`]: { name, ...manifest },
  ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`node_modules/${name}/${file}`, text])),
});
const IMPORT_ONLY = installed(
  'core',
  { type: 'module', exports: { import: './core.js' } },
  { 'core.js': `export default 'inner'; export const note = 'note';` },
);

onEachNode('the loader', (node) => {
  const { hooked, prints, runsTheSame } = loaderOn(node);

  for (const [title, options] of [
    ['--import', { start: ['--max-old-space-size=200', '--conditions', 'mine', '--import', 'cjs-named/register'] }],
    ['--require', { start: ['--conditions=mine', '--require=cjs-named/register'] }],
    ['NODE_OPTIONS', { start: ['--conditions=mine'], env: { NODE_OPTIONS: '--import cjs-named/register' } }],
  ]) {
    it(`serves a Worker that starts in another directory, under ${title}`, () =>
      prints(
        {
          'package.json': { imports: { '#lib': { mine: './lib.cjs' } } },
          'lib.cjs': COMPUTED,
          'job.mjs': `import { a } from '#lib'; import { workerData } from 'node:worker_threads'; console.log(a, workerData);`,
          'main.mjs': `import { Worker } from 'node:worker_threads'; process.chdir(${JSON.stringify(tmpdir())});
            class Job extends Worker {}
            const job = new Job(new URL('./job.mjs', import.meta.url), { workerData: 1 });
            if (!(job instanceof Job) || Worker.prototype.constructor !== Worker) throw new Error('another class');`,
        },
        'A 1',
        { host: 'packages', ...options },
      ));
  }

  for (const [title, from, loading] of [
    ['one after the other', '../api.mjs', `for (const name of names) loaded.push(await load(name));`],
    ['at once, behind a package', 'host', `loaded.push(...await Promise.all(names.map(load)));`],
  ]) {
    it(`lets plugins use a barrel after one has failed on it, ${title}`, async () => {
      const api = `export * from 'units'; export const host = 'host';`;
      const printed = await runsTheSame({
        ...installed('units', {}, { 'index.js': COMPUTED }),
        ...installed(
          'host',
          { type: 'module', exports: './index.js' },
          { 'index.js': `export * from './api.js';`, 'api.js': api },
        ),
        'api.mjs': api,
        'plugins/old.mjs': `export { default } from './old-part.mjs';`,
        'plugins/old-part.mjs': `import { furlong } from '${from}'; import * as all from '${from}'; export default all;`,
        'plugins/new.mjs': `import { host } from '${from}'; export default host;`,
        'main.mjs': `const loaded = [], names = ['old', 'new', 'old'];
          const load = (name) => import(\`./plugins/\${name}.mjs\`).then((plugin) => plugin.default, (error) => error.name);
          ${loading} console.log(loaded.join());`,
      });
      assert.equal(printed, 'SyntaxError,host,SyntaxError');
    });
  }

  it('gives no warning about a package that is never required', () =>
    runsTheSame({
      ...installed('extras', { main: 'absent.js' }, { 'index.js': 'exports.more = 2;' }),
      'tools.cjs': `exports.one = 1; if (process.env.WANT_EXTRAS) Object.assign(exports, require('extras'));`,
      'main.mjs': `import * as tools from './tools.cjs'; console.log({ ...tools }.one, process.noDeprecation);`,
    }));

  it('requires a package that has only an import condition, unless repairs are off', async () => {
    const files = { ...IMPORT_ONLY, 'main.cjs': `console.log(require('core').note);` };
    await prints(files, 'note', { main: 'main.cjs', mayWarn: true });
    const { stderr } = await hooked(
      { ...files, 'package.json': { 'cjs-named': { repair: false } } },
      { main: 'main.cjs' },
    );
    assert.match(stderr, /^node:internal.*ERR_PACKAGE_PATH_NOT_EXPORTED/s);
  });

  for (const [title, code] of [
    ['catches the error', `try { console.log(require('core')); } catch (error) { console.log(error.code); }`],
    [
      'falls back on import()',
      `const load = () => require('core'); (async () => load())().catch(() => import('core').then((all) => all.default)).then(console.log);`,
    ],
    [
      'probes first',
      `let isThere = true; try { require.resolve('core'); } catch { isThere = false; } console.log(isThere && require('core'));`,
    ],
    [
      'has its fallback a file further out',
      `try { console.log(require('./inner.cjs')); } catch { import('core').then((all) => console.log(all.default)); }`,
    ],
    [
      'computes the name',
      `const load = (name) => require(name); try { load('core'); } catch { console.log('skipped'); }`,
    ],
  ]) {
    it(`leaves such a package to a caller that ${title}`, () =>
      runsTheSame(
        { ...IMPORT_ONLY, 'inner.cjs': `module.exports = require('core');`, 'main.cjs': code },
        { main: 'main.cjs' },
      ));
  }

  it('runs installed CommonJS without an extension in a package of ES modules', () =>
    prints(
      {
        ...installed(
          'flags',
          { type: 'module' },
          { parse: `module.exports = require('./core.cjs');`, 'core.cjs': 'exports.size = 9;' },
        ),
        'main.cjs': `console.log(require('flags/parse').size);`,
      },
      '9',
      { main: 'main.cjs' },
    ));
});
