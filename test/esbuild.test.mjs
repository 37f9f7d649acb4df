import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { basename, delimiter, join } from 'node:path';
import { it } from 'node:test';
import { pathToFileURL } from 'node:url';
import cjsNamed from '../dist/esbuild.mjs';
import { COMPUTED } from './support/loader.mjs';
import { hostFolder, outputOf, project, write } from './support/projects.mjs';

const esbuild = createRequire(join(hostFolder('packages'), 'index.js'))('esbuild');

const settingsFor = (cwd, entryPoints, extra) => ({
  absWorkingDir: cwd,
  entryPoints,
  bundle: true,
  format: 'esm',
  outdir: 'out',
  logLevel: 'silent',
  plugins: [cjsNamed()],
  ...extra,
});

let imports = 0;
/** Bundles one entry point, and imports the bundle. */
async function bundled(cwd, entry, extra) {
  const outdir = `out${imports++}`;
  const { warnings } = await esbuild.build(
    settingsFor(cwd, { bundle: entry }, { outdir, outExtension: { '.js': '.mjs' }, ...extra }),
  );
  assert.deepEqual(warnings, []);
  return import(pathToFileURL(join(cwd, outdir, 'bundle.mjs')));
}

const namesOf = async (...args) => Object.keys(await bundled(...args)).join(' ');

it('gives a CommonJS entry point its named exports', async () => {
  const cwd = project({}, 'packages');
  assert.equal(await namesOf(cwd, 'lodash', { plugins: [] }), 'default');
  const lodash = await bundled(cwd, 'lodash');
  assert.deepEqual(
    Object.keys(lodash.default).filter((key) => lodash[key] !== lodash.default[key]),
    [],
  );
  assert.equal(lodash.kebabCase('a b'), 'a-b');
});

it('names its output files as esbuild does', async () => {
  const files = { 'src/a.js': 'exports.a = 1', 'src/deep/b.cjs': 'exports.b = 1' };
  const outputs = [];
  for (const plugins of [[], [cjsNamed()]]) {
    const cwd = project(files);
    await esbuild.build(settingsFor(cwd, Object.keys(files), { plugins }));
    outputs.push(readdirSync(join(cwd, 'out'), { recursive: true }).sort());
  }
  assert.deepEqual(outputs[1], outputs[0]);
});

it('expands export *, also through a barrel, and lets an ES module keep its name', async () => {
  const cwd = project(
    {
      'own.js': `export const version = 'own';`,
      'barrel.ts': `import React, { useState } from 'react'; export * from 'react'; export * from './own.js'; export const same: boolean = React.useState === useState;`,
      'index.js': `export /* all */ * from './barrel';`,
    },
    'packages',
  );
  const { useState, version, same } = await bundled(cwd, './index.js');
  assert.deepEqual([typeof useState, version, same], ['function', 'own', true]);
});

it('follows re-exports by the browser field, conditions, define and external', async () => {
  const cwd = project({
    'package.json': { browser: { './server.js': './client.js' } },
    'server.js': 'exports.server = 1',
    'client.js': 'exports.client = 1',
    'node_modules/pkg/package.json': { exports: { worker: './worker.js', default: './plain.js' } },
    'node_modules/pkg/worker.js': 'exports.worker = 1',
    'node_modules/pkg/plain.js': 'exports.plain = 1',
    'index.js': `module.exports = { ...require('./server.js'), ...require('pkg') }; if (process.env.NODE_ENV !== 'production') Object.assign(module.exports, ((api) => api)({ debug: 1 }));`,
  });
  assert.equal(await namesOf(cwd, './index.js'), 'client debug default plain');
  const production = { platform: 'node', define: { 'process.env.NODE_ENV': '"production"' } };
  assert.equal(await namesOf(cwd, './index.js', { ...production, conditions: ['worker'] }), 'default server worker');
  const banner = { js: `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);` };
  assert.equal(await namesOf(cwd, './index.js', { ...production, external: ['pkg'], banner }), 'default server');
});

