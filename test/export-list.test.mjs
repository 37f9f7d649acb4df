import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { exportsOf } from '../dist/index.mjs';
import { COMPUTED } from './support/loader.mjs';
import { hostFolder, project, root, run, shapesFolder, write } from './support/projects.mjs';

function listed(folder, options) {
  const { names, complete } = exportsOf(join(folder, 'index.js'), { cache: false, ...options });
  return [names.sort().join(' '), complete];
}

const CRATE = { 'crate.js': 'exports.a = 1; exports.b = 2;' };

/** What it shows, index.js, its names, whether they are complete, and other files. */
const PATTERNS = [
  [
    'a compiled for…of',
    `for (var it = ['a', 'b'][Symbol.iterator](), step; !(step = it.next()).done; ) exports[step.value] = 1`,
    'a b',
    true,
  ],
  [
    'names on the result of an unknown call',
    `exports = module.exports = globalThis.wrap(() => {}); exports.a = 1`,
    'a',
    false,
  ],
  [
    'a re-export that a plugin extends',
    `module.exports = require('./crate'); require('./plugin')`,
    'a b c',
    true,
    { ...CRATE, 'plugin.js': `require('./crate').c = 1` },
  ],
  [
    "a built-in module's list",
    `require('http').METHODS.filter((verb) => verb === 'GET').forEach((verb) => { exports[verb] = 1 })`,
    'GET',
    true,
  ],
  ['a list of unknown length', `module.exports = process.argv.map(String)`, '', false],
  [
    'a package, by its "exports"',
    `module.exports = require('pkg')`,
    'a',
    true,
    {
      'node_modules/pkg/package.json': { exports: { import: './no.mjs', require: './yes.js' } },
      'node_modules/pkg/yes.js': 'exports.a = 1',
    },
  ],
  [
    'an ES module and its export *',
    `module.exports = require('./a.mjs')`,
    'a b default',
    true,
    { 'a.mjs': `export default 1; export const a = 1; export * from './b.mjs'`, 'b.mjs': 'export const b = 1' },
  ],
  [
    'an ES module with a marker',
    `module.exports = require('./a.mjs')`,
    '',
    false,
    { 'a.mjs': `const a = {}; export { a as 'module.exports' }` },
  ],
  ['a missing target', `module.exports = { a: 1, ...require('./absent') }`, 'a', false],
  [
    'a target that cannot be lexed',
    `module.exports = { a: 1, ...require('./broken') }`,
    'a',
    false,
    { 'broken.js': '(' },
  ],
  ['JSON with a BOM', `module.exports = require('./a.json')`, 'a', true, { 'a.json': '\ufeff{"a":1}' }],
  [
    "another file's factory",
    `module.exports = require('./make')({ key: 'made' })`,
    'made',
    true,
    { 'make.js': 'module.exports = ({ key }) => ({ [key]: 1 })' },
  ],
  [
    'a required object that is extended',
    `const api = require('./crate'); api.c = 1; module.exports = api`,
    'a b c',
    true,
    CRATE,
  ],
  [
    'a plugin that extends it from elsewhere',
    `const api = require('./crate'), plugin = require('./plugin'); module.exports = api`,
    'a b c',
    true,
    { ...CRATE, 'plugin.js': `require('./crate').c = 1` },
  ],
  [
    "another file's mixin",
    `function api() {} require('./mix')(api, { a: 1 }); module.exports = api`,
    'a',
    true,
    { 'mix.js': 'module.exports = (to, from) => { for (var key in from) to[key] = from[key] }' },
  ],
  [
    "another file's loop",
    `require('./each')(['a', 'b'], (key) => { exports[key] = 1 })`,
    'a b',
    true,
    { 'each.js': 'module.exports = (list, visit) => { for (let i = 0; i < list.length; i++) visit(list[i]) }' },
  ],
  [
    'an interop helper',
    `function wrap(m) { return m && m.__esModule ? m : { default: m } } var x = wrap(require('./crate')); module.exports = x.default`,
    'a b',
    true,
    CRATE,
  ],
  [
    'an optional dependency that is missing',
    `try { module.exports = require('absent') } catch { const api = { fallback: 1 }; module.exports = api }`,
    'fallback',
    true,
  ],
  [
    'static blocks and private names',
    `module.exports = class A { static #p = 1; static a = 1; static { this.b = A.#p } static c() {} no() {} }`,
    'a b c',
    true,
  ],
  [
    'a derived instance',
    `class A { a = 1 } class B extends A { #p; constructor() { super(); this.#p = 'long enough to be parsed apart'; this.b = 1 } } module.exports = new B()`,
    'a b',
    true,
  ],
  [
    'an event emitter',
    `const E = require('events'); function A() { E.call(this); this.a = 1 } require('util').inherits(A, E); module.exports = new A()`,
    '_events _eventsCount _maxListeners a',
    true,
  ],
  [
    'names made from strings',
    `'get put'.split(' ').map((verb) => verb.replace(/^./, (c) => c.toUpperCase())).forEach((verb) => { exports[\`do\${verb}\`] = 1 })`,
    'doGet doPut',
    true,
  ],
  [
    'names of built-in functions',
    `[Int8Array, Map].forEach(({ name }) => { exports[name] = 1 })`,
    'Int8Array Map',
    true,
  ],
  [
    'entries and rest',
    `const { no, ...rest } = { no: 1, a: 1 }; module.exports = Object.fromEntries(Object.entries(rest).map(([k, v]) => [k + 2, v]))`,
    'a2',
    true,
  ],
  ['a deleted name', `const api = { a: 1, no: 1 }; delete api.no; module.exports = api`, 'a', true],
  ['a function that nothing calls', `const api = exports; api.a = () => { api.late = 1 }`, 'a', true],
  [
    'both arms of an unknown condition',
    `const api = {}; if (process.env.X) api.a = 1; else api.b = 1; module.exports = api`,
    'a b',
    true,
  ],
  [
    'a call that the analyser cannot follow',
    `const api = { a: 1 }; globalThis.extend(api); module.exports = api`,
    'a',
    false,
  ],
  [
    'a callback of unknown code',
    `require('fs').readdirSync('.').forEach((file) => { exports[file] = 1 }); exports.a = 1`,
    'a',
    false,
  ],
  ['a method that unknown code may call', `const api = exports; globalThis.run({ start() { api.a = 1 } })`, 'a', true],
  ['an endless loop', `const api = exports; api.a = 1; for (let i = 0; ; i++) if (Date.now() < 0) break`, 'a', true],
  [
    'endless recursion',
    `const api = exports; api.a = 1; (function again(n) { api[Date.now()] = n; again(n + 1); again(n + 2) })(0)`,
    'a',
    false,
  ],
  ['a regex that would take for ever', `const api = exports; api.a = /^(a+)+$/.test('${'a'.repeat(60)}!')`, 'a', true],
  [
    'a JSON file that is not valid',
    `const api = exports; try { api.b = require('./a.json') } catch { api.a = 1 }`,
    'a b',
    true,
    { 'a.json': '{' },
  ],
  [
    'a built-in that throws for its arguments',
    `const api = exports; try { api.b = (1).toString(99) } catch { api.a = 1 }`,
    'a b',
    true,
  ],
  [
    'a pattern that is no valid regex',
    `const api = exports; try { api.b = 'a'.match('(') } catch { api.a = 1 }`,
    'a b',
    true,
  ],
  ['syntax that the parser refuses', `exports.a = 1; fill(exports); let let = 1 2`, 'a', false],
];

