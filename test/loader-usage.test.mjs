// The loader steps in only where an importer's text shows the need, and gives import() the run-time keys.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { COMPUTED, loaderOn } from './support/loader.mjs';
import { onEachNode } from './support/projects.mjs';

const LAZY = `const api = { plain: 1 }, kept = 2;
  Object.defineProperty(api, 'handed', { enumerable: true, get: () => kept });
  Object.defineProperty(api, 'lazy', { enumerable: true, get() { console.log('worked'); return 3; } });
  module.exports = api;`;
const OWN_KEYS = `(ns) => Object.keys(ns).filter((key) => key !== 'default' && key !== 'module.exports').join()`;

// Each of these matches a line that NODE_DEBUG=cjs-named prints.
const FACADE = /a facade adds/;
const GATE = /a gate/;
const EXPORT_LIST = /complete/;
const ANALYSIS = /analysed/;
const CONSERVATIVE_PASS = /in the conservative pass/;

onEachNode('evidence', (node, version) => {
  const loader = loaderOn(node);
  const decisionsFor = async (files, options) => {
    const { status, stderr } = await loader.hooked(files, { env: { NODE_DEBUG: 'cjs-named' }, ...options });
    assert.equal(status, 0, stderr);
    return stderr;
  };
  /**
   * Asserts that no pattern matches the debug lines of an app, and that each matches those of a control: the same app
   * with the files of `control` in place of its own. Without that, a reworded line would let the first assertion pass.
   */
  const logsOnlyInControl = async (patterns, files, control, options) => {
    const decisions = await decisionsFor(files, options);
    const controlDecisions = await decisionsFor({ ...files, ...control }, options);
    for (const pattern of patterns) {
      assert.doesNotMatch(decisions, pattern);
      assert.match(controlDecisions, pattern);
    }
  };

  it('makes no facade and no analysis for members that Node links, or for a dropped import()', async () => {
    const files = {
      'a.cjs': `exports.seen = 1; ${COMPUTED}`,
      'barrel.mjs': `export * from './a.cjs';`,
      'main.mjs': `import * as ns from './a.cjs'; import { seen } from './barrel.mjs'; ns.seen;
        await import('./a.cjs'); (await import('./a.cjs')).seen;`,
    };
    await logsOnlyInControl([FACADE, GATE, ANALYSIS, EXPORT_LIST], files, {
      'b.cjs': COMPUTED,
      'main.mjs': `${files['main.mjs']} Object.keys(ns); ns.a; Object.keys(await import('./b.cjs'));`,
    });
  });

  it("runs a package's other files through the analyser only for an importer that sees every key", async () => {
    const files = {
      'index.cjs': `module.exports = require('./core.cjs'); require('./all.cjs');`,
      'core.cjs': 'const api = { own: 1 }; module.exports = api;',
      'all.cjs': `module.exports = [require('./plugin.cjs')];`,
      'plugin.cjs': `require('./core.cjs').plugged = 2;`,
      'barrel.mjs': `export * from './index.cjs';`,
    };
    const spelled = { ...files, 'main.mjs': `import * as ns from './index.cjs'; console.log(ns.plugged);` };
    await loader.prints(spelled, '2');
    await logsOnlyInControl([CONSERVATIVE_PASS], spelled, { 'main.mjs': `${spelled['main.mjs']} Object.keys(ns);` });
    for (const from of ['./index.cjs', './barrel.mjs'])
      await loader.prints(
        { ...files, 'main.mjs': `import * as ns from '${from}'; console.log(Object.keys(ns).includes('plugged'));` },
        'true',
      );
  });

  it("does not take a type's name in Node's own TypeScript for a member", async () => {
    const stripsTypes = /^2[246]$/.test(version);
    const main = stripsTypes ? 'main.mts' : 'main.mjs';
    const files = {
      'node_modules/lib/index.js': `exports.create = () => 1; ${COMPUTED}`,
      [main]: `import * as lib from 'lib/index.js'; const made${stripsTypes ? ': lib.Made' : ''} = lib.create();`,
    };
    const control = { [main]: `${files[main]} lib.a; Object.keys(lib);` };
    await logsOnlyInControl([FACADE, ANALYSIS], files, control, { main });
  });

  it('gives import() the run-time keys without the analyser, however its result travels', async () => {
    const files = {
      'a.cjs': `globalThis.runs = (globalThis.runs ?? 0) + 1; ${COMPUTED} if (globalThis.no) Object.assign(exports, { phantom: 1 });`,
      'load.cjs': `module.exports = (path) => import(path);`,
      'main.mjs': `import load from './load.cjs'; const keys = ${OWN_KEYS}; const stored = { promise: import('./a.cjs') };
        const all = await Promise.all([load('./a.cjs'), stored.promise, new Function('return import("./a.cjs")')()]);
        console.log(all.map(keys).join(' '), new Set(all).size, all[0].b, runs);`,
    };
    await loader.prints(files, 'a,b a,b a,b 1 B 1');
    await logsOnlyInControl([ANALYSIS], files, { 'main.mjs': `import * as ns from './a.cjs'; Object.keys(ns);` });
  });

  it('gives a script of node:vm every key', () =>
    loader.prints(
      {
        'a.cjs': `const api = { b: 'B' }; module.exports = api;`,
        'main.mjs': `import { constants, runInThisContext } from 'node:vm';
          console.log((await runInThisContext('import("./a.cjs")', { filename: process.cwd() + '/made.js', importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER })).b);`,
      },
      'B',
      { mayWarn: true },
    ));

  it('gives import() a spelled name only where it exists, also an inherited one', () =>
    loader.prints(
      {
        'a.cjs': `module.exports = new (class { own = 1; inherited() {} })();`,
        'main.mjs': `const ns = await import('./a.cjs'); console.log(typeof ns.inherited, ns.absent, (${OWN_KEYS})(ns));`,
      },
      'function undefined inherited,own',
    ));

  it('does not analyse a module that has run, and shares its namespace with a later import *', async () => {
    const files = {
      'a.cjs': COMPUTED,
      'later.mjs': `export * as ns from './a.cjs';`,
      'main.mjs': `const first = await import('./a.cjs'); const { ns } = await import('./later.mjs'); console.log(ns === first, (${OWN_KEYS})(ns));`,
    };
    await loader.prints(files, 'true a,b');
    await logsOnlyInControl([ANALYSIS], files, { 'main.mjs': `import { ns } from './later.mjs'; Object.keys(ns);` });
  });

  it('keeps ns === await import() beside a name in braces', () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'main.mjs': `import { a } from './a.cjs'; import * as ns from './a.cjs'; console.log(a, ns === await import('./a.cjs'));`,
      },
      'A true',
    ));

  it('lets a program catch the error of import(), each time', () =>
    loader.runsTheSame({
      'a.cjs': `throw new RangeError('mine');`,
      'b.cjs': `throw new RangeError('mine too');`,
      'other.mjs': `export default () => import('./b.cjs');`,
      'main.mjs': `import again from './other.mjs'; const tell = (error) => console.log(error.message);
        for (const turn of [1, 2]) await import('./a.cjs').then(console.log, tell);
        await import('./b.cjs').catch(tell); await again().catch(tell); setTimeout(() => console.log('alive'), 20);`,
    }));

  it('leaves a "then" that Node links to take the promise over', () =>
    loader.runsTheSame({
      'a.cjs': `exports.then = (resolve) => resolve('taken'); ${COMPUTED}`,
      'main.mjs': `console.log(await import('./a.cjs'), await import('./a.cjs'));`,
    }));

  it('keeps the context of import(), and its order before a later one', () =>
    loader.runsTheSame({
      'a.cjs': `console.log(storage.getStore()); ${COMPUTED}`,
      'b.cjs': `console.log('b'); ${COMPUTED}`,
      'main.mjs': `import { AsyncLocalStorage } from 'node:async_hooks'; globalThis.storage = new AsyncLocalStorage();
        globalThis.kept = await storage.run('context', () => ${/^2[46]$/.test(version) ? `Promise.all([import('./a.cjs'), import('./b.cjs')])` : `import('./a.cjs')`});`,
    }));

  it('imports a word list without a binding for each word', () =>
    loader.runsTheSame({
      'words.cjs': `module.exports = Array.from({ length: 600_000 }, (_, index) => 'w' + index);`,
      'main.mjs': `globalThis.kept = await import('./words.cjs'); console.log(kept.default.length);`,
    }));

  it("gives a plugin loader Node's own namespace, and a name that it spells", () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'node_modules/tool/whole.mjs': `export default (url) => import(url).then((m) => m.default ? m : null);`,
        'node_modules/tool/spelling.mjs': `export default async (url) => (await import(url)).a;`,
        'main.mjs': `import whole from 'tool/whole.mjs'; import spelling from 'tool/spelling.mjs'; const url = import.meta.resolve('./a.cjs');
          console.log('a' in await whole(url), await spelling(url));`,
      },
      'false A',
    ));

  it('runs a getter that does work only for its name, or where the app reads every value', () =>
    loader.prints(
      {
        'a.cjs': LAZY,
        'b.cjs': LAZY,
        'c.cjs': LAZY,
        'node_modules/user/index.mjs': `import * as a from '../../a.cjs'; export const copies = [{ ...a }, { ...await import('../../b.cjs') }]; export { a };`,
        'member.mjs': `import * as a from './a.cjs'; console.log(a.plain, Object.keys(a).includes('lazy'));`,
        'whole.mjs': `import * as a from './a.cjs'; globalThis.kept = a; console.log(kept.lazy);`,
        'main.mjs': `import { copies } from 'user/index.mjs'; import './member.mjs';
          console.log(copies.map((copy) => [copy.plain, copy.handed, 'lazy' in copy]).join(' '));
          await import('./whole.mjs'); console.log((await import('./b.cjs')).lazy); await import('./spread.mjs');`,
        'spread.mjs': `console.log({ ...await import('./c.cjs') }.lazy);`,
      },
      '1 true\n1,2,false 1,2,false\nworked\n3\nworked\n3\nworked\n3',
    ));

  it("gives a later importer in braces a getter's error, which a listing swallowed", () =>
    loader.prints(
      {
        'a.cjs': `module.exports = { a: [], get broken() { throw new RangeError('broken'); } };`,
        'later.mjs': `import { broken } from './a.cjs';`,
        'main.mjs': `import * as ns from './a.cjs'; ({ ...ns }); await import('./later.mjs').catch((error) => console.log(error.message));`,
      },
      'broken',
    ));

  it('adds no key for a name that the importer tests for', () =>
    loader.runsTheSame({
      'a.cjs': COMPUTED,
      'main.mjs': `import * as ns from './a.cjs'; console.log('newer' in ns ? ns.newer() : 'older');`,
    }));

  it(
    'links CommonJS TypeScript that Node strips, and lets it require',
    { skip: version.startsWith('20') && 'Node 20 strips no types' },
    () =>
      loader.prints(
        {
          'deep.cjs': `module.exports = { two: [2][0] };`,
          'middle.cjs': `module.exports = require('./deep.cjs'); module.exports.load = (path) => import(path);`,
          'a.cts': `import type { One } from './types.ts'; export type Two = 2; const one: One = 1;
          const api = { one, two: require('./middle.cjs').two as Two }; module.exports = api;`,
          'b.ts': `const three: number = 3; module.exports = { zero: 0, three };`,
          'main.mjs': `import { one } from './a.cts'; import * as ns from './a.cts'; import { three } from './b.ts'; console.log(one, (${OWN_KEYS})(ns), three);`,
        },
        '1 one,two 3',
        { before: ['--experimental-strip-types', '--no-warnings'] },
      ),
  );
});

