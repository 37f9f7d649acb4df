// Tests that passed in Jest without us pass with us, and withCjsNamed compiles each file as before.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { jestOn } from './support/jest.mjs';
import { onNode, write } from './support/projects.mjs';

const JEST = `import { jest } from '@jest/globals';`;
const TO_COMMONJS = { 'babel.config.json': { plugins: ['@babel/plugin-transform-modules-commonjs'] } };
/** No Jest links `inherited`. */
const LIBRARY = (word) => `module.exports = Object.create({ inherited: '${word}' }); module.exports.own = '${word}';`;
const NAMED_TEST = `import { inherited } from './library.cjs'; test('named', () => expect(inherited).toBe('real'));`;
const MODERN = { 'package.json': { name: 'modern', main: 'index.js' }, 'index.js': 'export const answer = 42;' };
const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

/** plain.config.cjs, and with.config.cjs, which wraps it. */
const configs = (source) => ({
  'plain.config.cjs': `module.exports = ${source};`,
  'with.config.cjs': `module.exports = require('cjs-named/jest-config').withCjsNamed(require('./plain.config.cjs'));`,
});
/** A transformer that replaces a word with its option. */
const REPLACER = `exports.createTransformer = ({ answer }) => ({ process: (text) => ({ code: text.replace('ANSWER', answer) }) });`;

