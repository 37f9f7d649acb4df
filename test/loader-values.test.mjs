// An added name has the right value in odd places, and the loader does not show to the program.
import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { COMPUTED, loaderOn } from './support/loader.mjs';
import { has, installedIn, onEachNode, project, root, run } from './support/projects.mjs';

const ALIASED = (members) => `const api = { ${members} }; module.exports = api;`;
const BY_REQUIRE = { main: 'main.cjs', start: ['--require', join(root, 'dist/register.cjs')] };

onEachNode('the value of an added name', (node, version) => {
  const loader = loaderOn(node);

  it('is there in a cycle, once its module has run', () =>
    loader.prints(
      {
        'words.cjs': COMPUTED,
        'main.mjs': `import words from './words.cjs'; import './outer.mjs';`,
        'outer.mjs': `import './middle.mjs'; import { a, b } from './words.cjs'; export default function () { return a; } export function second() { return b; }`,
        'middle.mjs': `import './inner.mjs'; import * as outer from './outer.mjs'; console.log(outer.second());`,
        'inner.mjs': `import first from './outer.mjs'; console.log(first());`,
      },
      'A\nB',
    ));

  it('is a method that works on the namespace, and any other function is the very same', () =>
    loader.runsTheSame({
      'counter.cjs': `class Counter { #count = 0; add() { return ++this.#count; } } module.exports = new Counter();`,
      'own.cjs': ALIASED('count: 0, add() { return ++this.count; }, plain: () => 1'),
      'map.cjs': `module.exports = new Map([[1, 'one']]);`,
      'main.mjs': `import * as counter from './counter.cjs'; import * as map from './map.cjs'; const own = await import('./own.cjs');
        console.log((counter.add ? counter : counter.default).add(), ('add' in own ? own : own.default).add(), own.default.count);
        console.log(map.get?.(1) ?? map.default.get(1), (own.plain ? own : own.default).plain(), (own.plain ?? own.default.plain) === own.default.plain);`,
    }));

  it('is the new one when a file is edited and imported under a new query', () =>
    loader.prints(
      {
        'main.mjs': `import { writeFileSync } from 'node:fs'; import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);
          for (const [turn, source] of ['exports.a = 1;', ${JSON.stringify(ALIASED('a: 2'))}].entries()) {
            writeFileSync('a.cjs', source); delete require.cache[require.resolve('./a.cjs')];
            console.log(String((await import('./a.cjs?' + turn)).a));
          }`,
      },
      '1\n2',
    ));

  it('is listed under --frozen-intrinsics', () =>
    loader.prints(
      {
        'a.cjs': `['x', 'y'].map((name) => name.toUpperCase()).forEach((name) => { exports[name] = 1; });`,
        'main.mjs': `import * as ns from './a.cjs'; console.log(Object.keys(ns).slice(0, 2).join());`,
      },
      'X,Y',
      { before: ['--frozen-intrinsics'], mayWarn: true },
    ));

  it('comes through each export * of a required barrel, and makes no later barrel ambiguous', () =>
    loader.prints(
      {
        'first.cjs': ALIASED(`first: 1, shared: 'CommonJS'`),
        'second.cjs': ALIASED('second: 2'),
        'barrel.mjs': `export * from './first.cjs'; export * from './second.cjs';`,
        'module.mjs': `export const shared = 'ESM';`,
        'all.mjs': `export * from './barrel.mjs'; export * from './module.mjs';`,
        'main.cjs': `console.log(Object.keys(require('./barrel.mjs')).join()); import('./all.mjs').then(({ shared }) => console.log(shared));`,
      },
      'first,second,shared\nESM',
      { main: 'main.cjs', mayWarn: true },
    ));

  it('is not added where the importer tests it to choose the default', () =>
    loader.prints(
      {
        'clock.cjs': `const api = Object.assign(() => 'called', { utc: 'utc' }); module.exports = api;`,
        'other.mjs': `import * as clock from './clock.cjs'; export default [clock.utc ?? clock.default.utc, Object.keys(clock).includes('utc')];`,
        'main.mjs': `import * as a from './clock.cjs'; import other from './other.mjs'; import { b, c } from './later.mjs';
          console.log((a.utc ? a : a.default)(), b(), c(), ...other);`,
        'later.mjs': `const one = await import('./clock.cjs'), two = await import('./clock.cjs');
          export const b = 'utc' in one ? one : one.default, c = two.utc ?? two.default;`,
      },
      'called called called utc false',
    ));

  it('is added where it stands beside the default, but does not decide for it', () =>
    loader.prints(
      {
        'clock.cjs': ALIASED(`utc: 'utc', now: () => 'now'`),
        'branch.mjs': `import * as ns from './clock.cjs'; export default process.pid ? ns.utc : ns.default;`,
        'nested.mjs': `import * as ns from './clock.cjs'; export default process.pid ? ns.utc : process.none ?? ns.default;`,
        'call.mjs': `import * as ns from './clock.cjs'; export default ns.now() || ns.default;`,
        'main.mjs': `import a from './branch.mjs'; import b from './nested.mjs'; import c from './call.mjs'; console.log(a, b, c);`,
      },
      'utc utc now',
    ));

  it('is added alone to a namespace that has too many keys', () =>
    loader.prints(
      {
        'data.cjs': `module.exports = { ${Array.from({ length: 50_001 }, (_, index) => `k${index}: ${index}`)} };`,
        'main.mjs': `import * as data from './data.cjs'; console.log(Object.keys(data).filter((key) => key[0] === 'k').join(), String(data.k7));`,
      },
      'k7 7',
    ));

  it('is found where WebAssembly gets no memory', () =>
    loader.prints(
      {
        'deny.cjs': `WebAssembly.Instance = function () { throw new RangeError('Out of memory'); };`,
        'a.cjs': COMPUTED,
        'main.mjs': `const word = 'got ';import{a}from'./a.cjs';console.log(word + a);`,
      },
      'got A',
      { before: ['--require', './deny.cjs'] },
    ));

  it('is found in a folder whose name looks like a URL of ours', async () => {
    const cwd = project({
      'app/package.json': {},
      'app/a.cjs': COMPUTED,
      'app/main.mjs': `import { a } from './a.cjs'; console.log(a);`,
    });
    installedIn(join(cwd, 'app'));
    renameSync(join(cwd, 'app'), join(cwd, 'a&cjs-named=0'));
    await loader.prints(join(cwd, 'a&cjs-named=0'), 'A', { start: ['--import', 'cjs-named/register'] });
  });

  it("is the default for a require() that needs it, under interop: 'auto'", () =>
    loader.prints(
      {
        'package.json': { 'cjs-named': { interop: 'auto' } },
        'paint.mjs': `export const styles = 'styles'; export default Object.assign(() => 'called', { red: 'red' });`,
        'member.cjs': `module.exports = require('./paint.mjs').red;`,
        'call.cjs': `const paint = require('./paint.mjs'); module.exports = paint();`,
        'default.cjs': `const paint = require('./paint.mjs'); module.exports = paint.red ?? paint.default.red + '!';`,
        'named.cjs': `const { styles, red } = require('./paint.mjs'); module.exports = styles + red;`,
        'main.cjs': `console.log(['member', 'call', 'default', 'named'].map((name) => require('./' + name + '.cjs')).join());`,
      },
      'red,called,red!,stylesundefined',
      { ...BY_REQUIRE, mayWarn: true },
    ));

  if (has(node, 'soundSyncHooks')) {
    it('links, with a warning, where a child process is denied', async () => {
      const cwd = installedIn(
        project({
          'package.json': { 'cjs-named': { evaluate: true, cache: false } },
          'a.cjs': COMPUTED,
          'main.mjs': `import * as ns from './a.cjs'; import { a } from './a.cjs'; console.log(a, Object.keys(ns).length > 0);`,
        }),
      );
      const { stdout, stderr } = await run(
        node,
        ['--permission', '--allow-fs-read=*', '--import', 'cjs-named/register', 'main.mjs'],
        { cwd },
      );
      assert.equal(stdout, 'A true\n');
      assert.match(stderr, /Could not evaluate .*--allow-child-process/);
    });

    it('is explained as a type first to a TypeScript importer', async () => {
      const files = { 'a.cjs': ALIASED('request: 1'), 'main.mts': `import { Request } from './a.cjs';` };
      const { stderr } = await loader.hooked(files, { main: 'main.mts' });
      assert.match(stderr, /"import type"\. Otherwise, did you mean 'request'\?/);
    });

    it('leaves a URL object as the parent of import.meta.resolve()', () =>
      loader.runsTheSame(
        {
          'a.cjs': 'exports.a = 1;',
          'main.mjs': `import { a } from './a.cjs'; console.log(import.meta.resolve('./a.cjs', new URL(import.meta.url)));`,
        },
        { before: ['--experimental-import-meta-resolve'] },
      ));
  }

  it('leaves _compile a method, Object.prototype to the program, and a failed require() its caller', () =>
    loader.runsTheSame(
      {
        'later.cjs': '',
        'later.js': `exports.a = 1;`,
        'main.cjs': `const { prototype } = require('node:module');
          console.log(Object.keys(Object.getOwnPropertyDescriptor(prototype, '_compile')).join());
          (function caller() { try { require('./absent'); } catch ({ stack }) { console.log(stack.includes('at caller'), Error.stackTraceLimit); } })();
          Object.defineProperty(Object.prototype, 'get', { value() {} });
          console.log(require('./later.js').a, require('./later.cjs'));`,
      },
      BY_REQUIRE,
    ));

  it('leaves no early answer for a require() that comes after a new extension', () =>
    loader.runsTheSame({
      'a.cjs': `require.extensions['.txt'] = (module) => { module.exports = { from: 'text' }; }; Object.assign(exports, require('./settings'));`,
      'settings.txt': '',
      'settings/index.js': `exports.from = 'folder';`,
      'main.mjs': `import * as ns from './a.cjs'; console.log({ ...ns }.default.from);`,
    }));

  it('says once what is off where Module.prototype cannot be extended', async () => {
    const files = {
      'freeze.cjs': `Object.preventExtensions(require('node:module').prototype);`,
      'a.cjs': COMPUTED,
      'main.mjs': `import { a } from './a.cjs'; console.log(a);`,
    };
    const { stdout, stderr } = await loader.hooked(files, { before: ['--require', './freeze.cjs'] });
    assert.equal(stdout, 'A\n');
    assert.match(
      stderr,
      /^cjs-named: This Node has no Module\.prototype that we can extend, so require\(\) ignores .*\n$/,
    );
  });

  if (version === '22.15.0') {
    it("notices another tool's load hook, though errors have no stack", () =>
      loader.runsTheSame(
        {
          'tool.mjs': `import Module from 'node:module'; Module.registerHooks({ load: (url, context, next) => next(url, context) });`,
          'main.cjs': `console.log('ran');`,
        },
        { main: 'main.cjs', before: ['--stack-trace-limit=0', '--import', './tool.mjs'] },
      ));
  }
});
