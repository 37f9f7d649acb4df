import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { COMPUTED } from './support/loader.mjs';
import { onNode, outputOf, project, run, write } from './support/projects.mjs';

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

    const esPackage = (name, files, exports) =>
      Object.fromEntries(
        Object.entries({ 'package.json': { name, type: 'module', exports }, ...files }).map(([file, text]) => [
          `node_modules/${name}/${file}`,
          text,
        ]),
      );

    for (const [title, exports] of [
      ['that hides its files', { './styled.js': './styled.js', './plain.js': './plain.js' }],
      ['without exports', undefined],
    ]) {
      it(`keeps one instance of a package ${title}, whichever entry comes first`, async () => {
        const cwd = project(
          {
            ...FILES,
            ...esPackage(
              'chart',
              {
                'styled.js': `import './look.css'; import { scales } from 'chart-core'; export { count, default } from './state.js'; scales.push('styled');`,
                'plain.js': `export { add } from './state.js';`,
                'state.js': `export let count = 0; export const add = () => count++; export default 'state';`,
                'look.css': 'p {}',
              },
              exports,
            ),
            ...esPackage('chart-core', { 'index.js': 'export const scales = [];' }, './index.js'),
            ...esPackage('add-on', { 'index.js': `export { scales } from 'chart-core';` }, './index.js'),
            'styled.js': `export { count, default as word } from 'chart/styled.js';`,
            'plain.js': `export { add } from 'chart/plain.js';`,
            ...Object.fromEntries(
              [
                ['one.js', 'chart/plain.js', './styled.js'],
                ['two.js', './plain.js', 'chart/styled.js'],
                ['both.js', 'chart/plain.js', 'chart/styled.js'],
              ].map(([file, plain, styled]) => [
                file,
                `import { add } from '${plain}'; import { count } from '${styled}'; import { scales } from 'add-on'; add(); console.log(count + scales.join());`,
              ]),
            ),
          },
          host,
        );
        for (const entry of ['one.js', 'two.js', 'both.js']) {
          assert.deepEqual(await outputs(cwd, entry, 'plugin'), ['1styled', '1styled']);
          assert.ok(!readFileSync(join(cwd, 'dist', entry), 'utf8').includes(cwd));
        }
      });
    }

    it('looks at no file that the server does not import, and serves under a test too', async () => {
      const cwd = project(
        {
          ...FILES,
          ...esPackage('kit', {
            'index.js': 'export const url = import.meta.url;',
            'browser.js': `import './look.css';`,
          }),
          'types.ts': `import type { Props } from 'kit/browser.js';`,
          'client.js': `import 'kit/browser.js';`,
          'entry.js': `import './types.ts'; import { url } from 'kit'; import { a } from 'computed'; console.log(url.split('/').at(-2), a);`,
        },
        host,
      );
      assert.deepEqual(await outputs(cwd, 'entry.js', 'plugin'), ['kit A', 'kit A']);
      assert.equal(
        await outputOf(node, ['vite.mjs', 'serve', 'entry.js', 'plugin'], { cwd, env: { VITEST: 'true' } }),
        'kit A',
      );
    });

    it('loads a CommonJS workspace package in the dev server, and leaves a script of the project as it was', async () => {
      const cwd = project(
        {
          ...FILES,
          'workspace/shared/package.json': { name: 'shared' },
          'workspace/shared/index.js': `${COMPUTED}; module.exports.count = 0; module.exports.add = require('./add.js')(module.exports);`,
          'workspace/shared/add.js': `module.exports = (api) => () => api.count++;`,
          'legacy/package.json': {},
          'legacy/global.js': `if (typeof exports === 'object') exports.word = 'exported'; else globalThis.word = 'global';`,
          'entry.js': `import shared, { a, add, count } from 'shared'; import './legacy/global.js'; add(); console.log(a, String(count), shared.b, word);`,
        },
        host,
      );
      symlinkSync(join(cwd, 'workspace/shared'), join(cwd, 'node_modules/shared'), 'junction');
      assert.match((await run(node, ['vite.mjs', 'serve', 'entry.js'], { cwd })).stderr, /is not defined/);
      for (const command of ['serve', 'runner'])
        assert.equal(await outputOf(node, ['vite.mjs', command, 'entry.js', 'plugin'], { cwd }), 'A 1 B global');
    });

    it("unwraps the default of a folder that has a module field too, and serves beside Rollup's plugin", async () => {
      const cwd = project(
        {
          ...FILES,
          'node_modules/kit/package.json': { name: 'kit' },
          'node_modules/kit/blend/package.json': { main: './index.js', module: '../blend.mjs' },
          'node_modules/kit/blend/index.js': `exports.__esModule = true; exports.default = () => 'blended';`,
          'node_modules/kit/blend.mjs': `export default () => 'blended';`,
          'barrel.js': `export * from './own.js';`,
          'own.js': `export const own = 1;`,
          'entry.js': `import blend from 'kit/blend'; import { own } from './barrel.js'; import { a } from 'computed'; console.log(blend(), own + a);`,
        },
        host,
      );
      assert.deepEqual(await outputs(cwd, 'entry.js', 'plugin'), ['blended 1A', 'blended 1A']);
      write(cwd, {
        'vite.mjs': `import forRollup from 'cjs-named/rollup'; ${FILES['vite.mjs'].replace('[cjsNamed()]', '[forRollup(), cjsNamed()]')}`,
      });
      assert.deepEqual(await outputs(cwd, 'entry.js', 'plugin'), ['blended 1A', 'blended 1A']);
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
