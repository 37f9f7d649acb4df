// The loader beside other hooks, in either order, and of either kind.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { COMPUTED, loaderOn } from './support/loader.mjs';
import { has, onEachNode } from './support/projects.mjs';

/** Files that register hooks. Their bodies may `await` the next hook, which the synchronous form leaves out. */
function hooksOf(kind, { resolve = 'return next(specifier, context);', load = 'return next(url, context);' }) {
  const head = `import { readFileSync, writeSync } from 'node:fs'; import { register, registerHooks } from 'node:module';`;
  const hooks = `export async function resolve(specifier, context, next) { ${resolve} }
    export async function load(url, context, next) { ${load} }`;
  if (kind === 'registerHooks')
    return { 'other.mjs': `${head} ${hooks.replace(/async |await /g, '')} registerHooks({ resolve, load });` };
  return {
    'hooks.mjs': `import { readFileSync, writeSync } from 'node:fs'; ${hooks}`,
    'other.mjs': `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`,
  };
}

onEachNode('other hooks', (node) => {
  const loader = loaderOn(node);
  const hasSyncHooks = has(node, 'syncHooks');

  for (const kind of hasSyncHooks ? ['register', 'registerHooks'] : ['register']) {
    for (const order of ['before', 'after']) {
      const options = { [order]: ['--import', './other.mjs'], mayWarn: true };
      const beside = `${kind} ${order} it`;

      it(`lets a mock win, whatever names it has, with ${beside}`, () =>
        loader.runsTheSame(
          {
            ...hooksOf(kind, {
              load: `if (!url.endsWith('/real.cjs')) return next(url, context);
                return { format: 'module', shortCircuit: true, source: 'export let a = 0; export const bump = () => a++;' };`,
            }),
            'real.cjs': `console.log('the real module ran'); const api = { a: 1, b: 2 }; module.exports = api;`,
            'whole.mjs': `export * as ns from './real.cjs'; export * from './real.cjs';`,
            'main.mjs': `import { a, bump } from './real.cjs'; import { ns, a as passed } from './whole.mjs'; bump();
              console.log(a, passed, ns, ns.b, ns === await import('./real.cjs'));`,
          },
          options,
        ));

      it(`shows each import once and no generated module to ${beside}`, async () => {
        const tell = (what) =>
          `if (context.importAttributes && /scratch-|^\\./.test(${what})) writeSync(1, '${what} ' + ${what}.split('/').pop() + '\\n');`;
        const files = {
          ...hooksOf(kind, {
            resolve: `${tell('specifier')} return next(specifier, context);`,
            load: `${tell('url')} return next(url, context);`,
          }),
          'a.cjs': COMPUTED,
          'b.cjs': COMPUTED,
          'c.cjs': COMPUTED,
          'esm.mjs': '',
          'barrel.mjs': `export * from './b.cjs'; export * from './esm.mjs';`,
          'main.mjs': `import { a } from './a.cjs'; import { b } from './barrel.mjs'; console.log(a + b + (await import('./c.cjs')).a);`,
        };
        const { stdout, stderr } = await loader.hooked(files, options);
        const names = ['a.cjs', 'b.cjs', 'barrel.mjs', 'c.cjs', 'esm.mjs', 'main.mjs'];
        const expected = ['ABA', ...names.map((name) => `specifier ${name}`), ...names.map((name) => `url ${name}`)];
        assert.deepEqual(
          stdout
            .trim()
            .split('\n')
            .filter((line) => line !== 'specifier register.mjs')
            .sort(),
          expected,
          stderr,
        );
      });

      it(`links by the specifier as written and the source as compiled, with ${beside}`, () =>
        loader.prints(
          {
            ...hooksOf(kind, {
              resolve: `const result = await next({ '@one': './a.cjs', '@two': './b.made' }[specifier] ?? specifier, context);
                return result.url.endsWith('.made') ? { ...result, format: 'commonjs' } : result;`,
              load: `if (!/\\.made$|main\\.mjs$/.test(url)) return next(url, context);
                const source = readFileSync(new URL(url), 'utf8').replaceAll('SECRET', 'b');
                return { format: url.endsWith('.made') ? 'commonjs' : 'module', source, shortCircuit: true };`,
            }),
            'a.cjs': COMPUTED,
            'b.made': `const api = { SECRET: 2 }; module.exports = api;`,
            'main.mjs': `import { SECRET } from '@one'; import * as two from '@two'; console.log(SECRET, Object.keys(two)[0]);`,
          },
          'B b',
          options,
        ));
    }
  }

  it(
    'keeps require.cache for imported CommonJS once a synchronous hook is gone',
    { skip: !hasSyncHooks && 'this Node has no such hooks' },
    () =>
      loader.prints(
        {
          'other.mjs': `import { registerHooks } from 'node:module'; registerHooks({ load: (url, context, next) => next(url, context) }).deregister();`,
          'a.cjs': `exports[['cache'].pop()] = typeof require.cache;`,
          'main.mjs': `import { cache } from './a.cjs'; console.log(cache);`,
        },
        'object',
        { after: ['--import', './other.mjs'] },
      ),
  );

  it('follows mock.module as it mocks and restores, and goes on linking other modules', () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'b.cjs': COMPUTED,
        'user.mjs': `import { a } from './a.cjs'; import { b } from './b.cjs'; export default a + b;`,
        'main.mjs': `import { mock } from 'node:test'; const keys = (ns) => Object.keys(ns).filter((key) => key.length === 1).join();
          for (const a of ['first', 'second', null]) {
            const mocked = a && mock.module('./a.cjs', { namedExports: { a } });
            console.log((await import('./user.mjs?' + a)).default, keys(await import('./a.cjs')));
            mocked?.restore();
          }`,
      },
      'firstB a\nsecondB a\nAB a,b',
      { before: ['--experimental-test-module-mocks'], mayWarn: true },
    ));

  it('links through a barrel that import-in-the-middle wraps', () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'b.cjs': COMPUTED,
        'barrel.mjs': `export * from './a.cjs';`,
        'later.mjs': `import { b } from './barrel.mjs'; export default b;`,
        'other.mjs': `import { register } from 'node:module'; register('import-in-the-middle/hook.mjs', import.meta.url);`,
        'main.mjs': `import { a } from './barrel.mjs'; console.log(a, (await import('./later.mjs')).default, { ...await import('./b.cjs') }.b);`,
      },
      'A B B',
      { host: 'packages', after: ['--import', './other.mjs'], mayWarn: true },
    ));

  it("lets TypeScript under tsx pass on a type's name", () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'index.mts': `export { a, Options } from './a.cjs';`,
        'main.mjs': `import { a } from './index.mts'; console.log(a);`,
      },
      'A',
      { host: 'packages', after: ['--import', 'tsx'], mayWarn: true },
    ));

  it("links as module.register('cjs-named/loader') inside tsx and import-in-the-middle", () =>
    loader.prints(
      {
        'package.json': { type: 'module' },
        'node_modules/lib/package.json': { name: 'lib' },
        'node_modules/lib/index.js': `exports.seen = () => 'real'; ${COMPUTED}`,
        'a.cjs': COMPUTED,
        'start.mjs': `import { register } from 'node:module'; import { Hook } from 'import-in-the-middle';
          register('cjs-named/loader', import.meta.url); register('import-in-the-middle/hook.mjs', import.meta.url);
          new Hook(['lib'], (exported) => { console.log('hooked'); exported.seen = () => 'instrumented'; });`,
        'main.ts': `import { seen, a } from 'lib'; import { b } from './a.cjs'; console.log(seen(), a as string, b);`,
      },
      'hooked\ninstrumented A B',
      { host: 'packages', main: 'main.ts', start: ['--import', './start.mjs', '--import', 'tsx'], mayWarn: true },
    ));
});
