// What ES-only packages need in CommonJS Jest, so that a hand-written `transformIgnorePatterns` can go.
import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { installed, jestOn, TO_COMMONJS, wrapped } from './support/jest.mjs';
import { onNode } from './support/projects.mjs';

const quote = JSON.stringify;
const STORE = installed(
  'store',
  {
    'a.js': `export { read } from './read.js'; export const id = {};`,
    'read.js': `export const read = () => 'real';`,
    'a.cjs': `exports.id = {}; exports.read = () => 'real';`,
  },
  { exports: { import: './a.js', require: './a.cjs' } },
);
const PASSES_ON = { 'index.js': `export { id, read } from 'store';` };

for (const [host, version] of [
  ['jest29', '20.19.0'],
  ['jest30', '22'],
]) {
  onNode(version, `packages in ${host}`, (node) => {
    const jest = jestOn(node, host);
    const project = (files) => jest.project({ ...wrapped(), ...files }, false);
    const passes = (cwd, count, options) => jest.passes(cwd, 'with.config.cjs', count, { esm: false, ...options });

    it("gives a peer the test's build whatever loaded first, and in a linked package too", () => {
      const cwd = project({
        ...STORE,
        ...installed('panel', PASSES_ON, { name: 'panel' }),
        ...installed('button', PASSES_ON, { name: 'button', peerDependencies: { store: '*' } }),
        'ui/package.json': { name: 'ui', type: 'module', exports: './index.mjs', peerDependencies: { store: '*' } },
        'ui/index.mjs': PASSES_ON['index.js'],
        'a.test.js': `test('a', () => expect(['panel', 'button', 'ui'].map((name) => require(name).id === require('store').id)).toEqual([false, true, true]));`,
      });
      symlinkSync(join(cwd, 'ui'), join(cwd, 'node_modules/ui'), 'junction');
      return passes(cwd, 1);
    });

    it("hands a package's stylesheet and picture to the config's transformer, and leaves a script to Jest", () =>
      passes(
        project({
          ...wrapped(`{ transform: { '\\\\.(?!js$|json$)\\\\w+$': './name.cjs' } }`),
          'name.cjs': `exports.process = (_, path) => ({ code: 'module.exports = ' + JSON.stringify(require('path').basename(path)) });`,
          ...installed('picker', {
            'index.js': `import sheet from './a.css'; import icon from './a.svg'; export const seen = [sheet, icon];`,
            'a.css': 'body\n{}',
            'a.svg': '<svg/>',
            'old.es6': `module.exports = 'script';`,
          }),
          'a.test.js': `test('a', () => expect([...require('picker').seen, require('picker/old.es6')]).toEqual(['a.css', 'a.svg', 'script']));`,
        }),
        1,
      ));

    it('takes the import build where a resolver falls back on the types', () =>
      passes(
        project({
          ...wrapped(`{ resolver: '<rootDir>/resolver.cjs' }`),
          'resolver.cjs': `module.exports = (name, options) => {
            try { return options.defaultResolver(name, options); } catch { return options.defaultResolver(__dirname + '/node_modules/' + name + '/a.d.ts', options); }
          };`,
          ...installed('only', { 'a.js': 'export const a = 1;', 'a.d.ts': '' }, { exports: { import: './a.js' } }),
          'a.test.js': `test('a', () => expect(require('only').a).toBe(1));`,
        }),
        1,
      ));

    it('runs a file without module syntax as its package says, unless it is CommonJS that a test requires', () =>
      passes(
        project({
          ...installed('tint', {
            'index.js': `import './umd.js'; export const { place } = globalThis;`,
            'umd.js': `if (typeof module === 'object') module.exports = 'exports'; else globalThis.place = 'global';`,
            'bare.js': `globalThis.seenThis = typeof this;`,
          }),
          'a.test.js': `test('a', () => expect([require('tint').place, require('tint/bare.js') && seenThis]).toEqual(['global', 'undefined']));`,
          'b.test.js': `test('a', () => expect(require('tint/umd.js')).toBe('exports'));`,
        }),
        2,
      ));

    it('serves the projects of a preset', () =>
      passes(
        project({
          ...wrapped(`{ preset: './preset.cjs' }`),
          'preset.cjs': `module.exports = { projects: [{ displayName: 'one' }, { displayName: 'two' }] };`,
          'a.test.js': `test('a', () => expect(require('nanoid').nanoid(3)).toHaveLength(3));`,
        }),
        2,
      ));

    it('loads a chain of 1,500 files', () => {
      const step = (index) => `import { count as rest } from './${index + 1}.js'; export const count = rest + 1;`;
      const steps = Array.from({ length: 1500 }, (_, index) => [`${index}.js`, step(index)]);
      const files = installed('steps', { ...Object.fromEntries(steps), '1500.js': 'export const count = 0;' });
      return passes(
        project({ ...files, 'a.test.js': `test('a', () => expect(require('steps/0.js').count).toBe(1500));` }),
        1,
      );
    });

    it('follows a name that a member of a barrel takes from that barrel, and refuses a circle of them', () =>
      passes(
        project({
          ...installed('kit', {
            'index.js': `export * from './legacy.js'; export * from './clamp.js';`,
            'legacy.js': `export { clamp } from './index.js';`,
            'clamp.js': `export const clamp = 9;`,
            'one.js': `export { x } from './two.js';`,
            'two.js': `export { x } from './one.js';`,
          }),
          'a.test.js': `test('a', () => { expect(require('kit').clamp).toBe(9); expect(() => require('kit/one.js')).toThrow(SyntaxError); });`,
        }),
        1,
      ));

    it("shows a binding by the user's name, in an error and to a direct eval()", () =>
      passes(
        project({
          ...installed('game', {
            'index.js': `import { count as roll } from './dice.js'; import * as dice from './dice.js';
              export const call = () => roll(), member = () => dice.absent(), assign = () => { roll = 1; }, read = (code) => eval(code);`,
            'dice.js': `export const count = 4;`,
          }),
          'a.test.js': `const game = require('game');
            test('a', () => {
              expect(game.read('roll + dice.count')).toBe(8);
              expect(game.call).toThrow(/^roll is not a function/);
              expect(game.member).toThrow(/^dice\\.absent is not a function/);
              expect(game.assign).toThrow(TypeError);
            });`,
        }),
        1,
      ));

    it('unmocks both builds of a dependency with its package, and honours a marker in requireActual', () =>
      passes(
        project({
          ...TO_COMMONJS,
          ...STORE,
          ...installed('panel', PASSES_ON),
          'marked.js': `const value = 'marked'; export { value as 'module.exports' };`,
          'a.test.js': `jest.enableAutomock(); jest.unmock('panel');
            test('a', () => expect([require('panel').read(), jest.requireActual('./marked.js')]).toEqual(['real', 'marked']));`,
        }),
        1,
      ));

    it('keeps the lines of a stack trace where no file can be written to the cache', () => {
      const cwd = project({
        ...installed('ports', {
          'index.js': `import {\n  sep,\n} from 'node:path';\nexport const trace = () => new Error(sep).stack;`,
        }),
        'a.test.js': `test('a', () => expect(require('ports').trace()).toContain('index.js:4:'));`,
      });
      mkdirSync(join(cwd, '.cache'));
      writeFileSync(join(cwd, '.cache/cjs-named'), '');
      return passes(cwd, 1);
    });

    it('finds the tests of a.ts behind ./a.js', async () => {
      const cwd = project({
        ...wrapped(quote({ transform: { '\\.ts$': '@swc/jest' } })),
        'rate.ts': `export const rate: number = 3;`,
        'a.test.ts': `import { rate } from './rate.js'; test('a', () => expect(rate).toBe(3));`,
        'b.test.ts': `test('b', () => {});`,
      });
      await passes(cwd, 1, { flags: ['--runInBand', '--findRelatedTests', 'rate.ts'] });
    });

    it("has one instance of a package under Jest's flag, whether require() or import() comes first", async () => {
      const source = { 'index.js': `export const seen = []; export default () => 1;` };
      const both = (first, second) => `test.each(['typed', 'untyped'])('%s', async (name) => {
        const one = await ${first}(name), other = await ${second}(name);
        expect([one.seen === other.seen, one.default(), other.default()]).toEqual([true, 1, 1]);
      });`;
      const cwd = project({
        ...installed('typed', source),
        ...installed('untyped', source, { type: undefined }),
        'a.test.js': both('require', 'import'),
        'b.test.js': both('import', 'require'),
        'c.test.js': `const load = (name) => { try { return require(name); } catch { return import(name); } };
          test('a', async () => expect(await load('typed')).toBe(await import('typed')));`,
      });
      const { stderr } = await passes(cwd, 5, { esm: true });
      assert.doesNotMatch(stderr, /cjs-named/);
    });
  });
}
