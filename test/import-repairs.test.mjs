// The errors that follow once a name links: specifiers and JSON written for a bundler, and a default behind a default.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import cjsNamed from '../dist/esbuild.mjs';
import { jestOn } from './support/jest.mjs';
import { COMPUTED, loaderOn } from './support/loader.mjs';
import { hostFolder, onEachNode, onNode, outputOf, project, run, write } from './support/projects.mjs';

const esPackage = (name, files, manifest) => ({
  [`node_modules/${name}/package.json`]: { name, type: 'module', main: 'index.js', ...manifest },
  ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`node_modules/${name}/${file}`, text])),
});

const AUTO = { 'package.json': { type: 'module', 'cjs-named': { interop: 'auto' } } };
const WRAPPED = {
  'node_modules/walk/package.json': { name: 'walk' },
  'node_modules/walk/index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.version = 3;
    exports.default = Object.assign(function () { return 'walked'; }, { fast: 'fast' });`,
};
/** Each importer gives 'right' with the default that its use needs. */
const USES = {
  called: `walk() === 'walked'`,
  constructed: `new walk() instanceof Object`,
  extended: `!!class extends walk {}`,
  tagged: "walk`` === 'walked'",
  member: `walk.fast === 'fast'`,
  aliased: `(() => { const other = walk; const { fast } = other; return fast === 'fast'; })()`,
  element: `((jsx) => jsx(walk))((type) => typeof type === 'function')`,
  forNode: `walk.default() === 'walked' && walk.version === 3`,
  tolerant: `(walk.default ?? walk)() === 'walked'`,
  ownMember: `walk.version === 3`,
  probing: `walk.version === 3 && walk.fast === undefined`,
  passed: `((value) => value.version === 3)(walk)`,
  shadowed: `((walk) => walk())(() => true) && walk.version === 3`,
};
const IMPORTERS = {
  ...Object.fromEntries(
    Object.entries(USES).map(([name, use]) => [`${name}.js`, `import walk from 'walk'; export default ${use};`]),
  ),
  'uses.js': `${Object.keys(USES)
    .map((name) => `import ${name} from './${name}.js';`)
    .join('')}
    export const wrong = Object.entries({ ${Object.keys(USES)} }).filter(([, isRight]) => !isRight).map(([name]) => name).join() || 'none';`,
  'main.js': `import { wrong } from './uses.js'; console.log(wrong);`,
};

onEachNode('repairs', (node) => {
  const loader = loaderOn(node);

  it('runs real packages that are reported to fail', async () => {
    const files = {
      ...AUTO,
      ...esPackage('icons', {
        'index.js': `import { createSvgIcon } from '@mui/material/utils'; export const Icon = createSvgIcon(null, 'Add');`,
      }),
      'main.js': `import { parse } from '@babel/parser'; import traverse from '@babel/traverse'; import get from 'lodash/get'; import { Icon } from 'icons';
        import Button from '@mui/material/Button'; import { jsx } from 'react/jsx-runtime'; import { renderToString } from 'react-dom/server';
        import Slider from 'react-slick'; import styled from 'styled-components';
        traverse(parse('name'), { Identifier: ({ node }) => console.log(get(node, 'name')) });
        const Title = styled.h1\`color: red\`;
        console.log([jsx(Title, {}), jsx(Slider, {}), jsx(Icon, {}), jsx(Button, {})].map((element) => /<(h1|div|svg|button)/.exec(renderToString(element))[1]).join());`,
    };
    await loader.prints(files, 'name\nh1,div,svg,button', { host: 'reports', main: 'main.js', mayWarn: true });
  });

  it('completes files and folders inside a package, also behind export *, and gives JSON its keys', () =>
    loader.prints(
      {
        ...esPackage('built', {
          'index.js': `export * from './parts'; export * from 'script/sub'; export { one } from './one'; export { default as data, size } from './data';`,
          'one.js': 'export const one = 1;',
          'parts/index.js': `import data, { size } from '../data.json'; export const two = size + data.size;`,
          'data.json': { size: 1, default: 0 },
        }),
        'node_modules/script/sub/package.json': { main: '../lib/main' },
        'node_modules/script/lib/main.js': COMPUTED,
        'main.mjs': `import typed from 'built/data.json' with { type: 'json' }; import { one, two, a, data, size } from 'built'; console.log(one, two, a, data === typed, size);`,
      },
      '1 2 A true 1',
      { mayWarn: true },
    ));

  it('lets import() and import.meta.resolve fail as they did', () =>
    loader.runsTheSame({
      ...esPackage('probing', {
        'index.js': `export const codes = await Promise.all([import('./one'), import('./data.json'), import('probing/one')].map((probe) => probe.catch(({ code }) => code)));
          export const url = import.meta.resolve('./one');`,
        'one.js': '',
        'data.json': {},
      }),
      'main.mjs': `import { codes, url } from 'probing'; console.log(codes, url);`,
    }));

  it("throws Node's first error for the app's own files, past an exports map, for what is absent, and when it is off", async () => {
    const files = {
      ...esPackage('mapped', { 'open.js': '', 'closed.js': '' }, { exports: { './lib/*': './nowhere/*' } }),
      ...esPackage('plain', { 'one.js': '' }),
      'own.mjs': '',
      'data.json': {},
    };
    for (const [specifier, options] of [
      ['./own'],
      ['./data.json'],
      ['mapped/closed'],
      ['mapped/lib/open'],
      ['plain/absent'],
      ['plain/one', { repair: false }],
    ]) {
      const cwd = project({ ...files, 'package.json': { 'cjs-named': options }, 'main.mjs': `import '${specifier}';` });
      const errorOf = ({ stderr }) => /^\w*Error \[.*/m.exec(stderr)[0];
      assert.equal(errorOf(await loader.hooked(cwd)), errorOf(await run(node, ['main.mjs'], { cwd })));
    }
  });

  it('leaves import() and import.meta.resolve() of JSON alone beside a static import with the attribute', async () => {
    const source = `import data from './a.json' with { type: 'json' };
      console.log(import.meta.resolve('./a.json').endsWith('/a.json'), await import('./a.json').catch(() => 'refused'));`;
    const files = { ...esPackage('plain', { 'one.js': source, 'a.json': {} }), 'main.mjs': `import 'plain/one.js';` };
    assert.equal(await loader.runsTheSame(files, { mayWarn: true }), 'true refused');
  });

  it('shows each repair under NODE_DEBUG', async () => {
    const files = {
      ...esPackage('plain', { 'one.js': `import './a.json';`, 'a.json': {} }),
      'main.mjs': `import 'plain/one';`,
    };
    const { stderr } = await loader.hooked(files, { env: { NODE_DEBUG: 'cjs-named' } });
    assert.match(stderr, /"plain\/one".*repaired to "plain\/one\.js"[\s\S]*"\.\/a\.json".*repaired with/);
  });

  it("gives each importer the default that its use needs, under interop: 'auto'", () =>
    loader.prints({ ...AUTO, ...WRAPPED, ...IMPORTERS }, 'none', { main: 'main.js' }));
});

