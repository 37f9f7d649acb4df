// check reads a project as its tools do, and agrees with Node.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { cli, findings, json, tsconfig, WORDS } from './support/command.mjs';
import { onNode, project, REGISTER, root, run } from './support/projects.mjs';

const APP = { 'package.json': { type: 'module' }, ...WORDS };
const WITH_VITE = { 'package.json': { type: 'module', devDependencies: { vite: '*' } } };
const NODE_NEXT = tsconfig({ module: 'nodenext' });
const VERBATIM = tsconfig({ module: 'nodenext', verbatimModuleSyntax: true });
const MIXED = `import { shout, Style } from 'words'; export const style: Style = { loud: shout('a') };`;

onNode('24', 'check', (node) => {
  const files = {
    ...APP,
    'node_modules/closed/package.json': { exports: { '.': './index.js', './gone': './gone.js' } },
    'node_modules/closed/index.js': '',
    'node_modules/closed/inner.js': '',
    'node_modules/leaky/package.json': { type: 'module', main: 'index.js' },
    'node_modules/leaky/index.js': 'export const here = __dirname;',
    'plain.js': 'export const a = 1;',
    'typed.ts': 'export type T = 1; export const b = 2;',
    'wrong.cjs': 'export const a = 1;',
    'old.js': 'module.exports = 1;',
  };
  for (const [code, expected, main = 'main.js'] of [
    [`import 'closed/inner.js'`, ['unexported']],
    [`import 'closed/gone'`, ['missing']],
    [`import '#nothing'`, ['unexported']],
    [`await import('./plain')`, ['incomplete']],
    [`await import('./plain').catch(() => {})`, ['incomplete?']],
    [`try { await import('./optional.js') } catch {}`, []],
    [`import * as words from 'words'; words.shout('a')`, ['member shout']],
    [`import * as words from 'words'; export const f = () => words.shout('a')`, ['member shout?']],
    [`import * as words from 'words'; (words.shout ?? words.default.shout)('a')`, []],
    [`import * as plain from './plain.js'; if (plain.b) plain.b()`, []],
    [`(await import('words')).shout('a')`, ['member shout']],
    [`const { shout, seen } = await import('words')`, ['member shout?']],
    [`import('words').then((words) => words.shout)`, ['member shout?']],
    [`import * as words from 'words'; words()`, ['called words']],
    [`import * as words from 'words'; ((words) => words())(Date)`, []],
    [`require('words')`, ['global require']],
    [`export const f = () => __dirname`, ['global __dirname?']],
    [`typeof require === 'function' && require('words')`, []],
    [
      `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url); require('words')`,
      [],
    ],
    [`import 'leaky'`, ['node_modules/leaky/index.js: global __dirname']],
    [`import './wrong.cjs'`, ['wrong.cjs: format']],
    [`import './old.js'`, ['old.js: format']],
    [`import { b } from './typed'; b`, ['incomplete'], 'main.ts'],
    [`import { b, type T } from './typed.ts'; const c: T = b`, [], 'main.ts'],
  ]) {
    it(`has a problem just if Node fails on ${code}`, async () => {
      const cwd = project({ ...files, [main]: code });
      const { status } = await run(node, [main], { cwd });
      assert.deepEqual(await findings(cwd, main), expected);
      assert.equal(
        status === 0,
        expected.every((finding) => finding.endsWith('?')),
      );
    });
  }

  it('is not loaded by the loader, nor is its parser', async () => {
    const spy = `const vm = require('node:vm'), { Script } = vm;
      vm.Script = function (source, options) { console.log(require('node:path').basename(options.filename)); return new Script(source, options); };`;
    const cwd = project({
      ...APP,
      'spy.cjs': spy,
      'main.ts': `import * as words from 'words'; import { shout } from 'words'; Object.keys(words);`,
    });
    const { stdout } = await run(node, ['--require', './spy.cjs', ...REGISTER, 'main.ts'], { cwd });
    assert.match(stdout, /^loader\.cjs$/m);
    assert.doesNotMatch(stdout, /^(?:checking|project-source|tsconfig|html)\.cjs$/m);
    const command = await run(node, ['--require', './spy.cjs', join(root, 'dist/cli.mjs'), 'check', 'main.ts'], {
      cwd,
    });
    assert.match(command.stdout, /^project-source\.cjs$/m);
  });
});

