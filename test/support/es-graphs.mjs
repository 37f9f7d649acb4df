// Generates graphs of ES modules, with cycles, that log all that they can see of each other.
import { randomFrom } from './random.mjs';

const NAMES = ['a', 'b', 'c', 'default', 'x y'];
const quote = JSON.stringify;

/** Returns the statements that export `name` from module `index`, in one of the ways that the language has. */
function localExport(random, name, index) {
  const value = quote(`${name}${index}`);
  const variable = `own${NAMES.indexOf(name)}`;
  if (name === 'default' && random.chance(0.6))
    return random.pick([
      `export default ${value};`,
      `export default function () { return ${value}; }`,
      `export default class {}`,
      `export default () => ${value};`,
    ]);
  const declaration = random.pick([
    `let ${variable} = ${value}; changes.push(() => { ${variable} += '!'; });`,
    `var ${variable} = ${value};`,
    `const { ${variable} } = { ${variable}: ${value} };`,
    `function ${variable}() { return this === undefined && ${value}; }`,
    `class ${variable} {}`,
  ]);
  return `${declaration} export { ${variable} as ${quote(name)} };`;
}

function moduleSource(random, index, namesByModule) {
  const statements = namesByModule[index].map((name) => localExport(random, name, index));
  const reads = [];
  for (const [other, names] of namesByModule.entries()) {
    if (!random.chance(other > index ? 0.6 : 0.25)) continue;
    const from = `from './m${other}.js';`;
    const name = random.pick(names);
    const kind = random.pick(['named', 'named', 'namespace', 'star', 're-export', 'bare']);
    if (kind === 'named') statements.push(`import { ${quote(name)} as i${other} } ${from}`);
    if (kind === 'named') reads.push(`i${other}`, `typeof i${other} === 'function' && i${other}()`, `({ i${other} })`);
    if (kind === 'namespace') statements.push(`import * as n${other} ${from}`);
    if (kind === 'namespace') reads.push(`Reflect.ownKeys(n${other}).filter(isName)`, `n${other}[${quote(name)}]`);
    if (kind === 'star') statements.push(`export * ${from}`);
    if (kind === 're-export') statements.push(`export { ${quote(name)} as r${other} } ${from}`);
    if (kind === 'bare') statements.push(`import './m${other}.js';`);
  }
  const readers = reads.map((read) => `() => ${read}`);
  statements.splice(random.below(statements.length + 1), 0, `observe(${index}, [${readers}]);`);
  return statements.join('\n');
}

/** Returns the files of one graph. Its entry is m0.js. */
export function esGraph(seed) {
  const random = randomFrom(seed);
  const namesByModule = Array.from({ length: 2 + random.below(5) }, () => [
    ...new Set([random.pick(NAMES), ...random.some(NAMES, 0.3)]),
  ]);
  return Object.fromEntries(
    namesByModule.map((_, index) => [`m${index}.js`, moduleSource(random, index, namesByModule)]),
  );
}

/** This is the source of a function that requires a graph's entry, and returns what each module saw, then and later. */
export const OBSERVE_GRAPH = `(load) => {
  const log = [], later = [];
  const isName = (key) => typeof key === 'string' && key !== '__esModule';
  const shown = (value) => JSON.stringify(value, (_, each) => (typeof each === 'function' ? 'function ' + each.name : each));
  const attempt = (read) => { try { return shown(read()); } catch (error) { return error.name; } };
  const observe = (index, readers) => { later.push(...readers); log.push([index, ...readers.map(attempt)]); };
  Object.assign(globalThis, { changes: [], observe, isName });
  const entry = load();
  for (const change of changes) change();
  return [log, later.map(attempt), shown({ ...entry })];
}`;

const WAITS = [
  'await 0;',
  'await 0; await 0;',
  'await { then: (resolve) => resolve() };',
  'for await (const each of [1, 2]) log(each);',
  'await new Promise((resolve) => setImmediate(resolve));',
];

/** Returns the files of a graph with cycles, top-level awaits and errors, whose modules log when they run. */
export function awaitingGraph(seed) {
  const random = randomFrom(seed);
  const indexes = Array.from({ length: 2 + random.below(6) }, (_, index) => index);
  const sourceOf = (index) => {
    const imported = indexes.filter((other) => random.chance(other > index ? 0.5 : 0.12));
    return [
      ...imported.map((other) => `import './m${other}.js';`),
      `log('start ${index}'); Promise.resolve().then(() => log('tick ${index}'));`,
      random.chance(0.45) ? random.pick(WAITS) : '',
      random.chance(0.06) ? `throw new Error('in ${index}');` : `log('end ${index}');`,
    ].join('\n');
  };
  return Object.fromEntries(indexes.map((index) => [`m${index}.js`, sourceOf(index)]));
}
