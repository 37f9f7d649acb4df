import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { summarise } from '../../dist/internals.mjs';

/** Returns the uses of the imported `A`, each as its meaning, or for a value as its role. */
function usesOfA(code, path = 'a.tsx', settings = {}) {
  const source = path.endsWith('.vue') ? code : `import { A } from 'x';\n${code}`;
  const { requests, details } = summarise(path, source, { jsxFactories: [], ...settings });
  const uses = details.get(requests[0].start).uses.get('A');
  return uses.map(({ meaning, role, member }) => (meaning === 'value' ? (member ?? role) : meaning)).join(' ');
}

describe('the uses of an import', () => {
  for (const [code, expected] of [
    ['A(); new A; class B extends A {}; A`t`; x instanceof A; @A class C {}', 'call call call call call call'],
    [`A.b; A?.c; A['d']; (A as any).e; const { f, g: h, ...rest } = A; A[i]`, 'b c d e f g other other'],
    ['<A />; <A.b />; <a A="1" />', 'element b'],
    [
      'let a: A; let b: A.B<A>; class C implements A {}; x as A; x satisfies A; f<A>()',
      'type type type type type type type',
    ],
    ['let a: typeof A; let b: keyof typeof A.b; type T = { [A]: 1 }; declare const c: A', 'typeof typeof typeof type'],
    ['export { A }; export default A; import B = A.b; export type { A as T }', 'either either either type'],
    ['x.A; ({ A: 1 }); class B { A() {} #A; }; A: for (;;) break A; enum E { A }; interface I { A: 1 }', ''],
    ['({ A }); ({ [A]: 1 }); typeof A', 'other other test'],
    ['function f(A) { A() }; { let A; A() }; try {} catch (A) { A() }; (function A() { A() })', ''],
    ['function f() { A(); { var A; } }; for (const A of []) A(); (class A { m() { A } })', ''],
    ['function f<A>(a: A) { return A; }', 'other'],
    ['function f(A: number): A { return A; }', 'type'],
    ['type T = { [A in K]: A }; type U<X> = X extends Array<infer A> ? A : 0; type F = (A: 1) => 2', ''],
    ['class B { m(@A() A) {} }', 'call'],
  ]) {
    it(`in ${code}`, () => assert.equal(usesOfA(code), expected));
  }

  it('count a JSX factory, decorator metadata, checked JSDoc and markup, which the tree does not show', () => {
    const decorated = '@D class B { constructor(a: A) { let b: A; } m(c: A) {} }';
    assert.deepEqual(
      [
        usesOfA('/** @jsx A */ <b />'),
        usesOfA('<b />', 'a.tsx', { jsxFactories: ['A'] }),
        usesOfA(decorated, 'a.ts', { emitDecoratorMetadata: true }),
        usesOfA('/** @type {A} */ let a;', 'a.js', { checksJSDoc: true }),
        usesOfA(
          `<template><A /></template><script setup lang="ts" generic="T extends B<1>">import { A } from 'x'</script>`,
          'a.vue',
        ),
      ],
      ['other', 'other', 'either type type', 'type', 'other'],
    );
  });

  it('say whether they always run', () => {
    const source = `import { A } from 'x'; A; if (A) A; x && A; (() => A); class B { static s = A; i = A }; try { A } catch {}`;
    const { details } = summarise('a.js', source, { jsxFactories: [] });
    const when = details
      .get(0)
      .uses.get('A')
      .map((use) => use.when[0]);
    assert.equal(when.join(''), 'aacccacg');
  });
});

describe('the parser', () => {
  for (const [path, code] of [
    ['a.ts', 'const a = <T>b; export @sealed class C { accessor d = 1; constructor(@Inject() e) {} }'],
    ['a.ts', 'export @sealed class C {}'],
    ['a.ts', 'export function f(a: 1): 1; export function f(a) { using b = a; return b; }'],
    ['a.js', '// @flow\ntype A = {| b: ?string |};'],
    ['a.js', 'with (a) { return 010; }'],
    ['a.js', '\ufeff#!/usr/bin/env node\nimport a from "a" assert { type: "json" }'],
    ['a.svelte', '<!-- <script>(</script> --><script context="module">let a</script><script>let a</script>{a < 1}'],
  ]) {
    it(`reads ${JSON.stringify(code)}`, () => assert.ok(summarise(path, code, { jsxFactories: [] }).blocks.length > 0));
  }

  it('names the file and the line of an error', () =>
    assert.throws(
      () => summarise('a.ts', 'let a: 1;\nlet b c', { jsxFactories: [] }),
      /Cannot parse a\.ts: .*\(line 2\)/,
    ));
});