describe('exportsOf', () => {
  for (const [title, source, names, complete, others] of PATTERNS) {
    it(`follows ${title}`, () =>
      assert.deepEqual(listed(project({ 'index.js': source, ...others })), [names, complete]));
  }

  for (const [file, expected] of Object.entries(
    JSON.parse(readFileSync(join(shapesFolder, 'expected.json'), 'utf8')),
  )) {
    it(`lists the shape ${file}`, () => {
      const { names, complete } = exportsOf(pathToFileURL(join(shapesFolder, file)), { cache: false, nodeEnv: 'test' });
      assert.equal(complete, expected.static);
      if (expected.static)
        assert.deepEqual(
          expected.names.filter((name) => !names.includes(name)),
          [],
        );
      const allowed = [...expected.names, ...(expected.inherited ?? []), 'default', '__esModule'];
      assert.deepEqual(
        names.filter((name) => !allowed.includes(name)),
        [],
      );
    });
  }

  const require = createRequire(join(hostFolder('packages'), 'index.js'));
  for (const name of [
    'lodash',
    'lodash/lodash.min.js',
    'pg',
    'jsonwebtoken',
    'express',
    'mongoose',
    'moment',
    'bluebird',
    'react',
    'rxjs',
    'typescript',
  ]) {
    it(`lists every key of ${name}`, () => {
      const { names } = exportsOf(require.resolve(name), { cache: false });
      const exported = require(name);
      assert.deepEqual(
        Object.keys(exported).filter((key) => !names.includes(key)),
        [],
      );
      assert.deepEqual(
        names.filter((key) => !(key in exported)),
        [],
      );
    });
  }

  it('picks the branch of NODE_ENV, by default the real one', () => {
    const folder = project({
      'index.js': `if (process.env.NODE_ENV === 'production') module.exports = { a: 1 }; else module.exports = { b: 1 }`,
    });
    assert.deepEqual(listed(folder, { nodeEnv: 'production' }), ['a', true]);
    assert.deepEqual(listed(folder), [process.env.NODE_ENV === 'production' ? 'a' : 'b', true]);
  });

  it('follows a chain of 3,000 re-exports', () => {
    const files = Array.from({ length: 3000 }, (_, at) => [
      `${at || 'index'}.js`,
      `module.exports = require('./${at + 1}.js')`,
    ]);
    assert.deepEqual(listed(project({ ...Object.fromEntries(files), '3000.js': 'exports.a = 1' })), ['a', true]);
  });

  it('lists the names of 8,000 re-exported files, though their proof is past the budget', () => {
    const parts = Array.from({ length: 8000 }, (_, at) => [`${at}.js`, `exports.n${at} = 1`]);
    const barrel = parts.map(([file]) => `__exportStar(require('./${file}'), exports);`).join('\n');
    const folder = project({ ...Object.fromEntries(parts), 'index.js': barrel });
    const { names, complete } = exportsOf(join(folder, 'index.js'), { cache: false });
    assert.deepEqual([names.length, complete], [8000, false]);
  });

  it('lists any number of names that a text spells, but only so many keys of a data file', () => {
    const keys = Array.from({ length: 60_000 }, (_, index) => `k${index}`);
    const counted = (files) => {
      const { names, complete } = exportsOf(join(project(files), 'index.js'), { cache: false });
      return [names.length, complete];
    };
    assert.deepEqual(counted({ 'index.js': keys.map((key) => `exports.${key} = 1;`).join('\n') }), [60_000, true]);
    assert.deepEqual(counted({ 'index.js': `module.exports = require('./a.json')`, 'a.json': keys }), [50_000, false]);
  });

  it('names the file and the cause where it cannot answer', () => {
    const folder = project({ 'broken.js': '\n(', 'wide.js': Buffer.from('\ufeffexports.a = 1', 'utf16le') });
    assert.throws(() => exportsOf(join(folder, 'absent.js')), { code: 'ENOENT', message: /absent\.js/ });
    assert.throws(() => exportsOf(folder), { code: 'EISDIR' });
    assert.throws(() => exportsOf(join(folder, 'broken.js')), {
      code: 'UNTERMINATED_PAREN',
      line: 2,
      message: /broken\.js/,
    });
    assert.throws(() => exportsOf(join(folder, 'wide.js')), /UTF-16.*wide\.js/);
    assert.throws(() => exportsOf(join(folder, 'broken.js'), { evaluat: true }), /Unknown cjs-named option "evaluat"/);
  });
});

