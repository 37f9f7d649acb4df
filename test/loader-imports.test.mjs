import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { COMPUTED, loaderOn } from './support/loader.mjs';
import { has, onEachNode, project, run, shapesFolder } from './support/projects.mjs';

const quote = JSON.stringify;
const shapes = Object.entries(JSON.parse(readFileSync(join(shapesFolder, 'expected.json'), 'utf8')));

onEachNode('named imports', (node) => {
  const loader = loaderOn(node);

  it('links real packages that plain Node refuses, and prints no warning', async () => {
    const cwd = project(
      {
        'main.mjs': `import { debounce } from 'lodash'; import { Pool } from 'pg'; import { sign } from 'jsonwebtoken';
          console.log(typeof debounce, typeof Pool, sign({}, 'key').split('.').length);`,
      },
      'packages',
    );
    assert.match((await run(node, ['main.mjs'], { cwd })).stderr, /SyntaxError/);
    await loader.prints(cwd, 'function function 3');
  });

  it('links every name of every shape', async () => {
    const checks = shapes
      .filter(([file]) => !file.startsWith('guard-getter'))
      .map(([file, { names, inherited = [] }], index) => {
        const keys = [...names, ...inherited];
        return `import whole${index}, { ${keys.map((key, at) => `${quote(key)} as v${index}_${at}`)} } from ${quote(pathToFileURL(join(shapesFolder, file)))};
          ${keys.map((key, at) => `if (!Object.is(v${index}_${at}, whole${index}[${quote(key)}])) console.log(${quote(`${file} ${key}`)});`).join('')}`;
      });
    await loader.prints({ 'main.mjs': `${checks.join('\n')} console.log('done')` }, 'done', { mayWarn: true });
  });

  it('links computed, inherited, reserved and non-identifier names, and those of a proxy', () =>
    loader.prints(
      {
        'a.cjs': `class Base { inherited() {} } module.exports = Object.assign(new Base(), { delete: 1, 'a b': 2, ['c' + Date.now() * 0]: 3 });`,
        'proxy.cjs': `module.exports = new Proxy({}, { get: (_, key) => key });`,
        'main.mjs': `import { inherited, delete as d, 'a b' as ab, c0 } from './a.cjs'; import { any } from './proxy.cjs';
          console.log(inherited.name, d, ab, c0, any);`,
      },
      'inherited 1 2 3 any',
    ));

  it('links re-exports, imports inside dependencies, and the other names of a later importer', () =>
    loader.prints(
      {
        'node_modules/cjs/index.js': COMPUTED,
        'node_modules/esm/package.json': { type: 'module' },
        'node_modules/esm/index.js': `export { a as first } from 'cjs';`,
        'later.mjs': `import { b } from 'cjs'; console.log(b);`,
        'main.mjs': `import { first } from 'esm'; console.log(first); await import('./later.mjs');`,
      },
      'A\nB',
      { mayWarn: true },
    ));

  it('gives two barrels one binding for a name', () =>
    loader.prints(
      {
        'a.cjs': `const api = { a: 1, b: 2 }; module.exports = api;`,
        'one.mjs': `export { a } from './a.cjs';`,
        'two.mjs': `import { b, a } from './a.cjs'; export { a, b };`,
        'three.mjs': `export * from './a.cjs';`,
        'all.mjs': `export * from './one.mjs'; export * from './two.mjs'; export * from './three.mjs';`,
        'main.mjs': `import { a, b } from './all.mjs'; console.log(a, b);`,
      },
      '1 2',
    ));

  it('works in a worker', () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'worker.mjs': `import { parentPort } from 'node:worker_threads'; import { a } from './a.cjs'; parentPort.postMessage(a);`,
        'main.mjs': `import { Worker } from 'node:worker_threads'; new Worker('./worker.mjs').on('message', console.log);`,
      },
      'A',
    ));

  it('works in a required ES module, and keeps its lines and columns', () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'esm.mjs': `import { a } from './a.cjs'; export { b } from './a.cjs'; export const at = a + new Error().stack.split('\\n')[1].slice(-5);`,
        'main.cjs': `const { at, b } = require('./esm.mjs'); console.log(at, b);`,
      },
      'A:1:81 B',
      { main: 'main.cjs', mayWarn: true },
    ));

  it('keeps the attributes and the order of the other imports of a required ES module', () =>
    loader.prints(
      {
        'a.cjs': `console.log('second'); ${COMPUTED}`,
        'first.mjs': `console.log('first');`,
        'data.json': { n: 1 },
        'esm.mjs': `import './first.mjs'\nimport data from './data.json' with { type: 'json' }\nimport { a } from './a.cjs'\nconsole.log(data.n, a)`,
        'main.cjs': `require('./esm.mjs');`,
      },
      'first\nsecond\n1 A',
      { main: 'main.cjs', mayWarn: true },
    ));

  it('works further below require(esm), except on Node 20, where no hook reaches', async () => {
    const files = {
      'a.cjs': COMPUTED,
      'deep.mjs': `export { a } from './a.cjs';`,
      'esm.mjs': `export * from './deep.mjs';`,
      'main.cjs': `console.log(require('./esm.mjs').a);`,
    };
    if (!has(node, 'hooksBelowRequire'))
      assert.match((await loader.hooked(files, { main: 'main.cjs' })).stderr, /SyntaxError/);
    else await loader.prints(files, 'A', { main: 'main.cjs', mayWarn: true });
  });

  it('lists the whole namespace for import *, export * and import(), and shares it', () =>
    loader.prints(
      {
        'a.cjs': `const api = { x: 1, y() {} }; module.exports = api;`,
        'other.mjs': `export * as ns from './a.cjs';`,
        'star.mjs': `export * from './a.cjs';`,
        'script.cjs': `module.exports = () => import('./a.cjs');`,
        'main.mjs': `import * as ns from './a.cjs'; import * as other from './other.mjs'; import * as star from './star.mjs'; import load from './script.cjs';
          const name = './a' + '.cjs';
          console.log(Object.keys(ns).join(), ns.x, star.x, typeof star.y, ns === other.ns, ns === await import(name), ns === await load());`,
      },
      `default,${has(node, 'moduleExportsKey') ? 'module.exports,' : ''}x,y 1 1 function true true true`,
    ));

  it('adds the names that an importer spells out, but none from its comments and strings', () => {
    const uses = [
      `import * as ns from '../a.cjs'; /* ns.c */ 'ns.d'; console.log(ns.a, ns['b'], 'c' in ns, 'd' in ns);`,
      `const { a, b: renamed } = await import('../a.cjs'); console.log(a, renamed);`,
      `console.log((await import('../a.cjs')).a);`,
      `await import('../a.cjs').then(({ b }) => console.log(b));`,
      `await import('../a.cjs').then((m) => console.log(m?.a));`,
      `const m = await import('../a' + '.cjs'); const { b } = m; console.log(b);`,
    ];
    const files = Object.fromEntries(uses.map((use, index) => [`uses/${index}.mjs`, use]));
    const main = Object.keys(files).map((file) => `await import('./${file}');`);
    return loader.prints(
      { ...files, 'a.cjs': COMPUTED, 'main.mjs': main.join('') },
      'A B false false\nA B\nA\nB\nA\nB',
    );
  });

  it('refuses a missing name before the importer runs, and suggests the nearest', async () => {
    const files = { 'main.mjs': `import { debunce } from 'lodash'; console.log('ran');` };
    const { status, stdout, stderr } = await loader.hooked(files, { host: 'packages' });
    assert.deepEqual({ status, stdout }, { status: 1, stdout: '' });
    assert.match(stderr, /SyntaxError: .*'lodash'.*'debunce'.*main\.mjs.*Did you mean 'debounce'\?/);
    assert.ok(stderr.length < 1500, 'no generated code is printed');
  });

  it('names each importer in its own error, and lets the others link', () =>
    loader.prints(
      {
        'a.cjs': `module.exports = function () {}; Object.assign(module.exports, JSON.parse('{"a":1}'));`,
        ...Object.fromEntries(
          ['toString', 'call', 'constructor', '__proto__'].map((name) => [
            `${name}.mjs`,
            `import { a, ${name} as x } from './a.cjs';`,
          ]),
        ),
        'again.mjs': `import { a, call } from './a.cjs';`,
        'good.mjs': `export { a } from './a.cjs';`,
        'main.mjs': `for (const name of ['toString', 'call', 'constructor', '__proto__', 'again'])
            await import('./' + name + '.mjs').catch((error) => console.log(error.name, error.code, error.message.includes(name + '.mjs')));
          console.log((await import('./good.mjs')).a);`,
      },
      `${'SyntaxError ERR_CJS_NAMED_MISSING_EXPORT true\n'.repeat(5)}1`,
    ));

  it('gives undefined for a name that the lexer saw and that is unset', () =>
    loader.prints(
      {
        'a.cjs': `if (globalThis.no) exports.a = 1; module.exports = globalThis.no ? { b: 1 } : { c: 2 };`,
        'main.mjs': `import { a, b, c } from './a.cjs'; console.log(a, b, c);`,
      },
      'undefined undefined 2',
    ));

  it('runs a getter only for its own name, or for a namespace that lists it as enumerable', () =>
    loader.prints(
      {
        'a.cjs': `const log = (name) => () => { console.log('ran', name); if (name === 'broken') throw new Error(); return name; };
          const api = { plain: 1 };
          Object.defineProperties(api, { noisy: { enumerable: true, get: log('noisy') }, broken: { enumerable: true, get: log('broken') }, hidden: { get: log('hidden') } });
          module.exports = api;`,
        'whole.mjs': `import * as ns from './a.cjs'; console.log(Object.values(ns).slice(0, 1));`,
        'hidden.mjs': `import * as ns from './a.cjs'; console.log(ns.hidden);`,
        'main.mjs': `import { plain } from './a.cjs'; console.log(plain); await import('./whole.mjs'); await import('./hidden.mjs');`,
      },
      '1\nran noisy\nran broken\n[ undefined ]\nran hidden\nhidden',
    ));

  it('adds a name "then" only for a static import', () =>
    loader.prints(
      {
        'a.cjs': `const api = { then(resolve) { resolve('hijacked'); }, a: 1 }; module.exports = api;`,
        'static.mjs': `import { then } from './a.cjs'; console.log(typeof then);`,
        'main.mjs': `import './static.mjs'; console.log((await import('./a.cjs')).a);`,
      },
      'function\n1',
    ));

  it('treats names and paths as data', () => {
    const names = ['it\'s "q"', 'line\nbreak', '\u2028', '__proto__', '`${x}`', '*/', '\\', '</script>', ''];
    const folder = process.platform === 'win32' ? "a #%25 'b" : 'a #%25?"\'\nb';
    return loader.prints(
      {
        [`${folder}/a.cjs`]: `module.exports = { ${names.map((name, index) => `[${quote(name)}]: ${index}`)} };`,
        [`${folder}/b.mjs`]: `import { ${names.map((name, index) => `${quote(name)} as v${index}`)} } from './a.cjs';
          console.log([${names.map((_, index) => `v${index}`)}].join());`,
        [`${folder}/c.mjs`]: `import * as ns from './a.cjs'; console.log(${quote(names)}.map((name) => ns[name]).join());`,
        'main.mjs': ['b', 'c']
          .map((file) => `import ${quote(`./${encodeURIComponent(folder)}/${file}.mjs`)};`)
          .join(''),
      },
      '0,1,2,3,4,5,6,7,8\n0,1,2,3,4,5,6,7,8',
    );
  });

  it("links a file that is past the lexer's limits", () =>
    loader.prints(
      {
        'a.cjs': `${COMPUTED} void ${'`${'.repeat(1100)}1${'}`'.repeat(1100)};`,
        'main.mjs': `import { a } from './a.cjs'; console.log(a);`,
      },
      'A',
    ));

  it('keeps a query that the specifier has', () =>
    loader.prints({ 'a.cjs': COMPUTED, 'main.mjs': `import { a } from './a.cjs?x=1#y'; console.log(a);` }, 'A'));

  it('honours the markers in require(), whether or not the module was imported first', () =>
    loader.prints(
      {
        'value.mjs': `const value = 0; export { value as 'module.exports' }; export default 1; export const __cjsUnwrapDefault = true;`,
        'unwrap.mjs': `export default 'unwrapped'; export const __cjsUnwrapDefault = true;`,
        'first.mjs': `export default null; export const __cjsUnwrapDefault = 1;`,
        'off.mjs': `export default 1; export const __cjsUnwrapDefault = false;`,
        'typed/package.json': { type: 'module' },
        'typed/index.js': `export { default, __cjsUnwrapDefault } from '../unwrap.mjs';`,
        'main.mjs': `import { createRequire } from 'node:module'; import * as first from './first.mjs';
          const require = createRequire(import.meta.url);
          console.log(require('./value.mjs'), require('./unwrap.mjs'), require('./unwrap.mjs'), require('./first.mjs'), require('./off.mjs').default, require('./typed'));
          console.log(Object.keys(first).join(), Object.keys(await import('./unwrap.mjs')).join());`,
      },
      '0 unwrapped unwrapped null 1 unwrapped\n__cjsUnwrapDefault,default __cjsUnwrapDefault,default',
      { mayWarn: true },
    ));

  it('gives a CommonJS namespace its "module.exports" key, by which isCJSModule knows it', () =>
    loader.prints(
      {
        'a.cjs': `exports.a = 1;`,
        'b.mjs': `export default 1;`,
        'c.mjs': `export default 1; const other = 2; export { other as 'module.exports' };`,
        'main.mjs': `import { isCJSModule } from 'cjs-named'; import * as a from './a.cjs'; import * as b from './b.mjs'; import * as c from './c.mjs';
          console.log(a['module.exports'] === a.default, [a, b, c, { ...a }, null].map(isCJSModule).join());`,
      },
      'true true,false,false,false,false',
      { host: 'packages' },
    ));

  it('prints its decisions under NODE_DEBUG', async () => {
    const files = {
      'a.cjs': COMPUTED,
      'b.cjs': 'exports.b = 1',
      'main.mjs': `import { a } from './a.cjs'; import { b } from './b.cjs';`,
    };
    const { stderr } = await loader.hooked(files, { env: { NODE_DEBUG: 'cjs-named' } });
    assert.match(stderr, /"\.\/a\.cjs".*a facade adds a/);
    assert.match(stderr, /"\.\/b\.cjs".*no facade/);
  });
});
