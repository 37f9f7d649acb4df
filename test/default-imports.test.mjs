// With no option, a default import that can only fail is unwrapped, in every host. No importer that works changes.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { jestOn } from './support/jest.mjs';
import { loaderOn } from './support/loader.mjs';
import { hostFolder, onEachNode, onNode, outputOf, project, REGISTER, run } from './support/projects.mjs';

const WALK = {
  'node_modules/walk/package.json': { name: 'walk', main: 'index.js' },
  'node_modules/walk/index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.version = 'outer';
    exports.default = Object.assign(function () { return 'walked'; }, { version: 'inner', fast: () => 'fast', level: 2 });`,
};
const STATIC = `import walk from 'walk';`;

/** In plain Node, each of these throws. Each exports true once its default is unwrapped. */
const FAILING = {
  called: `${STATIC} export default walk() === 'walked';`,
  constructed: `${STATIC} export default new walk() instanceof Object;`,
  extended: `${STATIC} export default !!class extends walk {};`,
  method: `${STATIC} export default walk.fast() === 'fast';`,
  aliased: `${STATIC} const other = walk; const { fast } = other; export default fast() === 'fast';`,
  besideARead: `${STATIC} const run = () => walk() + walk.version; export default run() === 'walkedinner';`,
  namespace: `import * as ns from 'walk'; export default ns.default() === 'walked' && ns.version === 'outer';`,
  awaited: `const { default: walk } = await import('walk'); export default walk() === 'walked';`,
  chained: `const walk = await import('walk').then((ns) => ns.default); export default walk() === 'walked';`,
};
const NEVER = 'globalThis.later = () => walk();';
/** Each of these exports true in plain Node, and would not with its default unwrapped. */
const WORKING = {
  forNode: `${STATIC} export default walk.default() === 'walked';`,
  tested: `${STATIC} export default typeof walk === 'function' ? !walk() : true;`,
  tried: `${STATIC} let fell = false; try { walk(); } catch { fell = true; } export default fell;`,
  caught: `export default await import('walk').then((ns) => !ns.default()).catch(() => true);`,
  optional: `${STATIC} export default walk.fast?.() === undefined;`,
  readsOuter: `${STATIC} ${NEVER} export default walk.version === 'outer';`,
  readsNothing: `${STATIC} ${NEVER} export default String(walk.level) === 'undefined';`,
  otherBranch: `${STATIC} export default globalThis.absent ? walk() : walk.version === 'outer';`,
  passed: `${STATIC} ${NEVER} export default JSON.stringify(walk).includes('outer');`,
  helper: `${STATIC} const attempt = (f) => f(); let fell = false; try { attempt(walk); } catch { fell = true; } export default fell;`,
  reassigned: `${STATIC} let f = walk; const { version } = f; f = () => true; export default f() && version === 'outer';`,
};

function appOf(importers) {
  const names = Object.keys(importers);
  return {
    'package.json': { type: 'module' },
    ...WALK,
    ...Object.fromEntries(names.map((name) => [`${name}.js`, importers[name]])),
    'uses.js': `${names.map((name) => `import ${name} from './${name}.js';`).join('')}
      export const wrong = Object.entries({ ${names} }).filter(([, isRight]) => isRight !== true).map(([name]) => name).join() || 'none';`,
    'main.js': `import { wrong } from './uses.js'; console.log(wrong);`,
  };
}
const APP = appOf({ ...FAILING, ...WORKING });
const withOptions = (options) => ({ 'package.json': { type: 'module', 'cjs-named': options } });

onEachNode('under the loader, a default', (node) => {
  const loader = loaderOn(node);
  const MAIN = { main: 'main.js' };

  it('is unwrapped for just the importers that fail without that', () => loader.prints(APP, 'none', MAIN));

  it("stays for an importer that guards or reassigns it, under 'auto' too", () => {
    const { tested, tried, caught, optional, reassigned } = WORKING;
    const files = appOf({ ...FAILING, tested, tried, caught, optional, reassigned });
    return loader.prints({ ...files, ...withOptions({ interop: 'auto' }) }, 'none', MAIN);
  });

  it('stays where another import of the file reads it as Node gives it', async () => {
    const main = `${STATIC} const other = await import('walk'); other.default.default(); walk();`;
    assert.match((await loader.hooked({ ...WALK, 'main.mjs': main })).stderr, /walk is not a function/);
  });

  it('is unwrapped inside a try, for an importer that plain Node could not link', () =>
    loader.prints(
      {
        ...WALK,
        'main.mjs': `import walk from 'walk/index'; try { console.log(walk()); } catch { console.log('fell'); }`,
      },
      'walked',
    ));

  it('has its value in a cycle, before its importer has run', () =>
    loader.runsTheSame({
      'both.cjs': `module.exports = () => 'called'; module.exports.default = module.exports; module.exports.__esModule = true;`,
      'outer.mjs': `import './inner.mjs'; import both from './both.cjs'; export function early() { return both(); }`,
      'inner.mjs': `import { early } from './outer.mjs'; console.log(early());`,
      'main.mjs': `import './both.cjs'; import './outer.mjs';`,
    }));
});

onNode('24', 'with no option, a default', (node) => {
  it('fails in plain Node, or works there, as these tests take it to', async () => {
    assert.equal(await outputOf(node, ['main.js'], { cwd: project(appOf(WORKING)) }), 'none');
    const cwd = project(APP);
    for (const name of Object.keys(FAILING))
      assert.match((await run(node, [`${name}.js`], { cwd })).stderr, /TypeError/, name);
  });

  it("is reported by NODE_DEBUG, and stays under 'node'", async () => {
    const start = (files) =>
      run(node, [...REGISTER, 'called.js'], { cwd: project(files), env: { NODE_DEBUG: 'cjs-named' } });
    assert.match((await start(APP)).stderr, /walk.index\.js: the default is unwrapped/);
    assert.match((await start({ ...APP, ...withOptions({ interop: 'node' }) })).stderr, /walk is not a function/);
  });

  it('is found behind a file that only passes another on', () =>
    loaderOn(node).prints(
      {
        ...WALK,
        'front.cjs': `const walk = require('walk');\nmodule.exports = walk;`,
        'main.mjs': `import walk from './front.cjs'; console.log(walk());`,
      },
      'walked',
    ));

  it('leaves require() unwrapped', () =>
    loaderOn(node).runsTheSame({
      'main.mjs': `import { Module } from 'node:module'; console.log(Module.prototype.require.toString());`,
    }));

  for (const host of ['jest29', 'jest30']) {
    const jest = jestOn(node, host);
    it(`is unwrapped in the ES tests of ${host}`, () => {
      const test = `import { wrong } from './uses.js'; test('a', () => expect(wrong).toBe('none'));`;
      return jest.passes(jest.project({ ...APP, 'a.test.js': test }), { preset: 'cjs-named' }, 1);
    });

    it(`is unwrapped in a package that ${host} converts, whose methods work too`, () => {
      const { awaited, chained, ...failing } = FAILING;
      const { caught, ...working } = WORKING;
      const method = `import { read } from 'walk/box.js'; export default read() === 1;`;
      const { 'package.json': manifest, ...files } = appOf({ ...failing, ...working, box: method });
      const inPackage = Object.entries(files).map(([name, source]) => [
        name in WALK ? name : `node_modules/kit/${name}`,
        source,
      ]);
      const cwd = jest.project(
        {
          ...Object.fromEntries(inPackage),
          'node_modules/kit/package.json': manifest,
          'node_modules/kit/lazy.js': `export async function lazy() { const { default: walk } = await import('walk'); return walk(); }`,
          'node_modules/walk/box.js': `module.exports = new (class { #value = 1; read() { return this.#value; } })();`,
          'a.test.js': `test('a', async () => expect([require('kit/uses.js').wrong, await require('kit/lazy.js').lazy()]).toEqual(['none', 'walked']));`,
        },
        false,
      );
      return jest.passes(cwd, { preset: 'cjs-named' }, 1, { esm: false });
    });
  }

  const BUILDS = {
    esbuild: [
      'packages',
      `import { build } from 'esbuild'; import cjsNamed from 'cjs-named/esbuild';
       await build({ entryPoints: ['main.js'], outdir: 'out', bundle: true, format: 'esm', platform: 'node', external: EXTERNAL, plugins: [cjsNamed()] });`,
    ],
    rolldown: [
      'rollup',
      `import { build } from 'rolldown'; import cjsNamed from 'cjs-named/rollup';
       await build({ input: 'main.js', external: EXTERNAL, platform: 'node', plugins: [cjsNamed()], output: { dir: 'out' } });`,
    ],
    rollup: [
      'rollup',
      `import { rollup } from 'rollup'; import cjsNamed from 'cjs-named/rollup';
       await (await rollup({ input: 'main.js', external: EXTERNAL, plugins: [cjsNamed()] })).write({ dir: 'out' });`,
    ],
  };
  async function built(bundler, external, files) {
    const [host, script] = BUILDS[bundler];
    const cwd = project({ ...files, 'build.js': script.replace('EXTERNAL', JSON.stringify(external)) }, host);
    await outputOf(node, ['build.js'], { cwd });
    return cwd;
  }
  for (const [bundler, external] of [
    ['esbuild', []],
    ['esbuild', ['walk']],
    ['rolldown', []],
    ['rolldown', ['walk']],
    ['rollup', ['walk']],
  ]) {
    it(`is unwrapped by ${bundler}, for ${external.length > 0 ? 'an external' : 'a bundled'} package`, async () =>
      assert.equal(await outputOf(node, ['out/main.js'], { cwd: await built(bundler, external, APP) }), 'none'));

    it(`adds nothing to the output of ${bundler} with ${external.length} externals, where module.exports will do`, async () => {
      const both = `function walk() {} module.exports = walk; walk.default = walk; walk.__esModule = true;`;
      const cwd = await built(bundler, external, {
        ...APP,
        'node_modules/walk/index.js': both,
        'main.js': `${STATIC} walk();`,
      });
      assert.doesNotMatch(readFileSync(join(cwd, 'out/main.js'), 'utf8'), /needs/);
    });
  }

  for (const host of ['vitest3', 'vitest5']) {
    it(`is unwrapped in the dev server and the build of the Vite in ${host}`, async () => {
      const script = `import { build, createServer } from 'vite'; import cjsNamed from 'cjs-named/vite';
        const config = { configFile: false, logLevel: 'silent', plugins: [cjsNamed()] };
        const server = await createServer({ ...config, server: { middlewareMode: true, ws: false, watch: null }, optimizeDeps: { noDiscovery: true } });
        await server.ssrLoadModule('/main.js').finally(() => server.close());
        await build({ ...config, build: { ssr: 'main.js', target: 'esnext' } });`;
      const cwd = project({ ...APP, 'build.js': script }, host);
      assert.equal(await outputOf(node, ['build.js'], { cwd }), 'none');
      assert.equal(await outputOf(node, ['dist/main.js'], { cwd }), 'none');
    });

    it(`is unwrapped in a package that ${host} leaves to Node`, async () => {
      const cwd = project(
        {
          ...APP,
          'node_modules/kit/package.json': { type: 'module', main: 'index.js' },
          'node_modules/kit/index.js': FAILING.called,
          'vitest.config.js': `import cjsNamed from 'cjs-named/vitest'; export default { plugins: [cjsNamed()] };`,
          'a.test.js': `import { expect, test } from 'vitest'; import isRight from 'kit'; test('a', () => expect(isRight).toBe(true));`,
        },
        host,
      );
      const bin = join(hostFolder(host), 'node_modules/vitest/vitest.mjs');
      assert.match(await outputOf(node, [bin, 'run', '--reporter=tap-flat'], { cwd }), /^ok 1 /m);
    });
  }
});