onNode('24', "interop: 'auto'", (node) => {
  const files = { ...AUTO, ...WRAPPED, ...IMPORTERS };

  for (const host of ['jest29', 'jest30']) {
    it(`works in ${host}`, () => {
      const jest = jestOn(node, host);
      const test = `import { wrong } from './uses.js'; test('a', () => expect(wrong).toBe('none'));`;
      return jest.passes(jest.project({ ...files, 'a.test.js': test }), { preset: 'cjs-named' }, 1);
    });
  }

  for (const external of [[], ['walk']]) {
    it(`works in esbuild, for ${external.length > 0 ? 'an external' : 'a bundled'} package`, async () => {
      const cwd = project(files);
      const esbuild = createRequire(join(hostFolder('packages'), 'index.js'))('esbuild');
      await esbuild.build({
        absWorkingDir: cwd,
        entryPoints: ['main.js'],
        outdir: 'out',
        bundle: true,
        format: 'esm',
        platform: 'node',
        external,
        plugins: [cjsNamed()],
      });
      assert.equal(await outputOf(node, ['out/main.js'], { cwd }), 'none');
    });
  }
});

const VITE = `import { build, createServer } from 'vite'; import cjsNamed from 'cjs-named/vite';
  const config = { configFile: false, logLevel: 'silent', plugins: [cjsNamed()] };
  const server = await createServer({ ...config, server: { middlewareMode: true, ws: false, watch: null }, optimizeDeps: { noDiscovery: true } });
  await server.ssrLoadModule('/main.js').finally(() => server.close());
  await build({ ...config, build: { ssr: 'main.js' } });
  const files = [...server.environments.ssr.moduleGraph.fileToModulesMap.keys()];
  console.log(files.flatMap((file) => /node_modules.(\\w+).*js$/.exec(file)?.[1] ?? []).sort().join());`;