/** Calls exportsOf in a new process. Returns the names, whether they came from the cache, and any warning. */
async function listedApart(cwd, options = {}, flags = []) {
  const script = `const { names, complete } = require(${JSON.stringify(join(root, 'dist/index.cjs'))}).exportsOf('index.js', ${JSON.stringify(options)});
    console.log(names.sort().join(' '), complete)`;
  const { stdout, stderr } = await run(process.execPath, [...flags, '-e', script], {
    cwd,
    env: { NODE_DEBUG: 'cjs-named' },
  });
  return {
    result: stdout.trim(),
    isCached: stderr.includes('from the cache'),
    warning: /^cjs-named: .*/m.exec(stderr)?.[0],
  };
}

describe('the cache', { concurrency: 2 }, () => {
  const cached = () =>
    project({
      'node_modules/.keep': '',
      'index.js': `const api = require('./part'); module.exports = api`,
      'part/index.js': 'exports.a = 1',
    });
  const folderIn = (cwd) => join(cwd, 'node_modules/.cache/cjs-named');
  const expect = async (cwd, result, isCached, options) =>
    assert.deepEqual(await listedApart(cwd, options), { result, isCached, warning: undefined });

  it('answers a second process, until a file, a resolution or an option changes', async () => {
    const cwd = cached();
    await expect(cwd, 'a true', false);
    await expect(cwd, 'a true', true);
    await expect(write(cwd, { 'part/index.js': 'exports.b = 1' }), 'b true', false);
    await expect(write(cwd, { 'part/index.js': 'exports.b = 1' }), 'b true', true);
    await expect(write(cwd, { 'part.js': 'exports.c = 1' }), 'c true', false);
    await expect(cwd, 'c true', false, { nodeEnv: 'production' });
  });

  const damages = {
    'cut short': (text) => text.slice(0, 100),
    'of another shape': () => 'null',
    'of another version': (text) => text.replace('"version":"', '"version":"0'),
    'changed in one name': (text) => text.replace('"name":"a"', '"name":"z"'),
  };
  for (const [title, damage] of Object.entries(damages)) {
    it(`rebuilds an entry that is ${title}`, async () => {
      const cwd = cached();
      await expect(cwd, 'a true', false);
      const entry = join(folderIn(cwd), readdirSync(folderIn(cwd))[0]);
      writeFileSync(entry, damage(readFileSync(entry, 'utf8')));
      await expect(cwd, 'a true', false);
      await expect(cwd, 'a true', true);
    });
  }

  it('is pruned from 32 MB, oldest first, and leaves other files in its folder alone', async () => {
    const cwd = cached();
    const older = Array.from({ length: 33 }, (_, index) => `${String(index).padStart(8, '0')}.entry`);
    for (const [index, name] of [...older, 'notes.txt'].entries()) {
      write(folderIn(cwd), { [name]: Buffer.alloc(2 ** 20) });
      utimesSync(join(folderIn(cwd), name), 1000, name === 'notes.txt' ? 0 : 1000 + index);
    }
    await expect(cwd, 'a true', false);
    await expect(cwd, 'a true', true);
    const left = readdirSync(folderIn(cwd));
    assert.deepEqual(
      [older.filter((name) => left.includes(name)), left.includes('notes.txt')],
      [older.slice(10), true],
    );
  });

  it('is shared by parallel processes, is safe to delete, and may be unwritable', async () => {
    const cwd = cached();
    const all = await Promise.all([1, 2, 3, 4].map(() => listedApart(cwd)));
    assert.deepEqual(
      [new Set(all.map(({ result }) => result)), readdirSync(folderIn(cwd)).length],
      [new Set(['a true']), 1],
    );
    rmSync(folderIn(cwd), { recursive: true });
    writeFileSync(folderIn(cwd), 'a file in the way');
    await expect(cwd, 'a true', false);
  });
});

