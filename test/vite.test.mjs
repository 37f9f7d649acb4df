import assert from 'node:assert/strict';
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
    const config = { configFile: false, logLevel: 'silent', plugins: plugin ? [cjsNamed()] : [] };
    if (command === 'build') await build({ ...config, build: { ssr: entry, target: 'esnext' } });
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

    it('builds output that plain Node runs', async () => {
      const cwd = project(FILES, host);
      await outputOf(node, ['vite.mjs', 'build', 'src/entry.ts'], { cwd });
      assert.match((await run(node, ['dist/entry.js'], { cwd })).stderr, /SyntaxError/);
      await outputOf(node, ['vite.mjs', 'build', 'src/entry.ts', 'plugin'], { cwd });
      assert.equal(await outputOf(node, ['dist/entry.js'], { cwd }), EXPECTED);
    });
  });
}