onEachNode('barrels', (node) => {
  const loader = loaderOn(node);

  it('reach a run-time name at any depth, for the first importer and for later ones', () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'inner.mjs': `export * from './a.cjs'; export * from 'node:path'; export let count = 0; export const bump = () => count++;`,
        'outer.mjs': `export * from './inner.mjs'; export default 'own';`,
        'later.mjs': `import own, { b, count, bump, sep } from './outer.mjs'; bump(); console.log(own, b, count, sep.length);`,
        'main.mjs': `import { a } from './outer.mjs'; console.log(a); await import('./later.mjs'); console.log((await import('./inner.mjs')).b);`,
      },
      'A\nown B 1 1\nB',
    ));

  it('find the one of several modules that has a name', () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'c.cjs': `exports[atob('Yw==') + Date.now().toString().slice(99)] = 'C';`,
        'barrel.mjs': `export * from './a.cjs'; export * from './c.cjs';`,
        'main.mjs': `import { c, a } from './barrel.mjs'; console.log(a, c);`,
      },
      'A C',
    ));

  it('run a getter for a later importer that asks for it', () =>
    loader.prints(
      {
        'a.cjs': LAZY,
        'barrel.mjs': `export * from './a.cjs';`,
        'later.mjs': `import { lazy } from './barrel.mjs'; console.log(lazy);`,
        'main.mjs': `import * as ns from './barrel.mjs'; console.log(Object.keys(ns).includes('lazy')); await import('./later.mjs');`,
      },
      'true\nworked\n3',
    ));

  it('give a module in a cycle its name, and keep the order of evaluation', () =>
    loader.prints(
      {
        'a.cjs': `console.log('cjs'); ${COMPUTED}`,
        'base.mjs': `import { a } from './index.mjs'; export class Base { a = a; } console.log('base');`,
        'derived.mjs': `import { Base } from './base.mjs'; export class Derived extends Base {}`,
        'index.mjs': `export * from './base.mjs'; export * from './derived.mjs'; export * from './a.cjs';`,
        'main.mjs': `import { Derived } from './index.mjs'; console.log(new Derived().a);`,
      },
      'base\ncjs\nA',
    ));

  for (const order of [
    ['inner', 'outer'],
    ['outer', 'inner'],
  ]) {
    it(`give each importer its own barrel's name, with ${order.join(' before ')}`, () =>
      loader.prints(
        {
          'a.cjs': COMPUTED,
          'other.mjs': `export const a = 'from ESM';`,
          'inner.mjs': `export * from './a.cjs';`,
          'outer.mjs': `export * from './inner.mjs'; export * from './other.mjs';`,
          'main.mjs': `${order.map((name) => `import { a as ${name}, b as ${name}B } from './${name}.mjs';`).join('')} console.log(inner, outer, innerB, outerB);`,
        },
        'A from ESM B B',
      ));
  }

  it('let a barrel wrap a name that it also passes on', () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'inner.mjs': `export * from './a.cjs';`,
        'outer.mjs': `import { a as real } from './inner.mjs'; export * from './inner.mjs'; export const a = real + '!';`,
        'main.mjs': `import { a, b } from './outer.mjs'; console.log(a, b);`,
      },
      'A! B',
    ));
});

