// A build of 1,000 modules with each plugin, beside the same build without it.

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { project } from '../test/support/projects.mjs';
import { inTurns, median, ms, output, ratio, times, wallTime } from './measure.mjs';

const MODULES = 1000;

/** Each module has about 1.5 KB of code. With `needsUs`, every tenth imports a name from lodash, which stays external. */
function moduleSource(index, needsUs) {
  const children = [2 * index + 1, 2 * index + 2].filter((child) => child < MODULES);
  const functions = Array.from(
    { length: 6 },
    (_, step) => `function step${step}(items, options = {}) {
  const result = [];
  for (const item of items) {
    if (item.length > (options.limit ?? ${index + step})) continue;
    result.push(\`\${item}-\${options.suffix ?? 'module ${index}'}\`);
  }
  return result;
}`,
  );
  return [
    needsUs && index % 10 === 0 ? `import { kebabCase } from 'lodash';` : 'const kebabCase = String;',
    ...children.map((child) => `import { run as run${child} } from './m${child}.js';`),
    ...functions,
    `export const run = (items) => [${functions.map((_, step) => `step${step}`)}].flatMap((step) => step(items)).map(kebabCase).length${children.map((child) => ` + run${child}(items)`).join('')};`,
  ].join('\n');
}

/** The value has the fixture that holds the bundler, the name of our plugin, and a build that uses `plugins`. */
const BUILDS = {
  esbuild: [
    'packages',
    'esbuild',
    `import { build } from 'esbuild';
    await build({ entryPoints: ['main.js'], bundle: true, format: 'esm', platform: 'node', packages: 'external', sourcemap: true, outdir: 'out', plugins });`,
  ],
  Rollup: [
    'rollup',
    'rollup',
    `import { rollup } from 'rollup'; await (await rollup({ input: 'main.js', external: ['lodash'], plugins })).write({ dir: 'out', sourcemap: true });`,
  ],
  Rolldown: [
    'rollup',
    'rollup',
    `import { build } from 'rolldown'; await build({ input: 'main.js', external: ['lodash'], platform: 'node', plugins, output: { dir: 'out', sourcemap: true } });`,
  ],
  'Vite 8': [
    'vitest5',
    'vite',
    `import { build } from 'vite'; await build({ configFile: false, logLevel: 'silent', plugins, build: { ssr: 'main.js', outDir: 'out', sourcemap: true } });`,
  ],
};

export function* bundlersRows(settings) {
  yield* rowsFor(false, settings);
  yield* rowsFor(true, settings);
}

function* rowsFor(needsUs, { node26, rounds }) {
  const modules = Array.from({ length: MODULES }, (_, index) => [`m${index}.js`, moduleSource(index, needsUs)]);
  for (const [title, [host, plugin, build]] of Object.entries(BUILDS)) {
    const files = {
      'package.json': { type: 'module' },
      ...Object.fromEntries(modules),
      'main.js': `import { run } from './m0.js'; console.log(run(['']));`,
      'with.js': `import cjsNamed from 'cjs-named/${plugin}'; const plugins = [cjsNamed()]; ${build}`,
      'without.js': `const plugins = []; ${build}`,
    };
    const cwd = project(files, host);
    // This throws unless plain Node runs what the plugin has built.
    for (const script of ['with.js', 'out/main.js']) output(node26, [script], cwd);
    const timed = (script) => () => {
      // esbuild does not write a file that is there already.
      rmSync(join(cwd, 'out'), { recursive: true });
      return wallTime(node26, [script], cwd);
    };
    const { ours, theirs } = inTurns({ ours: timed('with.js'), theirs: timed('without.js') }, rounds);
    const detail = `${ms(median(ours))}; ${ms(median(theirs))}`;
    const what = `${title} on 1,000 modules, ${needsUs ? '100' : 'none'} of which need us`;
    yield [what, 'no plugin', `${times(ratio(ours, theirs))} the time`, needsUs ? '1.25x' : '1.05x', detail];
  }
}
