// What a hot call of an added name costs, beside a call of the same member on the default import.
import { appWith, inTurns, median, OWN_LOADER, output, ratio, times } from './measure.mjs';

const CALLS = 20_000_000;

/** Other names of the module are called first, as code that they shared would then be slower for all. */
const program = (from, [name, ...others], call) => `import whole, { ${[name, ...others]} } from '${from}';
  for (let turn = 0; turn < 1000; turn++) { ${others.map((other) => `${other}(turn, 1);`).join(' ')} }
  function loop() { let sum = 0; for (let turn = 0; turn < ${CALLS}; turn++) sum += ${call}(turn, 5, 100); return sum; }
  const timings = [0, 1, 2].map(() => { const start = performance.now(); loop(); return performance.now() - start; });
  console.log(Math.min(...timings) * 1e6 / ${CALLS});`;

const SMALL = `const api = { clamp: (n, low, high) => Math.min(Math.max(n, low), high), add: (a, b) => a + b, gt: (a, b) => a > b };
  module.exports = api;`;
const MODULES = {
  'a one-line function': './small.cjs',
  "lodash's `clamp`": 'lodash',
  'the one-line function, in a module that reads stack traces': './traced.cjs',
};

export function* callsRows({ node20, node26, rounds }) {
  for (const [what, from] of Object.entries(MODULES)) {
    const names = ['clamp', 'add', 'gt'];
    const cwd = appWith(
      {
        'small.cjs': SMALL,
        'traced.cjs': `${SMALL} api.where = () => new Error().stack;`,
        'named.mjs': program(from, names, 'clamp'),
        'member.mjs': program(from, names, 'whole.clamp'),
      },
      'packages',
    );
    for (const [version, node] of Object.entries({ 26: node26, 20: node20 })) {
      const timed = (main) => () => Number(output(node, [...OWN_LOADER, main], cwd));
      const { ours, theirs } = inTurns({ ours: timed('named.mjs'), theirs: timed('member.mjs') }, Math.min(rounds, 5));
      const detail = `${median(ours).toFixed(1)} ns; ${median(theirs).toFixed(1)} ns`;
      yield [
        `a hot call of ${what}, Node ${version}`,
        'a member call',
        `${times(ratio(ours, theirs))} the time`,
        '2x',
        detail,
      ];
    }
  }
}
