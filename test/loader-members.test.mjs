// An added name is the module's member: a call reaches the function that the module has now, with its object.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { loaderOn } from './support/loader.mjs';
import { onEachNode } from './support/projects.mjs';

const TILL = {
  'till.cjs': `class Till { #sum = 0; add(n) { return this.#sum += n; } }
    const till = new Till();
    till.sign = () => 'open';
    till.close = () => { till.sign = () => 'closed'; };
    till.isSign = (value) => value === till.sign;
    module.exports = till;`,
};
const CALLS = `close(); console.log(add(1), add(2), sign());`;
const COMPARES = `console.log(isSign(sign));`;

onEachNode('an added name', (node) => {
  const loader = loaderOn(node);
  const prints = (files, expected, options) => loader.prints({ ...TILL, ...files }, expected, options);

  for (const [title, main] of [
    ['by name', `import { add, close, sign } from './till.cjs'; ${CALLS}`],
    [
      'under another name',
      `import { add as a, close as c, sign as s } from './till.cjs'; c(); console.log(a?.(1), (0, a)(2), s\`\`);`,
    ],
    [
      'after a test',
      `import { add, close, sign } from './till.cjs'; if (typeof add === 'function' && sign) { ${CALLS} }`,
    ],
    [
      'on a namespace',
      `import * as till from './till.cjs'; till.close(); console.log(till.add(1), till.add(2), till.sign());`,
    ],
    [
      'on a namespace that is passed on',
      `import * as t from './till.cjs'; globalThis.kept = t; t.close(); console.log(t.add(1), t.add(2), t.sign());`,
    ],
    ['from import()', `const { add, close, sign } = await import('./till.cjs'); ${CALLS}`],
    [
      'beside passing it on',
      `import { add, close, sign } from './till.cjs'; close(); console.log(...[1].map((n) => add(n)), ...[2].map(add), sign()); globalThis.kept = sign;`,
    ],
  ])
    it(`is a live method where it is called ${title}`, () => prints({ 'main.mjs': main }, '1 3 closed'));

  it('reaches a stub that is set on module.exports', () =>
    prints(
      { 'main.mjs': `import till, { add } from './till.cjs'; till.add = () => 'stub'; console.log(add(1));` },
      'stub',
    ));

  it('reaches a function that the module sets only later', () =>
    prints(
      {
        'late.cjs': `const api = { run: null, start() { api.run = () => 'ran'; } }; module.exports = api;`,
        'main.mjs': `import { run, start } from './late.cjs'; console.log(!run); start(); console.log(run());`,
      },
      'true\nran',
    ));

  it('has its object where a method that is passed on only compares or returns that', () =>
    prints(
      {
        'api.cjs': `const api = { isOwn() { return this === api; }, chain() { return this; } }; module.exports = api;`,
        'main.mjs': `import api, { isOwn, chain } from './api.cjs'; globalThis.kept = [isOwn, chain]; console.log(isOwn(), chain() === api);`,
      },
      'true true',
    ));

  it('is the very value where it is compared, constructed or passed on, though it is called too', () =>
    prints(
      {
        'shape.cjs': `const api = { Shape: function Shape() { if (!new.target) return new Shape(); this.sides = 3; } }; module.exports = api;`,
        'main.mjs': `import till, { isSign, sign, close } from './till.cjs'; import { Shape } from './shape.cjs';
          console.log(sign(), isSign(sign), Shape().constructor === Shape, new Shape().sides);
          close(); console.log(sign(), isSign(sign), sign === till.sign);`,
      },
      'open true true 3\nclosed true true',
    ));

  it('says so where a method can have only one of its object and its identity', async () => {
    const main = `import till, { add } from './till.cjs'; console.log(add === till.add); add(1);`;
    const { status, stdout, stderr } = await loader.hooked({ ...TILL, 'main.mjs': main });
    assert.deepEqual([status, stdout], [1, 'true\n']);
    assert.match(stderr, /'add' of .*till\.cjs is both called and compared/);
  });

  it('leaves a name that Node detects to Node', () =>
    loader.runsTheSame({
      'a.cjs': `exports.say = () => 'old'; exports.renew = () => { exports.say = () => 'new'; }; exports.self = function () { 'use strict'; return typeof this; };`,
      'main.mjs': `import { renew, say, self } from './a.cjs'; renew(); console.log(say(), self());`,
    }));

  it('lets a function find its caller, also by a helper in another file', () =>
    prints(
      {
        'where.cjs': `module.exports = () => new Error().stack.split('\\n')[3];`,
        'trace.cjs': `const where = require('./where.cjs'); const api = { label: 'at', here() { return this.label + where(); } }; module.exports = api;`,
        'main.mjs': `import { here } from './trace.cjs'; console.log(/^at .*main\\.mjs/.test(here()));`,
      },
      'true',
    ));

  const BARRELS = {
    'export *': { 'barrel.mjs': `export * from './till.cjs';` },
    'export { … } from': { 'barrel.mjs': `export { add, close, isSign, sign } from './till.cjs';` },
    'an import and an export': {
      'barrel.mjs': `import { add, close, isSign, sign } from './till.cjs'; export { add, close, isSign, sign };`,
    },
    'three barrels that rename it': {
      'inner.mjs': `export * from './till.cjs';`,
      'middle.mjs': `export { add as plus, close, isSign, sign as default } from './inner.mjs';`,
      'named.mjs': `export { plus as add, close, isSign, default as sign } from './middle.mjs';`,
      'barrel.mjs': `export * from './named.mjs';`,
    },
  };
  for (const [title, barrels] of Object.entries(BARRELS)) {
    for (const folder of ['.', './node_modules/kit']) {
      it(`gives each importer what it needs through ${title} in ${folder}, in either order`, async () => {
        const placed = Object.entries({ ...TILL, ...barrels }).map(([name, source]) => [`${folder}/${name}`, source]);
        const files = {
          ...Object.fromEntries(placed),
          'calls.mjs': `import { add, close, sign } from '${folder}/barrel.mjs'; export default () => { ${CALLS} };`,
          'compares.mjs': `import { isSign, sign } from '${folder}/barrel.mjs'; ${COMPARES}`,
        };
        const imports = [`import call from './calls.mjs';`, `import './compares.mjs';`];
        for (const order of [imports, imports.toReversed()])
          await prints({ ...files, 'main.mjs': `${order.join('')} call();` }, 'true\n1 3 closed');
      });
    }
  }

  for (const barrel of [
    `export * as till from './till.cjs';`,
    `import * as till from './till.cjs'; export { till };`,
  ]) {
    it(`is a live method on the namespace of ${barrel}`, async () => {
      const files = {
        'barrel.mjs': barrel,
        'calls.mjs': `import { till } from './barrel.mjs'; export default () => { till.close(); console.log(till.add(1), till.add(2), till.sign()); };`,
        'compares.mjs': `import { till } from './barrel.mjs'; console.log(till.isSign(till.sign));`,
      };
      const imports = [`import call from './calls.mjs';`, `import './compares.mjs';`];
      for (const order of [imports, imports.toReversed()])
        await prints({ ...files, 'main.mjs': `${order.join('')} call();` }, 'true\n1 3 closed');
    });
  }

  it('is not ambiguous where two barrels pass it on to importers that differ', () =>
    prints(
      {
        'one.mjs': `export { sign } from './till.cjs';`,
        'two.mjs': `export { sign } from './till.cjs';`,
        'both.mjs': `export * from './one.mjs'; export * from './two.mjs';`,
        'first.mjs': `import { sign } from './one.mjs'; sign();`,
        'main.mjs': `import './first.mjs'; import { isSign } from './till.cjs'; import { sign } from './both.mjs'; ${COMPARES}`,
      },
      'true',
    ));

  it('is a method in an ES module that is required', () =>
    prints(
      { 'uses.mjs': `import { add, close, sign } from './till.cjs'; ${CALLS}`, 'main.cjs': `require('./uses.mjs');` },
      '1 3 closed',
      { main: 'main.cjs', mayWarn: true },
    ));

  it('costs no parse where the importer cannot be calling it', async () => {
    const parses = async (main) =>
      /is parsed/.test(
        (await loader.hooked({ ...TILL, 'main.mjs': main }, { env: { NODE_DEBUG: 'cjs-named' } })).stderr,
      );
    const importing = `import till, { sign } from './till.cjs'; till.add(1);`;
    assert.deepEqual(
      [await parses(`${importing} console.log(sign);`), await parses(`${importing} sign();`)],
      [false, true],
    );
  });
});
