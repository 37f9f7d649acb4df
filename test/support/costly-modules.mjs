// Modules that Node loads at once, and that would take an analyser without limits for ever, or all of its memory.

const many = (count, item) => Array.from({ length: count }, (_, index) => item(index));
const words = (count) => JSON.stringify(many(count, (index) => `w${index}`));
const exporting = (code) => `const api = { ready: true };\n${code}\nmodule.exports = api;`;
/** The code is analysed, but does not run. */
const unrun = (code) => ({ 'index.js': exporting(`if (process.env.NOT_SET) { ${code} }`) });

export const COSTLY_MODULES = {
  'a word list in JSON': () => ({
    'index.js': exporting(`api.words = new Set(require('./words.json'))`),
    'words.json': words(600_000),
  }),
  'a word list in the code': () => ({ 'index.js': exporting(`api.words = ${words(600_000)}`) }),
  'a word list that is the exports object': () => ({
    'index.js': `module.exports = require('./words.json'); module.exports.ready = true`,
    'words.json': words(600_000),
  }),
  'a table of small objects': () => ({ 'index.js': exporting(`api.rows = [${many(200_000, () => '{a:[1]}')}]`) }),
  'a pattern that backtracks': () => unrun(`'${'a'.repeat(40)}!'.match('^(a+)+$')`),
  'many slow patterns': () => unrun(`for (;;) for (let i = 0; i < 1e9; i++) /a*a*b/.test('${'a'.repeat(40)}')`),
  'a chain of mixins': () => ({
    'index.js': exporting(`let Base = class {};
      for (let layer = 0; layer < 300; layer++) {
        class Quiet extends Base {} class Traced extends Base {}
        Base = process.env['TRACE' + layer] ? Traced : Quiet;
      }
      api.version = Base.version; for (const key in new Base()) api[key] = 1`),
  }),
  'a list that doubles': () =>
    unrun(`let list = [1]; for (let i = 0; i < 99; i++) list = [...list, ...list].concat(list)`),
  'a list that grows while it is walked': () => unrun(`const list = [0]; for (const item of list) list.push({ item })`),
  'a list of holes': () => unrun(`for (const size of [9e4, 4e9]) Array(size).fill(0).map(() => [...Array(size)])`),
  'long strings as keys': () =>
    unrun(`let text = 'x'; for (let i = 0; i < 16; i++) text += text;
      const keys = {}, letters = [...text]; for (const a of letters) for (const b of letters) keys[text + (keys.n = keys.n + 1 || 1)] = 1`),
  'a replacement that multiplies': () =>
    unrun(
      `let text = '${'x'.repeat(100)}'; for (let i = 0; i < 1e9; i++) api.text = text.replace(/x/g, "$'$'$'").split('').join(text)`,
    ),
  'closures without end': () =>
    unrun(`const kept = [], rows = [...Array(9000)];
      ${many(40, (index) => `for (const a of rows) for (const b of rows) { const c = ${index}; kept.push(() => a + b + c) }`).join('\n')}`),
  'nested unknown loops': () =>
    unrun(`let held; ${many(30, () => 'while (Date.now()) {').join('')} held = { held }; ${'}'.repeat(30)}`),
  'a function that calls itself twice': () => unrun(`(function again(n) { again(n + 1); again(n + 2) })(0)`),
  'many files that each take long': () => ({
    'index.js': `module.exports = { ready: true, ${many(60, (index) => `...require('./${index}')`)} }`,
    ...Object.fromEntries(
      many(60, (index) => [
        `${index}.js`,
        unrun(`const rows = [...Array(9000)]; for (const a of rows) for (const b of rows) api.n = a`)['index.js'],
      ]),
    ),
  }),
};