describe('check goes by the tsconfig', { concurrency: 2 }, () => {
  const extending = {
    'base.json': { compilerOptions: { module: 'commonjs' } },
    'tsconfig.json': '{ "extends": "./base", /* c */ }',
  };
  const solution = {
    'tsconfig.json': { files: [], references: [{ path: './other.json' }, { path: './app.json' }] },
    'other.json': { compilerOptions: { module: 'commonjs' }, include: ['scripts'] },
    'app.json': { compilerOptions: { module: 'esnext' }, include: ['*.ts'] },
  };
  const bundled = tsconfig({ module: 'esnext', moduleResolution: 'bundler', noEmit: true });
  const stripped = tsconfig({ module: 'nodenext', noEmit: true, erasableSyntaxOnly: true });
  const aliased = { ...tsconfig({ module: 'nodenext', paths: { '@/*': ['./lib/*'] } }), 'lib/a.ts': MIXED };
  const metadata = tsconfig({ module: 'nodenext', experimentalDecorators: true, emitDecoratorMetadata: true });
  const injected = `import { Pool, Style } from 'words'; @Injectable() export class A { constructor(a: Pool, b: Style) {} }`;
  const called = `import * as words from 'words'; words();`;
  for (const [title, files, code, expected] of [
    ['a compiler drops a type', NODE_NEXT, MIXED, ['commonjs shout']],
    ['verbatimModuleSyntax keeps it', VERBATIM, MIXED, ['commonjs shout', 'type Style']],
    ['type stripping keeps it', stripped, MIXED, ['commonjs shout', 'type Style']],
    ['without a config it may be kept', {}, MIXED, ['commonjs shout', 'type Style?']],
    ['imports become require() by extends', extending, MIXED, []],
    ['imports become require() by the package', { ...NODE_NEXT, 'package.json': {} }, MIXED, []],
    [
      'import() stays in nodenext',
      { ...NODE_NEXT, 'package.json': {} },
      `import('words').then((w) => w.shout)`,
      ['member shout?'],
    ],
    ['a reference has the file', solution, MIXED, ['commonjs shout']],
    [
      'a bundler builds it',
      { ...bundled, ...WITH_VITE, 'a.ts': '', 'a.css': '' },
      `import './a'; import './a.css'; ${MIXED}`,
      ['commonjs shout?'],
    ],
    [
      'type stripping does not take .js for .ts',
      {
        ...tsconfig({ module: 'nodenext', noEmit: true, erasableSyntaxOnly: true, allowImportingTsExtensions: true }),
        'a.ts': '',
      },
      `import './a.js'; import './a.ts';`,
      ['incomplete'],
    ],
    [
      'tsx may run it',
      {
        ...tsconfig({ module: 'esnext', moduleResolution: 'bundler' }),
        'package.json': { type: 'module', devDependencies: { tsx: '*' } },
        'a.ts': '',
      },
      `import './a';`,
      ['incomplete?'],
    ],
    ['paths lead on', aliased, `import '@/a';`, ['incomplete', 'lib/a.ts: commonjs shout', 'alias?']],
    [
      'a dropped import needs its extension too',
      { ...NODE_NEXT, 'a.ts': 'export type A = 1' },
      `import { A } from './a'; import type { B } from './nowhere'; let a: A | B;`,
      ['incomplete'],
    ],
    ['a re-export is a value or a type', NODE_NEXT, `export { shout, Style } from 'words';`, ['commonjs shout']],
    [
      "a type of the project's own is kept",
      { ...VERBATIM, 'a.ts': 'export type A = 1' },
      `export { A } from './a.js';`,
      ['type A'],
    ],
    ['metadata makes a value of a class', metadata, injected, ['commonjs Pool']],
    [
      'esModuleInterop makes a namespace',
      tsconfig({ module: 'commonjs', esModuleInterop: true }),
      called,
      ['called words'],
    ],
    ['without it the module is called', tsconfig({ module: 'commonjs' }), called, []],
  ]) {
    it(title, async () =>
      assert.deepEqual(await findings(project({ ...APP, ...files, 'main.ts': code }), 'main.ts'), expected),
    );
  }

  const forBundler = `import './a'; import './a.css'; import { shout } from 'words';`;
  const forNode = ['incomplete', 'asset', 'commonjs shout'];
  for (const [title, folder, files, expected] of [
    ['in src is left to the bundler', 'src', WITH_VITE, ['commonjs shout?']],
    ['elsewhere is for Node', 'scripts', WITH_VITE, forNode],
    ['under a jsconfig is left to the bundler', 'app', { ...WITH_VITE, 'jsconfig.json': {} }, ['commonjs shout?']],
    ['in src is for Node without a bundler', 'src', {}, forNode],
    [
      'in src is for Node if a script runs it',
      'src',
      { 'package.json': { ...WITH_VITE['package.json'], scripts: { start: 'node src/main.js' } } },
      forNode,
    ],
  ]) {
    it(`JavaScript ${title}`, async () => {
      const sources = { [`${folder}/main.js`]: forBundler, [`${folder}/a.js`]: '', [`${folder}/a.css`]: '' };
      assert.deepEqual(await findings(project({ ...APP, ...files, ...sources }), `${folder}/main.js`), expected);
    });
  }

  it('reads TSX, Vue and Svelte, and names each file that it skips', async () => {
    const script = `<script lang="ts">\n${MIXED}\nimport './Other.vue'</script>`;
    const cwd = project({
      ...APP,
      'a.tsx': `${MIXED} <b>it's {1}</b>`,
      'b.vue': `<template><p v-if="a < 1">it's</p></template>\n${script}`,
      'c.svelte': `${script}\n{#if a}<p>it's</p>{/if}`,
      'd.astro': '---\n---',
      'e.ts': 'let a b',
    });
    assert.deepEqual(
      await findings(cwd),
      ['a.tsx', 'b.vue', 'c.svelte'].map((file) => `${file}: commonjs shout`),
    );
    const { problems, skipped } = await json(cwd, 'check');
    assert.deepEqual(
      [problems.map(({ line }) => line), skipped.map(({ isError }) => isError)],
      [
        [1, 3, 2],
        [false, true],
      ],
    );
    assert.match(
      (await cli(cwd, 'check')).stdout,
      /^d\.astro skipped: [\s\S]*^e\.ts skipped: Cannot parse[\s\S]*2 skipped files\)\.$/m,
    );
    const statusOf = async (...args) => (await cli(cwd, 'check', ...args)).status;
    assert.deepEqual(
      [await statusOf('d.astro'), await statusOf('d.astro', '--strict'), await statusOf('d.astro', 'e.ts')],
      [0, 1, 1],
    );
  });
});

