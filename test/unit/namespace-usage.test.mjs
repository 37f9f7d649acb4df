// What an importer's source is found to do with a namespace.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { hasSideEffects, Importer, mayDefineGetter, nearestName, requireCalls } from '../../dist/internals.mjs';
import { project, REGISTER, run } from '../support/projects.mjs';

/** The statically accessed members, `?name` for each tested one, and how the namespace is used as a whole. */
function summaryOf(text) {
  const importer = new Importer(text);
  const use = importer.uses.ofNamespace(importer.requests.find(({ specifier }) => specifier === 'x'));
  const whole = [use.needsKeys && 'keys', use.readsValues && 'values', use.exposesIdentity && 'identity'].filter(
    Boolean,
  );
  return [
    ...[...use.accessed.keys()].sort(),
    ...[...use.tested].map((name) => `?${name}`),
    ...(whole.length ? [`(${whole.join(' ')})`] : []),
  ].join(' ');
}

const PASSED_ON = '(keys values identity)';

describe('the uses of import * as ns', () => {
  for (const [code, expected] of [
    ['', ''],
    ['ns.a(); ns?.b; ns["c d"]; ns?.[`e`]; new ns.F(); ns.\\u0067', 'F a b c d e g'],
    ['ns\n  // ns.no\n  .a /* ns */; "ns.no"; /ns.no/; `ns.no ${ns.b} ns ${`${ns.c}`}`', 'a b c'],
    ['const { a, b: renamed, c = 1, "d e": f, ["g"]: h, i: { no } } = ns', 'a b c d e g i'],
    ['let a; ({ a } = ns);', 'a'],
    ['const alias = ns; alias.a; { let again; again = alias; again.b }', 'a b'],
    ['(ns).a; (0 || ns).b; (test ? ns : other).c', 'a b c'],
    ['if (ns) typeof ns; ns && ns.a; ns ? 1 : 2; !ns; ns === undefined; null != ns', 'a'],
    ['"a" in ns; Object.hasOwn(ns, "b"); Object.prototype.hasOwnProperty.call(ns, "c")', '?a ?b ?c'],
    ['Object.keys(ns)', '(keys)'],
    ['for (const key in ns) {}', '(keys)'],
    ['ns[key]', '(keys values)'],
    ['({ ...ns })', '(keys values)'],
    ['const { a, ...rest } = ns', 'a (keys values)'],
    ['ns === other', '(keys identity)'],
    ['use(ns)', PASSED_ON],
    ['use(1, ns, 2)', PASSED_ON],
    ['use?.(ns)', PASSED_ON],
    ['(function () { use(arguments) }(ns))', PASSED_ON],
    ['(function (m) { m.a }(ns))', 'a'],
    ['const same = (m) => m; same(ns).a; same(other).no', 'a'],
    ['function pick(first, { a }) {} pick(other, ns)', 'a'],
    ['let helper = (m) => m.a; helper = use; helper(ns)', PASSED_ON],
    ['function all(...modules) {} all(ns)', PASSED_ON],
    ['function again(m) { m.a; again(m) } again(ns)', 'a'],
    ['use({ ns })', PASSED_ON],
    ['use({ key: ns })', PASSED_ON],
    ['use([ns])', PASSED_ON],
    ['tag`${ns}`', PASSED_ON],
    ['holder.key = ns', PASSED_ON],
    ['holder[key] = ns', PASSED_ON],
    ['undeclared = ns', PASSED_ON],
    ['export { ns }', PASSED_ON],
    ['export { ns as other }', PASSED_ON],
    ['export default ns', PASSED_ON],
    ['export const a = 1, b = ns', PASSED_ON],
    ['let field; class A { field = ns }', PASSED_ON],
    ['class A { get() { return ns } }', PASSED_ON],
    ['function* all() { yield ns }', PASSED_ON],
    ['other.ns; other?.ns.no; ({ ns: 1, ns() {} }); class A { ns = 1; #ns }; nsx.no; xns.no', ''],
    ['import { ns as other } from "y"; export { other as ns }', ''],
    ['function f(ns) { use(ns) } ns.a', 'a'],
    ['function f({ key: [ns] = [] }, ...rest) { use(ns) } ns.a', 'a'],
    ['const f = (ns) => use(ns), g = ns.a', 'a'],
    ['const f = async ns => use(ns)\nns.a', 'a'],
    ['({ method(ns) { use(ns) } }); ns.a', 'a'],
    ['{ use(ns); const a = 1, ns = 2 } ns.a', 'a'],
    ['function f() { use(ns); if (a) { var ns } } ns.a', 'a'],
    ['for (const ns of list) use(ns)\nns.a', 'a'],
    ['try {} catch (ns) { use(ns) } ns.a', 'a'],
    ['{ function ns() {} use(ns) } { class ns {} use(ns) } ns.a', 'a'],
    ['use(function ns() { use(ns) }, ns.a)', 'a'],
    ['if (ns) { ns.a } while (ns) { ns.b }', 'a b'],
    ['function f(a = ns) { a.b }', 'b'],
    ['const a = 1\nuse(a), ns.b', 'b'],
  ]) {
    it(`${JSON.stringify(code)} gives "${expected}"`, () =>
      assert.equal(summaryOf(`import * as ns from 'x';\n${code}`), expected));
  }

  it('counts a text that cannot be parsed as passing it on', () =>
    assert.equal(summaryOf(`import * as ns from 'x';\nconst a: A = ns.a;`), PASSED_ON));

  it('follows a variable through a long chain, and a function that returns itself', () => {
    const chain = Array.from({ length: 300 }, (_, index) => `const v${index + 1} = v${index};`).join('');
    assert.equal(summaryOf(`import * as v0 from 'x'; ${chain} v300.a`), 'a');
    assert.equal(summaryOf(`import * as ns from 'x'; function f() { return a ? ns : f }`), PASSED_ON);
  });
});

