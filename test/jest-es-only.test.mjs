// ES-only packages in CommonJS Jest. Where Node can say what is right, its own `require()` does.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { esGraph, OBSERVE_GRAPH } from './support/es-graphs.mjs';
import { expectAsInNode, installed, jestOn, TO_COMMONJS, wrapped } from './support/jest.mjs';
import { onNode, write } from './support/projects.mjs';

const quote = JSON.stringify;
const PRESET = { preset: 'cjs-named' };
const NO_FLAG = { esm: false };

/** The key is a package's name. The value has its files, an expression over `m`, and any fields of its package.json. */
const RULES = {
  live: [
    { 'index.js': `export let count = 0; export const raise = () => ++count;` },
    `[m.count, m.raise(), m.count, Object.keys(m), m[Symbol.toStringTag]]`,
  ],
  'string-names': [{ 'index.js': `const a = 1; export { a as 'a b', a as '__proto__' };` }, `Object.entries(m)`],
  meta: [
    {
      'index.js': `const { url, filename, dirname } = import.meta;
        export const seen = [url, filename, dirname, import.meta.resolve('./other.js'), import.meta.resolve('live'), import.meta.resolve('fs')];`,
    },
    'm.seen',
  ],
  json: [{ 'index.js': `export { default } from './a.json' with { type: 'json' };`, 'a.json': { a: 1 } }, 'm.default'],
  'private-imports': [
    {
      'index.js': `export { build } from '#build';`,
      'import.js': `export const build = 'import';`,
      'require.cjs': `exports.build = 'require';`,
    },
    'm.build',
    { imports: { '#build': { require: './require.cjs', import: './import.js' } } },
  ],
  'import-call': [
    {
      'index.js': `export const load = (name) => import(name);`,
      'late.js': `export default 'late';`,
      'needy.cjs': `require('absent');`,
    },
    `[(await m.load('./late.js')).default, ...(await Promise.all(['absent', './absent.js', './needy.cjs'].map((name) => m.load(name).catch(({ code }) => code))))]`,
  ],
  'own-wrapper-names': [
    {
      'index.js': `import { createRequire } from 'node:module';
        const require = createRequire(import.meta.url), __dirname = 'own'; let module = 1; function exports() {}
        export const seen = [require('./a.cjs'), __dirname, module, typeof exports, typeof __filename, typeof this];`,
      'a.cjs': 'module.exports = 5;',
    },
    'm.seen',
  ],
  'module-exports-marker': [{ 'index.js': `const a = [1]; export { a as 'module.exports' }; export default 2;` }, 'm'],
  'commonjs-default': [
    {
      'index.js': `import whole, { named } from './compiled.cjs'; export const seen = [typeof whole, whole.default, named];`,
      'compiled.cjs': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 1; exports.named = 2;`,
    },
    'm.seen',
  ],
  scopes: [
    {
      'index.js': `import { count, raise as call } from 'live'
        const shadow = (count) => count, object = { count: 'key', call }
        call
        ;{ let call = 'block'; object.block = call }
        class A { count = typeof count; static [typeof call] = 1 }
        count: for (const each of [1]) break count
        export const seen = [shadow('parameter'), Object.keys(object), new A().count, Object.keys(A), typeof call\`\`]`,
    },
    'm.seen',
  ],
  'shorthand-proto': [
    { 'index.js': `import { count as __proto__ } from 'live'; export const keys = Object.keys({ __proto__ });` },
    'm.keys',
  ],
  'function-names': [
    {
      'index.js': `const holder = {}; holder.caller = function () { return new Error().stack.split('\\n')[1].trim().split(' ')[1].replace('Object.<anonymous>.', ''); };
        export const inStack = (0, holder.caller)();
        export { default as arrow } from './arrow.js'; export { default as type } from './class.js';
        export { default as inner } from './inner.js'; export { default as chosen } from './chosen.js';`,
      'arrow.js': 'export default () => {}',
      'class.js': 'export default class {}\n[0]',
      'inner.js': `export default (function () { return '${'long '.repeat(200)}'; });`,
      'chosen.js': 'export default 0 || function () {}\nvoid 0',
    },
    '[m.inStack, m.arrow.name, m.type.name, m.inner.name, m.chosen.name]',
  ],
  hashbang: [{ 'index.js': `#!/usr/bin/env node\r\nexport default function () {} // the end` }, 'm.default.name'],
  untyped: [{ 'index.js': `export const a = 1;` }, 'm.a', { type: undefined }],
};

const REAL_PACKAGES = {
  'lodash-es': `m.chunk([1, 2, 3], 2)`,
  nanoid: `m.customAlphabet('a', 3)()`,
  chalk: `new m.Chalk({ level: 1 }).red('a')`,
};

/** Returns the files with an extension in our part of Jest's cache. */
const cacheFiles = (cwd, extension) =>
  readdirSync(join(cwd, '.cache/cjs-named'))
    .filter((name) => name.endsWith(extension))
    .map((name) => join(cwd, '.cache/cjs-named', name));

const requiring = (name, expression) => [name, `async () => { const m = require('${name}'); return ${expression}; }`];

for (const [host, version] of [
  ['jest29', '20.19.0'],
  ['jest30', '26'],
]) {
  onNode(version, `ES-only packages in ${host}`, (node) => {
    const jest = jestOn(node, host);
    const project = (files) => jest.project({ ...wrapped(), ...files }, false);
    const passes = (cwd, count, options) => jest.passes(cwd, 'with.config.cjs', count, { ...NO_FLAG, ...options });

    it("gives what Node's require() gives, from a cold cache and a warm one", async () => {
      const packages = Object.entries(RULES).map(([name, [files, , manifest]]) => installed(name, files, manifest));
      const cases = [
        ...Object.entries(RULES).map(([name, [, expression]]) => requiring(name, expression)),
        ...Object.entries(REAL_PACKAGES).map(([name, expression]) => requiring(name, expression)),
      ];
      const cwd = await expectAsInNode(project(Object.assign({}, ...packages)), cases);
      assert.equal((await jest.start(cwd, {}, NO_FLAG)).numPassedTests, 0);
      await passes(cwd, cases.length);
      await jest.passes(cwd, PRESET, cases.length, NO_FLAG);
    });

    it('converts a file once, and again when it has changed', async () => {
      const files = (value) => ({
        ...installed('patched', {
          'index.js': `export * from './value.js';`,
          'value.js': `export const a = ${value};`,
        }),
        'a.test.js': `test('a', () => expect(require('patched').a).toBe(${value}));`,
      });
      const cwd = project(files(1));
      const entries = () => cacheFiles(cwd, '.log').flatMap((log) => readFileSync(log, 'utf8').trim().split('\n'));
      for (const [value, count] of [
        [1, 2],
        [1, 2],
        [2, 3],
      ]) {
        await passes(write(cwd, files(value)), 1);
        assert.equal(entries().length, count);
      }
    });

    it('has the same stack, defaults and mocks from a cold cache, a warm one and a damaged one', async () => {
      const source = `import icon from './icon.cjs'; import { roll } from 'dice'; export const seen = ['ä😀', icon(), roll()], fail = () => { roll(); throw new Error('no'); };`;
      const cwd = project({
        ...installed('dice', { 'index.js': 'export const roll = () => 4;' }),
        ...installed(
          'widgets',
          {
            'index.js': `export * from './inner.js';`,
            'inner.js': source,
            'icon.cjs': 'exports.__esModule = true; exports.default = () => 1;',
          },
          { type: undefined },
        ),
        'a.test.js': `test('a', () => {
          expect(require('widgets').seen).toEqual(['ä😀', 1, 4]);
          let stack; try { require('widgets').fail(); } catch (error) { ({ stack } = error); }
          expect(stack).toContain('inner.js:1:${source.indexOf('new Error') + 1})');
          jest.resetModules();
          jest.doMock('dice', () => ({ roll: () => 6 }));
          expect(require('widgets').seen[2]).toBe(6);
        });`,
      });
      await passes(cwd, 1);
      await passes(cwd, 1);
      for (const file of cacheFiles(cwd, ''))
        writeFileSync(file, readFileSync(file, 'utf8').replaceAll('1', '2').replaceAll('A', 'C'));
      await passes(cwd, 1);
    });

    it('reads a byte order mark and bytes that are no UTF-8 as Node does', async () => {
      const cwd = project(
        installed('encoded', {
          'index.js': `export * from './marked.js'; export * from './latin.js';`,
          'marked.js': `\ufeffexport const marked = 'ä😀';`,
          'latin.js': Buffer.from(`export const latin = 'ä', cut = '\xf0\x9f';`, 'latin1'),
        }),
      );
      await expectAsInNode(cwd, [requiring('encoded', '[m.marked, m.latin, m.cut]')]);
      await passes(cwd, 1);
    });

    it("links seeded module graphs as Node's require() does", async () => {
      const seeds = Array.from({ length: 300 }, (_, index) => index + (host === 'jest29' ? 0 : 1000));
      const files = Object.assign({}, ...seeds.map((seed) => installed(`graph${seed}`, esGraph(seed))));
      const cases = seeds.map((seed) => [
        `seed ${seed}`,
        `async () => require('./observe.cjs')(() => require('graph${seed}/m0.js'))`,
      ]);
      const cwd = project({ ...files, 'observe.cjs': `module.exports = ${OBSERVE_GRAPH};` });
      await expectAsInNode(cwd, cases);
      await passes(cwd, seeds.length);
    });

    it('loads a package that has only an import condition, the second marker, and import syntax with no Babel config', () =>
      passes(
        project({
          ...installed('only', { 'a.js': 'export const a = 1;' }, { exports: { import: './a.js' } }),
          ...installed('unwrap', { 'index.js': `export default 'whole'; export const __cjsUnwrapDefault = true;` }),
          ...installed('builds', { 'index.js': `export { build } from 'dual'; export { place } from 'anywhere';` }),
          ...installed(
            'anywhere',
            { 'node.js': `export const place = 'node';`, 'other.js': `export const place = 'other';` },
            { exports: { node: './node.js', default: './other.js' } },
          ),
          ...installed(
            'dual',
            { 'node.js': `export const build = 'node';`, 'browser.js': `export const build = 'browser';` },
            { exports: { browser: { import: './browser.js' }, import: './node.js' } },
          ),
          'required.test.js': `test('a', async () => expect([require('only').a, require('unwrap'), (await import('only')).a]).toEqual([1, 'whole', 1]));`,
          'imported.test.js': `import { a } from 'only'; import * as unwrap from 'unwrap'; import { build } from 'builds';
            test('a', () => expect([a, unwrap.default, build]).toEqual([1, 'whole', 'node']));`,
          'dom.test.js': `/** @jest-environment jsdom */\ntest('a', () => expect({ ...require('builds') }).toEqual({ build: 'browser', place: 'other' }));`,
        }),
        3,
      ));

    for (const [title, babel] of [
      ['no Babel config', {}],
      ['Babel', TO_COMMONJS],
    ]) {
      it(`mocks, spies on and maps a package and its inner imports, with ${title}`, () =>
        passes(
          project({
            ...babel,
            ...wrapped(`{ moduleNameMapper: { '^mapped$': '<rootDir>/stand-in.js' } }`),
            ...installed('dice', {
              'index.js': `export const roll = () => 4; export default class Die { throw() { return 1; } }`,
            }),
            ...installed('game', {
              'index.js': `import { roll } from 'dice'; import { readFileSync } from 'node:fs'; export { name } from 'mapped';
                export const play = () => roll(); export const read = () => readFileSync('absent');`,
            }),
            'stand-in.js': `exports.name = 'stand-in';`,
            'factory.test.js': `import { play, name } from 'game'; jest.mock('dice', () => ({ roll: () => 6 }));
              test('a', () => expect([play(), name, jest.requireActual('dice').roll()]).toEqual([6, 'stand-in', 4]));`,
            'partial.test.js': `import Die, { roll } from 'dice'; jest.mock('dice', () => ({ ...jest.requireActual('dice'), roll: () => 6 }));
              test('a', () => expect([roll(), new Die().throw()]).toEqual([6, 1]));`,
            'automock.test.js': `import Die, { roll } from 'dice'; import { play } from 'game'; jest.mock('dice');
              test('a', () => { roll.mockReturnValue(2); expect([play(), new Die().throw()]).toEqual([2, undefined]); });`,
            'spy.test.js': `import * as dice from 'dice'; import fs from 'node:fs'; import { play, read } from 'game';
              test('a', () => {
                jest.spyOn(dice, 'roll').mockReturnValue(3);
                jest.spyOn(fs, 'readFileSync').mockReturnValueOnce('text');
                expect([play(), read()]).toEqual([3, 'text']);
                jest.restoreAllMocks();
                expect(play()).toBe(4);
              });`,
            'isolated.test.js': `test('a', () => { const first = require('dice'); jest.resetModules(); expect(require('dice').roll).not.toBe(first.roll); });`,
          }),
          5,
        ));
    }

    it('applies moduleNameMapper to the specifier of an inner import, and not to the path of its build', () =>
      passes(
        project({
          ...wrapped(`{ moduleNameMapper: { 'src/(.*)': '<rootDir>/app/$1' } }`),
          ...installed('user', { 'index.js': `export { build } from 'dual'; export { name } from 'single';` }),
          ...installed(
            'dual',
            { 'src/a.js': `export const build = 'import';`, 'a.cjs': `exports.build = 'require';` },
            { exports: { import: './src/a.js', require: './a.cjs' } },
          ),
          ...installed('single', { 'src/b.js': `export const name = 'single';` }, { main: 'src/b.js' }),
          'app/b.js': `exports.name = 'app';`,
          'a.test.js': `test('a', () => expect([{ ...require('user') }, require('src/b.js').name]).toEqual([{ build: 'import', name: 'single' }, 'app']));`,
        }),
        1,
      ));

    it('gives a relative import one instance of a linked file, and a file that is newer than its neighbours', () => {
      const cwd = project({
        ...installed('linking', {
          'index.js': `import a from './real/a.js'; import b from './link.js'; import c from './linked/a.js';
            export const isOne = a === b && a === c, load = (name) => import(name);`,
          'real/a.js': 'export default {};',
        }),
        'a.test.js': `test('a', async () => {
          const { isOne, load } = require('linking');
          require('fs').writeFileSync('node_modules/linking/late.js', 'export default 1;');
          expect([isOne, (await load('./late.js')).default]).toEqual([true, 1]);
        });`,
      });
      const root = join(cwd, 'node_modules/linking');
      symlinkSync(join(root, 'real/a.js'), join(root, 'link.js'));
      symlinkSync(join(root, 'real'), join(root, 'linked'), 'junction');
      return passes(cwd, 1);
    });

    for (const [title, config] of [
      ['moduleNameMapper', { moduleNameMapper: { '^\\./node\\.js$': './native.js' } }],
      ['a custom resolver', { resolver: '<rootDir>/resolver.js' }],
    ]) {
      it(`lets ${title} redirect a relative import of a file that exists`, () =>
        passes(
          project({
            ...wrapped(quote(config)),
            ...installed('platforms', {
              'index.js': `export { platform } from './node.js';`,
              'node.js': `export const platform = 'node';`,
              'native.js': `export const platform = 'native';`,
            }),
            'resolver.js': `module.exports = (name, options) => options.defaultResolver(name === './node.js' ? './native.js' : name, options);`,
            'a.test.js': `test('a', () => expect(require('platforms').platform).toBe('native'));`,
          }),
          1,
        ));
    }

    it('gives a default import the default of the file that moduleNameMapper puts in the place of an ES module', () =>
      passes(
        project({
          ...TO_COMMONJS,
          ...wrapped(
            quote({
              moduleNameMapper: {
                '^one$': '<rootDir>/one.js',
                '^dual$': '<rootDir>/node_modules/dual/a.cjs',
                '^(\\..*)\\.js$': '$1',
              },
            }),
          ),
          ...installed('user', {
            'index.js': `import one from 'one'; import dual from 'dual'; import whole from './lib/compiled.js'; export const seen = [one, dual, whole.default];`,
            'lib/package.json': {},
            'lib/compiled.js': `exports.__esModule = true; exports.default = 'inner';`,
          }),
          ...installed('one', { 'index.js': `export default 'real';` }),
          ...installed(
            'dual',
            { 'a.js': `export default 'import';`, 'a.cjs': `exports.__esModule = true; exports.default = 'require';` },
            { exports: { import: './a.js', require: './a.cjs' } },
          ),
          'one.js': `export default 'stand-in';`,
          'a.test.js': `test('a', () => expect(require('user').seen).toEqual(['stand-in', 'require', 'inner']));`,
        }),
        1,
      ));

    it("gives a package the test's own instance of a peer, and a build for bundlers the default that it needs", () => {
      const files = {
        ...installed(
          'store',
          { 'index.js': 'export default {};', 'index.cjs': 'exports.__esModule = true; exports.default = {};' },
          { exports: { import: './index.js', require: './index.cjs' } },
        ),
        ...installed(
          'plugin',
          { 'index.js': `export { default as store } from 'store';` },
          { name: 'plugin', peerDependencies: { store: '*' } },
        ),
        ...installed('user', { 'index.js': `export { default as store } from 'store';` }, { name: 'user' }),
        ...installed(
          'widgets',
          {
            'index.js': `import icon from './icon.cjs'; export const drawn = icon();`,
            'icon.cjs': 'exports.__esModule = true; exports.default = () => 1;',
          },
          { type: undefined },
        ),
        'required.test.js': `test('a', () => {
          expect([require('plugin').store === require('store').default, require('user').store === require('store').default]).toEqual([true, false]);
          expect(require('widgets').drawn).toBe(1);
        });`,
        'first.test.js': `import own from 'store'; import { store } from 'plugin'; test('a', () => expect(store).toBe(own));`,
        'second.test.js': `import { store } from 'plugin'; import own from 'store'; test('a', () => expect(store).toBe(own));`,
      };
      return passes(project(files), 3);
    });

    it("gives a require() the default that it needs under interop: 'auto', and an import the module as it is", () =>
      passes(
        project({
          ...TO_COMMONJS,
          ...wrapped('{}', `{ interop: 'auto' }`),
          'member.test.js': `const chalk = require('chalk'); test('a', () => expect(typeof chalk.red).toBe('function'));`,
          'default.test.js': `const chalk = require('chalk'); test('a', () => expect([chalk.red, typeof chalk.default.red]).toEqual([undefined, 'function']));`,
          'import.test.js': `import { red } from 'chalk'; test('a', () => expect(red).toBe(undefined));`,
        }),
        3,
      ));

    it('shows no frame of ours in the error of a module that fails to load', async () => {
      const cwd = project({ 'failing.js': `throw new Error('no');`, 'a.test.js': `require('./failing.js');` });
      const { failures } = await jest.start(cwd, 'with.config.cjs', NO_FLAG);
      assert.deepEqual(failures.match(/[\w.]+(?=:\d+:\d+)/g), ['failing.js', 'a.test.js']);
    });

    if (host === 'jest29') {
      it("lets a caller fall back on import() under Jest's flag, as it did without us", () => {
        const test = `const load = (name) => { try { return require(name); } catch (error) { if (error.code === 'ERR_REQUIRE_ESM') return import(name); } };
          test('a', async () => expect(await load('nanoid')).toBe(await import('nanoid')));`;
        return passes(project({ 'a.test.js': test }), 1, { esm: true });
      });
    }

    it("keeps a file's lines and columns in a stack trace, and names a top-level await", async () => {
      const source = `import { join } from 'node:path'; export const fail = () => { join('a'); throw new Error('no'); };`;
      const cwd = project({
        ...installed('failing', { 'index.js': `${source}\n  export function outer() { fail(); }` }),
        ...installed('waiting', { 'index.js': `import './inner.js';`, 'inner.js': `export {};\nawait 0;` }),
        'a.test.js': `test('stack', () => {
            let stack; try { require('failing').outer(); } catch (error) { ({ stack } = error); }
            expect(stack.match(/index\\.js:\\d+:\\d+/g).slice(0, 2)).toEqual(['index.js:1:${source.indexOf('new Error') + 1}', 'index.js:2:29']);
          });
          test('await', () => expect(() => require('waiting')).toThrow(/inner\\.js:2 has a top-level await/));`,
      });
      await passes(cwd, 2);
    });

    it("leaves a file to the user's transformer, and is off with repair: false", async () => {
      const cwd = project({
        ...installed('taken', { 'index.js': `export const by = 'us';` }),
        ...installed('left', { 'index.js': `export const by = 'us';` }),
        ...wrapped(`{ transform: { taken: './compile.cjs' }, transformIgnorePatterns: ['node_modules/(?!taken)'] }`),
        'compile.cjs': `exports.process = () => ({ code: 'exports.by = "the user";' });`,
        'a.test.js': `test('a', () => expect([require('taken').by, require('left').by]).toEqual(['the user', 'us']));`,
      });
      await passes(cwd, 1);
      write(cwd, wrapped('{}', '{ repair: false }'));
      assert.match((await jest.start(cwd, 'with.config.cjs', NO_FLAG)).failures, /Unexpected token 'export'|ES Module/);
    });

    it('gives import.meta to a file that Babel has compiled, which keeps its exports', async () => {
      const source = `import { basename } from 'node:path';
        export const name = basename(import.meta.filename), isOne = import.meta === import.meta;
        export const load = () => import('node:os');
        export function self() { return this; }`;
      const cwd = project({
        ...TO_COMMONJS,
        ...installed('listed', { 'index.js': source }),
        ...wrapped(`{ transformIgnorePatterns: ['node_modules/(?!listed)'] }`),
        'index.js': source,
        'a.test.js': `test.each(['listed', './index.js'])('%s', async (specifier) => {
            const { name, isOne, load, self } = require(specifier);
            expect([name, isOne, (await load()).EOL, self()]).toEqual(['index.js', true, require('os').EOL, undefined]);
          });`,
      });
      await passes(cwd, 2);
    });

    for (const coverageProvider of ['babel', 'v8']) {
      it(`counts a converted file of the project for ${coverageProvider} coverage`, async () => {
        const cwd = project({
          ...wrapped(quote({ collectCoverage: true, coverageProvider, coverageReporters: ['json'] })),
          'used.js': `import { sep } from 'node:path';\nexport function called() {\n  return sep;\n}\nexport function unused() {\n  return sep;\n}\n`,
          'a.test.js': `test('a', () => expect(require('./used.js').called()).toHaveLength(1));`,
        });
        await passes(cwd, 1);
        const { fnMap, f } = JSON.parse(readFileSync(join(cwd, 'coverage/coverage-final.json')))[join(cwd, 'used.js')];
        const counts = Object.entries(fnMap).map(([id, { name, loc }]) => `${name}:${loc.start.line}=${f[id]}`);
        assert.deepEqual(counts, ['called:2=1', 'unused:5=0']);
      });
    }
  });
}
