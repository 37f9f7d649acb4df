// Real Jest on fixture projects. Each project's own test files hold the assertions.
import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { jestOn } from './support/jest.mjs';
import { COMPUTED } from './support/loader.mjs';
import { onNode, shapesFolder, write } from './support/projects.mjs';

const quote = JSON.stringify;
const PRESET = { preset: 'cjs-named' };
const TO_COMMONJS = { 'babel.config.json': { plugins: ['@babel/plugin-transform-modules-commonjs'] } };
const LISTED = `const api = { x: 1, y: 2 }; module.exports = api;`;
const JEST = `import { jest } from '@jest/globals';`;

const MARKED = {
  'value.js': `const value = 0; export { value as 'module.exports' }; export default 'default'; export const named = 1;`,
  'unwrap.js': `export default Object.freeze({ frozen: true }); export const __cjsUnwrapDefault = true; export const named = 2;`,
  'own.js': `const yes = true; export { yes as __esModule, yes }; export default 'kept';`,
};

const shapesTest = () =>
  Object.entries(JSON.parse(readFileSync(join(shapesFolder, 'expected.json'), 'utf8')))
    // No Jest before 30.4 can require an ES module.
    .filter(([file]) => !file.includes('needs-require-esm'))
    .map(([file, { names, inherited = [] }], index) => {
      const keys = file.startsWith('guard-getter') ? ['plain'] : [...names, ...inherited];
      return `import whole${index}, { ${keys.map((key, at) => `${quote(key)} as v${index}_${at}`)} } from './shapes/${file}';
        test(${quote(file)}, () => { ${keys.map((key, at) => `expect(v${index}_${at}).toBe(whole${index}[${quote(key)}]);`).join(' ')} });`;
    });

