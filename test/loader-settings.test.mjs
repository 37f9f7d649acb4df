// The loader's options, and the ways in which Node can be started.
import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { COMPUTED, loaderOn } from './support/loader.mjs';
import { has, installedIn, onEachNode, outputOf, project, run } from './support/projects.mjs';

const APP = { 'a.cjs': COMPUTED, 'main.mjs': `import { a } from './a.cjs'; console.log(a);` };
const LISTED = `const api = { x: 1 }; module.exports = api;`;
const withOptions = (options) => ({ 'package.json': { 'cjs-named': options } });

const permissionFlag = async (node) =>
  (await run(node, ['--help'])).stdout.includes('--permission ') ? '--permission' : '--experimental-permission';

/** The table in docs/loader.md: a module, and its default import under 'node' and under 'bundler'. */
const DEFAULTS = [
  [`module.exports = { a: 1 }`, '{"a":1}', '{"a":1}'],
  [`module.exports = 'text'`, '"text"', '"text"'],
  [`exports.default = 1`, '{"default":1}', '{"default":1}'],
  [`exports.__esModule = true; exports.default = 1`, '{"__esModule":true,"default":1}', '1'],
  [`exports.__esModule = true; exports.a = 1`, '{"__esModule":true,"a":1}', 'undefined'],
  [`module.exports = null`, 'null', 'null'],
];

