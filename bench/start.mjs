import { appWith, inTurns, median, ms, OWN_LOADER, ratio, times, wallTime } from './measure.mjs';

/** None is so large that it would hide our cost. */
const PACKAGES = { lodash: 'debounce', express: 'Router', pg: 'Pool', jsonwebtoken: 'sign', moment: 'duration' };

const IDLE_HOOKS = {
  'hooks.mjs': `export const resolve = (specifier, context, next) => next(specifier, context);
    export const load = (url, context, next) => next(url, context);`,
  'sync.mjs': `import { registerHooks } from 'node:module';
    registerHooks({ resolve: (specifier, context, next) => next(specifier, context), load: (url, context, next) => next(url, context) });`,
  'async.mjs': `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`,
};

const eachPackage = (line) =>
  Object.entries(PACKAGES)
    .map(([from, name]) => line(from, name))
    .join('\n');

const APPS = {
  'one-named.mjs': `import { extend } from 'dayjs';`,
  'one-default.mjs': `import dayjs from 'dayjs';`,
  'one-dynamic.mjs': `const { extend } = await import('dayjs');`,
  'named.mjs': eachPackage((from, name) => `import { ${name} } from '${from}';`),
  'default.mjs': eachPackage((from) => `import ${from} from '${from}';`),
  'dynamic.mjs': eachPackage((from) => `Object.keys(await import('${from}'));`),
};

const SYNC = ['--import', './sync.mjs'];
const ASYNC = ['--import', './async.mjs'];

function compare(node, cwd, ourArguments, theirArguments, rounds) {
  const contenders = {
    ours: () => wallTime(node, [...OWN_LOADER, ...ourArguments], cwd),
    theirs: () => wallTime(node, theirArguments, cwd),
  };
  // The first start fills the cache, and the second saves bytecode.
  inTurns(contenders, 2);
  const { ours, theirs } = inTurns(contenders, rounds);
  return [`${times(ratio(ours, theirs))} the time`, `${ms(median(ours))}; ${ms(median(theirs))}`];
}

export function* startRows({ node20, node26, rounds }) {
  const warm = appWith({ ...IDLE_HOOKS, ...APPS }, 'packages');
  const uncached = appWith({ ...APPS, 'package.json': { 'cjs-named': { cache: false } } }, 'packages');
  const hooked = 'default imports, idle hooks';
  const rows = [
    [
      'one named import from dayjs',
      'its default import, no loader',
      '1.10x',
      node26,
      warm,
      'one-named.mjs',
      ['one-default.mjs'],
    ],
    [
      'one named import from dayjs',
      'its default import, idle hooks',
      '',
      node26,
      warm,
      'one-named.mjs',
      [...SYNC, 'one-default.mjs'],
    ],
    [
      'one name from `import()` of dayjs',
      'its default import, no loader',
      '',
      node26,
      warm,
      'one-dynamic.mjs',
      ['one-default.mjs'],
    ],
    ['named imports from five packages', hooked, '1.05x', node26, warm, 'named.mjs', [...SYNC, 'default.mjs']],
    ['the same on Node 20', hooked, '1.10x', node20, warm, 'named.mjs', [...ASYNC, 'default.mjs']],
    ['`import()` of five packages, no cache', 'no loader', '1.20x', node26, uncached, 'dynamic.mjs', ['dynamic.mjs']],
  ];
  for (const [what, beside, goal, node, cwd, app, theirs] of rows) {
    const [result, detail] = compare(node, cwd, [app], theirs, rounds);
    yield [what, beside, result, goal, detail];
  }

  const modules = Array.from({ length: 2000 }, (_, index) => {
    const children = [2 * index + 1, 2 * index + 2].filter((child) => child < 2000);
    const imports = children.map((child) => `import { value as v${child} } from './${child}.js';\n`);
    return [
      `${index}.js`,
      `${imports.join('')}export const value = ${['1', ...children.map((child) => `v${child}`)].join(' + ')};\n`,
    ];
  });
  const app = appWith({ ...IDLE_HOOKS, ...Object.fromEntries(modules), 'package.json': { type: 'module' } });
  const [result, detail] = compare(node26, app, ['0.js'], [...SYNC, '0.js'], rounds);
  yield ['2,000 ES modules', 'idle hooks', result, '1.03x', detail];
}
