// Seeded property tests, and the comparison with cjs-module-lexer on real files.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { it } from 'node:test';
import { compileFunction } from 'node:vm';
import { exportsOf, parseCommonJS } from '../dist/index.mjs';
import { parse as parseAsNode } from '../dist/lexer.mjs';
import { FRAGMENTS, namesIn, outcomeOf, STAGES } from './support/lexing.mjs';
import { hostFolder, project, write } from './support/projects.mjs';

const require = createRequire(join(hostFolder('packages'), 'index.js'));
const fc = require('fast-check');
const reference = require('cjs-module-lexer');

const holds = (numRuns, ...parts) => fc.assert(fc.property(...parts), { seed: 2026, numRuns });
const name = fc.constantFrom('a', 'b', 'c', 'get', 'delete', 'größe');
const gap = fc.constantFrom('', ' ', '\n', '/* ) */', '// "\n');
const value = fc.constantFrom(
  '1',
  '"}"',
  '`${1, x}`',
  '/[,}]/',
  '{ no: 1 }',
  '[x, x]',
  '(p, q) => p',
  'x ? x : 2',
  'x / 2',
  'function () { this.no = 1 }',
);

/** Statements that add a name. `§` is any gap, `N` the name and `V` a value. */
const statementOf = (forms) =>
  fc.tuple(fc.constantFrom(...forms), name, value, gap).map(([form, n, v, g]) =>
    form
      .replace(/\bN\b/g, n)
      .replace(/\bV\b/g, () => v)
      .replaceAll('§', g),
  );

const DIRECT = [
  'exports§.§N§=§V',
  'module§.§exports[§"N"§] = V',
  'module.exports = exports = {§N: V,§z() {} }',
  'exports = module.exports = { ...{ N: V }, ["y"]: V }',
  'Object.assign(§exports, { N: V })',
  'Object.defineProperty(module.exports, "N", {§enumerable: true, configurable: true, writable: true, value: V })',
  'if (x) exports.N = V',
  'x = V',
  '{} /["(]/.test(x)',
];
const INDIRECT = [
  'api.N = V',
  'api = exports',
  'module.exports = api',
  'Object.assign(module.exports, api)',
  'api = { ...api, N: V }',
  'this.N = V',
  '((target) => { target.N = V })(coin ? api : exports)',
  '(function (exports) { exports.N = V })({})',
  'for (const key of ["N", "w"]) { if (coin && key === "w") break; api[key + "2"] = V }',
  'for (var key in api) exports[key] = api[key]',
  'if (coin) { module.exports = { N: V }; return }',
  'if (coin) api = { N: V }; else delete api.N',
  'try { if (coin) throw 1; api.N = V } catch { exports.N = V }',
  'switch (coin) { case true: api.N = V; default: api.fell = V }',
  '[exports.N] = [V]',
  'exports[String(coin) + "N"] = V',
  'new Promise(() => { api.N = V })',
  'list.push("N"); if (coin) list.pop()',
  'list.forEach((key) => { module.exports[key] = V })',
  'new Map([[1, api]]).get(1).N = V',
  'Reflect.get({ api }, coin ? "api" : String(Date.now()) && "api").N = V',
  'for (let i = 0; i < (coin ? 1 : 2); i++) api["N" + i] = V',
  'module.exports = new (class { N = V; constructor() { this.own = V } })()',
];

function keysAfterRunning(source, coin) {
  const module = { exports: {} };
  compileFunction(source, ['exports', 'module', 'process']).call(module.exports, module.exports, module, {
    env: { COIN: coin },
  });
  return Object.keys(module.exports);
}

const programOf = (forms) =>
  fc
    .array(statementOf(forms), { maxLength: 7 })
    .map((statements) => `var x = 1, api = {}, list = [], coin = !!process.env.COIN;\n${statements.join(';\n')}`);

it('the lexer finds every name that a program of direct patterns has when it runs', () => {
  holds(1500, programOf(DIRECT), (source) => {
    const result = parseCommonJS(source);
    assert.equal(result.complete, true);
    assert.deepEqual(
      keysAfterRunning(source).filter((key) => !namesIn(result).includes(key)),
      [],
    );
    assert.ok(!namesIn(result).includes('no'));
  });
});

