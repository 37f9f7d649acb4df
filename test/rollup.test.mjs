// The plugin in real Rollup 4 and 5, Rolldown and tsdown. Plain Node runs what they build.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { COMPUTED } from './support/loader.mjs';
import { nodeBinary, onNode, outputOf, project, run, write } from './support/projects.mjs';

/** `node build.mjs <bundler> <settings as JSON>` writes each of `outputs` from one build. */
const BUILD = `import commonjs from '@rollup/plugin-commonjs'; import resolve from '@rollup/plugin-node-resolve';
  import terser from '@rollup/plugin-terser'; import cjsNamed from 'cjs-named/rollup'; import { writeFileSync } from 'node:fs';
  const { options, isPlain, outputs, minify, commonjsOptions, watches, ...input } = JSON.parse(process.argv[3]);
  const bundler = await import(process.argv[2]), isRollup = 'rollup' in bundler;
  const plugins = [isRollup && [resolve(), commonjs(commonjsOptions), minify && terser()], !isPlain && cjsNamed(options)];
  const output = outputs.map((each) => ({ dir: 'out', format: 'es', ...each, ...(!isRollup && minify && { minify }) }));
  if (watches) {
    const watcher = bundler.watch({ ...input, plugins, output });
    let builds = 0;
    watcher.on('event', async ({ code, error }) => {
      if (error) throw error;
      if (code !== 'END') return;
      console.log(Object.keys(await import('./out/entry.js?' + ++builds)).join());
      // The watcher starts a moment after the first build has ended.
      if (builds === 1) setInterval(() => writeFileSync(...watches), 500);
      else process.exit();
    });
  } else {
    const bundle = await (bundler.rollup ?? bundler.rolldown)({ ...input, plugins });
    for (const each of output) await bundle.write(each);
  }`;

const FILES = {
  'package.json': { type: 'module' },
  'build.mjs': BUILD,
  'node_modules/computed/package.json': { name: 'computed', main: 'index.js' },
  'node_modules/computed/index.js': COMPUTED,
  'node_modules/hidden/package.json': { name: 'hidden', main: 'index.js' },
  'node_modules/hidden/index.js': `module.exports = Object.assign(() => 'called', { one: 1, 'a b': 2 }, require('./more.js'));`,
  'node_modules/hidden/more.js': `module.exports = { two: 2 };`,
};

const builtFiles = (cwd, folder = 'out') =>
  Object.fromEntries(
    readdirSync(join(cwd, folder), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => [
        join(parentPath, name).slice(cwd.length),
        readFileSync(join(parentPath, name), 'utf8'),
      ]),
  );

