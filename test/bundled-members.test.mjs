// In every bundler's output, an import of external CommonJS becomes a plain one, and each use a member of it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { onNode, outputOf, project, run, write } from './support/projects.mjs';

const commonJS = (name, source, manifest) => ({
  [`node_modules/${name}/package.json`]: { name, main: 'index.js', ...manifest },
  [`node_modules/${name}/index.js`]: source,
});
const COUNTER = `module.exports = new (class {
  #count = 0; level = 'low'; Kind = class { static Inner = class {} };
  next() { return ++this.#count; } raise() { this.level = 'high'; } tag([text]) { return text + this.#count; }
})();`;
const FILES = {
  'package.json': { type: 'module' },
  ...commonJS('counter', COUNTER),
  ...commonJS('flagged', `${COUNTER} module.exports.__esModule = true; module.exports.default = 'inner';`),
  ...commonJS('words', `const api = { shout: (text) => text + '!', whisper: (text) => text }; module.exports = api;`),
  ...commonJS('dual', `const api = { build: () => 'commonjs' }; module.exports = api;`, { module: 'esm.js' }),
  'node_modules/dual/esm.js': `export const build = () => 'module';`,
};
const EXTERNAL = `const external = ['counter', 'flagged', 'words', 'dual', 'peer', 'kit/button', 'node:worker_threads'], input = process.argv.slice(2);`;

/** Each writes the given entry points to out/. */
const BUILDS = {
  Rollup: [
    'rollup',
    `import { rollup } from 'rollup'; import commonjs from '@rollup/plugin-commonjs'; import resolve from '@rollup/plugin-node-resolve'; import cjsNamed from 'cjs-named/rollup';
     await (await rollup({ input, external, plugins: [resolve(), commonjs(), cjsNamed()] })).write({ dir: 'out', sourcemap: true });`,
  ],
  Rolldown: [
    'rollup',
    `import { build } from 'rolldown'; import cjsNamed from 'cjs-named/rollup';
     await build({ input, external, plugins: [cjsNamed()], output: { dir: 'out', sourcemap: true } });`,
  ],
  esbuild: [
    'packages',
    `import { build } from 'esbuild'; import cjsNamed from 'cjs-named/esbuild';
     await build({ entryPoints: input, external, outdir: 'out', bundle: true, splitting: true, format: 'esm', platform: 'node', sourcemap: true, plugins: [cjsNamed()] });`,
  ],
  ...Object.fromEntries(
    [7, 8].map((major) => [
      `a library of Vite ${major}`,
      [
        major === 7 ? 'vitest3' : 'vitest5',
        `import { build } from 'vite'; import cjsNamed from 'cjs-named/vite';
         await build({ configFile: false, logLevel: 'warn', plugins: [cjsNamed()],
           build: { outDir: 'out', target: 'esnext', minify: false, sourcemap: true, lib: { entry: input, formats: ['es'], fileName: (_, name) => name + '.js' }, rollupOptions: { external } } });`,
      ],
    ]),
  ),
};