describe('check on a package', { concurrency: 2 }, () => {
  const BAD = `import { shout } from 'words';`;
  const packageWith = (manifest, files) =>
    project({ ...APP, 'package.json': { type: 'module', ...manifest }, ...files });

  it('takes only the conditions and the subpaths that Node does', async () => {
    const exports = {
      '.': {
        types: './no.d.ts',
        browser: './bad.js',
        node: { import: './good.js', require: './good.cjs' },
        default: './bad.js',
      },
      './all/*': './all/*.js',
      './all/private/*': null,
    };
    const files = { 'good.js': '', 'good.cjs': '', 'bad.js': BAD, 'all/a.js': BAD, 'all/private/b.js': BAD };
    assert.deepEqual(await findings(packageWith({ exports }, files)), ['all/a.js: commonjs shout']);
  });

  for (const [manifest, expected] of [
    [{ exports: { '.': './lib/gone.js', './a': './lib/a.js' } }, 'package.json: missing'],
    [{ main: 'lib/a.js', bin: { tool: 'lib/gone.js' } }, 'package.json: missing'],
    [{ main: 'dist/a.js', scripts: { build: 'tsc' } }, 'package.json: missing?'],
    [{ main: 'index.js' }, 'package.json: missing?'],
    [{ main: 'lib/old.js' }, 'lib/old.js: format'],
  ]) {
    it(`finds ${expected} for ${JSON.stringify(manifest)}`, async () => {
      const cwd = packageWith(manifest, {
        'lib/a.js': '',
        ...(manifest.main === 'lib/old.js' && { 'lib/old.js': 'exports.a = 1' }),
      });
      assert.deepEqual(await findings(cwd), [expected]);
    });
  }

  it('only warns of a linked package that is not built', async () => {
    const cwd = project({ ...APP, 'kit/package.json': { main: 'dist/index.js' }, 'main.js': `import 'kit';` });
    symlinkSync(join(cwd, 'kit'), join(cwd, 'node_modules/kit'), 'junction');
    assert.deepEqual(await findings(cwd, 'main.js'), ['missing?']);
  });

  it('finds nothing in rxjs and lodash, given by their names', async () => {
    const { files, problems, warnings } = await json(project({}, 'packages'), 'check', 'rxjs', 'lodash');
    assert.deepEqual([problems, warnings, files > 200], [[], [], true]);
  });

  it('takes globs, --ignore and --strict', async () => {
    const cwd = packageWith(
      {},
      { 'src/a.js': BAD, 'src/a.test.js': BAD, 'src/deep/b.js': BAD, 'late.js': 'export default () => require' },
    );
    const filesOf = async (...args) => (await findings(cwd, ...args)).map((finding) => finding.split(':')[0]);
    assert.deepEqual(await filesOf('src/*.js'), ['src/a.js', 'src/a.test.js']);
    assert.deepEqual(await filesOf('src/**/*.js', '--ignore', '*.test.js'), ['src/a.js', 'src/deep/b.js']);
    assert.deepEqual(await filesOf('src', '--ignore', './src/deep/', '--ignore', 'src/a.js'), ['src/a.test.js']);
    assert.equal((await json(cwd, 'check', 'src', '--ignore', 'deep')).ignored, 1);
    assert.equal((await json(cwd, 'check', 'src', '--ignore', '/src/deep')).ignored, 1);
    assert.match((await cli(cwd, 'check', 'src', '--ignore', '!deep')).stderr, /takes no negated pattern/);
    assert.match((await cli(cwd, 'check', 'src', '--ignore', 'src')).stdout, /^Nothing was checked/);
    assert.deepEqual(
      [(await cli(cwd, 'check', 'late.js')).status, (await cli(cwd, 'check', 'late.js', '--strict')).status],
      [0, 1],
    );
  });

  it('takes packages by a glob, or by their package.json', async () => {
    const cwd = packageWith(
      {},
      { 'packages/a/package.json': { main: 'a.mjs' }, 'packages/a/a.mjs': BAD, 'packages/a/unused.mjs': BAD },
    );
    for (const argument of ['packages/*', 'packages/a/package.json'])
      assert.deepEqual(await findings(cwd, argument), ['packages/a/a.mjs: commonjs shout']);
  });

  it('does not call a program sound whose import it could not check', async () => {
    const { stdout } = await cli(packageWith({}, { 'main.js': `import 'bun:test';` }), 'check', 'main.js');
    assert.match(stdout, /not checked: "bun:test"[\s\S]*^Nothing that was checked is certain to fail/m);
  });

  it('groups its findings by package, and shows ten of each unless told otherwise', async () => {
    const many = Array.from({ length: 25 }, (_, index) => `import { shout as s${index} } from 'words';`).join('\n');
    const cwd = packageWith(
      { name: 'app' },
      { 'node_modules/noisy/index.mjs': many, 'main.js': `import 'noisy/index.mjs'; ${BAD}` },
    );
    const { stdout } = await cli(cwd, 'check', 'main.js');
    assert.match(
      stdout,
      /^app: 1 problem\n[\s\S]*^noisy: 25 problems\n[\s\S]*^… and 15 more problems[\s\S]*refuse 26 imports/m,
    );
    const shown = (text) => text.match(/ refused: /g).length;
    assert.deepEqual([shown(stdout), shown((await cli(cwd, 'check', 'main.js', '--all')).stdout)], [11, 26]);
  });
});
