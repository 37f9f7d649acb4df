// `cjs-named check` beside tsc, on real TypeScript sources, and on ten times as many.

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { hostFolder, project, root, write } from '../test/support/projects.mjs';
import { inTurns, median, ms, output, PEAK_MEMORY, ratio, times, wallTime } from './measure.mjs';
import { compare } from './start.mjs';

const COMMAND = join(root, 'dist/cli.mjs');
const ROUNDS = 7;

/** Makes a project with some copies of a package's sources, which tsc compiles to ES modules. */
function projectWith(name, copies, host) {
  const compilerOptions = {
    module: 'esnext',
    moduleResolution: 'bundler',
    target: 'es2022',
    outDir: 'dist',
    rootDir: 'src',
    types: [],
  };
  const cwd = project(
    {
      'package.json': { type: 'module' },
      'tsconfig.json': { compilerOptions, include: ['src'] },
      // The sources have findings, which are part of the work, so the exit code is set aside.
      'measure.cjs': `process.on('exit', () => { process.exitCode = 0; require('node:fs').writeSync(1, '\\n' + ${PEAK_MEMORY}()); });`,
    },
    host,
  );
  const sources = join(hostFolder('packages'), 'node_modules', name, 'src');
  const filter = (path) => !/tsconfig.*\.json$/.test(path);
  for (let copy = 0; copy < copies; copy++)
    cpSync(sources, join(cwd, 'src', String(copy)), { recursive: true, filter });
  return cwd;
}

/** Makes a project in which each module imports its neighbour's name from one barrel. */
function barrelWith(count) {
  const numbers = [...Array(count).keys()];
  const partOf = (number) =>
    `import { part${(number + 1) % count} as next } from './index.js'; export const part${number} = () => next;`;
  return write(projectWith('happy-dom', 0), {
    'src/index.ts': numbers.map((number) => `export * from './part${number}.js';\n`).join(''),
    ...Object.fromEntries(numbers.map((number) => [`src/part${number}.ts`, partOf(number)])),
  });
}

const measured = (...args) => ['--require', './measure.cjs', ...args];

export function* commandRows({ node26 }) {
  const compilers = {
    'tsc 5.9 --noCheck': join(hostFolder('frameworks'), 'node_modules/typescript/bin/tsc'),
    'tsc 7 --noCheck, which is native': join(root, 'node_modules/typescript/bin/tsc'),
  };
  for (const name of ['rxjs', 'happy-dom']) {
    const cwd = projectWith(name, 1);
    const { files } = JSON.parse(output(node26, measured(COMMAND, 'check', 'src', '--json'), cwd).replace(/\S+$/, ''));
    for (const [beside, tsc] of Object.entries(compilers)) {
      const contenders = {
        ours: () => wallTime(node26, measured(COMMAND, 'check', 'src'), cwd),
        theirs: () => wallTime(node26, measured(tsc, '--noCheck'), cwd),
      };
      const { ours, theirs } = inTurns(contenders, ROUNDS);
      const detail = `${ms(median(ours))}; ${ms(median(theirs))}`;
      yield [`check on ${files} files of ${name}`, beside, `${times(ratio(ours, theirs))} the time`, '1x', detail];
    }
  }

  const linted = projectWith('rxjs', 1, 'migration');
  const configOf = (more) => `import cjsNamed from 'cjs-named/eslint'; import ts from 'typescript-eslint';
    export default [...ts.configs.recommended, ${more}];`;
  write(linted, { 'plain.js': configOf(''), 'ours.js': configOf('cjsNamed.configs.recommended') });
  const eslint = (config) =>
    measured(join(hostFolder('migration'), 'node_modules/eslint/bin/eslint.js'), '-c', config, '-o', 'report', 'src');
  const [result, detail] = compare(node26, linted, eslint('ours.js'), eslint('plain.js'), 3);
  yield ['ESLint on rxjs, with the plugin', 'typescript-eslint alone', result, '', detail];

  const timeAndMemory = (cwd) => () => {
    const start = performance.now();
    const printed = output(node26, measured(COMMAND, 'check', 'src'), cwd);
    return [performance.now() - start, Number(/\S+$/.exec(printed)[0])];
  };
  for (const [what, beside, projectOf] of [
    ['check on ten copies of happy-dom', 'one copy', (factor) => projectWith('happy-dom', factor)],
    ['check on 4,000 modules behind a barrel', '400 modules', (factor) => barrelWith(400 * factor)],
  ]) {
    const { small, large } = inTurns({ small: timeAndMemory(projectOf(1)), large: timeAndMemory(projectOf(10)) }, 3);
    const column = (runs, index) => runs.map((run) => run[index]);
    const [time, memory] = [0, 1].map((index) => times(ratio(column(large, index), column(small, index))));
    const detail = `${ms(median(column(large, 0)))}, ${Math.round(median(column(large, 1)))} MB`;
    yield [what, beside, `${time} the time, ${memory} the memory`, 'about 10x', detail];
  }
}
