// What the esbuild plugin does to the finished output, and what it leaves of the caller's and of other plugins' things.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import cjsNamed from '../dist/esbuild.mjs';
import { COMPUTED } from './support/loader.mjs';
import { hostFolder, outputOf, project, write } from './support/projects.mjs';

const esbuild = createRequire(join(hostFolder('packages'), 'index.js'))('esbuild');

const TOOLS = { 'node_modules/tools/package.json': { name: 'tools' }, 'node_modules/tools/index.js': COMPUTED };
const app = (files) => project({ 'package.json': { type: 'module' }, ...TOOLS, ...files });
const settingsFor = (cwd, settings) => ({
  absWorkingDir: cwd,
  entryPoints: ['main.js'],
  bundle: true,
  format: 'esm',
  platform: 'node',
  external: ['tools'],
  outdir: 'out',
  logLevel: 'silent',
  plugins: [cjsNamed()],
  ...settings,
});
const node = (cwd, ...args) => outputOf(process.execPath, args, { cwd });

async function printedBy(cwd, settings) {
  await esbuild.build(settingsFor(cwd, settings));
  return node(cwd, '--enable-source-maps', 'out/main.js');
}

it("leaves the caller's options as they were, for builds at once and for a context", async () => {
  const cwd = app({ 'lib/a.cjs': 'module.exports = { ...{ a: 1 } };' });
  const stdin = { contents: `export * from './lib/a.cjs';`, resolveDir: cwd };
  const options = settingsFor(cwd, { entryPoints: ['lib/*.cjs'], stdin, write: false });
  const before = Object.getOwnPropertyDescriptors(options);
  const results = await Promise.all([esbuild.build(options), esbuild.build(options)]);
  for (const { text } of results.flatMap(({ outputFiles }) => outputFiles)) assert.match(text, /as a\b/);
  assert.deepEqual(Object.getOwnPropertyDescriptors(options), before);
  const context = await esbuild.context(options);
  assert.deepEqual(Object.getOwnPropertyDescriptors(options), before);
  await context.dispose();
  const { warnings } = await esbuild.build(Object.freeze(options));
  assert.match(warnings[0].text, /options are frozen/);
});

it('gives a metafile to whoever asks for one, in any order, and to nobody else', async () => {
  const cwd = app({ 'main.js': `import { a } from 'tools'; console.log(a);` });
  const seen = [];
  const asking = {
    name: 'asking',
    async setup(build) {
      await new Promise(setImmediate);
      build.initialOptions.metafile ??= true;
      build.onEnd(({ metafile }) => void seen.push(Object.keys(metafile.outputs)));
    },
  };
  for (const plugins of [
    [cjsNamed(), asking],
    [asking, cjsNamed()],
  ])
    assert.ok((await esbuild.build(settingsFor(cwd, { plugins }))).metafile);
  assert.deepEqual(seen, [['out/main.js'], ['out/main.js']]);
  assert.equal((await esbuild.build(settingsFor(cwd))).metafile, undefined);
});