for (const [host, version] of [
  ['jest29', '20.19.0'],
  ['jest30', '24'],
]) {
  onNode(version, `unchanged tests in ${host}`, (node) => {
    const jest = jestOn(node, host);

    /** `count` tests pass without us; with us, so do those of `more`, and nothing is printed. */
    async function passesBoth(cwd, count, { more = {}, folder = '.', ...options } = {}) {
      await jest.passes(cwd, `${folder}/plain.config.cjs`, count, options);
      const added = Object.keys(more).filter((name) => name.includes('.test.')).length;
      const { stderr } = await jest.passes(write(cwd, more), `${folder}/with.config.cjs`, count + added, options);
      assert.doesNotMatch(stderr, /cjs-named/);
    }

    it('gives each test file an installed script as it is by then', async () => {
      const testFor = (time) => `const fs = require('fs'), path = __dirname + '/node_modules/made.js';
        test('a', () => {
          fs.writeFileSync(path, 'module.exports = ${time};');
          fs.utimesSync(path, ${time}, ${time});
          expect(require(path)).toBe(${time});
        });`;
      const cwd = jest.project(
        {
          ...configs('{ maxWorkers: 1 }'),
          'node_modules/made.js': '',
          'a.test.js': testFor(1000),
          'b.test.js': testFor(2000),
        },
        false,
      );
      await passesBoth(cwd, 2, { esm: false });
    });

    it('leaves conditions, mocks and parallel imports to Jest', async () => {
      const cwd = jest.project({
        ...configs('{ transform: {} }'),
        'node_modules/dual/package.json': { exports: { browser: './browser.js', default: './index.js' } },
        'node_modules/dual/browser.js': LIBRARY('browser'),
        'node_modules/dual/index.js': LIBRARY('node'),
        'node_modules/mailer/package.json': {},
        'node_modules/mailer/index.js': LIBRARY('real'),
        'node_modules/other/package.json': {},
        'node_modules/other/index.js': LIBRARY('real'),
        'src/__mocks__/mailer.js': LIBRARY('mock'),
        'src/package.json': { type: 'commonjs' },
        'mails.js': `export { own, inherited } from 'mailer';`,
        'first.js': `export { own } from 'other';`,
        'second.js': `export { own } from 'other';`,
        'dom.test.js': `/** @jest-environment jsdom */\nimport { own } from 'dual'; test('a', () => expect(own).toBe('browser'));`,
        'manual.test.js': `${JEST} jest.unstable_mockModule('mailer', () => ({ own: 'mock', inherited: 'mock' }));
          test('a', async () => { const { own, inherited } = await import('./mails.js'); expect([own, inherited]).toEqual(['mock', 'mock']); });`,
        'factory.test.js': `${JEST} jest.unstable_mockModule('other', () => ({ default: { inner: 1 }, own: 1 }));
          test('a', async () => expect(Object.keys(await import('other')).sort()).toEqual(['default', 'own']));`,
        'parallel.test.js': `test('a', async () => expect((await Promise.all([import('./first.js'), import('./second.js')])).map(({ own }) => own)).toEqual(['real', 'real']));`,
        'hoisting.test.js': `${JEST} import { createRequire } from 'node:module';
          test('a', () => { jest.mock('other', () => 'stubbed'); expect(createRequire(import.meta.url)('other')).toBe('stubbed'); });`,
      });
      const more = {
        'third.js': `export { inherited } from 'other';`,
        'fourth.js': `export { inherited } from 'other';`,
        'named.test.js': `/** @jest-environment jsdom */\nconst early = dual; import { inherited as dual } from 'dual'; import { inherited } from 'mailer';
          const Object = 0, Symbol = 0, require = 0, globalThis = 0, Function = 0, Set = 0, Map = 0; import * as other from 'other';
          test('a', async () => {
            const both = await Promise.all([import('./third.js'), import('./fourth.js')]);
            expect([early, inherited, other.inherited, ...both.map((each) => each.inherited)]).toEqual(['browser', 'real', 'real', 'real', 'real']);
          });`,
      };
      await passesBoth(cwd, 5, { more });
    });

    it("shows the user's compiler and the user's code no edit of ours", async () => {
      const test = `const load = (name) => require(name), source = String(load);
        test('text', () => expect(source).toBe('(name) => require(name)'));
        test('a file that is written late', () => {
          require('fs').writeFileSync(__dirname + '/late.js', 'module.exports = 1;');
          expect(require('./late.js')).toBe(1);
          require('fs').rmSync(__dirname + '/late.js');
        });
        test('mocked built-ins', () => {
          for (const name of ['module', 'fs', 'path']) jest.doMock(name, () => ({}));
          expect(load('./plain.js')).toBe(2);
        });
        test('globals', () => expect(Object.keys(globalThis).filter((key) => key.includes('cjs-named'))).toEqual([]));`;
      const cwd = jest.project(
        {
          ...configs(`{ transform: { '\\\\.js$': './strict.cjs' } }`),
          'strict.cjs': `exports.process = (code, path) => {
            require('assert').equal(code, require('fs').readFileSync(path, 'utf8'));
            return { code };
          };`,
          'plain.js': `module.exports = require('./two' + '.js');`,
          'two.js': 'module.exports = 2;',
          'a.test.js': test,
        },
        false,
      );
      await passesBoth(cwd, 4, { esm: false });
    });

    it('edits every form of import, under automock and in isolation too', async () => {
      const cwd = jest.project({
        'library.cjs': `${LIBRARY('real')} module.exports.run = () => 'ran'; Object.assign(module.exports, JSON.parse('{"a b":1}'));`,
        'listed.cjs': `const api = { listed: 1, mine: 1 }; module.exports = api;`,
        'barrel.js': `'text'.length; export * as whole from './library.cjs'; export { default, inherited as 'x y' } from './library.cjs';
          export * from './listed.cjs'; export const mine = 2; import first, * as ns from './library.cjs'; export const same = first === ns.default && ns.inherited;`,
        'script.cjs': `module.exports = (path) => import(path).then((ns) => ({ ...ns }));`,
        'a.test.js': `${JEST} import * as barrel from './barrel.js'; import load from './script.cjs';
          test('forms', async () => expect([barrel.whole['a b'], barrel['x y'], barrel.listed, barrel.mine, barrel.same, barrel.default.own, (await load('./library.cjs'))['a b']])
            .toEqual([1, 'real', 1, 2, 'real', 'real', 1]));
          test('isolated', () => jest.isolateModulesAsync(async () => expect((await import('./library.cjs')).inherited).toBe('real')));`,
      });
      await jest.passes(cwd, { preset: 'cjs-named' }, 2);
      // Jest 29 cannot import anything under automock.
      if (host === 'jest29') return;
      const automocked = jest.project({
        'library.cjs': `module.exports = new (class { run() { return 'ran'; } })();`,
        'a.test.js': `import library, { run } from './library.cjs'; test('a', () => expect([run === library.run, run()]).toEqual([true, undefined]));`,
      });
      await jest.passes(automocked, { preset: 'cjs-named', automock: true }, 1);
    });

    it('takes a preset, with its transformer and its options', () =>
      passesBoth(
        jest.project({
          ...configs(`{ preset: 'ts-jest/presets/default-esm' }`),
          'tsconfig.json': {
            compilerOptions: { module: 'esnext', target: 'es2022', isolatedModules: true, types: [] },
          },
          'library.cjs': LIBRARY('real'),
          'a.test.ts': `enum Kind { One = 1 } test('a', () => expect(Kind.One).toBe(1)); export {};`,
        }),
        1,
        { more: { 'named.test.ts': NAMED_TEST } },
      ));

    it("takes a function's config, with projects, a preset's patterns and a root elsewhere", async () => {
      const projects = `[
        { rootDir: __dirname + '/one', preset: '../preset.cjs' },
        { rootDir: __dirname + '/two', transform: { '\\\\.js$': ['<rootDir>/../replacer.cjs', { answer: 2 }] } },
      ]`;
      const cwd = jest.project(
        inFolder('app', {
          ...configs(`async () => ({ projects: ${projects} })`),
          'package.json': { type: 'module' },
          'replacer.cjs': REPLACER,
          'preset.cjs': `module.exports = { transform: { '\\\\.js$': [__dirname + '/replacer.cjs', { answer: 1 }] }, transformIgnorePatterns: ['/node_modules/(?!compiled/)'] };`,
          'node_modules/compiled/package.json': {},
          'node_modules/compiled/index.js': `module.exports = 'ANSWER';`,
          'node_modules/ignored/package.json': {},
          'node_modules/ignored/index.js': `module.exports = 'ANSWER';`,
          'one/a.test.js': `import compiled from 'compiled'; import ignored from 'ignored'; test('a', () => expect([ANSWER, compiled, ignored.length]).toEqual([1, '1', 6]));`,
          'two/a.test.js': `import compiled from 'compiled'; test('a', () => expect([ANSWER, compiled.length]).toEqual([2, 6]));`,
          'two/library.cjs': LIBRARY('real'),
        }),
      );
      await passesBoth(cwd, 2, { folder: 'app', more: { 'app/two/named.test.js': NAMED_TEST } });
    });

    it('takes a promise, a transformer that starts asynchronously, and a config that has our preset', async () => {
      const files = {
        'async.cjs': REPLACER.replace('({ answer })', 'async ({ answer })'),
        'library.cjs': LIBRARY('real'),
        'a.test.js': `test('a', () => expect(ANSWER).toBe(3));`,
      };
      const transform = `transform: { '\\\\.js$': ['./async.cjs', { answer: 3 }] }`;
      await passesBoth(jest.project({ ...files, ...configs(`Promise.resolve({ ${transform} })`) }, false), 1, {
        esm: false,
      });
      const advised = configs(`{ preset: 'cjs-named', ${transform}, transformIgnorePatterns: ['/node_modules/'] }`);
      await passesBoth(jest.project({ ...files, ...advised }), 1, { more: { 'named.test.js': NAMED_TEST } });
    });

    for (const esm of [false, true]) {
      it(`compiles the packages that the patterns let through${esm ? ', in ESM mode' : ''}`, async () => {
        const store = 'node_modules/.pnpm/modern@1.0.0/node_modules/modern';
        const cwd = jest.project(
          {
            ...TO_COMMONJS,
            ...inFolder(store, MODERN),
            'a.test.js': `import { answer } from 'modern'; test('a', () => expect(answer).toBe(42));`,
          },
          false,
        );
        symlinkSync(join(cwd, store), join(cwd, 'node_modules/modern'), 'junction');
        const transformIgnorePatterns = ['<rootDir>/node_modules/.pnpm/(?!modern@)'];
        for (const patterns of [transformIgnorePatterns, []])
          await jest.passes(
            write(cwd, configs(JSON.stringify({ transformIgnorePatterns: patterns }))),
            'with.config.cjs',
            1,
            { esm },
          );
        await jest.passes(cwd, { preset: 'cjs-named', transformIgnorePatterns }, 1, { esm });
      });
    }

    for (const [title, transform] of [
      ['Babel', 'undefined'],
      ['no transformer', '{}'],
    ]) {
      it(`gives the same coverage and stack trace with ${title}`, async () => {
        const cwd = jest.project({
          ...configs(
            `{ transform: ${transform}, collectCoverage: true, coverageReporters: ['json-summary'] }`.replace(
              'transform: undefined,',
              '',
            ),
          ),
          'used.js': `export const fail = () => {\n  throw new Error('no');\n};\nexport function unused(a) {\n  return a ? 1 : 2;\n}\n`,
          'script.cjs': `exports.unused = () => 1;`,
          'a.test.js': `import { fail } from './used.js'; import './script.cjs'; test('a', () => { fail(); });`,
        });
        const observe = async (config) => {
          const { failures } = await jest.start(cwd, config);
          return [
            failures.match(/\w+\.js:\d+:\d+/g).slice(0, 2),
            readFileSync(join(cwd, 'coverage/coverage-summary.json'), 'utf8'),
          ];
        };
        const plain = await observe('plain.config.cjs');
        assert.match(plain[0][0], /^used\.js:2:/);
        assert.deepEqual(await observe('with.config.cjs'), plain);
      });
    }

    it("takes <rootDir> in the transformer option as the project's root, and loads a package with its own Symbol", async () => {
      const cwd = jest.project(
        inFolder('app', {
          'jest.config.json': {
            transform: {
              '\\.js$': [
                'cjs-named/jest',
                { transformer: ['<rootDir>/replacer.cjs', { answer: 4 }], packages: ['other'] },
              ],
            },
            transformIgnorePatterns: [],
          },
          'replacer.cjs': REPLACER,
          'node_modules/shadowing/index.js': `var Symbol = require('./sym' + 'bol.js'), Object = 0; module.exports = Symbol;`,
          'node_modules/shadowing/symbol.js': `module.exports = { own: true };`,
          'a.test.js': `test('a', () => expect([ANSWER, require('shadowing').own]).toEqual([4, true]));`,
        }),
        false,
      );
      await jest.passes(cwd, 'app/jest.config.json', 1, { esm: false });
    });

    it('leaks no environment', () =>
      passesBoth(jest.project({ ...configs('{}'), 'a.test.js': `test('a', () => {});` }, false), 1, {
        esm: false,
        flags: ['--runInBand', '--detectLeaks'],
      }));

    it('leaves the compiling to a preset that is added after the wrapping', () => {
      const cwd = jest.project(
        {
          'with.config.cjs': `module.exports = { ...require('cjs-named/jest-config').withCjsNamed({ globalSetup: './setup.js' }), preset: './preset.cjs' };`,
          'setup.js': `module.exports = () => {};`,
          'replacer.cjs': REPLACER,
          'preset.cjs': `module.exports = { transform: { 'test.js$': [__dirname + '/replacer.cjs', { answer: 1 }] } };`,
          'a.test.js': `test('a', () => expect(ANSWER).toBe(1));`,
        },
        false,
      );
      return jest.passes(cwd, 'with.config.cjs', 1, { esm: false });
    });

    if (host === 'jest29') {
      it('makes no name ambiguous in a barrel above the one that it is added to', () =>
        passesBoth(
          jest.project({
            ...configs('{}'),
            'strings.cjs': `Object.assign(exports, { format: 'strings', trim: 'trim' });`,
            'vendor.js': `export * from './strings.cjs';`,
            'money.js': `export const format = 'money';`,
            'index.js': `export * from './vendor.js'; export * from './money.js';`,
            'a.test.js': `import { format } from './index.js'; test('a', () => expect(format).toBe('money'));`,
          }),
          1,
          { more: { 'b.test.js': `import { trim } from './index.js'; test('a', () => expect(trim).toBe('trim'));` } },
        ));
    }

    it('reaches an upgraded package though the cache is warm', async () => {
      const cwd = jest.project({
        ...configs('{}'),
        'a.test.js': `import { inherited } from 'linked'; import { readFileSync } from 'node:fs';
        test('a', () => expect(inherited).toBe(readFileSync('version.txt', 'utf8')));`,
      });
      mkdirSync(join(cwd, 'node_modules'));
      for (const version of ['1', '2']) {
        const store = `node_modules/.pnpm/linked@${version}/node_modules/linked`;
        write(cwd, {
          'version.txt': version,
          ...inFolder(store, { 'package.json': {}, 'index.js': LIBRARY(version) }),
        });
        rmSync(join(cwd, 'node_modules/linked'), { force: true });
        symlinkSync(join(cwd, store), join(cwd, 'node_modules/linked'), 'junction');
        await jest.passes(cwd, 'with.config.cjs', 1);
      }
    });

    if (host === 'jest30') {
      it('lets Jest strip the types of a file that no transformer takes', () =>
        passesBoth(
          jest.project({
            ...configs(`{ transform: {}, extensionsToTreatAsEsm: ['.ts'] }`),
            'library.cjs': LIBRARY('real'),
            'a.test.ts': `const one: number = 1; test('a', () => expect(one).toBe(1));`,
          }),
          1,
          { more: { 'named.test.ts': `type Word = string; ${NAMED_TEST}` } },
        ));
    }
  });
}
