import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Script } from 'node:vm';
import { LexError, parseCommonJS } from '../../dist/index.mjs';
import { init, initSync, parse as parseAsNode } from '../../dist/lexer.mjs';
import { namesIn, onEachStage, outcomeOf, STAGES, specifiersIn } from '../support/lexing.mjs';

const words = (text) => (text ? text.split(' ') : []);

/** Source, names, re-exports. Each result is complete. */
const COMPLETE = [
  [
    'exports.a = 1; exports["b"] = 2; module.exports.c = 3; module.exports[`d`] = 4; module["exports"].e ||= 5',
    'a b c d e',
  ],
  [
    'module.exports = { a: f(1, 2), b: require("b"), c: { no: 1 }, d: (x, y) => x, e: x ? y : z, f: /[,}]/, g: [x, y] }',
    'a b c d e f g',
  ],
  ['module.exports = { a: `${1, notExported}`, b }', 'a b'],
  [
    'module.exports = { a() {}, async b() {}, *c() {}, async *d() {}, get e() {}, set f(x) {}, get: 1, async() {}, set }',
    'a b c d e f get async set',
  ],
  [
    'module.exports = { "a-b": 1, 0x10: 2, 1.50: 3, 1e3: 4, 1_0n: 5, 0xffn: 6, ["c"]: 7, [Symbol.iterator]() {}, d, }',
    'a-b 16 1.5 1000 10 255 c d',
  ],
  ['module.exports = { ...require("x"), a, ...(on && { b }), __proto__: null }', 'a b', 'x'],
  ['exports = module.exports = { a }; exports.b = 1', 'a b'],
  ['module.exports = exports = { a }; exports.b = 1', 'a b'],
  ['module.exports = x === y ? { a } : z ? require("x") : { b }', 'a b', 'x'],
  ['module.exports = require("x") || (on && { a }) || null', 'a', 'x'],
  ['if (x) module.exports = require("x"); else module.exports = require("y")', '', 'x y'],
  ['module.exports = Object.freeze(Object.assign(function () {}, { a }, require("x")))', 'a', 'x'],
  ['Object.assign(exports, { a }, { b }); Object.freeze(exports)', 'a b'],
  ['Object.defineProperties(module.exports, { a: { value: 1 }, b: { get() {} } })', 'a b'],
  ['Object.defineProperty(exports, `a`, { get: () => f() }); Reflect.defineProperty(exports, "b", described)', 'a b'],
  [
    'foo.exports.a = 1; foo\n.exports.b = 1; foo?.module.exports.c; myexports.d = 1; x = { exports: 1 }; exports.e == 1',
    '',
  ],
  ['module.exports = function () { this.no = 1 }\nexports.a = 1', 'a'],
  ['module.exports = (x) => x ? { no } : y', ''],
  ['if (typeof module !== "undefined" && module.exports && require.main === module) exports.a = module.id', 'a'],
  [
    'var __exportStar = (this && this.__exportStar) || function (m, exports) { f(exports) }; __exportStar(require("x"), exports)',
    '',
    'x',
  ],
  ['var x = require("x"); Object.keys(x).forEach(function (k) { if (k !== "default") exports[k] = x[k]; })', '', 'x'],
  [
    String.raw`exports.\u0061 = exports.\u{62}c = exports['\x64\u{1F600}'] = exports["\ud83d\ude01"] = exports['\ud83d'] = exports['e\
f'] = 1`,
    'a bc d😀 😁 ef',
  ],
  ['x = "Ģ"; exports.größe = exports.数量 = exports.𝒳 = 1', 'größe 数量 𝒳'],
  ['', ''],
];

/** Source and names. More names may exist. */
const INCOMPLETE = [
  ['module.exports = api = { a }', 'a'],
  ['const api = module.exports = { a }', 'a'],
  ['(module.exports = { a }).b = 1', 'a'],
  ['module.exports = { ...other, a, [key]: 1, b }', 'a b'],
  ['module.exports = api', ''],
  ['module.exports = { a }.a', ''],
  ['module.exports = require("x").y', ''],
  ['module.exports = require("x")\n(1)', ''],
  ['module.exports = function () {}()', ''],
  ['module.exports = class { static a = 1 }', ''],
  ['exports[key] = 1', ''],
  ['[exports.a] = list', ''],
  ['({ a: exports.a } = other)', ''],
  ['for (exports.a of list);', ''],
  ['fill(exports)', ''],
  ['fill(module)', ''],
  ['const api = exports', ''],
  ['const api = Object.assign(exports, { a })', 'a'],
  ['Object.defineProperty(exports, key, {})', ''],
  ['exports.__defineGetter__("a", f)', ''],
  ['this.a = 1', ''],
  ['if (x) { (() => { this.a = 1 })() }', ''],
  ['arguments[0].a = 1', ''],
  ['eval(text)', ''],
  ['exports.setUp = function () { this.a = 1 }; exports.setUp()', 'setUp'],
  ['function fill(exports) { exports.a = 1 }', 'a'],
];