describe('the uses of import()', () => {
  for (const [code, expected] of [
    ['import("x")', ''],
    ['await import("x");', ''],
    ['a()\nawait import("x")\nb()', ''],
    ['if (a) await import("x"); else void import("y")', ''],
    ['try { await import("x") } catch {}', ''],
    ['a && import("x").catch(() => {});', ''],
    ['await Promise.all([import("x"), import("y")])', ''],
    ['import("x").then(() => {})', ''],
    ['(await import("x")).a', 'a'],
    ['const { a } = await import("x")', 'a'],
    ['const one = 1, { a } = await import("x")', 'a'],
    ['let m; try { m = await import("x") } catch {} m?.a', 'a'],
    ['const m = await import("x").catch(() => null); m.a', 'a'],
    ['const m = test ? await import("x") : undefined; m.a', 'a'],
    ['import("x").then(({ a }) => a)', 'a'],
    ['import("x").then(async m => m.a, fail)', 'a'],
    ['import("x").then(function named(m) { m.a })', 'a'],
    ['const promise = import("x"); (await promise).a; promise.then((m) => m.b)', 'a b'],
    ['const [no, { a }] = await Promise.all([import("y"), import("x")]); no.no', 'a'],
    ['Promise.all([import("x")]).then(([m]) => m.a)', 'a'],
    ['const load = () => import("x"); (await load()).a', 'a'],
    ['async function load() { return await import("x") } load().then((m) => m.a)', 'a'],
    ['let kept; function load() { return (kept ??= import("x")) } (await load()).a', 'a'],
    ['const m = await (async () => import("x"))(); m.a', 'a'],
    ['function f() { const m = import("x") } function g(m) { use(m) }', ''],
    ['import("x").then(use)', PASSED_ON],
    ['import("x").then((...all) => all)', PASSED_ON],
    ['import("x").then((m) => m).then(use)', PASSED_ON],
    ['use(import("x"))', PASSED_ON],
    ['lazy(() => import("x"))', PASSED_ON],
    ['export const load = () => import("x")', PASSED_ON],
    ['export default async function load() { return import("x") }', PASSED_ON],
    ['module.exports = { a: () => import("x") }', PASSED_ON],
    ['const [...all] = await Promise.all([other, import("x")])', PASSED_ON],
    ['for (const m of await Promise.all([import("x")])) m.a', 'a'],
    ['for await (const m of [import("x")]) m.a', 'a'],
    ['const a = await import("x").then((m) => m).then((m) => m.a)', 'a'],
    ['const all = await Promise.allSettled([import("x")])', PASSED_ON],
  ]) {
    it(`${JSON.stringify(code)} gives "${expected}"`, () => assert.equal(summaryOf(code), expected));
  }
});