it('neither the lexer nor the analyser calls a program complete that has more names when it runs', () => {
  const folder = project({});
  let complete = 0;
  holds(1500, programOf([...DIRECT, ...INDIRECT]), (source) => {
    const keys = ['', '1'].flatMap((coin) => keysAfterRunning(source, coin));
    const lexed = parseCommonJS(source);
    const listed = exportsOf(join(write(folder, { 'a.cjs': source }), 'a.cjs'), { cache: false });
    if (lexed.complete)
      assert.deepEqual(
        keys.filter((key) => !namesIn(lexed).includes(key)),
        [],
      );
    if (listed.complete)
      assert.deepEqual(
        keys.filter((key) => !listed.names.includes(key)),
        [],
      );
    complete += listed.complete;
  });
  assert.ok(complete > 1000, `only ${complete} were complete`);
});

it('the kernel agrees with the scalar stage wherever a token lies in a 64-byte block', () => {
  holds(400, fc.array(fc.constantFrom(...FRAGMENTS), { maxLength: 12 }), (fragments) => {
    for (let shift = 0; shift < 80; shift++) {
      const source = `${';'.repeat(shift)}${fragments.join('')}\nexports.z = 1`;
      assert.deepEqual(outcomeOf(source, 'extended', STAGES.SIMD), outcomeOf(source, 'extended', STAGES.scalar));
    }
  });
});

it('the kernel agrees with the scalar stage where a token crosses from one call to the next', () => {
  const tokens = 'exports.a = "é\\"" + `${x}Ģ` /* * */ + /[/]/; // x\r\nmodule.exports.b = this';
  for (let shift = 16_384 - tokens.length; shift <= 16_384; shift++) {
    const [simd, scalar] = Object.values(STAGES).map((stage) =>
      outcomeOf(' '.repeat(shift) + tokens, 'extended', stage),
    );
    assert.deepEqual([simd, namesIn(simd)], [scalar, ['a', 'b']]);
  }
});

it("patterns: 'node' agrees with cjs-module-lexer on generated programs", () => {
  const forms = [
    ...DIRECT.slice(0, -1),
    'exports.N§== V',
    'module.exports§= {§N§,§k§:§x§, "s":§x, ...x, ...require("N")§, last: V, after }',
    'module.exports = { get N() {}, after }',
    'module.exports = require(§"N"§).x',
    'Object§.§defineProperty(§exports§, "N", { enumerable: true, get§() { return x§.N§} })',
    'Object.defineProperty(exports, "N", { get: function§() { return x["N"]; }, })',
    'Object.defineProperty(exports, "N", { get: () => x })',
    'Object.defineProperty(exports, "N", {§value§: V })',
    'x.__exportStar(require("N"), exports)',
    '{ __export(require("N")) }',
    'var x = _interopRequireWildcard(require("N"))',
    'const x = require("N")',
    'Object.keys(x).forEach(function (k) {§if (k === "default" || k === "__esModule") return;§exports[k] = x[k];§})',
    'Object.keys(x).forEach(function (k) { if (k !== "default" && !exports.hasOwnProperty(k)) exports[k] = x[k] })',
  ];
  holds(3000, programOf(forms), (source) => assert.deepEqual(parseAsNode(source), reference.parse(source)));
});

it("patterns: 'node' agrees with cjs-module-lexer, and the stages with each other, on real files", () => {
  const folder = join(hostFolder('packages'), 'node_modules');
  let compared = 0;
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile() || !/\.c?js$/.test(entry.name)) continue;
    const path = join(entry.parentPath, entry.name);
    const source = readFileSync(path, 'utf8');
    assert.deepEqual(outcomeOf(source, 'extended', STAGES.SIMD), outcomeOf(source, 'extended', STAGES.scalar), path);
    let expected;
    try {
      expected = reference.parse(source);
    } catch {
      continue;
    }
    assert.deepEqual(parseAsNode(source), expected, path);
    compared++;
  }
  assert.ok(compared > 2000, `only ${compared} files`);
});
