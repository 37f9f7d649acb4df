import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { COMPUTED } from './support/loader.mjs';
import { onNode, outputOf, project, run } from './support/projects.mjs';

const FILES = {
  'package.json': { type: 'module' },
  'node_modules/computed/package.json': { name: 'computed', main: 'index.js' },
  'node_modules/computed/index.js': COMPUTED,
  'src/barrel.ts': `export { b } from 'computed'; export * from 'lodash';`,
  'src/entry.ts': `import lodash, { kebabCase } from 'lodash'; import * as ns from 'lodash'; import { a } from 'computed'; import { b, upperCase } from './barrel';
    const { camelCase } = await import('lodash');
    console.log(kebabCase('a b'), a, b, upperCase('c'), camelCase('d e'), Object.keys(ns).includes('debounce'), lodash.kebabCase === kebabCase);`,
  'src/misspelt.js': `import { debunce } from 'lodash'; console.log(debunce);`,
  'vite.mjs': `import { build, createServer, createServerModuleRunner } from 'vite'; import cjsNamed from 'cjs-named/vite';
    const [command, entry, plugin] = process.argv.slice(2);
    const config = { configFile: false, logLevel: 'silent', plugins: plugin ? [cjsNamed()] : [], ...JSON.parse(process.env.CONFIG ?? '{}') };
    if (command === 'build') await build({ ...config, build: { ssr: entry, target: 'esnext', ...config.build } });
    else {
      const server = await createServer({ ...config, server: { middlewareMode: true, ws: false, watch: null }, optimizeDeps: { noDiscovery: true } });
      await (command === 'runner' ? createServerModuleRunner(server.environments.ssr, { hmr: false }).import('/' + entry) : server.ssrLoadModule('/' + entry)).finally(() => server.close());
    }`,
};
const EXPECTED = 'a-b A B C dE true true';

for (const [title, host] of [
  ['Vite 7', 'vitest3'],
  ['Vite 8', 'vitest5'],
]) {
  onNode('24', title, (node) => {
    for (const command of ['serve', 'runner']) {
      it(`links externalised packages in the dev server (${command})`, async () => {
        const cwd = project(FILES, host);
        assert.match(
          (await run(node, ['vite.mjs', command, 'src/entry.ts'], { cwd })).stderr,
          /SyntaxError.*Named export/,
        );
        assert.equal(await outputOf(node, ['vite.mjs', command, 'src/entry.ts', 'plugin'], { cwd }), EXPECTED);
        assert.match(
          (await run(node, ['vite.mjs', command, 'src/misspelt.js', 'plugin'], { cwd })).stderr,
          /src\/misspelt\.js imports\. Did you mean 'debounce'/,
        );
      });
    }

    /** What an entry prints in the dev server and when built. */
    async function outputs(cwd, entry, plugin, config) {
      const options = { cwd, env: { CONFIG: JSON.stringify(config ?? {}) } };
      const served = await outputOf(node, ['vite.mjs', 'serve', entry, plugin], options);
      await outputOf(node, ['vite.mjs', 'build', entry, plugin], options);
      return [served, await outputOf(node, [`dist/${entry}`], options)];
    }

    it('goes by what Vite leaves external, and the file that it means', async () => {
      const cwd = project(
        {
          ...FILES,
          'node_modules/worker/package.json': {
            name: 'worker',
            exports: { edge: './edge.cjs', default: './plain.mjs' },
          },
          'node_modules/worker/edge.cjs': COMPUTED,
          'node_modules/worker/plain.mjs': `export const a = 'plain';`,
          'workspace/linked/package.json': { name: 'linked' },
          'workspace/linked/index.js': COMPUTED,
          'entry.js': `console.log(map((n) => n + 1)([1])[0], a, b); import { map } from 'lodash/fp'; import { a } from 'worker'; import { b } from 'linked';`,
        },
        host,
      );
      symlinkSync(join(cwd, 'workspace/linked'), join(cwd, 'node_modules/linked'), 'junction');
      const config = {
        cacheDir: 'elsewhere',
        ssr: { external: ['linked'], resolve: { externalConditions: ['edge'] } },
      };
      assert.deepEqual(await outputs(cwd, 'entry.js', 'plugin', config), ['2 A B', '2 plain B']);
    });

    it('keeps live bindings, __esModule and getters as they were', async () => {
      const cwd = project(
        {
          ...FILES,
          'node_modules/counter/package.json': { name: 'counter', main: 'index.js', module: 'esm.js' },
          'node_modules/counter/index.js': `module.exports = { count: 0, add() {} };`,
          'node_modules/counter/esm.js': `export let count = 0; export const add = () => count++;`,
          'node_modules/compiled/package.json': { name: 'compiled' },
          'node_modules/compiled/index.js': `Object.defineProperty(exports, '__esModule', { value: true }); const api = exports;
            Object.defineProperty(api, 'lazy', { enumerable: true, get() { console.log('worked'); } });`,
          'barrel.js': `export * from 'compiled';`,
          'entry.js': `import { add, count } from 'counter'; import * as compiled from 'compiled'; import './barrel.js';
            add(); console.log(String(count), String(compiled.__esModule), Object.keys(compiled).includes('default'));`,
        },
        host,
      );
      const config = { ssr: { noExternal: ['counter'] } };
      const plain = await outputs(cwd, 'entry.js', '', config);
      assert.match(plain[0], /^1 true/);
      assert.deepEqual(await outputs(cwd, 'entry.js', 'plugin', config), plain);
    });

    it('lets what Vite drops stay dropped, and CommonJS output as it is', async () => {
      const cwd = project(
        {
          ...FILES,
          'node_modules/browser-only/package.json': { name: 'browser-only', sideEffects: false },
          'node_modules/browser-only/index.js': `module.exports = { mount: window.mount };`,
          'entry.js': `import computed, { OnlyAType, a } from 'computed'; import { mount } from 'browser-only';
            export const unused = import.meta.env.SSR ? 0 : [mount(), a]; console.log(computed.b);`,
          'served.js': `import computed, { OnlyAType } from 'computed'; console.log(computed.b);`,
        },
        host,
      );
      assert.equal(await outputOf(node, ['vite.mjs', 'serve', 'served.js', 'plugin'], { cwd }), 'B');
      const built = async (plugin, format) => {
        const build = { rollupOptions: { output: { format, entryFileNames: 'out.js' } } };
        await outputOf(node, ['vite.mjs', 'build', format === 'es' ? 'entry.js' : 'src/misspelt.js', plugin], {
          cwd,
          env: { CONFIG: JSON.stringify({ build }) },
        });
        return readFileSync(join(cwd, 'dist/out.js'), 'utf8');
      };
      for (const format of ['es', 'cjs']) assert.equal(await built('plugin', format), await built('', format));
    });

    it('builds output that plain Node runs', async () => {
      const cwd = project(FILES, host);
      await outputOf(node, ['vite.mjs', 'build', 'src/entry.ts'], { cwd });
      assert.match((await run(node, ['dist/entry.js'], { cwd })).stderr, /SyntaxError/);
      await outputOf(node, ['vite.mjs', 'build', 'src/entry.ts', 'plugin'], { cwd });
      assert.equal(await outputOf(node, ['dist/entry.js'], { cwd }), EXPECTED);
    });
  });
}