onEachNode('the error for a missing name', (node) => {
  const loader = loaderOn(node);
  const errorOf = async (files, options) => {
    const { status, stderr } = await loader.hooked(files, options);
    assert.equal(status, 1);
    assert.doesNotMatch(stderr, /cjs-named:facade|dist[\\/]/);
    return stderr;
  };
  const LIBRARY = { 'a.cjs': `module.exports = { total: [].length };` };

  it("starts with the importer's line, and marks the name", async () => {
    const stderr = await errorOf({
      ...LIBRARY,
      'main.mjs': `\ufeff// one\r\nimport {\r\n\ttotal, totl as t } from './a.cjs';`,
    });
    assert.match(
      stderr,
      /^file:.*main\.mjs:3\n\ttotal, totl as t } from '.\/a.cjs';\n\t {7}\^{4}\nSyntaxError: .*Did you mean 'total'\? See \S+#err_cjs_named_missing_export\n {4}at file:.*main\.mjs:3:9/,
    );
  });

  it('says that a name may be a type where none is near', async () => {
    const stderr = await errorOf({ ...LIBRARY, 'main.mjs': `import { Options } from './a.cjs';` });
    assert.match(stderr, /If 'Options' is a type.*"missing"/);
    assert.doesNotMatch(stderr, /Did you mean/);
  });

  it('points at the importer of a barrel, and at the text of --eval', async () => {
    const main = `import { totl } from './barrel.mjs';`;
    const files = { ...LIBRARY, 'barrel.mjs': `export * from './a.cjs';`, 'main.mjs': main };
    assert.match(
      await errorOf(files),
      /main\.mjs:1\nimport { totl }.*\n.*\nSyntaxError: The module '.\/barrel.mjs'.*'total'/,
    );
    assert.match(
      await errorOf(files, { main: null, after: ['--input-type=module', '-e', main] }),
      /:1\nimport { totl }/,
    );
  });

  it("shows TypeScript's own line under tsx", async () => {
    const main = `type Count = number;\nimport { totl } from './a.cjs';\nconsole.log(totl as Count);`;
    const options = { host: 'packages', main: 'main.mts', after: ['--import', 'tsx'] };
    assert.match(await errorOf({ ...LIBRARY, 'main.mts': main }, options), /main\.mts:2\nimport { totl } from/);
  });
});