for (const [host, version] of [
  ['jest29', '20.19.0'],
  ['jest30', '24'],
]) {
  onNode(version, host, (node) => {
    const jest = jestOn(node, host);

    it('links what it refuses without us', async () => {
      const cwd = jest.project({
        'node_modules/esm/package.json': { type: 'module' },
        'node_modules/esm/index.js': `export { inherited } from 'cjs';`,
        'node_modules/cjs/package.json': {},
        'node_modules/cjs/index.js': `module.exports = Object.create({ inherited: 1 });`,
        'unreadable.cjs': `exports.a = 1; { } /'/.test(''); for (const x of []) <!-- it's\n exports.b = 2;`,
        'getter.cjs': `module.exports = { get broken() { throw new Error('no'); }, plain: 1 };`,
        'null.cjs': `exports.a = 1; module.exports = null;`,
        'dependency.test.js': `import { inherited } from 'esm'; import { kebabCase } from 'lodash'; test('a', () => expect([inherited, kebabCase('a b')]).toEqual([1, 'a-b']));`,
        'unreadable.test.js': `import { a } from './unreadable.cjs'; test('a', () => expect(a).toBe(1));`,
        'getter.test.js': `import { plain } from './getter.cjs'; test('a', () => expect(plain).toBe(1));`,
        'null.test.js': `import whole, { a } from './null.cjs'; test('a', () => expect([whole, a]).toEqual([null, undefined]));`,
      });
      assert.equal((await jest.start(cwd, {})).numFailedTestSuites, 4);
      const { stderr } = await jest.passes(cwd, PRESET, 4);
      assert.doesNotMatch(stderr, /cjs-named:/);
    });

    it('links every shape by name', async () => {
      const tests = shapesTest();
      const cwd = jest.project({ 'shapes.test.js': tests.join('\n') });
      cpSync(shapesFolder, join(cwd, 'shapes'), { recursive: true });
      await jest.passes(cwd, PRESET, tests.length);
    });

    it('lists namespaces, never with stale names, and explains a misspelt name', async () => {
      const namespaces = `import * as ns from './front.cjs'; import * as star from './star.js';
        const keys = (namespace) => Object.keys(namespace).filter((key) => key.length === 1).sort().join('');
        test('lists', async () => {
          const computed = './front' + '.cjs', names = Object.keys(ns.default).join('');
          for (const each of [ns, await import('./front.cjs'), await import(computed)]) {
            expect(keys(each)).toBe(names);
            expect(each['module.exports']).toBe(each.default);
          }
          expect(keys(star)).toBe(names);
          await expect(import('./misspelt.js')).rejects.toThrow(/'debunce'.*misspelt.js.*Did you mean 'debounce'/);
        });`;
      const cwd = jest.project({
        'front.cjs': `module.exports = require('./back.cjs');`,
        'back.cjs': LISTED,
        'star.js': `export * from './front.cjs';`,
        'misspelt.js': `import { debunce } from 'lodash';`,
        'a.test.js': namespaces,
      });
      await jest.passes(cwd, PRESET, 1);
      await jest.passes(write(cwd, { 'back.cjs': LISTED.replace('y: 2', 'z: 3') }), PRESET, 1);
    });

    it('keeps mocks, mapped names, inline snapshots and jsdom, in several workers and projects', async () => {
      const mocked = (specifier, user) => `${JEST} jest.unstable_mockModule('${specifier}', () => ({ a: 'mocked' }));
        test('a', async () => expect((await import('${user}')).a).toBe('mocked'));`;
      const cwd = jest.project({
        'a.cjs': COMPUTED,
        'getter.cjs': `module.exports = { a: 1, get broken() { throw new Error('no'); } };`,
        ...Object.fromEntries(
          ['./a.cjs', '@alias', './a.mapped', './getter.cjs'].flatMap((specifier, index) => [
            [`user${index}.js`, `import { a as value } from '${specifier}'; export const a = value;`],
            [`mock${index}.test.js`, mocked(specifier, `./user${index}.js`)],
          ]),
        ),
        'script-mock.test.js': `${JEST} jest.doMock('./a.cjs', () => ({ a: 'mocked' }));
          test('a', async () => expect([(await import('./user0.js')).a, jest.requireActual('./a.cjs').a]).toEqual(['mocked', 'A']));`,
        'mapped.test.js': `import { b } from '@alias'; import { a } from './a.mapped'; test('a', () => expect(a + b).toMatchInlineSnapshot());`,
        'page.dom.js': `import { a } from './a.cjs'; test('a', () => expect(document.createElement(a).tagName).toBe('A'));`,
      });
      const shared = {
        ...PRESET,
        cacheDirectory: '<rootDir>/.cache',
        moduleNameMapper: { '^@alias$': '<rootDir>/a.cjs', '^(\\./.*)\\.mapped$': '$1.cjs' },
      };
      const projects = [
        shared,
        { ...shared, displayName: 'dom', testEnvironment: 'jsdom', testMatch: ['**/*.dom.js'] },
      ];
      await jest.passes(cwd, { projects }, 7, { flags: ['--maxWorkers=2'] });
      assert.match(readFileSync(join(cwd, 'mapped.test.js'), 'utf8'), /toMatchInlineSnapshot\(`"AB"`\)/);
    });

    for (const coverageProvider of ['babel', 'v8']) {
      it(`keeps ${coverageProvider} coverage, and the positions in stack traces`, async () => {
        const cwd = jest.project({
          'a.cjs': `exports.a = 1;`,
          'used.js': `import { a } from './a.cjs'; export const fail = () => { throw new Error(String(a)); };\nexport function unused() {\n  return import('./a.cjs');\n}\n`,
          'a.test.js': `import { a } from './a.cjs'; import { fail } from './used.js'; test('a', () => { fail(a); });`,
        });
        const config = { collectCoverage: true, coverageProvider, coverageReporters: ['json-summary'] };
        const observe = async (extra) => {
          const { failures } = await jest.start(cwd, { ...config, ...extra });
          const summary = JSON.parse(readFileSync(join(cwd, 'coverage/coverage-summary.json'), 'utf8'));
          return [failures.match(/\w+\.js:\d+:\d+/g).slice(0, 2), summary[join(cwd, 'used.js')]];
        };
        const plain = await observe({});
        assert.deepEqual([plain[0][0], plain[1].functions.pct], ['used.js:1:64', 50]);
        assert.deepEqual(await observe(PRESET), plain);
      });
    }

    it('honours the markers where Babel compiles to CommonJS, and keeps the hoisting of jest.mock', async () => {
      const cwd = jest.project(
        {
          ...MARKED,
          ...TO_COMMONJS,
          'node_modules/esm/index.js': MARKED['unwrap.js'],
          'node_modules/cjs/package.json': {},
          'node_modules/cjs/index.js': `module.exports = require('esm');`,
          'published.js': `exports.__esModule = exports.__cjsUnwrapDefault = true; exports.default = 1;`,
          'mocked.js': '',
          'later.js': '',
          'a.test.js': `import value, { named } from './value.js'; import * as unwrap from './unwrap.js'; import own, { yes } from './own.js'; import mocked from './mocked.js';
            jest.mock('./mocked.js', () => require('./unwrap.js'));
            test('require', () => {
              expect([require('./value.js'), require('./un' + 'wrap.js'), require('cjs'), require('./published' + '.js').default]).toEqual([0, { frozen: true }, { frozen: true }, 1]);
              jest.doMock('./later.js', () => 'later');
              expect(require('./later.js')).toBe('later');
            });
            test('import', () => expect([value, named, unwrap.default, unwrap.named, own, yes, mocked]).toEqual(['default', 1, { frozen: true }, 2, 'kept', true, { frozen: true }]));`,
        },
        false,
      );
      assert.equal((await jest.start(cwd, {}, { esm: false })).numPassedTests, 0);
      await jest.passes(
        cwd,
        { transform: { '\\.js$': ['cjs-named/jest', { packages: ['esm'] }] }, transformIgnorePatterns: [] },
        2,
        { esm: false },
      );
    });

    const tsconfig = (module) => ({
      module,
      target: 'es2022',
      esModuleInterop: true,
      moduleResolution: 'node',
      types: [],
    });
    const inners = {
      'ts-jest': (esm) => ['ts-jest', { useESM: esm, tsconfig: tsconfig(esm ? 'es2022' : 'commonjs') }],
      '@swc/jest': () => '@swc/jest',
    };
    for (const [name, inner] of Object.entries(inners)) {
      it(`chains with ${name}, in both modes`, async () => {
        const head = `import { expect, test } from '@jest/globals'; declare const require: (id: string) => unknown;\n`;
        const config = (esm) => ({
          transform: { '\\.[cjt]+s$': ['cjs-named/jest', { transformer: inner(esm) }] },
          transformIgnorePatterns: [],
        });
        const modules = jest.project({
          'node_modules/cjs/package.json': {},
          'node_modules/cjs/index.js': `module.exports = Object.create({ inherited: 1 });`,
          'node_modules/cjs/index.d.ts': 'export const inherited: number; export type Count = number;',
          'tsconfig.json': {},
          'a.test.ts': `${head} import { inherited, Count } from 'cjs'; const count: Count = inherited; test('a', () => { expect(count).toBe(1); });`,
        });
        await jest.passes(modules, { ...config(true), extensionsToTreatAsEsm: ['.ts'] }, 1);
        const scripts = jest.project(
          {
            'unwrap.ts': MARKED['unwrap.js'],
            'own.ts': MARKED['own.js'],
            'tsconfig.json': {},
            'a.test.ts': `${head} import { named } from './unwrap'; import own from './own';
              test('a', () => { expect([require('./unwrap'), named, own]).toEqual([{ frozen: true }, 2, 'kept']); });`,
          },
          false,
        );
        await jest.passes(scripts, config(false), 1, { esm: false });
      });
    }

    it('works with no inner transformer, and takes options from package.json', () => {
      const cwd = jest.project({
        'package.json': { type: 'module', 'cjs-named': { interop: 'bundler', missing: 'undefined' } },
        'a.cjs': `exports.__esModule = true; exports.default = 'own'; ${COMPUTED}`,
        'a.test.js': `import own, { a, absent } from './a.cjs'; test('a', () => expect([own, a, absent]).toEqual(['own', 'A', undefined]));`,
      });
      return jest.passes(
        cwd,
        { transform: { '\\.c?js$': ['cjs-named/jest', { transformer: false }] }, transformIgnorePatterns: [] },
        1,
      );
    });

    it('lets a test call the library', () => {
      const test = `test('a', () => expect(require('cjs-named').exportsOf(require.resolve('./a.cjs'))).toStrictEqual({ names: ['x', 'y'], complete: true }));`;
      return jest.passes(jest.project({ 'a.cjs': LISTED, 'a.test.js': test }, false), PRESET, 1, { esm: false });
    });

    it('says once what to wrap where a project is given as a path', async () => {
      const projects = ['one', 'two'].flatMap((name) => [
        [`${name}/package.json`, { name, jest: {} }],
        [`${name}/a.test.js`, `test('a', () => expect(1).toBe(1));`],
      ]);
      const config = `module.exports = require('cjs-named/jest-config').withCjsNamed({ projects: ['<rootDir>/one', '<rootDir>/two'] });`;
      const cwd = jest.project({ ...Object.fromEntries(projects), 'jest.config.cjs': config });
      const warnings = async () =>
        (await jest.passes(cwd, 'jest.config.cjs', 2, { flags: ['--maxWorkers=2'] })).stderr.match(/^cjs-named: .*/gm);
      const [warning, ...further] = await warnings();
      assert.match(warning, /runs without cjs-named.*withCjsNamed/);
      assert.deepEqual(further, []);
      for (const name of ['one', 'two']) write(cwd, { [`${name}/package.json`]: { name, jest: PRESET } });
      assert.equal(await warnings(), null);
    });

    it('gives named imports to globalSetup and to a custom environment', () => {
      const config = { globalSetup: './setup.js', testEnvironment: './environment.js' };
      const cwd = jest.project({
        'jest.config.cjs': `module.exports = require('cjs-named/jest-config').withCjsNamed(${quote(config)});`,
        'setup.js': `import { kebabCase } from 'lodash'; export default () => { process.env.SET_UP = kebabCase('a b'); };`,
        'words.js': `export { camelCase } from 'lodash';`,
        'b.test.js': `test('b', () => expect(word).toBe('aB'));`,
        'environment.js': `import { camelCase } from './words.js'; import { TestEnvironment } from 'jest-environment-node';
          export default class extends TestEnvironment { async setup() { this.global.word = camelCase('a b'); } }`,
        'a.test.js': `test('a', () => expect([process.env.SET_UP, word]).toEqual(['a-b', 'aB']));`,
      });
      return jest.passes(cwd, 'jest.config.cjs', 2, { flags: ['--maxWorkers=2', '--no-cache'] });
    });

    if (host === 'jest30') {
      it('honours the markers where Jest requires an ES module natively', async () => {
        const cwd = jest.project({
          ...MARKED,
          'node_modules/esm/package.json': { type: 'module' },
          'node_modules/esm/index.js': MARKED['unwrap.js'],
          'node_modules/cjs/package.json': {},
          'node_modules/cjs/index.js': `module.exports = require('esm');`,
          'a.test.cjs': `test('a', async () => {
            expect([require('./value.js'), require('./unwrap.js'), require('cjs')]).toEqual([0, { frozen: true }, { frozen: true }]);
            expect([(await import('./unwrap.js')).named, (await import('./own.js')).default]).toEqual([2, 'kept']);
          });`,
          'b.test.js': `import { apples } from './shapes/reexport-es-module-needs-require-esm.cjs'; test('a', () => expect(apples).toBe(3));`,
        });
        cpSync(shapesFolder, join(cwd, 'shapes'), { recursive: true });
        assert.match((await jest.start(cwd, {})).failures, /__cjsUnwrapDefault/);
        await jest.passes(cwd, PRESET, 2);
      });
    }
  });
}
