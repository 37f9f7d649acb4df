// What loading the build in chunks gains over one bundle of the same code.

import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Bundler } from '../scripts/build/bundles.mjs';
import { constantsOf } from '../scripts/build/constants.mjs';
import { project, REGISTER, root } from '../test/support/projects.mjs';
import { inTurns, median, ms, ratio, times, wallTime } from './measure.mjs';

const WITHOUT_CHUNKS = `const CHUNKS = { directory: import.meta.dirname, importMetaResolve: import.meta.resolve, unsaved: new Map() };`;

export async function* chunksRows({ node26, rounds }) {
  const bundler = new Bundler(root, await constantsOf(root));
  const whole = async (file) =>
    (await bundler.bundle({ entryPoints: [file], format: 'esm', banner: { js: WITHOUT_CHUNKS } })).text;
  const cwd = project(
    {
      'whole/register.mjs': await whole('loaders/node/register.ts'),
      'whole/runtime.mjs': await whole('src/runtime/index.ts'),
      'node_modules/.keep': '',
      'main.mjs': `import { extend } from 'dayjs';`,
    },
    'packages',
  );
  const started = (flags) => () => wallTime(node26, [...flags, 'main.mjs'], cwd);
  const asOne = ['--import', pathToFileURL(join(cwd, 'whole/register.mjs')).href];
  const { ours, theirs } = inTurns({ ours: started(REGISTER), theirs: started(asOne) }, rounds);
  const detail = `${ms(median(ours))}; ${ms(median(theirs))}`;
  yield [
    'one named import, built in chunks',
    'built as one bundle',
    `${times(ratio(ours, theirs))} the time`,
    '',
    detail,
  ];
}
