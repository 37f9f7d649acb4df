// `import()` in CommonJS Jest, with no flag. Where Node can say what is right, it does.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { awaitingGraph } from './support/es-graphs.mjs';
import { expectAsInNode, installed, jestOn, TO_COMMONJS, wrapped } from './support/jest.mjs';
import { onNode } from './support/projects.mjs';

const COMMONJS = { type: undefined };
const PACKAGES = {
  ...installed('plain', { 'index.js': `exports.a = 1;`, 'data.json': { b: 2 } }, COMMONJS),
  ...installed(
    'compiled',
    { 'index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 1;` },
    COMMONJS,
  ),
  ...installed('modern', {
    'index.js': `export let count = 0; export default () => ++count; export const { url } = import.meta;`,
    'a b.js': `export const name = 'spaced';`,
  }),
  ...installed(
    'dual',
    { 'a.js': `export const build = 'import';`, 'a.cjs': `exports.build = 'require';` },
    { exports: { import: './a.js', require: './a.cjs' } },
  ),
  ...installed(
    'loader',
    {
      'index.js': `'use strict'
        const before = 1
        import('plain')
        exports.isStrict = function () { return this === undefined; }.call();
        exports.computed = (name, options) => import(name, options);
        exports.hidden = new Function('specifier', 'return import(specifier)');
        exports.evaluated = (name) => eval(\`import('\${name}')\`);
        exports.indirect = () => (0, eval)('import("./inner.js")');
        exports.job = async function () { return (await import('node:path')).sep; };`,
      'inner.js': `exports.place = 'inner';`,
    },
    COMMONJS,
  ),
};
const shown = (call) =>
  `async () => { const ns = await ${call}; return [Object.entries(ns), ns[Symbol.toStringTag]]; }`;
const CASES = {
  CommonJS: shown(`import('plain')`),
  'compiled CommonJS': shown(`import('compiled')`),
  'an ES module': shown(`import('modern')`),
  'the import build': shown(`import('dual')`),
  JSON: shown(`require('loader').computed('plain/data.json', { with: { type: 'json' } })`),
  'a built-in module': `async () => { const path = await import('node:path'); return [path.sep, path.default.join === path.join]; }`,
  'a URL': shown(`import(require('url').pathToFileURL(require.resolve('modern/a b.js')))`),
  'an escaped path': shown(`import('./node_modules/modern/a%20b.js')`),
  'new Function': shown(`require('loader').hidden('plain')`),
  eval: shown(`require('loader').evaluated('dual')`),
  'one instance': `async () => [await import('modern') === await import('modern'), await import('plain') === await import('plain')]`,
  'a live binding': `async () => { const ns = await import('modern'); ns.default(); return ns.count; }`,
  'a query': `async () => { const { count, url } = await import('./node_modules/modern/index.js?fresh'); return [count, url]; }`,
  'an absent package': `() => require('loader').computed('absent').catch(({ code }) => code)`,
  'a bad specifier': `() => import(Symbol()).catch(({ name }) => name)`,
  directives: `() => require('loader').isStrict`,
  'a function that is sent as text': `() => new Promise((resolve) => new (require('worker_threads').Worker)(
    \`(\${require('loader').job})().then((sep) => require('worker_threads').parentPort.postMessage(sep))\`, { eval: true }).on('message', resolve))`,
};

const WAITING = {
  ...installed('engine', {
    'index.js': `import './first.js'; export { size } from './table.js';`,
    'first.js': `globalThis.runs = (globalThis.runs ?? 0) + 1;`,
    'table.js': `export const size = await new Promise((resolve) => setTimeout(resolve, 5, 3));`,
  }),
};

for (const [host, version] of [
  ['jest29', '20.19.0'],
  ['jest30', '26'],
]) {
  onNode(version, `import() in ${host}`, (node) => {
    const jest = jestOn(node, host);
    const project = (files) => jest.project({ ...wrapped(), ...files }, false);
    const passes = (cwd, count) => jest.passes(cwd, 'with.config.cjs', count, { esm: false });

    it('gives what it gives in the same Node, from any file and to any kind of module', async () => {
      const cases = Object.entries(CASES);
      const cwd = await expectAsInNode(project(PACKAGES), cases, node);
      assert.ok((await jest.start(cwd, {}, { esm: false })).numPassedTests <= 3);
      await passes(cwd, cases.length);
    });

    it("goes through Jest's registry and mocks", () =>
      passes(
        project({
          ...PACKAGES,
          ...installed('user', { 'index.js': `export { a } from 'plain';` }),
          ...installed(
            'box',
            { 'index.js': `module.exports = new (class { #a = 1; read() { return this.#a; } })();` },
            COMMONJS,
          ),
          'a.test.js': `beforeEach(() => jest.resetModules());
            test('registry', async () => expect((await import('plain')).default).toBe(require('plain')));
            test('spy', async () => {
              jest.spyOn(await import('modern'), 'default').mockReturnValue(7);
              expect(require('modern').default()).toBe(7);
            });
            test('method', async () => expect((await import('box')).read()).toBe(1));
            test('indirect eval', async () => expect((await require('loader').indirect()).place).toBe('inner'));
            test('text', () => expect(String(() => import('plain'))).toContain("import('plain')"));
            test('mock', async () => {
              jest.doMock('dual', () => ({ build: 'mock' }));
              expect((await require('loader').hidden('dual')).build).toBe('mock');
            });
            test('module mock', async () => {
              jest.unstable_mockModule('modern', async () => ({ default: 'mock' }));
              jest.unstable_mockModule('plain', () => ({ a: 'mock' }));
              expect([(await import('modern')).default, (await import('user')).a, require('plain').a]).toEqual(['mock', 'mock', 1]);
            });`,
        }),
        7,
      ));

    it('runs seeded graphs with top-level awaits and errors in the order that Node does', async () => {
      const seeds = Array.from({ length: 250 }, (_, index) => index + (host === 'jest29' ? 0 : 1000));
      const files = Object.assign({}, ...seeds.map((seed) => installed(`graph${seed}`, awaitingGraph(seed))));
      const observe = `async (name) => {
        const logged = []; globalThis.log = (entry) => logged.push(entry);
        const outcome = await import(name).then(() => 'loaded', ({ message }) => message);
        for (let turn = 0; turn < 8; turn++) await new Promise((resolve) => setImmediate(resolve));
        return [outcome, logged];
      }`;
      const cases = seeds.map((seed) => [`seed ${seed}`, `() => require('./observe.cjs')('graph${seed}/m0.js')`]);
      await passes(
        await expectAsInNode(project({ ...files, 'observe.cjs': `module.exports = ${observe};` }), cases),
        250,
      );
    });

    it('waits where require() has refused, and runs no module twice', () =>
      passes(
        project({
          ...WAITING,
          ...installed('ring', {
            'index.js': `import { seen } from './other.js'; export function hoisted() { return 'early'; } export const late = await seen;`,
            'other.js': `import { hoisted } from './index.js'; export const seen = hoisted();`,
          }),
          'a.test.js': `test('a', async () => {
            const refused = () => expect(() => require('engine')).toThrow(/table\\.js:1 has a top-level await/);
            refused();
            expect([(await import('engine')).size, runs, (await import('ring')).late]).toEqual([3, 1, 'early']);
            refused();
          });`,
        }),
        1,
      ));

    it('says why it cannot make an automock of a module that awaits', () =>
      passes(
        project({
          ...WAITING,
          'a.test.js': `jest.mock('engine'); test('a', () => expect(import('engine')).rejects.toThrow(/top-level await.*factory/));`,
        }),
        1,
      ));

    it('gives require() the other build of a dependency that awaits', () =>
      passes(
        project({
          ...installed('editor', { 'index.js': `export { build, default as whole } from 'text';` }),
          ...installed(
            'text',
            {
              'a.js': `export * from './wait.js'; export default 1;`,
              'wait.js': `export const build = await 'import';`,
              'a.cjs': `exports.__esModule = true; exports.build = 'require'; exports.default = 1;`,
            },
            { exports: { import: './a.js', require: './a.cjs' } },
          ),
          'a.test.js': `test('a', () => expect({ ...require('editor') }).toEqual({ build: 'require', whole: 1 }));`,
          'b.test.js': `test('a', async () => expect((await import('editor')).build).toBe('import'));`,
        }),
        2,
      ));

    const tsJest = (module) =>
      `{ transform: { '\\\\.ts$': ['ts-jest', { diagnostics: false, tsconfig: { module: '${module}', isolatedModules: true, esModuleInterop: true } }] } }`;

    it('waits too where a compiler has made a require() of it', () =>
      passes(
        project({
          ...WAITING,
          ...wrapped(tsJest('commonjs')),
          'a.test.ts': `test('a', async () => expect((await import('engine')).size).toBe(3));`,
          'b.test.ts': `test('a', () => { expect(() => require('engine')).toThrow(/top-level await/); () => import('engine'); });`,
        }),
        2,
      ));

    it("gives TypeScript's nodenext output the default that Node does, and finds a.ts for ./a.js", () =>
      passes(
        project({
          ...wrapped(tsJest('nodenext')),
          'rate.ts': `export default 3; export const named: number = 4;`,
          'a.test.ts': `import { named } from './rate.js';
            test('a', async () => expect([named, (await import('./rate.js')).default.default]).toEqual([4, 3]));`,
        }),
        1,
      ));

    it('gives the default of an ES module that Babel has compiled', () =>
      passes(
        project({
          ...TO_COMMONJS,
          'page.js': `export default 'page';`,
          'a.test.js': `test('a', async () => expect((await import('./page')).default).toBe('page'));`,
        }),
        1,
      ));
  });
}
