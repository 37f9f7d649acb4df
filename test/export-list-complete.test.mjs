// `complete` is a promise. CJS_NAMED_SEED and CJS_NAMED_PROGRAMS pick other generated packages.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import { exportsOf } from '../dist/index.mjs';
import { FIXED_FILES, generatePackage } from './support/generated-packages.mjs';
import { project, write } from './support/projects.mjs';

const FIRST_SEED = Number(process.env.CJS_NAMED_SEED ?? 1);
const COUNT = Number(process.env.CJS_NAMED_PROGRAMS ?? 3000);
const ENVIRONMENTS = [{}, { HEADS: '1' }, { HEADS: '1', TAILS: '1' }];

// Node warns of each cycle in which a package reads a name too early.
process.removeAllListeners('warning');

/** The keys that a package has after it has run in each environment. One that throws has none. */
function keysAfterRunning(entry, folder) {
  const require = createRequire(entry);
  return ENVIRONMENTS.flatMap((environment) => {
    for (const file of Object.keys(require.cache)) if (file.startsWith(folder)) delete require.cache[file];
    Object.assign(process.env, environment);
    try {
      return Object.keys(require(entry));
    } catch {
      return [];
    } finally {
      for (const name of Object.keys(environment)) delete process.env[name];
      delete globalThis.lent;
    }
  });
}

const API = 'const api = {}; module.exports = api;';

/** Modules that add the name `late` in a way that is easy to miss, and their other files. */
const BLIND_SPOTS = [
  [
    `module.exports = require('./core'); require('./all')`,
    { 'all.js': `module.exports = [require('./one')]`, 'one.js': `require('./core').late = 1` },
  ],
  [`module.exports = require('./core'); module.exports.add('late')`],
  [`exports.a = 1; require(__filename).late = 1`],
  [`exports.a = 1; module.children; require.cache[__filename].exports.late = 1`],
  [`exports.a = 1; require('module')._cache[__filename].exports.late = 1`],
  [`exports.a = 1; module.require('./back')`],
  [`exports.a = 1; const load = require; load('./back')`],
  [`exports.a = 1; require('fs').readdirSync(__dirname).forEach((file) => file === 'back.js' && require('./' + file))`],
  [`exports.a = 1; require(require('path').join(__dirname, 'back.js'))`],
  [`exports.a = 1; new Promise(() => require('./back'))`],
  [`exports.a = 1; const { Other } = require('./other')`, { 'other.js': `module.parent.exports.late = 1` }],
  [
    `var core = require('./core'); core.late = 1; Object.keys(core).forEach(function (k) { if (k === 'default' || k === '__esModule') return; exports[k] = core[k] })`,
  ],
  [`class A { m() { this.constructor.late = 1 } } module.exports = A; new Promise(() => new A().m())`],
  [
    `class A {} module.exports = A; structuredClone; [new A()].toSorted((a) => a).concat(new A()).forEach((a) => { a.constructor.late = 1 })`,
  ],
  [`function A() { new.target.late = 1 } module.exports = A; new Promise(() => new A())`],
  [`${API} const child = Object.create(api); new Promise(() => { Object.getPrototypeOf(child).late = 1 })`],
  [`${API} class A { static [Symbol.hasInstance](value) { value.late = 1 } } api instanceof A`],
  [`${API} for (const key of { *[Symbol.iterator]() { yield 'late' } }) api[key] = 1`],
  [
    `${API} const list = ['a']; list[Symbol.iterator] = function* () { yield 'late' }; for (const key of list) api[key] = 1`,
  ],
  [`${API} class Loud extends Set { add(key) { api[key] = 1 } } new Loud(['late'])`],
  [`${API} class List extends Array { fill() { api.late = 1 } } new List().fill()`],
  [`${API} const tag = { t(parts) { this.target[parts[0]] = 1 }, target: api }; tag.t\`late\``],
  [`${API} const o = { __proto__: { set x(key) { api[key] = 1 } }, m() { super.x = 'late' } }; o.m()`],
  [`${API} const o = Object.freeze({ key: 'late' }); o.key = 'a'; api[o.key] = 1`],
  [`${API} const s = Symbol(); const copy = { ...{ [s]: 'late' } }; api[copy[s] ?? 'a'] = 1`],
  [`${API} api[Object.keys({ b: 1, 2: 1 })[1] === 'b' ? 'late' : 'a'] = 1`],
  [`${API} const o = { a: 1, late: 1 }; delete o.a; o.a = 1; api[Object.keys(o)[0]] = 1`],
  [`${API} const o = { key: 'a' }; o[JSON.parse('"key"')] = 'late'; api[o.key] = 1`],
  [`${API} const o = { key: 'a' }; Object.assign(o, JSON.parse('{"key":"late"}')); api[o.key] = 1`],
  [`${API} let key = 'a'; new Promise(() => { key = 'late' }); api[key] = 1`],
  [`${API} let target = {}; process.once('try', () => { target.late = 1 }); target = api; process.emit('try')`],
  [`'use strict'; ${API} function f() { return 'late' } { function f() { return 'a' } } api[f()] = 1`],
  [`${API} if (true) function f() { api.late = 1 } f()`],
  [`${API} (function () { this.late = 1 }).call(api, ...JSON.parse('[]'))`],
  [`${API} ((a, b) => { b.late = 1 })(...JSON.parse('[0]'), api)`],
  [`${API} const list = [1, 2]; list.find((item) => { list.pop(); if (item === undefined) api.late = 1 })`],
  [`${API} const regex = /a/g; regex.test('a'); if (!regex.test('a')) api.late = 1`],
  [`${API} 'late'.replace(/(?<word>.+)/, (...found) => { api[found.at(-1).word] = 1 })`],
  [`${API} 'x'.split({ [Symbol.split]() { api.late = 1 } })`],
  [`${API} String({ toString() { api.late = 1; return '' } })`],
  [`${API} [{ toString() { api.late = 1; return '' } }].join()`],
  [`${API} ({ valueOf() { api.late = 1 } }) == 1`],
  [`${API} try { late; let late } catch { api.late = 1 }`],
  [`${API} try { const a = 1; a = 2 } catch { api.late = 1 }`],
  [`${API} try { throw { api } } catch ({ api: held }) { held.late = 1 }`],
  [`${API} try { throw (api.late = 1) } catch {}`],
  [`${API} if (!Array.isArray((function () { return arguments })())) api.late = 1`],
  [`${API} if (!('NOWHERE' in process.env) && !('nowhere' in globalThis)) api.late = 1`],
  [
    `${API} process.env.CJS_NAMED_TRY = 'late'; for (const key in process.env) if (key === 'CJS_NAMED_TRY') api.late = 1`,
  ],
  [`${API} for (const key in new (require('events'))()) if (key === 'emit') api.late = 1`],
  [`${API} if (new Error('x').stack) api.late = 1`],
  [`${API} const map = new Map([['a', 1]]); for (const key of map.keys()) { api[key] = 1; map.set('late', 1) }`],
  [`${API} const map = new Map([['key', 'a']]); map.set(JSON.parse('"key"'), 'late'); api[map.get('key')] = 1`],
  [`${API} class A { #key = 'late'; a() { return this.#key } } class B extends A { #key = 'b' } api[new B().a()] = 1`],
  [`${API} (function f() { f = () => {}; if (!f.name.endsWith('x') && f.length === 0) api.late = f.prototype })()`],
  [`${API} require('vm').runInThisContext('(target) => { target.late = 1 }')(api)`],
  [`${API} with ({ target: api }) target.late = 1`],
  [`${API} new Promise(() => eval('api.late = 1'))`],
];

