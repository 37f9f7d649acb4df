// The plugins inside real frameworks and build tools. Servers listen on the loopback address only.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { it } from 'node:test';
import { COMPUTED } from '../support/loader.mjs';
import { hostFolder, onNode, outputOf, project } from '../support/projects.mjs';

const installed = (path) => join(hostFolder('frameworks'), 'node_modules', path);

const SVELTEKIT_APP = {
  'package.json': { type: 'module', dependencies: { lodash: '*', maps: '*' } },
  'node_modules/maps/package.json': { name: 'maps' },
  'node_modules/maps/index.js': COMPUTED,
  'svelte.config.js': `import adapter from '@sveltejs/adapter-node'; export default { kit: { adapter: adapter() } };`,
  'vite.config.js': `import { sveltekit } from '@sveltejs/kit/vite'; import cjsNamed from 'cjs-named/vite';
    export default { logLevel: 'silent', plugins: [sveltekit(), cjsNamed()] };`,
  'src/app.html': '<html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>',
  'src/routes/+page.server.js': `import { a, OnlyAType } from 'maps'; export const load = () => ({ a });`,
  'src/routes/+page.svelte': `<script>import { kebabCase } from 'lodash'; const { data } = $props();</script><p>{kebabCase('it works')} {data.a}</p>`,
  'fetch.mjs': `import { createServer } from 'node:http';
    const vite = process.argv[2] === 'dev' && await (await import('vite')).createServer({ server: { middlewareMode: true, ws: false, watch: null }, optimizeDeps: { noDiscovery: true } });
    const server = createServer(vite ? vite.middlewares : (await import('./build/handler.js')).handler).listen(0, '127.0.0.1', async () => {
      const response = await fetch('http://127.0.0.1:' + server.address().port);
      console.log(response.status, /<p>(.*?)<\\/p>/.exec(await response.text())?.[1]);
      process.exit();
    });`,
};

onNode('24', 'frameworks', (node) => {
  it('serves a SvelteKit page in the dev server, and from the built server in plain Node', async () => {
    const cwd = project(SVELTEKIT_APP, 'frameworks');
    assert.match(await outputOf(node, ['fetch.mjs', 'dev'], { cwd }), /200 it-works A$/);
    await outputOf(node, [installed('vite/bin/vite.js'), 'build'], { cwd });
    assert.equal(await outputOf(node, ['fetch.mjs'], { cwd }), '200 it-works A');
  });

  it('has plugin and config types that fit under the options of tsc --init', async () => {
    const cwd = project(
      {
        'package.json': { type: 'module' },
        'config.ts': `import { withCjsNamed } from 'cjs-named/jest-config'; import cjsNamed from 'cjs-named/vite'; import forVitest from 'cjs-named/vitest'; import { defineConfig } from 'vite';
          export const verbose: boolean = withCjsNamed({ verbose: true }).verbose;
          export const later: Promise<{ verbose: boolean }> = withCjsNamed(async () => ({ verbose: true }))();
          export default defineConfig({ plugins: [cjsNamed(), forVitest()] });`,
      },
      'frameworks',
    );
    const tsc = installed('typescript/bin/tsc');
    await outputOf(node, [tsc, '--init'], { cwd });
    assert.equal(await outputOf(node, [tsc, '--noEmit'], { cwd }), '');
  });

  it("links externals and require() in tsup's ES output, and leaves its CommonJS output running", async () => {
    const cwd = project(
      {
        'package.json': { dependencies: { lodash: '*', view: '*' } },
        'node_modules/view/package.json': { name: 'view' },
        'node_modules/view/index.js': `exports.title = 'view';`,
        'node_modules/shim/package.json': { name: 'shim', peerDependencies: { view: '*' } },
        'node_modules/shim/index.js': `exports.host = require('view').title;`,
        'node_modules/program/package.json': { name: 'program' },
        'node_modules/program/index.js': `exports.separator = require('path').posix.sep;`,
        'main.js': `import { kebabCase } from 'lodash'; import { host } from 'shim'; import { separator } from 'program'; console.log(kebabCase('a b'), host, separator);`,
        'page.js': `import { host } from 'shim'; console.log(host);`,
        'build.mjs': `import cjsNamed from 'cjs-named/esbuild'; import { build } from 'tsup';
          const shared = { silent: true, config: false, esbuildPlugins: [cjsNamed()] };
          await build({ ...shared, entry: ['main.js'], format: ['esm', 'cjs'], splitting: true });
          await build({ ...shared, entry: ['page.js'], format: 'esm', platform: 'browser' });`,
      },
      'frameworks',
    );
    await outputOf(node, ['build.mjs'], { cwd });
    const outputs = await Promise.all(
      ['main.mjs', 'main.js', 'page.mjs'].map((file) => outputOf(node, [`dist/${file}`], { cwd })),
    );
    assert.deepEqual(outputs, ['a-b view /', 'a-b view /', 'view']);
  });
});