it('takes the options evaluate and interop', async () => {
  const cwd = project({ 'index.js': `exports.__esModule = true; exports.default = 'own'; ${COMPUTED}` });
  const plugins = [cjsNamed({ evaluate: true, interop: 'bundler' })];
  assert.deepEqual(
    { ...(await bundled(cwd, './index.js', { plugins, platform: 'node' })) },
    { a: 'A', b: 'B', default: 'own' },
  );
  assert.throws(() => cjsNamed({ evaluate: 'all' }), /"evaluate"/);
});

it('rebuilds in watch mode when a file that names came from changes', { timeout: 60_000 }, async (t) => {
  // The bundle never loads the list, so only the plugin can have it watched.
  const cwd = project({
    'index.js': `for (const name of require('./names' + '.json'.trim())) exports[name] = 1;`,
    'names.json': ['a'],
  });
  let built;
  const nextBuild = () => new Promise((resolve) => (built = resolve));
  const observer = {
    name: 'observer',
    setup: (build) => build.onEnd(({ metafile }) => built(metafile.outputs['out/index.js'].exports)),
  };
  const context = await esbuild.context(
    settingsFor(cwd, ['./index.js'], { metafile: true, plugins: [cjsNamed(), observer] }),
  );
  t.after(() => context.dispose());
  const first = nextBuild();
  await context.watch();
  assert.deepEqual(await first, ['a', 'default']);
  const second = nextBuild();
  write(cwd, { 'names.json': ['a', 'more'] });
  assert.deepEqual(await second, ['a', 'default', 'more']);
});

const chromium =
  process.env.CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find(existsSync);

it('makes separate bundles of react, react-dom and lodash that work in Chromium', {
  skip: !chromium && !process.env.CI && 'Chromium is not on PATH',
}, async (t) => {
  const cwd = project({}, 'packages');
  await esbuild.build(settingsFor(cwd, { react: 'react', lodash: 'lodash' }));
  await esbuild.build(settingsFor(cwd, { 'react-dom': 'react-dom' }, { external: ['react'] }));
  const page = `<div id="root"></div>
    <script type="importmap">{ "imports": { "react": "/react.js", "react-dom": "/react-dom.js", "lodash": "/lodash.js" } }</script>
    <script type="module">
      import { createElement, useState } from 'react'; import { createRoot, flushSync } from 'react-dom'; import { kebabCase } from 'lodash';
      const App = () => createElement('p', null, useState(kebabCase('it works'))[0]);
      flushSync(() => createRoot(document.getElementById('root')).render(createElement(App)));
    </script>`;
  const server = createServer(({ url }, response) => {
    const isScript = url.endsWith('.js');
    response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html');
    response.end(isScript ? readFileSync(join(cwd, 'out', basename(url))) : page);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  t.after(() => server.close());
  const flags =
    '--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync'.split(
      ' ',
    );
  if (process.getuid?.() === 0) flags.push('--no-sandbox');
  const dom = await outputOf(chromium, [
    ...flags,
    `--user-data-dir=${join(cwd, 'profile')}`,
    '--dump-dom',
    `http://127.0.0.1:${server.address().port}/`,
  ]);
  assert.match(dom, /<div id="root"><p>it-works<\/p><\/div>/);
});

it('gives no warning for an entry point that gains no names', async () => {
  const absWorkingDir = project({
    'empty.cjs': 'module.exports = () => {}',
    'barrel.js': `export * from './empty.cjs'`,
  });
  const settings = { absWorkingDir, bundle: true, format: 'esm', outdir: 'out', logLevel: 'silent' };
  const { warnings } = await esbuild.build({
    ...settings,
    entryPoints: ['empty.cjs', 'barrel.js'],
    plugins: [cjsNamed()],
  });
  assert.deepEqual(warnings, []);
});