onNode('24', 'cjs-named/rollup', (node) => {
  const evaluate = (cwd, file, expression) =>
    outputOf(
      node,
      ['--input-type=module', '-e', `const m = await import('./${file}'); console.log(String(${expression}))`],
      { cwd },
    );
  const namesIn = (cwd, file) => evaluate(cwd, file, 'Object.keys(m)');

  for (const bundler of ['rollup4', 'rollup', 'rolldown']) {
    const app = (files) => project({ ...FILES, ...files }, 'rollup');
    const build = (cwd, settings) =>
      outputOf(node, ['build.mjs', bundler, JSON.stringify({ outputs: [{}], ...settings })], { cwd });

    it(`${bundler}: exports the names of a CommonJS entry point, and leaves its CommonJS output as it was`, async () => {
      const cwd = app({
        'tool.cjs': `#!/usr/bin/env node\nexports.__esModule = true; exports.default = 'own'; Object.assign(exports, { named: 1 });`,
      });
      const settings = {
        input: { hidden: 'hidden', tool: 'tool.cjs', lodash: 'lodash' },
        outputs: [{}, { dir: 'cjs', format: 'cjs' }],
      };
      await build(cwd, { ...settings, isPlain: true });
      const plain = [
        await evaluate(cwd, 'out/tool.js', 'JSON.stringify(m.default)'),
        builtFiles(cwd, 'cjs'),
        Object.keys(builtFiles(cwd)),
      ];
      assert.equal(await namesIn(cwd, 'out/hidden.js'), 'default');
      await build(cwd, settings);
      assert.deepEqual(
        [
          await evaluate(cwd, 'out/tool.js', 'JSON.stringify(m.default)'),
          builtFiles(cwd, 'cjs'),
          Object.keys(builtFiles(cwd)),
        ],
        plain,
      );
      assert.equal(
        await evaluate(cwd, 'out/hidden.js', `[Object.keys(m), m.default(), m['a b']]`),
        'a b,default,one,two,called,2',
      );
      assert.equal(await evaluate(cwd, 'out/tool.js', 'm.named'), '1');
      assert.equal(await evaluate(cwd, 'out/lodash.js', `m.kebabCase('a b')`), 'a-b');
      assert.match(readFileSync(join(cwd, 'out/tool.js'), 'utf8'), /^#!\/usr\/bin\/env node\n/);
    });

    for (const [title, settings] of [
      ['in one file', {}],
      ['with preserveModules', { outputs: [{ preserveModules: true, preserveModulesRoot: '.' }] }],
      ['minified', { minify: true }],
      ['without strictRequires', { commonjsOptions: { strictRequires: false } }],
    ]) {
      it(`${bundler}: exports the names behind export *, through barrels and cycles, ${title}`, async () => {
        const cwd = app({
          'entry.js': `export * from './barrel.js'; export * from './own.js';`,
          'barrel.js': `export * from 'hidden'; export * from './entry.js';`,
          'own.js': `export const two = 'own';`,
          'script.cjs': `module.exports = { ...require('hidden') };`,
        });
        await build(cwd, { input: { entry: 'entry.js', script: 'script.cjs' }, ...settings });
        assert.equal(await evaluate(cwd, 'out/entry.js', '[m.one, m.two]'), '1,own');
        assert.equal(await evaluate(cwd, 'out/script.js', 'm.one + m.two'), '3');
      });
    }

    it(`${bundler}: lets another module pass an entry point's names on, also in a cycle, with preserveModules`, async () => {
      const cwd = app({
        'entry.js': `export * from 'hidden'; export { early } from './inner.js';`,
        'inner.js': `export * from './entry.js'; export const early = process.pid > 0;`,
        'other.js': `export * from './between.js';`,
        'between.js': `export * from './entry.js'; export const late = process.pid > 0;`,
      });
      const preserved = { preserveModules: true, preserveModulesRoot: '.' };
      await build(cwd, {
        input: ['entry.js', 'other.js'],
        outputs: [preserved, { ...preserved, format: 'cjs', entryFileNames: '[name].cjs' }],
      });
      assert.equal(await evaluate(cwd, 'out/other.js', '[m.one, m.late]'), '1,true');
      assert.equal(await evaluate(cwd, 'out/other.cjs', '[m.default.one, m.default.late]'), '1,true');
      assert.equal(await evaluate(cwd, 'out/entry.js', '[m.one, m.early]'), '1,true');
      assert.equal(await evaluate(cwd, 'out/between.cjs', '[m.default.one, m.default.late]'), '1,true');
      for (const file of ['between.js', 'inner.js']) assert.equal(await evaluate(cwd, `out/${file}`, 'm.one'), '1');
    });

    it(`${bundler}: keeps a name behind export * live for a module that imports it from the entry point`, async () => {
      const cwd = app({
        'entry.js': `export * from './state.cjs'; export * from './user.js';`,
        'user.js': `import { raise, count } from './entry.js'; export const raised = () => (raise(), count);`,
        'state.cjs': `exports.count = 0; exports.raise = () => { exports.count = 1; };`,
      });
      await build(cwd, { input: 'entry.js' });
      assert.equal(await evaluate(cwd, 'out/entry.js', '[m.raised(), typeof m.raise]'), '1,function');
    });

    it(`${bundler}: builds an export * of CommonJS that has reserved words for names`, async () => {
      const cwd = app({
        'entry.js': `export * from './verbs.cjs';`,
        'verbs.cjs': `module.exports = { ...{ get: 1, delete: 2, class: 3, static: 4, await: 5, eval: 6 } };`,
      });
      await build(cwd, { input: 'entry.js' });
      assert.equal(await namesIn(cwd, 'out/entry.js'), 'await,class,delete,eval,get,static');
    });

    it(`${bundler}: keeps module.exports of an entry point that has only a default beside its export *`, async () => {
      const cwd = app({ 'entry.js': `export /* all */ * from 'hidden'; export default 'whole';` });
      const formats = [{ format: 'cjs' }, { format: 'cjs', exports: 'default' }, { format: 'umd' }, { format: 'iife' }];
      const footer = `if (typeof lib === 'string') module.exports = lib;`;
      const others = formats.map((each, index) => ({ ...each, name: 'lib', footer, entryFileNames: `${index}.cjs` }));
      await build(cwd, { input: 'entry.js', outputs: [{}, ...others] });
      assert.equal(await evaluate(cwd, 'out/entry.js', 'm.one + m.default'), '1whole');
      for (const index of formats.keys()) assert.equal(await evaluate(cwd, `out/${index}.cjs`, 'm.default'), 'whole');
      write(cwd, { 'other.js': `import whole from './entry.js'; console.log(whole);` });
      await build(cwd, { input: ['entry.js', 'other.js'] });
      assert.equal(await evaluate(cwd, 'out/entry.js', `Object.keys(m) + m['a b']`), 'a b,default,one,two2');
    });

    it(`${bundler}: serves two builds at once with one instance`, async () => {
      const cwd = app({
        'first.js': `export * from 'hidden'; export default 1;`,
        'second.js': `export * from './second.cjs'; export default 2;`,
        'second.cjs': `module.exports = { ...{ own: 2 } };`,
        'both.mjs': `import commonjs from '@rollup/plugin-commonjs'; import resolve from '@rollup/plugin-node-resolve'; import cjsNamed from 'cjs-named/rollup';
          const bundler = await import('${bundler}'), plugin = cjsNamed(), plugins = () => ['rollup' in bundler && [resolve(), commonjs()], plugin];
          const bundles = await Promise.all(['first.js', 'second.js'].map((input) => (bundler.rollup ?? bundler.rolldown)({ input, plugins: plugins() })));
          await Promise.all(bundles.map((bundle) => bundle.write({ dir: 'out' })));`,
      });
      await outputOf(node, ['both.mjs'], { cwd });
      assert.deepEqual(
        [await namesIn(cwd, 'out/first.js'), await namesIn(cwd, 'out/second.js')],
        ['a b,default,one,two', 'default,own'],
      );
    });

    for (const minify of [false, true]) {
      it(`${bundler}: links externals in ${minify ? 'minified' : 'plain'} output, whose source map holds`, async () => {
        const cwd = app({
          'lazy.js': `export { b } from 'computed';`,
          'main.js': `import { a } from 'computed'; import get from 'lodash/get'; import * as hidden from 'hidden';
const { b } = await import('./lazy.js'), { two } = await import('hidden');
console.log(a, b, get([3], 0), hidden.one, two,
  new Error().stack);`,
        });
        const settings = {
          input: 'main.js',
          external: ['computed', 'hidden', 'lodash/get'],
          minify,
          outputs: [{ sourcemap: true, intro: 'globalThis.early = 1;' }],
        };
        await build(cwd, { ...settings, options: { linkExternals: false } });
        const unlinked = builtFiles(cwd);
        assert.notEqual((await run(node, ['out/main.js'], { cwd })).status, 0);
        await build(cwd, { ...settings, isPlain: true });
        assert.deepEqual(builtFiles(cwd), unlinked);
        await build(cwd, settings);
        assert.match(
          await outputOf(node, ['--enable-source-maps', 'out/main.js'], { cwd }),
          /^A B 3 1 2 Error\n.*main\.js:4:[37]\b/,
        );
      });
    }

    it(`${bundler}: keeps a hashbang and a directive first, and gives the names to an intro`, async () => {
      const cwd = app({ 'main.js': `import { a } from 'computed'; console.log(a);` });
      const banner = '#!/usr/bin/env node\n/* é 🎲 */ "use client";';
      await build(cwd, { input: 'main.js', external: ['computed'], outputs: [{ banner, intro: 'console.log(a);' }] });
      assert.ok(readFileSync(join(cwd, 'out/main.js'), 'utf8').startsWith(banner));
      assert.equal(await outputOf(node, ['out/main.js'], { cwd }), 'A\nA');
    });

    it(`${bundler}: leaves an import with its attributes, in the syntax that the bundler writes`, async () => {
      const cwd = app({
        'main.js': `import { a } from 'computed'; import about from 'hidden/package.json' with { type: 'json' };
          console.log(a, about.name);`,
      });
      await build(cwd, { input: 'main.js', external: ['computed', 'hidden/package.json'] });
      // Rollup 4 writes `assert`, which only Node 20 reads.
      assert.equal(await outputOf(nodeBinary('20.19.0'), ['out/main.js'], { cwd }), 'A hidden');
    });

    it(`${bundler}: links a chunk that has a globalThis of its own`, async () => {
      for (const keyword of ['const', 'var']) {
        const cwd = app({
          'main.js': `import { a } from 'computed'; ${keyword} globalThis = process.pid && global; console.log(a, typeof globalThis);`,
        });
        await build(cwd, { input: 'main.js', external: ['computed'] });
        assert.equal(await outputOf(node, ['out/main.js'], { cwd }), 'A object');
      }
    });

    it(`${bundler}: links an external that is named by its URL, and gives each import() of it one namespace`, async () => {
      const cwd = app({});
      const url = pathToFileURL(join(cwd, 'node_modules/computed/index.js')).href;
      write(cwd, {
        'main.js': `import { a } from '${url}'; const load = () => import('${url}');
          console.log(a, (await load()).b, (await load()) === (await load()));`,
      });
      await build(cwd, { input: 'main.js', external: [url] });
      assert.equal(await outputOf(node, ['out/main.js'], { cwd }), 'A B true');
    });

    it(`${bundler}: builds a library that still runs where its external is replaced by a module with no default`, async () => {
      const cwd = app({ 'main.js': `import { a, b } from 'computed'; console.log(a); export const unused = () => b;` });
      write(cwd, { 'node_modules/computed/package.json': { name: 'computed', main: 'index.js', module: 'esm.js' } });
      await build(cwd, { input: 'main.js', external: ['computed'] });
      write(cwd, {
        'node_modules/computed/package.json': { type: 'module', main: 'index.js' },
        'node_modules/computed/index.js': `export const a = 'mock';`,
      });
      assert.equal(await outputOf(node, ['out/main.js'], { cwd }), 'mock');
    });

    it(`${bundler}: builds the same in any folder, and lets the next bundler drop unused names`, async () => {
      const files = {
        'entry.js': `export * from 'hidden'; export { a } from 'computed';`,
        'script.cjs': `module.exports = { used: 'USED', ...{ unused: 1 } };`,
        'app.js': `import { used } from './out/script.js'; console.log(used);`,
      };
      const settings = {
        input: ['entry.js', 'script.cjs'],
        external: ['computed'],
        outputs: [{ entryFileNames: '[name]-[hash].js', sourcemap: true, sourcemapExcludeSources: true }],
      };
      const [first, second] = [app(files), app(files)];
      for (const cwd of [first, second]) await build(cwd, settings);
      assert.deepEqual(builtFiles(first), builtFiles(second));
      await build(first, { input: 'script.cjs' });
      await build(first, { input: 'app.js', outputs: [{ dir: 'app' }] });
      assert.equal(await outputOf(node, ['app/app.js'], { cwd: first }), 'USED');
      assert.doesNotMatch(readFileSync(join(first, 'app/app.js'), 'utf8'), /"unused"/);
    });

    it(`${bundler}: has a new name after a file has changed in watch mode`, async () => {
      const cwd = app({ 'entry.js': `export * from './part.cjs';`, 'part.cjs': `module.exports = { ...{ a: 1 } };` });
      const watches = ['part.cjs', `module.exports = { ...{ a: 1, b: 2 } };`];
      assert.equal(await build(cwd, { input: 'entry.js', watches }), 'a\na,b');
    });

    it(`${bundler}: picks each importer's default under interop: 'auto'`, async () => {
      const cwd = app({
        'node_modules/compiled/index.js': `exports.__esModule = true; exports.default = () => 'called';`,
        'node_modules/compiled/package.json': { name: 'compiled' },
        'other.js': `import whole from 'compiled'; export const other = whole.default();`,
        'main.js': `import call from 'compiled'; import { other } from './other.js'; console.log(call(), other);`,
      });
      await build(cwd, { input: 'main.js', external: ['compiled'], options: { interop: 'auto' } });
      assert.equal(await outputOf(node, ['out/main.js'], { cwd }), 'called called');
    });
  }

  it('tsdown: links externals, exports names, and writes the same declarations', async () => {
    const cwd = project(
      {
        ...FILES,
        'package.json': { type: 'module', dependencies: { computed: '*' } },
        'node_modules/computed/index.d.ts': 'export const a: string; export interface Shape {}',
        'tsconfig.json': { compilerOptions: { module: 'preserve', moduleResolution: 'bundler', types: [] } },
        'types.ts': `export type Count = number; export const own: Count = 1;`,
        'index.ts': `import { a, type Shape } from 'computed'; export * from './types'; export const first: Shape = a;\n// @ts-ignore\nexport * from './part.cjs';`,
        'part.cjs': `module.exports = { ...{ part: 2 } };`,
        'part.d.cts': `export const part: number;`,
        'build.mjs': `import { build } from 'tsdown'; import cjsNamed from 'cjs-named/rollup';
          await build({ entry: 'index.ts', dts: true, logLevel: 'error', plugins: process.argv[2] ? [cjsNamed()] : [] });`,
      },
      'rollup',
    );
    await outputOf(node, ['build.mjs'], { cwd });
    const declarations = readFileSync(join(cwd, 'dist/index.d.mts'), 'utf8');
    assert.match((await run(node, ['dist/index.mjs'], { cwd })).stderr, /SyntaxError/);
    await outputOf(node, ['build.mjs', 'with'], { cwd });
    assert.equal(await evaluate(cwd, 'dist/index.mjs', 'Object.entries(m)'), 'first,A,own,1,part,2');
    assert.equal(readFileSync(join(cwd, 'dist/index.d.mts'), 'utf8'), declarations);
  });

  it('has a type that both bundlers take, and names a wrong option', async () => {
    const config = `import cjsNamed from 'cjs-named/rollup'; import type { RollupOptions } from 'rollup'; import type { InputOptions } from 'rolldown';
      export const one: RollupOptions = { plugins: [cjsNamed({ linkExternals: false })] }, other: InputOptions = { plugins: [cjsNamed()] };`;
    const cwd = write(project(FILES, 'rollup'), { 'config.ts': config });
    const flags = ['--strict', '--exactOptionalPropertyTypes', '--noEmit', '--skipLibCheck', '--module', 'nodenext'];
    assert.equal(await outputOf(node, ['../node_modules/typescript/bin/tsc', ...flags, 'config.ts'], { cwd }), '');
    const settings = JSON.stringify({ options: { linkExternals: 'no' } });
    assert.match(
      (await run(node, ['build.mjs', 'rollup', settings], { cwd })).stderr,
      /"linkExternals" .* must be true or false/,
    );
  });
});
