// Where something that we try fails, the program or the build still works.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { build } from 'esbuild';
import { cjsNamed } from '../dist/esbuild.mjs';
import { exportsOf } from '../dist/index.mjs';
import { Importer } from '../dist/internals.mjs';
import { COMPUTED, loaderOn } from './support/loader.mjs';
import { installedIn, onEachNode, onNode, outputOf, project, root } from './support/projects.mjs';

onEachNode('the loader', (node) => {
  const loader = loaderOn(node);

  it('lets a tool compile a module under a name that is no file', () =>
    loader.runsTheSame(
      {
        'main.cjs': `const made = new module.constructor('made'); made.filename = __dirname + '/absent.js';
          made._compile('exports.a = 1', made.filename); console.log(made.exports.a);`,
      },
      { main: 'main.cjs' },
    ));

  it('leaves the error for a missing entry to Node', async () => {
    const { status, stderr } = await loader.hooked({}, { main: 'absent' });
    assert.equal(status, 1);
    assert.match(stderr, /Cannot find module '.*absent'/);
    assert.doesNotMatch(stderr, /entryFile/);
  });

  it('resolves an import() of a proxy whose traps throw', () =>
    loader.runsTheSame({
      'a.cjs': `const refuse = () => { throw new Error('trap'); }; let isArmed = false;
        module.exports = new Proxy({ arm() { isArmed = true; } }, {
          ownKeys: (target) => (isArmed ? refuse() : Reflect.ownKeys(target)),
          getOwnPropertyDescriptor: (...args) => (isArmed ? refuse() : Reflect.getOwnPropertyDescriptor(...args)),
        });`,
      'arm.mjs': `import proxy from './a.cjs'; proxy.arm();`,
      'main.mjs': `import './arm.mjs'; console.log((await import('./a.cjs')).absent);`,
    }));

  it('links CommonJS whose file is gone once a hook has read it', () =>
    loader.prints(
      {
        'a.cjs': COMPUTED,
        'hooks.mjs': `import { readFileSync, rmSync } from 'node:fs';
          export function load(url, context, next) {
            if (!url.endsWith('/a.cjs')) return next(url, context);
            globalThis.source ??= readFileSync(new URL(url), 'utf8');
            rmSync(new URL(url), { force: true });
            return { format: 'commonjs', source: globalThis.source, shortCircuit: true };
          }`,
        'start.mjs': `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`,
        'main.mjs': `import { a } from './a.cjs'; console.log(a);`,
      },
      'A',
      { before: ['--import', './start.mjs'], mayWarn: true },
    ));
});

onNode('26', 'the package', (node) => {
  it('links where the permission model lets it read only the code', async () => {
    const cwd = installedIn(
      project({ 'src/a.cjs': COMPUTED, 'src/main.mjs': `import { a } from './a.cjs'; console.log(a);` }),
    );
    const readable = ['src', 'node_modules/cjs-named'].map((path) => `--allow-fs-read=${join(cwd, path)}`);
    const flags = ['--permission', ...readable, '--import', './node_modules/cjs-named/register.js'];
    assert.equal(await outputOf(node, [...flags, 'src/main.mjs'], { cwd }), 'A');
  });

  const printed = (cwd, script) =>
    outputOf(node, ['-p', `const library = require(${JSON.stringify(join(root, 'dist/index.cjs'))}); ${script}`], {
      cwd,
    });

  it('lists TypeScript that Node cannot strip', async () => {
    const cwd = project({ 'a.cts': 'enum Kind { A }\nexports.a = Kind.A;' });
    assert.equal(await printed(cwd, `library.exportsOf('a.cts').names.join()`), 'a');
  });

  it('lexes a long source where WebAssembly cannot be compiled', async () => {
    const script = `let tries = 0; WebAssembly.Module = function () { tries++; throw new Error('denied'); };
      library.parseCommonJS(' '.repeat(5000) + 'exports.a = 1').exports[0].name + tries`;
    assert.equal(await printed(project({}), script), 'a1');
  });
});

describe('the export list', () => {
  const namesIn = (files, options) => exportsOf(join(project(files), 'index.js'), { cache: false, ...options }).names;

  it('is found beside a package.json that is no JSON', () =>
    assert.deepEqual(namesIn({ 'package.json': '{', 'index.js': 'exports.a = 1' }), ['a']));

  it('is found if a dependency cannot be lexed', () =>
    assert.deepEqual(namesIn({ 'index.js': `exports.a = () => require('odd');`, 'node_modules/odd/index.js': '(' }), [
      'a',
    ]));

  it('is evaluated if require.cache has an entry that is no file', () =>
    assert.deepEqual(namesIn({ 'index.js': `require.cache.virtual = {}; ${COMPUTED}` }, { evaluate: true }), [
      'a',
      'b',
    ]));
});

it('the imports of JSX with an import() are found, though our own lexer cannot read it', () => {
  const { requests } = new Importer(`import y from 'y';\nconst a = <b>{import('x')}</b>;\n`);
  assert.equal(requests[0].specifier, 'y');
});

describe('the esbuild plugin', () => {
  async function outputFor(source, options) {
    const cwd = project({ 'node_modules/hidden/index.js': COMPUTED, 'main.jsx': source });
    const settings = { absWorkingDir: cwd, bundle: true, format: 'esm', platform: 'node', packages: 'external' };
    await build({ ...settings, ...options, entryPoints: ['main.jsx'], outfile: 'out.mjs', plugins: [cjsNamed()] });
    return cwd;
  }

  it('links an import for a target to which its own code cannot be lowered', async () => {
    const cwd = await outputFor(`import { a } from 'hidden'; console.log(a);`, { target: 'es5' });
    assert.equal(await outputOf(process.execPath, ['out.mjs'], { cwd }), 'A');
  });

  it('keeps every import of output that still has JSX', async () => {
    const cwd = await outputFor(`import { a } from 'hidden';\nconsole.log(<b>{a}</b>);`, { jsx: 'preserve' });
    assert.match(readFileSync(join(cwd, 'out.mjs'), 'utf8'), /<b>\{hidden\.a\}<\/b>/);
  });
});
