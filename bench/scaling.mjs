// Time and memory at ten times the size. Linear growth gives about 10x, or less where fixed costs count.
import { project, REGISTER } from '../test/support/projects.mjs';
import { inTurns, median, ms, output, PEAK_MEMORY, ratio, times } from './measure.mjs';

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const measured = (work) => `import { exportsOf } from 'cjs-named';
  const peak = ${PEAK_MEMORY}, before = peak(), start = performance.now();
  ${work};
  console.log(JSON.stringify([performance.now() - start, peak() - before]));`;
const listing = (files, count) => ({
  ...files,
  'main.mjs': measured(
    `if (exportsOf('0.cjs', { cache: false }).names.length !== ${count}) throw new Error('names are missing')`,
  ),
});

/** For each kind of growth, the smaller size and the files for a size. */
const GROWTHS = {
  names: [20_000, (n) => listing({ '0.cjs': repeat(n, (i) => `exports.n${i} = ${i};`).join('\n') }, n)],
  'keys of a literal': [
    20_000,
    (n) => listing({ '0.cjs': `module.exports = {${repeat(n, (i) => `n${i}: f(${i})`)}};` }, n),
  ],
  'names on an alias': [
    5000,
    (n) => listing({ '0.cjs': `const api = exports;${repeat(n, (i) => `api.n${i} = ${i};`).join('\n')}` }, n),
  ],
  'links in a chain of assignments': [
    10_000,
    (n) =>
      listing({ '0.cjs': `module.exports = ${repeat(n, (i) => `exports.n${i} = module.exports = `).join('')}{};` }, n),
  ],
  'files in a chain of re-exports': [
    500,
    (n) =>
      listing(
        Object.fromEntries(
          repeat(n + 1, (i) => [`${i}.cjs`, i < n ? `module.exports = { n${i}, ...require('./${i + 1}.cjs') };` : '']),
        ),
        n,
      ),
  ],
  '`export *` in one barrel, each with an importer': [
    70,
    (n) => ({
      ...Object.fromEntries(repeat(n, (i) => [`${i}.cjs`, `module.exports = { a${i}: 1, b${i}: 2 };`])),
      ...Object.fromEntries(repeat(n, (i) => [`${i}.mjs`, `import { b${i} } from './barrel.mjs';`])),
      'barrel.mjs': repeat(n, (i) => `export * from './${i}.cjs';`).join('\n'),
      'all.mjs': `import * as all from './barrel.mjs'; Object.keys(all); ${repeat(n, (i) => `import './${i}.mjs';`).join('')}`,
      'main.mjs': measured(`await import('./all.mjs')`),
    }),
  ],
  'importers of lodash': [
    200,
    (n) => ({
      ...Object.fromEntries(
        repeat(n, (i) => [`${i}.mjs`, `import { ${['map', 'chunk', 'debounce'][i % 3]} } from 'lodash';`]),
      ),
      'all.mjs': repeat(n, (i) => `import './${i}.mjs';`).join('\n'),
      'main.mjs': measured(`await import('./all.mjs')`),
    }),
  ],
};

export function* scalingRows({ node26 }) {
  for (const [what, [size, filesFor]] of Object.entries(GROWTHS)) {
    const timed = (count) => {
      const cwd = project(filesFor(count), 'packages');
      return () => JSON.parse(output(node26, [...REGISTER, 'main.mjs'], cwd));
    };
    const { small, large } = inTurns({ small: timed(size), large: timed(10 * size) }, 3);
    const column = (runs, index) => runs.map((run) => run[index]);
    const result = `${times(ratio(column(large, 0), column(small, 0)))} the time, ${times(ratio(column(large, 1), column(small, 1)))} the memory`;
    yield [
      `${(10 * size).toLocaleString('en')} ${what}`,
      'a tenth as many',
      result,
      'about 10x',
      `${ms(median(column(large, 0)))}, ${Math.round(median(column(large, 1)))} MB`,
    ];
  }

  const script = `const { parseCommonJS } = require('cjs-named'), rss = () => process.memoryUsage().rss / 2 ** 20;
    const text = Buffer.from('f({ a: 1 }); '.repeat(4e6)).toString(); parseCommonJS('');
    const settle = () => new Promise((resolve) => setTimeout(resolve, 100)).then(() => gc());
    (async () => { await settle(); const before = rss(); parseCommonJS(text); const during = rss(); await settle(); await settle();
      console.log(JSON.stringify([during - before, rss() - before, text.length])); })();`;
  const [during, after] = JSON.parse(output(node26, ['--expose-gc', '-e', script], project({}, 'packages')));
  yield [
    'memory kept after lexing a 52 MB file',
    'memory during it',
    `${Math.round(after)} MB`,
    'given back',
    `${Math.round(during)} MB during`,
  ];
}