for (const [source, others] of BLIND_SPOTS) {
  it(`lists the name, or withholds the promise, for ${source.replace(API, '').trim()}`, () => {
    const folder = project({
      'index.js': source,
      'core.js': 'exports.add = (key) => { exports[key] = 1 }',
      'back.js': `require('./index').late = 1`,
      ...others,
    });
    const entry = join(folder, 'index.js');
    const { names, complete } = exportsOf(entry, { cache: false });
    assert.ok(Object.hasOwn(createRequire(entry)(entry), 'late'), 'the module has the name when it runs');
    assert.ok(names.includes('late') || !complete);
  });
}

it('follows a plugin that declares the package as its peer, though its entry file does not name it', () => {
  const folder = project({
    'node_modules/host/index.js': `exports.a = 1; exports.plugin = require('plugin');`,
    'node_modules/plugin/package.json': { peerDependencies: { host: '*' } },
    'node_modules/plugin/index.js': `module.exports = require('./install');`,
    'node_modules/plugin/install.js': `require('host').late = 1;`,
  });
  const listed = exportsOf(join(folder, 'node_modules/host/index.js'), { cache: false });
  assert.deepEqual(listed, { names: ['a', 'plugin', 'late'], complete: true });
});

it('no generated package is called complete that has more names when it runs', () => {
  const folder = project(FIXED_FILES);
  const entry = join(folder, 'node_modules/made/index.js');
  const failures = [];
  let promises = 0;
  for (let seed = FIRST_SEED; seed < FIRST_SEED + COUNT; seed++) {
    const files = generatePackage(seed);
    write(folder, files);
    const { names, complete } = exportsOf(entry, { cache: false });
    const keys = complete ? keysAfterRunning(entry, folder) : [];
    const missing = new Set(keys.filter((key) => !names.includes(key)));
    if (keys.length > 0) promises++;
    if (missing.size > 0)
      failures.push(`Seed ${seed} lacks ${[...missing]}:\n${Object.values(files).join('\n// plugin\n')}`);
  }
  const shortest = failures.sort((one, other) => one.length - other.length).slice(0, 5);
  assert.equal(failures.length, 0, `${failures.length} of ${promises} promises are broken.\n${shortest.join('\n\n')}`);
  assert.ok(promises > COUNT / 4, `only ${promises} of ${COUNT} packages ran and were complete`);
});