/** Valid code in which a wrong guess about a slash or a comment would hide what follows, or fail. */
const TRICKY = [
  "{}/=/.test('')",
  "{}/'/.test('')",
  '(function () {} / 1)',
  'x = {} / 1',
  'x = y ? z : {} / 1',
  'x = { a: {} / 1 }',
  'x = class extends A.b {} / 1',
  'x = async function* f() {} / 1',
  "function f() {} /'/",
  "class A extends f(1) {} /'/",
  "x = () => {}\n/'/",
  "label: {} /'/",
  "switch (x) { case 1: {} /'/ }",
  "if (x) /'/; else /'/",
  "async () => { for await (x of y) /'/ }",
  "for (x of /'/.exec(y));",
  'of / 1',
  'yield / 1',
  'x.return / 1',
  'x.if(1) / 1',
  'x++ / 1',
  "x = ++/'/.lastIndex",
  "x+++/'/",
  '1. / 1',
  "[.../'/]",
  'x[0] / `a` / "b" / /c/ / 1',
  '`${{} / 1}`',
  "x /* ) */ / /* ' */ 1",
  "x = /[/']\\/'/",
  "a: while (x) { break a\n/'/ }",
  "<!-- it's\n--> it's",
  'x-->0',
  'if (isFine) (x)',
  '\u00a0x\u3000/\u00a01',
  "'a\\\r\nb'",
  "'\u2028' // it's\u2029",
  'x = { import: 1, export: 2 }; x.import; x.\nexport; import("a")',
];

const ERRORS = [
  ['a)', 'UNEXPECTED_PAREN', 1, 2],
  ['{)', 'UNEXPECTED_PAREN', 1, 2],
  ['\n(}', 'UNEXPECTED_BRACE', 2, 2],
  ['a(', 'UNTERMINATED_PAREN', 1, 2],
  ['\r\n\r {', 'UNTERMINATED_BRACE', 3, 2],
  ['a`b', 'UNTERMINATED_TEMPLATE_STRING', 1, 2],
  ['a`${b', 'UNTERMINATED_TEMPLATE_STRING', 1, 2],
  ['é "a\n"', 'UNTERMINATED_STRING_LITERAL', 1, 3],
  ['x = /[/', 'UNTERMINATED_REGEX_CHARACTER_CLASS', 1, 5],
  ['x = /a\n/', 'UNTERMINATED_REGEX', 1, 5],
  ['f(import.meta)', 'UNEXPECTED_ESM_IMPORT_META', 1, 3],
  ['\ufeffimport a from "a"', 'UNEXPECTED_ESM_IMPORT', 1, 1],
  ['a;\nexport{}', 'UNEXPECTED_ESM_EXPORT', 2, 1],
  ['`${'.repeat(1025), 'TEMPLATE_NEST_OVERFLOW', 1, 3073],
  ['('.repeat(10_001), 'NESTING_TOO_DEEP', 1, 10_001],
  [Buffer.from('\ufeffexports.a = 1', 'utf16le'), 'UNSUPPORTED_ENCODING', 1, 1],
  [Buffer.from('exports.a = 1', 'utf16le').swap16(), 'UNSUPPORTED_ENCODING', 1, 1],
];

