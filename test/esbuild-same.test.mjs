// What esbuild does without the plugin, it does with it; and its ES output for Node runs in plain Node.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import cjsNamed from '../dist/esbuild.mjs';
import { COMPUTED } from './support/loader.mjs';
import { hostFolder, outputOf, project, write } from './support/projects.mjs';

const esbuild = createRequire(join(hostFolder('packages'), 'index.js'))('esbuild');
const NUMBERS = `module.exports = { zero: 0, one: 1, 'a b': 2 };`;

const build = (cwd, settings) =>
  esbuild.build({
    absWorkingDir: cwd,
    bundle: true,
    format: 'esm',
    outdir: 'out',
    outExtension: { '.js': '.mjs' },
    logLevel: 'silent',
    plugins: [cjsNamed()],
    ...settings,
  });
const node = (cwd, ...args) => outputOf(process.execPath, args, { cwd });
const namesIn = (cwd, file) =>
  node(cwd, '--input-type=module', '-e', `console.log(Object.keys(await import('./out/${file}')).join())`);

it('gives equal output in any folder and any run, with no absolute path', async () => {
  const files = Object.fromEntries(
    [1, 2, 3, 4].flatMap((n) => [
      [`entry${n}.js`, `export * from './part${n}.cjs';`],
      [`part${n}.cjs`, `module.exports = { key${n}: ${n} };`],
    ]),
  );
  const seen = new Set();
  for (let run = 0; run < 6; run++) {
    const cwd = project(files);
    const { outputFiles } = await build(cwd, {
      entryPoints: Object.keys(files),
      entryNames: '[name]-[hash]',
      sourcemap: true,
      splitting: true,
      write: false,
    });
    const all = outputFiles.map(({ path, text }) => path.slice(cwd.length) + text).join();
    assert.ok(!all.includes(cwd) && all.includes('as key4'));
    seen.add(all);
  }
  assert.equal(seen.size, 1);
});

it("keeps a hashbang, the metafile's names and the sources of a map", async () => {
  const cwd = project({
    'tool.cjs': `#!/usr/bin/env node\nrequire('./other.cjs'); ${NUMBERS}`,
    'other.cjs': `console.log('ran');`,
  });
  const observe = async (plugins) => {
    let early;
    const manifest = {
      name: 'manifest',
      setup(host) {
        host.onEnd(({ metafile }) => {
          early = metafile.outputs['out/tool.mjs'].entryPoint;
        });
      },
    };
    const { metafile } = await build(cwd, {
      entryPoints: ['tool.cjs'],
      metafile: true,
      sourcemap: true,
      plugins: [manifest, ...plugins],
    });
    const { sources, sourcesContent } = JSON.parse(readFileSync(join(cwd, 'out/tool.mjs.map'), 'utf8'));
    const tools = sourcesContent.filter((_, index) => sources[index].includes('tool'));
    return [
      early,
      Object.keys(metafile.inputs).sort(),
      tools,
      readFileSync(join(cwd, 'out/tool.mjs'), 'utf8').split('\n')[0],
    ];
  };
  assert.deepEqual(await observe([cjsNamed()]), await observe([]));
  assert.equal((await build(cwd, { entryPoints: ['tool.cjs'] })).metafile, undefined);
});

it("keeps a barrel's own imports live, and runs no getter that does work", async () => {
  const cwd = project({
    'counter.cjs': `exports.count = 0; exports.add = () => exports.count++; Object.defineProperty(exports, 'lazy', { enumerable: true, get() { console.log('worked'); } });`,
    'entry.js': `import { add, count } from './counter.cjs'; export * from './counter.cjs'; export default 1; add(); console.log(String(count));`,
  });
  await build(cwd, { entryPoints: ['entry.js'] });
  assert.equal(await namesIn(cwd, 'entry.mjs'), '1\nadd,count,default');
});

for (const order of ['before', 'after']) {
  it(`works ${order} a plugin that resolves every request again, and hands on its pluginData`, async () => {
    const cwd = project({ 'numbers.cjs': NUMBERS, 'entry.js': `export * from './numbers.cjs';` });
    const own = {};
    const loaded = new Set();
    let calls = 0;
    const other = {
      name: 'other',
      setup(host) {
        host.onResolve({ filter: /^\./ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
          if (pluginData === own) return undefined;
          assert.ok(++calls < 100);
          const found = await host.resolve(path, { kind, importer, resolveDir, pluginData: own });
          return { ...found, pluginData: 'mine' };
        });
        host.onLoad({ filter: /./ }, ({ pluginData }) => void loaded.add(pluginData));
      },
    };
    await build(cwd, {
      entryPoints: ['./entry.js', './numbers.cjs'],
      plugins: order === 'before' ? [cjsNamed(), other] : [other, cjsNamed()],
    });
    assert.deepEqual(
      [await namesIn(cwd, 'entry.mjs'), await namesIn(cwd, 'numbers.mjs'), [...loaded]],
      ['a b,one,zero', 'a b,default,one,zero', ['mine']],
    );
  });
}