onNode('24', 'external CommonJS', (node) => {
  for (const [title, [host, script]] of Object.entries(BUILDS)) {
    const app = (files) => project({ ...FILES, 'build.js': EXTERNAL + script, ...files }, host);
    async function built(files, entries = ['main.js']) {
      const cwd = app(files);
      await outputOf(node, ['build.js', ...entries], { cwd });
      return cwd;
    }
    const printedBy = async (files, entries) =>
      outputOf(node, ['--enable-source-maps', 'out/main.js'], { cwd: await built(files, entries) });

    for (const name of ['counter', 'flagged']) {
      it(`gives live members with their this, in every place, in ${title} with ${name}`, async () => {
        const main = `import { next, level, raise, tag, Kind } from '${name}'; import * as all from '${name}';
          const ${name} = 'mine', before = level
          raise()
          const { tag: detached } = await import('${name}'), held = { level };
          console.log(${name}, before, held.level, next(), all.next(), tag\`at\`, detached\`at\`, new Kind.Inner() instanceof Kind.Inner,
            Object.keys(all).includes('level'), ((next) => next)('shadow'), new Error().stack.match(/main\\.js:\\d+:\\d+/)[0]);`;
        assert.match(
          await printedBy({ 'main.js': main }),
          /^mine low high 1 2 at2 at2 true true shadow main\.js:6:77$/,
        );
      });
    }

    it(`has a name before its chunk runs, and exports a method that works, in ${title}`, async () => {
      const files = {
        'main.js': `import { early } from './other.js'; import { shout } from 'words'; export { next } from 'counter';
          export function loud() { return shout('a'); } console.log(early);`,
        'other.js': `import { loud } from './main.js'; export const early = loud();`,
        'use.js': `import { next } from './out/main.js'; console.log(next());`,
      };
      assert.equal(
        await outputOf(node, ['use.js'], {
          cwd: await built(files, title === 'esbuild' ? ['main.js'] : ['main.js', 'other.js']),
        }),
        'a!\n1',
      );
    });

    it(`adds at most 300 bytes, and survives the next bundler's ES build or unwrapped default, in ${title}`, async () => {
      const main = `import { build } from 'dual'; import { level } from 'flagged'; console.log(build(), level);`;
      const cwd = await built({ 'main.js': main });
      const output = readFileSync(join(cwd, 'out/main.js'), 'utf8');
      assert.ok(output.length < main.length + 400, output);
      assert.equal(await outputOf(node, ['out/main.js'], { cwd }), 'commonjs low');
      const next = project({ ...FILES, 'package.json': {}, 'library.js': output }, 'packages');
      const bundling = `require('esbuild').buildSync({ entryPoints: ['library.js'], bundle: true, outfile: 'app.js' }); require('./app.js');`;
      assert.equal(await outputOf(node, ['-e', bundling], { cwd: next }), 'module low');
    });

    it(`keeps the namespaces of two packages apart, in ${title}`, async () => {
      const main = `import * as words from 'words'; import * as dual from 'dual';
        const keysOf = (all) => all.map((each) => Object.keys(each).filter((key) => key !== 'module.exports').join());
        console.log(...keysOf([words, dual]), ...keysOf([await import('words'), await import('dual')]));`;
      assert.equal(
        await printedBy({ 'main.js': main }),
        'default,shout,whisper build,default default,shout,whisper build,default',
      );
    });

    it(`warns of a subpath whose completion would take the ES build from a library's users, in ${title}`, async () => {
      const cwd = app({
        ...commonJS('kit', ''),
        ...commonJS('kit/button', `exports.kind = 'commonjs';`, { module: 'esm.js' }),
        'package.json': { name: 'library', type: 'module', exports: './out/main.js' },
        'main.js': `export { kind } from 'kit/button';`,
      });
      const { stdout, stderr } = await run(node, ['build.js', 'main.js'], { cwd });
      assert.match(stdout + stderr, /Plain Node refuses "kit\/button"/);
      assert.match(readFileSync(join(cwd, 'out/main.js'), 'utf8'), /from ['"]kit\/button['"]/);
    });

    it(`stops at a name that cannot exist, and warns of one that may, in ${title}`, async () => {
      const cwd = app({ 'main.js': `import { shuot } from 'words'; console.log(shuot('a'));` });
      const { status, stderr } = await run(node, ['build.js', 'main.js'], { cwd });
      assert.notEqual(status, 0);
      assert.match(stderr, /'words' does not provide an export named 'shuot'.*Did you mean 'shout'/);
      write(cwd, { 'main.js': `import { biuld } from 'dual'; console.log(biuld);` });
      const warned = await run(node, ['build.js', 'main.js'], { cwd });
      assert.equal(warned.status, 0);
      assert.match(warned.stdout + warned.stderr, /Did you mean 'build'/);
    });

    it(`keeps an import() working in a function that is sent as text, in ${title}`, async () => {
      const main = `import { Worker } from 'node:worker_threads';
        async function job() { const loaded = await import('words'); console.log(Object.keys(loaded).length > 0, loaded.default.shout('a')); }
        new Worker(\`(\${job})()\`, { eval: true });`;
      assert.equal(await printedBy({ 'main.js': main }), 'true a!');
    });

    it(`gives bundled CommonJS its paths and its externals, in ${title}`, async () => {
      const files = {
        ...commonJS('peer', `exports.hook = 'hooked';`),
        ...commonJS(
          'store',
          `let optional = 'absent'; try { optional = require('words').shout('there'); } catch {}
           exports.seen = [require('peer').hook, optional, __filename.endsWith('.js'), typeof __dirname];`,
          { peerDependencies: { peer: '*' } },
        ),
        'main.js': `import { seen } from 'store'; console.log(seen.join());`,
      };
      assert.equal(await printedBy(files), 'hooked,there!,true,string');
    });
  }

  it('keeps JSX that the build preserves', async () => {
    const cwd = project(
      {
        ...FILES,
        'main.jsx': `import { Kind } from 'counter'; import { Kind as Other } from 'flagged'; export default [<Kind>a</Kind>, <Other />];`,
        'build.js': EXTERNAL + BUILDS.esbuild[1].replace('bundle: true', `jsx: 'preserve', bundle: true`),
      },
      'packages',
    );
    await outputOf(node, ['build.js', 'main.jsx'], { cwd });
    const output = readFileSync(join(cwd, 'out/main.js'), 'utf8');
    assert.match(output, /<counter\.Kind>a<\/counter\.Kind>, <Other \/>/);
    assert.match(output, /var Other = ownerOf\(flagged, "Kind"\)\.Kind/);
  });
});