onEachNode('loader settings', (node) => {
  const loader = loaderOn(node);

  for (const [column, interop] of ['node', 'bundler'].entries()) {
    it(`gives each shape its default under interop: '${interop}'`, () => {
      const modules = Object.fromEntries(DEFAULTS.map(([source], index) => [`${index}.cjs`, source]));
      const main = DEFAULTS.map(
        (_, at) =>
          `import v${at} from './${at}.cjs'; console.log(String(JSON.stringify(v${at})), v${at} === (await import('./${at}.cjs')).default);`,
      );
      const expected = DEFAULTS.map((row) => `${row[column + 1]} true`).join('\n');
      return loader.prints({ ...modules, ...withOptions({ interop }), 'main.mjs': main.join('\n') }, expected);
    });
  }

  it('applies interop to the listed packages alone', () =>
    loader.prints(
      {
        ...withOptions({ interop: ['@scope/listed'] }),
        'node_modules/@scope/listed/index.js': DEFAULTS[3][0],
        'node_modules/other/index.js': DEFAULTS[3][0],
        'main.mjs': `import listed from '@scope/listed/index.js'; import other from 'other/index.js'; console.log(listed, other.default);`,
      },
      '1 1',
    ));

  it("gives undefined for an absent name under missing: 'undefined', from a package.json with a BOM", () =>
    loader.prints(
      {
        ...APP,
        'package.json': '\ufeff{ "cjs-named": { "missing": "undefined" } }',
        'main.mjs': `import { c } from './a.cjs'; console.log(c);`,
      },
      'undefined',
    ));

  for (const [options, message] of [
    [{ interpo: 'bundler' }, /Unknown cjs-named option "interpo" in .*package\.json/],
    [{ missing: 'null' }, /option "missing" .* must be 'error' or 'undefined', not "null"/],
  ]) {
    it(`refuses the options ${JSON.stringify(options)}`, async () => {
      const { status, stderr } = await loader.hooked({ ...APP, ...withOptions(options) });
      assert.equal(status, 1);
      assert.match(stderr, message);
      assert.ok(stderr.length < 2000, 'no bundled code is printed');
    });
  }

  it('evaluates only where that is asked for', async () => {
    const files = {
      'node_modules/pkg/index.js': COMPUTED,
      'main.mjs': `import * as ns from 'pkg/index.js'; console.log(Object.keys(ns).join());`,
    };
    const standard = has(node, 'moduleExportsKey') ? 'default,module.exports' : 'default';
    await loader.prints(files, standard);
    await loader.prints({ ...files, ...withOptions({ evaluate: ['pkg'] }) }, `a,b,${standard}`);
  });

  const starts = {
    "--import 'cjs-named/register'": [['--import', 'cjs-named/register']],
    "--require 'cjs-named/register'": [['--require', 'cjs-named/register']],
    'register(options)': [
      ['--import', './start.mjs'],
      `import { register } from 'cjs-named/loader'; register({ missing: 'undefined' });`,
    ],
    'module.register': [
      ['--import', './start.mjs'],
      `import { register } from 'node:module'; register('cjs-named/loader', import.meta.url);`,
    ],
  };
  for (const [title, [flags, start = '']] of Object.entries(starts)) {
    it(`starts by ${title}`, async () => {
      const main = `import { a } from './a.cjs'; console.log(a, import.meta.resolve('./a.cjs').endsWith('/a.cjs'));`;
      const cwd = project({ ...APP, 'main.mjs': main, 'start.mjs': start }, 'packages');
      assert.equal(await outputOf(node, [...flags, 'main.mjs'], { cwd }), 'A true');
    });
  }

  it('starts a CommonJS entry as Node does under --require, and links in its workers', () =>
    loader.prints(
      {
        ...APP,
        'main.cjs': `console.log(require.main === module, new Error().stack.includes('ModuleJob'));
          import('./main.mjs').then(() => new (require('node:worker_threads').Worker)('./main.mjs'));`,
      },
      'true false\nA\nA',
      { host: 'packages', main: 'main.cjs', start: ['--require', 'cjs-named/register'] },
    ));

  it('finds the options however the entry is named', async () => {
    const cwd = project({
      'app/package.json': { main: 'src/main.js', type: 'module', 'cjs-named': { missing: 'undefined' } },
      'app/src/a.cjs': COMPUTED,
      'app/src/main.js': `import { c } from './a.cjs'; console.log(c);`,
    });
    symlinkSync(join(cwd, 'app/src/main.js'), join(cwd, 'link.js'));
    for (const main of ['app', 'app/src/main', 'link.js']) await loader.prints(cwd, 'undefined', { main });
    await loader.prints(join(cwd, 'app'), 'undefined', { main: '.' });
  });

  it('runs the program under the permission model without workers, with one warning where it cannot link', async () => {
    const files = {
      ...APP,
      'plain.mjs': `console.log('ran'); await import('./main.mjs').catch((error) => console.log(error.name));`,
    };
    const before = [await permissionFlag(node), '--allow-fs-read=*', '--no-warnings'];
    const { status, stdout, stderr } = await loader.hooked(files, { main: 'plain.mjs', before });
    const needsThread = !has(node, 'soundSyncHooks');
    assert.deepEqual({ status, stdout }, { status: 0, stdout: needsThread ? 'ran\nSyntaxError\n' : 'ran\nA\n' });
    assert.match(stderr, needsThread ? /^cjs-named: [^\n]*--allow-worker[^\n]*\n$/ : /^$/);
  });

  it('can be registered twice, and takes the later options', () =>
    loader.prints(
      {
        ...APP,
        'start.mjs': `import 'cjs-named/register'; import { register } from 'cjs-named/loader'; register({ missing: 'undefined' });`,
        'main.mjs': `import { a, c } from './a.cjs'; console.log(a, c);`,
      },
      'A undefined',
      { host: 'packages', after: ['--import', './start.mjs'] },
    ));

  for (const flag of [
    '--jitless',
    '--frozen-intrinsics',
    '--disallow-code-generation-from-strings',
    '--preserve-symlinks',
  ]) {
    it(`works under ${flag}`, () =>
      loader.prints(
        {
          ...APP,
          'b.cjs': LISTED,
          'main.mjs': `import { a } from './a.cjs'; import * as b from './b.cjs'; console.log(a, Object.keys(b).pop());`,
        },
        'A x',
        { before: [flag], mayWarn: true },
      ));
  }

  it("follows symlinked packages in pnpm's layout, with and without --preserve-symlinks", async () => {
    const store = 'node_modules/.pnpm/outer@1/node_modules';
    const cwd = project({
      [`${store}/outer/index.js`]: `module.exports = require('./inner');`,
      [`${store}/outer/inner.js`]: LISTED,
      'main.mjs': `import * as ns from 'outer/index.js'; import { x } from './node_modules/outer/inner.js'; console.log(Object.keys(ns).pop(), x);`,
    });
    symlinkSync(join(cwd, store, 'outer'), join(cwd, 'node_modules/outer'), 'junction');
    await loader.prints(cwd, 'x 1');
    await loader.prints(cwd, 'x 1', { before: ['--preserve-symlinks'] });
  });

  it('works in a project that may not be written to', async () => {
    const cwd = project({
      'b.cjs': LISTED,
      'main.mjs': `import * as b from './b.cjs'; console.log(Object.keys(b).pop());`,
    });
    mkdirSync(join(cwd, 'node_modules'));
    // File modes do not bind root, and Node's permission model does.
    const flags = [await permissionFlag(node), '--allow-fs-read=*', '--allow-worker'];
    await loader.prints(cwd, 'x', { before: flags, mayWarn: true });
    assert.deepEqual(readdirSync(join(cwd, 'node_modules')), []);
  });

  it('still knows what an importer spelled out after its source was dropped', () =>
    loader.prints(
      {
        ...APP,
        'huge.mjs': `/*${' '.repeat(17 * 2 ** 20)}*/`,
        'after.mjs': '',
        'main.mjs': `import './huge.mjs'; await import('./after.mjs'); const { a } = await import('./a.cjs'); console.log(a);`,
      },
      'A',
    ));

  it('links the text of --eval', () =>
    loader.prints(APP, 'A', { main: null, after: ['--input-type=module', '--eval', APP['main.mjs']] }));

  it('links a program on standard input', () =>
    loader.prints(APP, 'A', { main: null, after: ['--input-type=module'], input: APP['main.mjs'] }));

  it('reads an importer as people save it', async () => {
    const lines = ['#!/usr/bin/env node', '// caf\xe9', `import { a } from './a.cjs';`, 'console.log(a);'];
    await loader.prints({ ...APP, 'main.mjs': Buffer.from(lines.join('\r'), 'latin1') }, 'A');
    await loader.prints({ 'a.cjs': `\ufeff${COMPUTED}`, 'main.mjs': `\ufeff${lines.slice(2).join('\r\n')}` }, 'A');
  });
});

onEachNode('a child process in a folder without cjs-named', (node) => {
  const app = () =>
    installedIn(
      project({
        'a.cjs': 'const api = { a: 1 }; module.exports = api;',
        'child.mjs': `import { a } from './a.cjs'; console.log(a);`,
        'main.mjs': `import { fork } from 'node:child_process'; import { tmpdir } from 'node:os';
          fork(import.meta.dirname + '/child.mjs', { cwd: tmpdir() }).on('exit', (code) => { process.exitCode = code; });`,
      }),
    );

  for (const flags of ['--import cjs-named/register', '--import=cjs-named/register', '-r cjs-named/register']) {
    it(`inherits ${flags} from the command line and from NODE_OPTIONS`, async () => {
      const cwd = app();
      assert.equal(await outputOf(node, [...flags.split(' '), 'main.mjs'], { cwd }), '1');
      assert.equal(await outputOf(node, ['main.mjs'], { cwd, env: { NODE_OPTIONS: `--no-warnings ${flags}` } }), '1');
    });
  }
});