it('writes for an old target, without the names that it cannot spell', async () => {
  const cwd = project({ 'numbers.cjs': `module.exports = { one: 1, 'a b': 2 };` });
  await build(cwd, { entryPoints: ['numbers.cjs'], target: 'es5' });
  assert.equal(await namesIn(cwd, 'numbers.mjs'), 'default,one');
});

it('gives names to the entry points of a glob, and to standard input', async () => {
  const cwd = project({ 'lib/a.cjs': NUMBERS, 'lib/deep/b.cjs': 'exports.b = 1' });
  await build(cwd, { entryPoints: ['lib/**/*.cjs'] });
  assert.deepEqual(
    [await namesIn(cwd, 'a.mjs'), await namesIn(cwd, 'deep/b.mjs')],
    ['a b,default,one,zero', 'b,default'],
  );
  for (const [contents, expected] of [
    [`export * from './lib/deep/b.cjs'; export const own: number = 1;`, 'b,own'],
    [`module.exports = require('./lib/deep/b.cjs');`, 'b,default'],
  ]) {
    await build(cwd, { stdin: { contents, resolveDir: cwd, loader: 'ts' } });
    assert.equal(await namesIn(cwd, 'stdin.mjs'), expected);
  }
});

it('finds a new file of a glob in a rebuild, and gives an importer of such an entry point the real module', async () => {
  const cwd = project({ 'lib/a.cjs': 'module.exports = Object.assign(() => 1, { a: 1 });' });
  const settings = { absWorkingDir: cwd, entryPoints: ['lib/*.cjs'], bundle: true, format: 'esm', outdir: 'out' };
  const context = await esbuild.context({ ...settings, outExtension: { '.js': '.mjs' }, plugins: [cjsNamed()] });
  try {
    await context.rebuild();
    write(cwd, { 'lib/b.cjs': `module.exports = { b: require('./a.cjs')() };` });
    await context.rebuild();
  } finally {
    await context.dispose();
  }
  assert.deepEqual([await namesIn(cwd, 'a.mjs'), await namesIn(cwd, 'b.mjs')], ['a,default', 'b,default']);
});

it('links an outfile that has no extension', async () => {
  const cwd = project({
    'package.json': { type: 'module' },
    'node_modules/tools/index.js': COMPUTED,
    'main.js': `import { a } from 'tools'; console.log(a);`,
  });
  await build(cwd, {
    entryPoints: ['main.js'],
    platform: 'node',
    external: ['tools'],
    outdir: undefined,
    outExtension: undefined,
    outfile: 'tool',
  });
  assert.equal(await node(cwd, 'tool'), 'A');
});

for (const minify of [false, true]) {
  it(`links externals and require() in ${minify ? 'minified' : 'plain'} output for Node, whose source map holds`, async () => {
    const cwd = project({
      'node_modules/tools/package.json': { name: 'tools' },
      'node_modules/tools/index.js': COMPUTED,
      'script.cjs': `exports.found = [require('path').posix.sep, require('tools').b, require.resolve('tools').endsWith('index.js')].join('');`,
      'lazy.js': `export { b } from 'tools/index';`,
      'main.ts': `import { a, OnlyAType } from 'tools'; import * as tools from 'tools'; import { found } from './script.cjs';
import('./lazy.js').then(async ({ b }) => console.log(a as OnlyAType, b, found, Object.keys(tools)[0], (await import('tools')).b,
  new Error().stack));`,
    });
    await build(cwd, {
      entryPoints: ['main.ts'],
      platform: 'node',
      packages: 'external',
      splitting: true,
      sourcemap: true,
      target: 'es2019',
      minify,
    });
    assert.match(await node(cwd, '--enable-source-maps', 'out/main.mjs'), /^A B \/Btrue a B Error\n.*main\.ts:3:3/);
    assert.doesNotMatch(readFileSync(join(cwd, 'out/main.mjs'), 'utf8'), /\w\?\.\w|\?\?/);
  });
}