describe('evaluation', { concurrency: 2 }, () => {
  const counted = `require('fs').appendFileSync(__dirname + '/runs', 'x');`;

  it('runs only where it is allowed and needed, once, and again when a file that it loaded changes', async () => {
    const cwd = project({
      'node_modules/.keep': '',
      runs: '',
      'index.js': `${counted} exports[require('./key' + Date.now() * 0)] = 1`,
      'key0.js': `module.exports = 'a'`,
    });
    const results = [];
    for (const evaluate of [false, ['other'], ['app'], ['app']])
      results.push((await listedApart(cwd, { evaluate })).result);
    results.push((await listedApart(write(cwd, { 'key0.js': `module.exports = 'b'` }), { evaluate: true })).result);
    results.push(
      (await listedApart(write(cwd, { 'index.js': `${counted} exports.c = 1` }), { evaluate: true })).result,
    );
    assert.deepEqual(
      [results, readFileSync(join(cwd, 'runs'), 'utf8')],
      [['false', 'false', 'a true', 'a true', 'b true', 'c true'], 'xx'],
    );
  });

  it('runs a package that the user names, though its list is complete', async () => {
    const cwd = project({ runs: '', 'index.js': `${counted} exports.a = 1` });
    for (const evaluate of [true, ['app']]) assert.equal((await listedApart(cwd, { evaluate })).result, 'a true');
    assert.equal(readFileSync(join(cwd, 'runs'), 'utf8'), 'x');
  });

  it('runs again when a require() inside the module would lead to another file', async () => {
    const cwd = project({
      'node_modules/.keep': '',
      'package.json': { imports: { '#key': { testing: './testing.js', default: './usual/index.js' } } },
      'index.js': `const load = (id) => { try { return require(atob(btoa(id))) } catch { return atob('bm9uZQ') } };
        for (const id of ['#key', './usual', 'optional']) exports[load(id)] = 1`,
      'testing.js': `module.exports = 'testing'`,
      'usual/index.js': `module.exports = 'usual'`,
    });
    const results = [];
    const list = async (flags) => {
      const { result, isCached } = await listedApart(cwd, { evaluate: true }, flags);
      results.push(isCached ? 'cached' : result);
    };
    await list();
    await list();
    await list(['--conditions=testing']);
    write(cwd, { 'usual.js': `module.exports = 'nearer'` });
    await list();
    write(cwd, { 'node_modules/optional/index.js': `module.exports = 'installed'` });
    await list();
    assert.deepEqual(results, [
      'none usual true',
      'cached',
      'none testing usual true',
      'nearer none usual true',
      'installed nearer usual true',
    ]);
  });

  const troubles = [
    ['process.exit(3)', /exited with code 3 while loading/, 'known false'],
    ['while (Date.now());', /did not finish loading within 1500 ms/, 'known false'],
    [`if (Date.now()) throw new Error('no config')`, /it threw Error: no config/, 'known false'],
    [`console.log('hello')`, /printed "hello"/, 'a b known true'],
  ];
  for (const [code, message, result] of troubles) {
    it(`says so, and keeps the static names, for a module with ${code}`, async () => {
      const outcome = await listedApart(project({ 'index.js': `exports.known = 1; ${COMPUTED} ${code}` }), {
        evaluate: true,
        evaluateTimeout: code.startsWith('while') ? 1500 : 60_000,
      });
      assert.equal(outcome.result, result);
      assert.match(outcome.warning, message);
    });
  }

  it('is not held up by a timer', async () => {
    assert.equal(
      (await listedApart(project({ 'index.js': `${COMPUTED} setInterval(() => {}, 1000)` }), { evaluate: true }))
        .result,
      'a b true',
    );
  });
});
