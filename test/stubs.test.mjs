import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { createESMStub, writeESMStub } from '../dist/index.mjs';
import { standaloneFacadeSource } from '../dist/internals.mjs';
import { COMPUTED } from './support/loader.mjs';
import { hostFolder, outputOf, project, root, run, write } from './support/projects.mjs';

const require = createRequire(join(hostFolder('packages'), 'index.js'));
const NO_CACHE = { cache: false };

async function stubbed(source, options) {
  const folder = project({ 'lib #1%/index.js': source });
  const text = await createESMStub(join(folder, 'lib #1%/index.js'), join(folder, 'out/stub.mjs'), {
    ...NO_CACHE,
    ...options,
  });
  assert.match(text, /"\.\.\/lib %231%25\/index\.js"/);
  return { ...(await import(pathToFileURL(join(write(folder, { 'out/stub.mjs': text }), 'out/stub.mjs')))) };
}

const STUBS = [
  ['an object', 'module.exports = { a: 1 }', { a: 1, default: { a: 1 } }],
  ['its own default', 'exports.default = 1; exports.a = 2', { a: 2, default: 1 }],
  ['a compiled ES module', 'exports.__esModule = true; exports.default = 1', { default: 1 }],
  ['a literal', 'module.exports = "text"', { default: 'text' }],
  ['null', 'module.exports = null', { default: null }],
  ['nothing', 'globalThis.sideEffect = 1', {}],
  ['reserved words', 'exports.delete = 1', { delete: 1, default: { delete: 1 } }],
  ['reserved words, dropped', 'exports.delete = 1', { default: { delete: 1 } }, { reservedWords: false }],
  ['computed names', COMPUTED, { a: 'A', b: 'B', default: { a: 'A', b: 'B' } }],
  ['computed names, not evaluated', COMPUTED, { default: { a: 'A', b: 'B' } }, { evaluate: false }],
];

for (const [title, source, expected, options] of STUBS) {
  it(`stubs a module that exports ${title}`, async () => assert.deepEqual(await stubbed(source, options), expected));
}

it('keeps a function as the default, and gives undefined for a getter that throws', async () => {
  const stub = await stubbed(
    'module.exports = Object.defineProperty(() => 1, "broken", { enumerable: true, get() { throw 1 } })',
  );
  assert.deepEqual([stub.default(), Object.keys(stub), stub.broken], [1, ['broken', 'default'], undefined]);
});

it("writes a stub under the package's own cache folder", async () => {
  const path = await writeESMStub(require.resolve('lodash'), NO_CACHE);
  assert.ok(path.startsWith(join(hostFolder('packages'), 'node_modules/lodash/node_modules/.cache')));
  assert.equal((await import(pathToFileURL(path))).debounce, require('lodash').debounce);
});

it('simulates a browser where a module needs one, and says so where none is installed', async () => {
  const files = { 'index.js': `exports[document.createElement('p').tagName + typeof window.addEventListener] = 1;` };
  const script = (library) => [
    '-e',
    `require(${JSON.stringify(library)}).createESMStub('index.js', 'stub.mjs', { cache: false }).then(console.log)`,
  ];
  assert.match(
    await outputOf(process.execPath, script('cjs-named'), { cwd: project(files, 'packages') }),
    /as Pfunction/,
  );
  assert.match(
    await outputOf(process.execPath, script('cjs-named'), { cwd: project(files, 'jest30') }),
    /as Pfunction/,
  );
  const { stderr } = await run(process.execPath, script(join(root, 'dist/index.cjs')), { cwd: project(files) });
  assert.match(stderr, /needs a browser .*document is not defined.*install happy-dom or jsdom/);
});

it('carries any string as a name through stubs, facades and bundles', async () => {
  const fc = require('fast-check');
  const tricky = fc.constantFrom('"', "'", '\\', '\n', '\u2028', '${', '`', '*/', '__proto__', 'read', 'v0', '$&');
  const names = [
    ...new Set(
      fc
        .sample(fc.array(fc.oneof(fc.string({ unit: 'binary', maxLength: 3 }), tricky), { maxLength: 3 }), {
          seed: 2026,
          numRuns: 400,
        })
        .map((parts) => parts.join('')),
    ),
  ];
  const expected = new Map(names.map((name, index) => [name, index]));
  const quote = JSON.stringify;
  const folder = project({
    'a.cjs': `module.exports = { ${names.map((name, index) => `[${quote(name)}]: ${index}`)} };`,
    'facade.mjs': standaloneFacadeSource('./a.cjs', new Map(names.map((name) => [name, 'required'])), {
      specifier: names.join(),
      importer: names.join(),
    }),
    'main.mjs': `import { ${names.map((name, index) => `${quote(name)} as v${index}`)} } from './a.cjs'; console.log([${names.map((_, index) => `v${index}`)}].join());`,
  });
  write(folder, { 'stub.mjs': await createESMStub(join(folder, 'a.cjs'), join(folder, 'stub.mjs'), NO_CACHE) });
  const plugins = [(await import('../dist/esbuild.mjs')).default()];
  await require('esbuild').build({
    entryPoints: [join(folder, 'a.cjs')],
    outfile: join(folder, 'bundle.mjs'),
    bundle: true,
    format: 'esm',
    plugins,
  });
  for (const file of ['stub.mjs', 'facade.mjs', 'bundle.mjs']) {
    const namespace = await import(pathToFileURL(join(folder, file)));
    assert.deepEqual(new Map(names.map((name) => [name, namespace[name]])), expected, file);
  }
  const flags = ['--import', pathToFileURL(join(root, 'register.js')).href, 'main.mjs'];
  assert.equal(await outputOf(process.execPath, flags, { cwd: folder }), [...expected.values()].join());
});