it('keeps a hashbang with a Windows line end', async () => {
  const cwd = app({ 'tool.cjs': '#!/usr/bin/env node\r\nexports.run = 1;\r\n' });
  const { outputFiles } = await esbuild.build(settingsFor(cwd, { entryPoints: ['tool.cjs'], write: false }));
  assert.match(outputFiles[0].text, /^#!\/usr\/bin\/env node\r?\n[\s\S]*as run\b/);
});

for (const minify of [false, true]) {
  const kind = minify ? 'minified' : 'plain';

  it(`takes no string for code, and loses no import, in large ${kind} output`, async () => {
    const text = `typeof require !== "undefined" ? require : typeof Proxy !== "undefined" ? 1 : 2; import { b } from 'tools'; function $c$read(`;
    const filler = Array.from(
      { length: 600 },
      (_, n) => `export function f${n}(x) { return /}'/.test(x) ? \`{\${x}\` : x / ${n}; }`,
    );
    const cwd = app({
      'main.js': `import { a, b } from 'tools'; export * from './filler.js'; const mixin = (word) => class { word = word; };
        class Mixed extends mixin(a) {} console.log(new Mixed().word, b, ${JSON.stringify(text)});`,
      'filler.js': filler.join('\n'),
    });
    assert.equal(await printedBy(cwd, { minify }), `A B ${text}`);
  });

  it(`bundles its own ${kind} output again, and runs no further getter`, async () => {
    const cwd = app({
      'node_modules/tools/index.js': `${COMPUTED}; Object.defineProperty(module.exports, 'lazy', { enumerable: true, get() { console.log('ran'); } });`,
      'script.cjs': `exports.separator = require('path').posix.sep;`,
      'library.js': `import { a } from 'tools'; import { separator } from './script.cjs'; export const first = a + separator, later = () => import('tools').then(({ a }) => a);`,
      'main.js': `import { b } from 'tools'; import { first, later } from './built/library.js'; console.log(first, b, await later());`,
    });
    await esbuild.build(settingsFor(cwd, { entryPoints: ['library.js'], outdir: 'built', minify }));
    assert.equal(await printedBy(cwd, { minify }), 'A/ B A');
  });

  it(`gives __dirname and __filename to CommonJS alone, in ${kind} output`, async () => {
    const cwd = app({
      'script.cjs': `module.exports = { __dirname, file: __filename, type: typeof __filename };`,
      'main.js': `import paths from './script.cjs'; console.log(Object.values(paths).join(), typeof __dirname);`,
    });
    assert.equal(await printedBy(cwd, { minify }), `${join(cwd, 'out')},${join(cwd, 'out/main.js')},string undefined`);
    for (const js of [
      `const __dirname = 'own', __filename = 'own';`,
      `globalThis.__dirname = globalThis.__filename = 'own';`,
    ])
      assert.equal(await printedBy(cwd, { minify, banner: { js } }), 'own,own,string string');
    const shadowed = await printedBy(cwd, { minify, banner: { js: 'var globalThis = global;' } });
    assert.equal(shadowed, `${join(cwd, 'out')},${join(cwd, 'out/main.js')},string undefined`);
  });

  it(`honours both markers in ${kind} output, for require() alone`, async () => {
    const cwd = app({
      'value.js': `const value = () => 'value'; export { value as 'module.exports' }; export default 'default';`,
      'unwrap.js': `export default 'unwrapped'; export const __cjsUnwrapDefault = true;`,
      'plain.js': `export default 'plain';`,
      'script.cjs': `module.exports = [require('./value.js')(), require('./unwrap.js'), require('./plain.js').default];`,
      'other.js': `export { default } from './script.cjs';`,
      'main.js': `import all from './script.cjs'; import value from './value.js'; console.log(all.join(), value);`,
    });
    for (const settings of [{}, { platform: 'browser', splitting: true, entryPoints: ['main.js', 'other.js'] }])
      assert.equal(await printedBy(cwd, { minify, ...settings }), 'value,unwrapped,plain default');
  });
}

for (const sourcemap of [true, 'inline']) {
  it(`keeps the columns of a source map (${sourcemap}) where code stands before the first import`, async () => {
    const cwd = app({
      'script.cjs': `exports.home = __dirname;`,
      'main.js': `import './script.cjs'; import { a } from 'tools';\nconst f = () => new Error(), e = [a, f(), a];\nconsole.log(e[1].stack);`,
    });
    assert.match(await printedBy(cwd, { minify: true, sourcemap }), /main\.js:2:17\)\n.*main\.js:2:38\)/);
  });
}

it('gives other hashes to outputs that differ, and to the files that import them', async () => {
  const cwd = app({
    'main.js': `console.log((await import('./lazy.js')).a);`,
    'lazy.js': `export { a } from 'tools';`,
    'same.js': `console.log(1);`,
  });
  const settings = {
    entryPoints: ['main.js', 'same.js'],
    entryNames: '[name]-[hash]',
    splitting: true,
    sourcemap: true,
    metafile: true,
  };
  const context = await esbuild.context(settingsFor(cwd, settings));
  const namesWith = async (dependency) => {
    write(cwd, { 'node_modules/tools/index.js': dependency });
    const names = Object.keys((await context.rebuild()).metafile.outputs).sort();
    assert.deepEqual(
      readdirSync(join(cwd, 'out')).map((name) => `out/${name}`),
      names,
    );
    const main = names.find((name) => name.startsWith('out/main'));
    assert.equal(await node(cwd, main), 'A');
    assert.ok(readFileSync(join(cwd, main), 'utf8').endsWith(`=${main.slice('out/'.length)}.map\n`));
    return names.filter((name) => name.endsWith('.js'));
  };
  try {
    const [edited, unedited] = [await namesWith(COMPUTED), await namesWith(`exports.a = 'A';`)];
    assert.deepEqual(
      edited.map((name, index) => name === unedited[index]),
      [false, false, true],
    );
    assert.deepEqual(await namesWith(COMPUTED), edited);
  } finally {
    await context.dispose();
  }
});
