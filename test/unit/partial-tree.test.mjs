// A large importer is parsed only where it matters, and gives the answers of a small one.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { Importer, PartialTree } from '../../dist/internals.mjs';
import { randomFrom } from '../support/random.mjs';

const FILLER = Array.from(
  { length: 400 },
  (_, index) => `function filler${index}(list) { return list.map((item) => item + ${index}).join(); }`,
).join('\n');
const PAD = `'${'padding '.repeat(5)}';`;

/** Each takes the value in one variable to another, by way of a function's body. */
const STEPS = [
  (from, to) => `const ${to} = ${from};`,
  (from, to) => `function get${to}() { ${PAD} return ${from}; } const ${to} = get${to}();`,
  (from, to) => `function same${to}(given${to}) { ${PAD} return given${to}; } const ${to} = same${to}(${from});`,
  (from, to) => `let ${to}; function set${to}() { ${PAD} ${to} = ${from}; }`,
  (from, to) => `const [${to}] = await Promise.all([${from}]); function read${to}() { ${PAD} ${to}.in${to}(); }`,
  (from, to) => `const ${to} = ${from}; function hide${to}(${to}) { ${PAD} use(${to}); }`,
];
const ENDS = ['use(V)', 'V.last()', 'V.default()', 'V[key]', 'if (!V.map) V.default'];

it('follows a namespace through the bodies that it first left out, in seeded programs', () => {
  const random = randomFrom(Number(process.env.CJS_NAMED_SEED ?? 1));
  const answersFor = (source) => {
    const { uses, requests } = new Importer(source);
    return [uses.ofNamespace(requests[0]), uses.ofDefault(requests, 'safe')];
  };
  for (let turn = 0; turn < 100; turn++) {
    const steps = Array.from({ length: turn % 7 }, (_, index) => random.pick(STEPS)(`v${index}`, `v${index + 1}`));
    const end = `function end() { ${PAD} ${random.pick(ENDS).replaceAll('V', `v${steps.length}`)}; }`;
    const source = `import * as v0 from 'x'; ${steps.join('\n')} ${end}`;
    const small = answersFor(source);
    assert.ok(small[0].accessed.size > 0 || small[0].needsKeys, source);
    assert.deepEqual(answersFor(`${source}\n${FILLER}`), small, source);
  }
});

it('leaves out the bodies that a question does not reach', () => {
  const tree = new PartialTree(`import a from 'x'; function f() { ${PAD} a(); }\n${FILLER}`);
  const parsedBodies = ({ top }) => top.node.body.filter(({ body }) => body?.body.length > 0).length;
  assert.equal(tree.ask(['a'], parsedBodies), 1);
});