onEachStage('the lexer', (parse) => {
  for (const [source, names, specifiers] of COMPLETE) {
    it(`reads all of ${JSON.stringify(source)}`, () => {
      const result = parse(source);
      assert.deepEqual(
        [namesIn(result), specifiersIn(result), result.complete],
        [words(names), words(specifiers), true],
      );
    });
  }

  for (const [source, names] of INCOMPLETE) {
    it(`calls ${JSON.stringify(source)} incomplete`, () => {
      const result = parse(source);
      assert.deepEqual([namesIn(result), specifiersIn(result), result.complete], [words(names), [], false]);
    });
  }

  for (const code of TRICKY) {
    it(`stays in step through ${JSON.stringify(code)}`, () => {
      const source = `exports.a = 1;\n${code}\n;exports.b = 1`;
      new Script(source);
      for (const patterns of ['extended', 'node']) assert.deepEqual(namesIn(parse(source, patterns)), ['a', 'b']);
    });
  }

  for (const [source, code, line, column] of ERRORS) {
    it(`throws ${code} for ${JSON.stringify(String(source).slice(0, 20))}`, () => {
      assert.throws(() => parse(source), { name: 'LexError', code, line, column });
      assert.deepEqual(namesIn(parse('exports.a = 1')), ['a']);
    });
  }

  it('gives each name once, in source order, with the line where it first stands', () => {
    assert.deepEqual(
      parse('/*\n*/ module.exports = {\n a: (exports.b = `\n`),\n c, ...require(\n"x") };\nexports.a = 1'),
      {
        exports: [
          { name: 'a', line: 3 },
          { name: 'b', line: 3 },
          { name: 'c', line: 5 },
        ],
        reexports: [{ specifier: 'x', line: 6 }],
        complete: true,
      },
    );
  });

  it('gives the same result for a file however it was saved', () => {
    const lines = ['// first', 'exports.a = 1 // café', '', 'exports.b = 2'];
    const clean = parse(lines.join('\n'));
    const saved = [
      lines.join('\r\n'),
      lines.join('\r'),
      Buffer.from(`\ufeff${lines.join('\n')}`),
      ["#!/bin/it's", ...lines.slice(1)].join('\n'),
      ["\ufeff#!/bin/it's", ...lines.slice(1)].join('\r\n'),
      Buffer.from(lines.join('\n'), 'latin1'),
      new Uint8Array(Buffer.from(`..${lines.join('\n').replace('é', '\xff\xe2\x80')}`, 'latin1')).subarray(2),
    ];
    assert.deepEqual(clean.exports, [
      { name: 'a', line: 2 },
      { name: 'b', line: 4 },
    ]);
    for (const source of saved) assert.deepEqual(parse(source), clean);
  });

  it('takes nothing in a hashbang for an HTML comment', () => {
    assert.deepEqual(namesIn(parse('#!x --> <!--\nexports.a = 1')), ['a']);
  });

  it('reads nesting up to its limits', () => {
    for (const [open, close, times] of [
      ['`${', '}`', 1024],
      ['(', ')', 10_000],
    ]) {
      assert.deepEqual(namesIn(parse(`x = ${open.repeat(times)}1${close.repeat(times)}; exports.a = 1`)), ['a']);
    }
  });
});

describe('parseCommonJS', () => {
  it('reads a 50 MB bundle, and a small file after it', () => {
    const part = 'function f(a) { return g({ b: "c" }, /d/, `${a}`); } // note\n';
    const times = Math.ceil(50e6 / part.length);
    assert.deepEqual(parseCommonJS(`${part.repeat(times)}exports.last = 1`).exports, [
      { name: 'last', line: times + 1 },
    ]);
    assert.deepEqual(namesIn(parseCommonJS('exports.a = 1')), ['a']);
  });

  it('refuses what is too large, no text, or an unknown option', () => {
    assert.throws(
      () => parseCommonJS(' '.repeat(2 ** 27 + 1)),
      (error) => error instanceof LexError && error.code === 'SOURCE_TOO_LARGE',
    );
    assert.throws(() => parseCommonJS(Buffer.from('\ufeffa', 'utf16le')), /UTF-16/);
    assert.throws(() => parseCommonJS(null), /must be a string or a Uint8Array, not null/);
    assert.throws(() => parseCommonJS('', { patterns: 'all' }), /"patterns" must be/);
  });
});

describe('cjs-named/lexer', () => {
  it('has the interface of cjs-module-lexer', async () => {
    assert.deepEqual(parseAsNode('exports.a = 1; module.exports = require("x")'), { exports: ['a'], reexports: ['x'] });
    assert.deepEqual([initSync(), await init()], [undefined, undefined]);
    assert.throws(() => parseAsNode('(', 'file.js'), /at file\.js:1:1/);
  });

  it('throws what callers of cjs-module-lexer test for', () => {
    const code = 'ERR_LEXER_ESM_SYNTAX';
    assert.throws(() => parseAsNode('a;\r\nimport b from "b"'), {
      code,
      reason: 'UNEXPECTED_ESM_IMPORT',
      idx: 4,
      loc: 4,
    });
    assert.throws(() => parseAsNode('\ufeffexport {}'), { code, idx: 1, loc: 1 });
    assert.throws(() => parseAsNode('a=import.meta'), { code, idx: 2, loc: 2 });
    assert.throws(() => parseAsNode('size)'), { code: 'UNEXPECTED_PAREN', idx: 4, loc: 4 });
  });
});

it('an earlier text has no say in how a control character is read', () => {
  // The first leaves a span's end on the tape, just where the character stands in the second.
  const source = 'x(! \u0001/(/)';
  outcomeOf('x(aa)', 'node', STAGES.SIMD);
  const afterOther = outcomeOf(source, 'node', STAGES.SIMD);
  assert.deepEqual(afterOther, outcomeOf(source, 'node', STAGES.scalar));
});
