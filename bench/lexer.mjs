import { join } from 'node:path';
import { project } from '../test/support/projects.mjs';
import { inTurns, median, ms, output, ratio, times } from './measure.mjs';

export function* lexerRows({ node26, corpus }) {
  const flags = ['--expose-internals', '--no-warnings', join(import.meta.dirname, 'lexer-process.mjs'), corpus];
  for (const row of JSON.parse(output(node26, flags))) {
    const what = `parseCommonJS on ${row.group} (${row.files}, ${row.megabytes.toFixed(1)} MB)`;
    const detail = `${row.ours} MB/s; merve ${row.merve}; cjs-module-lexer ${row.reference}`;
    yield [what, 'merve', `${times(row.ratio)} the speed`, row.group === 'all files' ? '2.5x' : '1.5x', detail];
  }

  const firstCall = (load) => `import { readFileSync } from 'node:fs';
    const text = readFileSync('../node_modules/pg/lib/utils.js', 'utf8'), start = performance.now();
    ${load}; parse(text); console.log(performance.now() - start);`;
  const cwd = project(
    {
      'ours.mjs': firstCall(`const { parseCommonJS: parse } = await import('cjs-named')`),
      'theirs.mjs': firstCall(`const { parse, initSync } = await import('cjs-module-lexer'); initSync()`),
    },
    'packages',
  );
  const timed = (file) => () => Number(output(node26, [file], cwd));
  const { ours, theirs } = inTurns({ ours: timed('ours.mjs'), theirs: timed('theirs.mjs') }, 41);
  const detail = `${ms(median(ours))}; ${ms(median(theirs))}`;
  yield [
    'first call in a new process, import included',
    'cjs-module-lexer',
    `${times(ratio(theirs, ours))} the speed`,
    '1x',
    detail,
  ];
}
