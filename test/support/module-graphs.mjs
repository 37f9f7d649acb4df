// Makes up programs of ES and CommonJS modules that log all that they do. The programs ask only for what plain Node
// gives them, so their log has to be the same under the loader.

import { randomFrom } from './random.mjs';

const NAMES = ['ash', 'birch', 'cedar', 'elm', 'fir', 'oak'];
const quote = JSON.stringify;

/** Ways to define a name. Node's lexer finds only the first. */
const DEFINITIONS = [
  (name, value) => `exports.${name} = ${value};`,
  (name, value) => `api.${name} = ${value};`,
  (name, value) => `api[atob(${quote(btoa(name))}) + Date.now().toString().slice(99)] = ${value};`,
  (name, value) =>
    `const ${name} = ${value}; Object.defineProperty(api, '${name}', { enumerable: true, get: () => ${name} });`,
  (name, value) =>
    `Object.defineProperty(api, '${name}', { enumerable: true, get() { log('getter', ${value}); return ${value}; } });`,
  (name, value) =>
    `Object.defineProperty(api, '${name}', { get() { log('hidden getter', ${value}); return ${value}; } });`,
];

function makeScript(random, file) {
  const module = { file, isScript: true, linked: [], all: [], throws: random.chance(0.06) };
  const lines = [`log('run', '${file}');`, 'const api = exports;'];
  for (const name of random.some(NAMES, 0.5)) {
    const way = random.chance(0.3) ? 0 : random.below(DEFINITIONS.length);
    lines.push(DEFINITIONS[way](name, quote(`${file}:${name}`)));
    module.all.push(name);
    if (way === 0) module.linked.push(name);
  }
  if (module.throws) lines.push(`throw new Error('${file} throws');`);
  return Object.assign(module, { source: lines.join('\n') });
}

/** The modules that give a name: by the standard's rules, where CommonJS has the names that `namesOf` says. */
function providers(module, name, namesOf, seen = new Set()) {
  if (seen.has(module)) return [];
  seen.add(module);
  if (module.isScript) return namesOf(module).includes(name) ? [module] : [];
  if (module.own.includes(name)) return [module];
  return module.stars.flatMap((star) => providers(star, name, namesOf, seen));
}

const linkedNames = (module) => NAMES.filter((name) => providers(module, name, ({ linked }) => linked).length === 1);

/** Each gives a statement that imports, or none, and code that uses the import. `as` is a fresh identifier. */
const STATIC_USES = [
  ({ from }) => [`import ${from};`],
  ({ from, name, as }) => name && [`import { ${name} as ${as} } from ${from};`, `show(() => ${as});`],
  ({ from, name, as }) => name && [`export { ${name} as ${as} } from ${from};`],
  ({ from, name, as }) => name && [`import * as ${as} from ${from};`, `show(() => ${as}.${name});`],
  ({ from, name, as }) =>
    name && [`import * as ${as} from ${from};`, `show(() => { const { ${name} } = ${as}; return ${name}; });`],
  ({ from, as, target }) => target.isScript && [`import ${as} from ${from};`, `show(() => Object.keys(${as}));`],
  ({ from, as }) => [`import * as ${as} from ${from};`, `show(() => [${as}.absent, 'absent' in ${as}]);`],
  ({ from, as }) => [`import * as ${as} from ${from};`, `show(() => [1].map((${as}) => ({ ...${as} })).length);`],
  ({ from, name, as }) =>
    name && [`import * as ${as} from ${from};`, `show(() => Object.keys(${as}).includes('${name}'));`],
  ({ from, as }) => [`import * as ${as} from ${from};`, `later(async () => ${as} === (await import(${from})));`],
  ({ from, as, target, isInstalled }) =>
    isInstalled && [`import * as ${as} from ${from};`, `meet('${target.file}', ${as});`],
];
const DYNAMIC_USES = [
  ({ from }) => `later(async () => { await import(${from}); });`,
  ({ from }) => `later(async () => import.meta.resolve(${from}).split('/').pop());`,
  ({ from, name }) => name && `later(async () => (await import(${from})).${name});`,
  ({ from, name }) => name && `later(() => import(${from}).then(({ ${name} }) => ${name}).then(String));`,
  ({ from, name }) =>
    name &&
    `later(async () => { const load = () => import(${from}); const [one] = await Promise.all([load()]); return one.${name}; });`,
  ({ from }) => `later(async () => { const promise = import(${from}); return typeof (await promise).default; });`,
  ({ from }) => `later(async () => Object.keys(await import(${from})).includes('absent'));`,
  ({ from, target, isInstalled }) => isInstalled && `later(async () => meet('${target.file}', await import(${from})));`,
];

