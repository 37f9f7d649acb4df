import { project, REGISTER } from '../test/support/projects.mjs';
import { inTurns, median, ms, ratio, times, wallTime } from './measure.mjs';

const PACKAGES = { lodash: 'debounce', mongoose: 'Schema', express: 'Router', pg: 'Pool', typescript: 'createProgram' };

const IDLE_HOOKS = {
  'hooks.mjs': `export const resolve = (specifier, context, next) => next(specifier, context);
    export const load = (url, context, next) => next(url, context);`,
  'sync.mjs': `import { registerHooks } from 'node:module';
    registerHooks({ resolve: (specifier, context, next) => next(specifier, context), load: (url, context, next) => next(url, context) });`,
  'async.mjs': `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`,
};

function compare(node, cwd, idle, [ourApp, theirApp], rounds) {
  const contenders = {
    ours: () => wallTime(node, [...REGISTER, ourApp], cwd),
    theirs: () => wallTime(node, ['--import', idle, theirApp], cwd),
  };
  const { ours, theirs } = inTurns(contenders, rounds);
  return [`${times(ratio(ours, theirs))} the time`, `${ms(median(ours))}; ${ms(median(theirs))}`];
}

export function* startRows({ node20, node26, rounds }) {
  const entries = Object.entries(PACKAGES);
  const cwd = project(
    {
      ...IDLE_HOOKS,
      'named.mjs': entries.map(([from, name]) => `import { ${name} } from '${from}';`).join('\n'),
      'default.mjs': entries.map(([from]) => `import ${from} from '${from}';`).join('\n'),
    },
    'packages',
  );
  for (const [version, node, idle, goal] of [
    [26, node26, './sync.mjs', '1.05x'],
    [20, node20, './async.mjs', '1.10x'],
  ]) {
    const [result, detail] = compare(node, cwd, idle, ['named.mjs', 'default.mjs'], rounds);
    yield [
      `start with named imports from five large packages, Node ${version}`,
      'default imports, idle hooks',
      result,
      goal,
      detail,
    ];
  }

  const modules = Array.from({ length: 2000 }, (_, index) => {
    const children = [2 * index + 1, 2 * index + 2].filter((child) => child < 2000);
    const imports = children.map((child) => `import { value as v${child} } from './${child}.js';\n`);
    return [
      `${index}.js`,
      `${imports.join('')}export const value = ${['1', ...children.map((child) => `v${child}`)].join(' + ')};\n`,
    ];
  });
  const app = project({ ...IDLE_HOOKS, ...Object.fromEntries(modules), 'package.json': { type: 'module' } });
  const [result, detail] = compare(node26, app, './sync.mjs', ['0.js', '0.js'], rounds);
  yield ['start of 2,000 ES modules, Node 26', 'idle hooks', result, '1.03x', detail];
}
