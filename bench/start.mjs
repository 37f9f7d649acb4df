import { appWith, inTurns, median, ms, OWN_LOADER, ratio, times, wallTime } from './measure.mjs';

/** None is so large that it would hide our cost. */
const PACKAGES = { lodash: 'debounce', express: 'Router', pg: 'Pool', jsonwebtoken: 'sign', moment: 'duration' };

export const IDLE_HOOKS = {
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
  'one-called.mjs': `import { unix } from 'dayjs'; unix(0);`,
  'one-default.mjs': `import dayjs from 'dayjs';`,
  'one-dynamic.mjs': `const { extend } = await import('dayjs');`,
  'named.mjs': eachPackage((from, name) => `import { ${name} } from '${from}';`),
  'default.mjs': eachPackage((from) => `import ${from} from '${from}';`),
  'dynamic.mjs': eachPackage((from) => `Object.keys(await import('${from}'));`),
};

export const SYNC = ['--import', './sync.mjs'];
const ASYNC = ['--import', './async.mjs'];

/** The least that any loader could do for one-named.mjs: it reads nothing, and has its one facade built in. */
const LEAST_LOADER = `const facade = import.meta.url + '?facade';
  const source = "import dayjs from 'dayjs'; export * from 'dayjs'; export default dayjs; export const { extend } = dayjs;";
  process.getBuiltinModule('node:module').registerHooks({
    resolve: (specifier, context, next) => specifier === 'dayjs' && context.parentURL !== facade
      ? { url: facade, format: 'module', shortCircuit: true } : next(specifier, context),
    load: (url, context, next) => url === facade ? { format: 'module', source, shortCircuit: true } : next(url, context),
  });`;

export function compare(node, cwd, ourArguments, theirArguments, rounds) {
  const contenders = {
    ours: () => wallTime(node, ourArguments, cwd),
    theirs: () => wallTime(node, theirArguments, cwd),
  };
  // The first start fills the cache, and the second keeps what makes later ones faster.
  inTurns(contenders, 2);
  const { ours, theirs } = inTurns(contenders, rounds);
  return [`${times(ratio(ours, theirs))} the time`, `${ms(median(ours))}; ${ms(median(theirs))}`];
}

export function* startRows({ node20, node26, rounds }) {
  const warm = appWith({ ...IDLE_HOOKS, ...APPS, 'least.mjs': LEAST_LOADER }, 'packages');
  const uncached = appWith({ ...APPS, 'package.json': { 'cjs-named': { cache: false } } }, 'packages');
  const withUs = (app) => [...OWN_LOADER, app];
  const plain = ['its default import, no loader', ['one-default.mjs']];
  const hooked = (flags) => ['default imports, idle hooks', [...flags, 'default.mjs']];
  const rows = [
    ['one named import from dayjs', withUs('one-named.mjs'), plain, '1.30x'],
    ['the same, and a call of it', withUs('one-called.mjs'), plain, ''],
    ['the same by a loader with its answer built in', ['--import', './least.mjs', 'one-named.mjs'], plain, ''],
    // A user might preload one of these instead. tsx refuses the named import, so it gets the default one.
    ['the default import under tsx', ['--import', 'tsx', 'one-default.mjs'], plain, ''],
    ['the default import under jiti', ['--import', 'jiti/register', 'one-default.mjs'], plain, ''],
    ['one name from `import()` of dayjs', withUs('one-dynamic.mjs'), plain, ''],
    ['named imports from five packages', withUs('named.mjs'), ['default imports, no loader', ['default.mjs']], ''],
    ['the same', withUs('named.mjs'), hooked(SYNC), '1.05x'],
    ['the same on Node 20', withUs('named.mjs'), hooked(ASYNC), '1.10x', warm, node20],
    ['`import()` of five packages, no cache', withUs('dynamic.mjs'), ['no loader', ['dynamic.mjs']], '1.25x', uncached],
  ];
  for (const [what, ours, [beside, theirs], goal, cwd = warm, node = node26] of rows) {
    const [result, detail] = compare(node, cwd, ours, theirs, rounds);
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
  const [result, detail] = compare(node26, app, withUs('0.js'), [...SYNC, '0.js'], rounds);
  yield ['2,000 ES modules', 'idle hooks', result, '1.03x', detail];
}