function sourceOf(module, modules, random) {
  const specifierOf = (target) => quote(`${module.isInstalled ? '../..' : '.'}/${target.file}`);
  const statements = module.stars.map((star) => `export * from ${specifierOf(star)};`);
  const body = [`log('run', '${module.file}');`];
  for (let count = random.below(5); count > 0; count--) {
    const target = random.pick(modules);
    const use = {
      ...module,
      target,
      from: specifierOf(target),
      name: random.pick(linkedNames(target)),
      as: `v${count}`,
    };
    const [statement, code] = random.chance(0.6)
      ? random.pick(STATIC_USES)(use) || []
      : ['', random.pick(DYNAMIC_USES)(use)];
    if (statement) statements.splice(random.below(statements.length + 1), 0, statement);
    if (code) body.push(code);
  }
  body.push(...module.own.map((name) => `export var ${name} = '${module.file}:${name}';`));
  if (random.chance(0.03)) body.push(`throw new Error('${module.file} throws');`);
  return [...statements, ...body].join('\n');
}

/**
 * The files of one program; the modules to import, in order; and the names that only the loader links, each with the
 * one value that it can have.
 */
export function makeProgram(seed) {
  const random = randomFrom(seed);
  const scripts = Array.from({ length: 1 + random.below(3) }, (_, index) => makeScript(random, `c${index}.cjs`));
  const esModules = Array.from({ length: 2 + random.below(5) }, (_, index) => {
    const isInstalled = random.chance(0.4);
    return { file: `${isInstalled ? 'node_modules/p/' : ''}m${index}.mjs`, isInstalled, own: random.some(NAMES, 0.15) };
  });
  const modules = [...scripts, ...esModules];
  for (const module of esModules) module.stars = [...random.some(scripts, 0.35), ...random.some(esModules, 0.2)];
  for (const module of esModules) module.source = sourceOf(module, modules, random);
  const wanted = modules.flatMap((module) =>
    NAMES.flatMap((name) => {
      const givers = providers(module, name, ({ all }) => all);
      const isNew = givers.length === 1 && !givers[0].throws && !linkedNames(module).includes(name);
      return isNew && random.chance(0.4) ? [{ file: module.file, name, value: `${givers[0].file}:${name}` }] : [];
    }),
  );
  const files = Object.fromEntries(modules.map(({ file, source }) => [file, source]));
  for (const [index, { file, name }] of wanted.entries())
    files[`wants${index}.mjs`] = `import { ${name} } from './${file}'; export default ${name};`;
  return { files, entries: [...random.some(esModules, 0.5), random.pick(esModules)].map(({ file }) => file), wanted };
}

/** Runs the programs that programs.json lists, and prints each one's log and the values of its `wanted` names. */
export const DRIVER = `
  import { readFileSync } from 'node:fs';
  let lines, tasks, met;
  const describe = (error) => error.name + (error instanceof SyntaxError ? '' : ': ' + error.message);
  globalThis.log = (...words) => void lines.push(JSON.stringify(words));
  globalThis.show = (read) => { try { log('value', read()); } catch (error) { log('threw', error.name); } };
  globalThis.later = (task) => void tasks.push(task);
  globalThis.meet = (file, namespace) => { log('same', file, namespace === (met[file] ??= namespace)); };
  process.on('unhandledRejection', (error) => log('unhandled', describe(error)));
  const turn = () => new Promise(setImmediate);
  const results = [];
  for (const { folder, entries, wanted } of JSON.parse(readFileSync('programs.json', 'utf8'))) {
    [lines, tasks, met] = [[], [], {}];
    for (const entry of entries) {
      tasks.push(async () => { await import('./' + folder + '/' + entry); });
      for (let task; (task = tasks.shift()); await turn())
        await task().then((value) => log('result', value), (error) => log('rejected', describe(error)));
    }
    const result = { log: [...lines], values: [] };
    for (let index = 0; process.argv[2] && index < wanted.length; index++)
      result.values.push(await import('./' + folder + '/wants' + index + '.mjs').then((m) => m.default, String));
    await turn();
    results.push(result);
  }
  console.log(JSON.stringify(results));`;
