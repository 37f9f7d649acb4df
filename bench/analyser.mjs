import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { COSTLY_MODULES } from '../test/support/costly-modules.mjs';
import { project, root } from '../test/support/projects.mjs';
import { appWith, difference, inTurns, median, ms, OWN_LOADER, output, PEAK_MEMORY } from './measure.mjs';

/** The worst among modules that are made to exhaust the analyser's budget. */
function* costlyRow(node) {
  const script = `const start = performance.now(); require(${JSON.stringify(join(root, 'dist/index.cjs'))}).exportsOf('index.js', { cache: false });
    console.log(performance.now() - start);`;
  const all = Object.values(COSTLY_MODULES).map((makeFiles) =>
    Number(output(node, ['--max-old-space-size=256', '-e', script], project(makeFiles()))),
  );
  yield [
    `the slowest of ${all.length} costly modules, in a 256 MB heap`,
    '',
    ms(Math.max(...all)),
    '3 s',
    `median ${ms(median(all))}`,
  ];
}

export function* analyserRows({ node26, rounds }) {
  const timedImport = (file) =>
    `const start = performance.now(); await import('./${file}'); console.log(performance.now() - start);`;
  const cwd = appWith(
    {
      ...Object.fromEntries(
        Object.entries({ whole: '* as lodash', default: 'lodash' }).flatMap(([name, clause]) => [
          [`${name}.mjs`, `import ${clause} from 'lodash'; Object.keys(lodash);`],
          [`time-${name}.mjs`, timedImport(`${name}.mjs`)],
        ]),
      ),
      'typescript.cjs': `const start = performance.now(), { names } = require('cjs-named').exportsOf(require.resolve('typescript'), { cache: false });
        console.log(JSON.stringify([performance.now() - start, ${PEAK_MEMORY}(), names.length]));`,
    },
    'packages',
  );
  const timed = (name) => () => Number(output(node26, [...OWN_LOADER, `time-${name}.mjs`], cwd));
  const cold = () => {
    rmSync(join(cwd, 'node_modules/.cache'), { recursive: true, force: true });
    return timed('whole')();
  };
  for (const [state, whole, goal] of [
    ['cold', cold, '100 ms'],
    ['warm', timed('whole'), '5 ms'],
  ]) {
    const results = inTurns({ whole, default: timed('default') }, rounds);
    const detail = `${ms(median(results.whole))}; ${ms(median(results.default))}`;
    yield [
      `lodash's namespace, ${state}`,
      'its default import',
      `${ms(difference(results.whole, results.default))} more`,
      goal,
      detail,
    ];
  }
  const { runs } = inTurns({ runs: () => JSON.parse(output(node26, ['typescript.cjs'], cwd)) }, 5);
  const [time, memory, names] = [0, 1, 2].map((column) => median(runs.map((run) => run[column])));
  yield* costlyRow(node26);
  yield ["analysing typescript's 9 MB file", '', `${ms(time)}, ${Math.round(memory)} MB`, '3 s', `${names} names`];
}