const UNLOADABLE = {
  'package.json': { type: 'module' },
  ...esPackage('named', { 'index.js': `import { kebabCase } from 'lodash'; export const named = kebabCase('a b');` }),
  ...esPackage('styled', { 'index.js': `import './look.css'; export const styled = 'styled';`, 'look.css': 'p {}' }),
  ...esPackage('short', { 'index.js': `export { short } from './data';`, 'data.json': { short: 'short' } }),
  ...esPackage('outer', { 'index.js': `export * from 'short'; export * from 'sound';` }),
  ...esPackage('sound', { 'index.js': `export const sound = 'sound'; export const probe = () => import('./absent');` }),
  'node_modules/dates/package.json': { name: 'dates' },
  'node_modules/dates/locale/package.json': { module: '../esm/locale/index.js' },
  'node_modules/dates/locale/index.js': COMPUTED,
  'node_modules/dates/esm/locale/index.js': `export const a = 'A';`,
  'main.js': `import { a } from 'dates/locale'; if (a !== 'A') throw new Error(a); import { named } from 'named'; import { styled } from 'styled'; import { short, sound } from 'outer'; import 'sound';
    export const all = [named, styled, short, sound].join(); console.log(all);`,
};

for (const [title, host] of [
  ['Vite 7', 'vitest3'],
  ['Vite 8', 'vitest5'],
]) {
  onNode('24', title, (node) => {
    it('processes the packages that Node could not load, and only those', async () => {
      const cwd = project({ ...UNLOADABLE, 'vite.config.mjs': VITE }, host);
      const expected = 'a-b,styled,short,sound\nnamed,outer,short,styled';
      assert.equal(await outputOf(node, ['vite.config.mjs'], { cwd }), expected);
      assert.equal(await outputOf(node, ['dist/main.js'], { cwd }), 'a-b,styled,short,sound');
      write(cwd, { 'node_modules/styled/index.js': `export const styled = 'styled';` });
      rmSync(join(cwd, 'dist'), { recursive: true });
      assert.equal(await outputOf(node, ['vite.config.mjs'], { cwd }), expected.replace(/,styled$/, ''));
    });

    it("has interop: 'auto' in the dev server and the build", async () => {
      const cwd = project({ ...AUTO, ...WRAPPED, ...IMPORTERS, 'vite.config.mjs': VITE }, host);
      assert.equal(await outputOf(node, ['vite.config.mjs'], { cwd }), 'none');
      assert.equal(await outputOf(node, ['dist/main.js'], { cwd }), 'none');
    });

    it('runs such packages in Vitest', async () => {
      const cwd = project(
        {
          ...UNLOADABLE,
          'vitest.config.js': `import cjsNamed from 'cjs-named/vitest'; export default { plugins: [cjsNamed()] };`,
          'a.test.js': `import { expect, test } from 'vitest'; import { all } from './main.js'; test('a', () => expect(all).toBe('a-b,styled,short,sound'));`,
        },
        host,
      );
      const bin = join(hostFolder(host), 'node_modules/vitest/vitest.mjs');
      assert.match(await outputOf(node, [bin, 'run', '--reporter=tap-flat'], { cwd }), /^ok 1 /m);
    });
  });
}
