// A program that ran without the loader runs the same with it.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { COMPUTED, loaderOn } from './support/loader.mjs';
import { onEachNode, project, run } from './support/projects.mjs';

/** A module that a namespace import needs a facade for. */
const ALIASED = (name) => `console.log('${name}'); const api = { value: {} }; module.exports = api;`;

onEachNode('an unchanged program', (node, version) => {
  const loader = loaderOn(node);

  it('keeps the order of evaluation, of microtasks too', () =>
    loader.runsTheSame({
      'a.cjs': `${ALIASED('a')} Promise.resolve().then(() => console.log('microtask'));`,
      'b.mjs': `import * as c from './c.cjs'; console.log('b');`,
      'c.cjs': ALIASED('c'),
      'never.cjs': ALIASED('never'),
      'main.mjs': `import * as a from './a.cjs'; import './b.mjs'; console.log('main'); if (a.no) import('./never.cjs');`,
    }));

  it('keeps one instance, the default import, require.cache and the module object', () =>
    loader.runsTheSame({
      'a.cjs': `${ALIASED('a')} api.facts = [Object.keys(require.cache).length, Object.keys(require.extensions), Object.keys(module), module.parent, module.loaded];
        console.log(Object.getOwnPropertyDescriptor(module, 'exports').writable);`,
      'main.mjs': `import { createRequire } from 'node:module'; import * as ns from './a.cjs';
        const require = createRequire(import.meta.url);
        console.log(ns.default === require('./a.cjs'), ns.default.facts, Object.keys(require.cache));`,
    }));

  it('keeps every frame of a stack trace through nested requires', async () => {
    const output = await loader.runsTheSame({
      'a.cjs': `const api = { stack: require('./b.js') }; module.exports = api;`,
      'b.js': `module.exports = new Error().stack;`,
      'main.mjs': `import * as ns from './a.cjs'; console.log(ns.default.stack);`,
    });
    assert.match(output, /a\.cjs:1:22/);
  });

  it('keeps import.meta.resolve, before and after an import', () =>
    loader.runsTheSame({
      'a.cjs': ALIASED('a'),
      'b.cjs': ALIASED('b'),
      'c.cjs': ALIASED('c'),
      'main.mjs': `import * as a from './a.cjs'; const { resolve } = import.meta;
        console.log(import.meta.resolve('./a.cjs'), resolve('./b.cjs'), resolve('./c' + '.cjs'));
        await import('./b.cjs'); console.log(resolve('./b.cjs'));`,
    }));

  it('keeps the live bindings of ES modules, also in files without a "type"', () =>
    loader.runsTheSame(
      {
        'counter.js': `const start = 0;\nlet count = start; const bump = () => count++;\nexport { count, bump };`,
        'awaits.js': `await 0; console.log('awaited');`,
        'main.mjs': `import { count, bump } from './counter.js'; import * as ns from './counter.js'; import * as awaits from './awaits.js';
          bump(); console.log(count, Object.keys(ns), Object.keys(awaits));`,
      },
      { mayWarn: true },
    ));

  it('keeps a name that another export * provides, in the same barrel or one above', () =>
    loader.runsTheSame({
      'a.cjs': `const api = { near: 'cjs', far: 'cjs' }; module.exports = api;`,
      'near.mjs': `export const near = 'esm';`,
      'far.cjs': `exports.far = 'seen by Node';`,
      'barrel.mjs': `export * from './a.cjs'; export * from './near.mjs';`,
      'top.mjs': `export * from './barrel.mjs'; export * from './far.cjs';`,
      'main.mjs': `import { near, far } from './top.mjs'; console.log(near, far);`,
    }));

  it('keeps what require() of a barrel returns', () =>
    loader.runsTheSame(
      {
        'a.cjs': ALIASED('a'),
        'barrel.mjs': `export * from './a.cjs'; export const own = 1;`,
        'main.mjs': `import { createRequire } from 'node:module'; import './barrel.mjs'; console.log(createRequire(import.meta.url)('./barrel.mjs').own);`,
      },
      { mayWarn: true },
    ));

  it('keeps feature tests on a namespace', () =>
    loader.runsTheSame({
      'plain.cjs': `exports.a = 1;`,
      'marked.cjs': `const api = { __esModule: true, default: 1 }; module.exports = api;`,
      'main.mjs': `import * as plain from './plain.cjs'; import * as marked from './marked.cjs';
        console.log(plain.other, 'other' in plain, marked.__esModule, marked.default, marked.toString);`,
    }));

  it('keeps JSON, built-in and data: imports', () =>
    loader.runsTheSame(
      {
        'a.json': { a: 1 },
        'main.mjs': `import * as json from './a.json' with { type: 'json' }; import { sep } from 'node:path';
          console.log(json, sep, await import('data:text/javascript,export const a = 1'));`,
      },
      { mayWarn: true },
    ));

  it("keeps Node's own errors for a file that is broken, missing or past the lexer's limits", () =>
    loader.runsTheSame(
      {
        'syntax.cjs': `exports.a = (`,
        'throws.cjs': `throw new RangeError('mine');`,
        'deep.cjs': `exports.a = ${'`${'.repeat(1100)}1${'}`'.repeat(1100)};`,
        'main.mjs': `for (const name of ['syntax', 'throws', 'absent', 'deep'])
        console.log(await import('./' + name + '.cjs').then((ns) => ns.a, (error) => error.name + ': ' + error.message));
        process.on('unhandledRejection', () => {});`,
      },
      { before: ['--unhandled-rejections=none'] },
    ));

  it('keeps tools that patch _compile working', () =>
    loader.runsTheSame(
      {
        'a.js': `module.exports = 'WORD';`,
        'main.cjs': `const { prototype, _extensions } = require('module'); const shared = prototype._compile, load = _extensions['.js'];
          prototype._compile = function (text, ...rest) { return shared.call(this, text.replace('WORD', 'WORD shared'), ...rest); };
          _extensions['.js'] = (module, file) => { const own = module._compile; module._compile = (text, ...rest) => own.call(module, text.replace('WORD', 'own'), ...rest); load(module, file); };
          console.log(require('./a.js'), require('./a.js'));`,
      },
      { main: 'main.cjs' },
    ));

  it('keeps the module mocks of node:test', () =>
    loader.runsTheSame(
      {
        'a.cjs': ALIASED('real'),
        'user.mjs': `import { value } from './a.cjs'; export default value;`,
        'main.mjs': `import { mock } from 'node:test'; mock.module('./a.cjs', { namedExports: { value: 'mocked' } });
          console.log((await import('./user.mjs')).default, (await import('./a.cjs')).value);`,
      },
      { before: ['--experimental-test-module-mocks'], mayWarn: true },
    ));

  const tsx = ['--import', 'tsx'];
  for (const order of ['before', 'after']) {
    it(`chains with tsx registered ${order} it, where an imported name may be a type`, () =>
      loader.prints(
        {
          'package.json': { type: 'module' },
          'a.cjs': COMPUTED,
          'view.tsx': `import { kebabCase } from 'lodash'; const React = { createElement: (_: string, __: null, text: string) => text };
            export default <p>it's {kebabCase('a b')}</p>;`,
          'main.ts': `import { camelCase, Dictionary } from 'lodash'; import { b } from './a.cjs'; import view from './view';
            const words: Dictionary<string> = { a: camelCase('a b') }; console.log(words.a, b, view);`,
        },
        "aB B it's",
        { host: 'packages', main: 'main.ts', [order]: tsx, mayWarn: true },
      ));

    it(`lets import-in-the-middle, registered ${order} it, instrument what it did`, async () => {
      const files = {
        'node_modules/lib/package.json': { name: 'lib' },
        'node_modules/lib/index.js': `exports.seen = () => 'real'; ${COMPUTED}`,
        'instrument.mjs': `import { register } from 'node:module'; import { Hook } from 'import-in-the-middle';
          register('import-in-the-middle/hook.mjs', import.meta.url);
          new Hook(['lib'], (exported) => { console.log('hooked'); exported.seen = () => 'instrumented'; });`,
        'main.mjs': `import { seen, a } from 'lib'; console.log(seen(), a);`,
      };
      await loader.prints(files, 'hooked\ninstrumented A', {
        host: 'packages',
        [order]: ['--import', './instrument.mjs'],
        mayWarn: true,
      });
    });

    it(`chains with a hook, registered ${order} it, that resolves twice, adds a query and gives bytes`, () =>
      loader.prints(
        {
          'a.cjs': COMPUTED,
          'hooks.mjs': `export async function resolve(specifier, context, next) {
              await next(specifier, context); const result = await next(specifier, context);
              return result.url.startsWith('file:') && !result.url.includes('?') ? { ...result, url: result.url + '?v=1' } : result;
            }
            export async function load(url, context, next) {
              const result = await next(url, context);
              return result.format === 'module' ? { ...result, source: new TextEncoder().encode(Buffer.from(result.source).toString()) } : result;
            }`,
          'chain.mjs': `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`,
          'main.mjs': `import { a } from './a.cjs'; console.log(a, import.meta.resolve('./a.cjs').split('/').pop());`,
        },
        'A a.cjs?v=1',
        { [order]: ['--import', './chain.mjs'], mayWarn: true },
      ));
  }

  if (/^2[46]$/.test(version)) {
    it("still refuses a misspelt name in Node's own TypeScript", async () => {
      const cwd = project({
        'a.cjs': COMPUTED,
        'main.mts': `import { a, c } from './a.cjs'; const both: string[] = [a, c]; console.log(both);`,
      });
      assert.match((await run(node, ['main.mts'], { cwd })).stderr, /SyntaxError/);
      assert.match((await loader.hooked(cwd, { main: 'main.mts' })).stderr, /SyntaxError.*named 'c'/);
    });
  }
});