it('finds the statements that start a line where es-module-lexer fails', () => {
  const importer = new Importer(`const a = <p>1) it's</p>;\nexport { b } from 'x';`);
  assert.deepEqual([importer.requests.map(({ specifier }) => specifier), importer.isFullyLexed], [['x'], false]);
});

it('reports a missing export without an excerpt where the importer has been deleted', async () => {
  const cwd = project({
    'a.cjs': `require('node:fs').rmSync('main.mjs');`,
    'main.mjs': `import { absent } from './a.cjs';`,
  });
  const { status, stderr } = await run(process.execPath, [...REGISTER, 'main.mjs'], { cwd });
  assert.equal(status, 1);
  assert.match(stderr, /SyntaxError.*'absent'/);
  assert.doesNotMatch(stderr, /ENOENT|import \{ absent \}/);
});

describe('a getter', () => {
  const getterOf = (code) => Object.getOwnPropertyDescriptor(new Function(`return ${code}`)(), 'a').get;
  for (const [code, expected] of [
    ['{ get a() { return value; } }', false],
    ['{ get a() { "use strict"; return this._a } }', false],
    ['Object.defineProperty({}, "a", { get: function get() { return m[k]; } })', false],
    ['Object.defineProperty({}, "a", { get: () => (/* reexport */ _module["default"]?.a) })', false],
    ['{ get a() { return require("./a"); } }', true],
    ['{ get a() { warn(); return value; } }', true],
    ['{ get a() { return kept ??= make } }', true],
    ['{ get a() { return count++ } }', true],
    ['{ get a() { return new Client } }', true],
    ['{ get a() { return tag`text` } }', true],
    ['Object.defineProperty({}, "a", { get: () => (load)(name) })', true],
    ['Object.defineProperty({}, "a", { get: (() => value).bind() })', true],
  ]) {
    it(`${code} does ${expected ? '' : 'no '}work`, () => assert.equal(hasSideEffects(getterOf(code)), expected));
  }
});

it('suggests a name only where it is near', () => {
  const names = ['debounce', 'map', 'a', 'Point', 'total', 'totals'];
  assert.deepEqual(
    ['debunce', 'mpa', 'point', 'totl', 'c', 'MapMouseEvent', 'defer'].map((name) => nearestName(name, names)),
    ['debounce', 'map', 'Point', 'total', undefined, undefined, undefined],
  );
});

describe('the require() calls of a text', () => {
  for (const [code, expected] of [
    [`require('a'); require ( /* ) */ "b" ); require(\`c\`); require(name + f())`, 'a b c ?'],
    [`// require('no')\n"require('no')"; /require('no')/; \`require('no') \${require('a')}\``, 'a'],
    [`x.require('no'); x?.\n require('no'); [...require('a')]; required('no'); new require('no')`, 'a'],
    [`require.resolve('no'); typeof require; ({ require: 1, require(id) {} }); require('a')`, 'a'],
    [`import x = require('no'); import type y = require('no'); const z = require('a')`, 'a'],
    [`const require = createRequire(url); require('a')`, 'a'],
    [`function load(require) { require('no') }`, ''],
    [`function require() {} require('no')`, ''],
    [`{ var require = other; require('no') }`, ''],
    [`const a = <p>Don't require it: {require('a')}</p>; require(pick('b')); x.require('no')`, 'a ?'],
  ]) {
    it(`are "${expected}" in ${code}`, () => {
      const calls = requireCalls(code);
      assert.equal(calls.map(({ specifier }) => specifier ?? '?').join(' '), expected);
      assert.ok(calls.every(({ start }) => code.startsWith('require', start)));
    });
  }
});

it('sees a getter in each form, but none in a comment, a string or a call', () => {
  const getters = [
    '({ get a() {} })',
    'class A { static get /**/ [a]() {} }',
    'f({ get: g })',
    'f({ a, get })',
    'f({ "get": g })',
  ];
  const others = ['// { get: g }', '"get a() {"', 'map.get(a); get(a)'];
  assert.deepEqual([...getters, ...others].filter(mayDefineGetter), getters);
});
