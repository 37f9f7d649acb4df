// Seeded packages of several files, in which any state that the code builds up may decide a name.
//
// A form is a piece of code with holes. Each capital word between « and » is filled from the list of that name.

import { randomFrom } from './random.mjs';

const FORMS = {
  /** An object that may be, or end up in, the exports object. */
  OBJECT: ['api', 'api', 'api', 'module.exports', 'exports', 'other', 'core.shared', 'box.held'],
  NAME: ['a', 'b', 'c', 'd'],
  COIN: ['process.env.HEADS', '!process.env.HEADS', 'process.env.TAILS', "'HEADS' in process.env", 'outside.yes()'],
  TEST: [
    '«COIN»',
    '«COIN»',
    "'«NAME»' in «OBJECT»",
    '«OBJECT».«NAME»',
    '«OBJECT».«NAME» === «KEY»',
    'list.length > 1',
    "list.includes('«NAME»')",
    'list.some((item) => (count++, item === «KEY»))',
    'list.every((item) => (word = item) !== «KEY»)',
    'set.has(«KEY»)',
    'count % 2',
    'pattern.test(word)',
    "'nowhere' in globalThis",
    'Object.keys(process.env).length > 0',
    'box.held === api',
    'other instanceof Base',
    "Object.prototype.propertyIsEnumerable.call(«OBJECT», '«NAME»')",
    "Reflect.set(«OBJECT», '«NAME»', «KEY»)",
    'delete «OBJECT».«NAME»',
  ],
  KEY: [
    "'«NAME»'",
    "'«NAME»'",
    "'«NAME»'",
    'word',
    'word',
    "'n' + count",
    "'l' + list.length",
    "list.join('')",
    'list[0]',
    'list[1]',
    'list.at(-1)',
    'list.pop()',
    'list.shift()',
    '«LIST»[0]',
    "«LIST».join('_')",
    "'v' + «OBJECT».«NAME»",
    'typeof «OBJECT».«NAME»',
    'map.get(«KEY»)',
    '(«TEST» ? «KEY» : «KEY»)',
    "'t' + !!(«TEST»)",
    'list.reduce((all, item) => all + item, «KEY»)',
    'list.find((item) => item !== «KEY»)',
    "'ab'.replace(/./g, (letter) => { «STATEMENT»; return letter + count })",
    "'i' + pattern.lastIndex",
    '((first) => { first = «KEY»; return first })(«KEY»)',
    '(function (first) { first = «KEY»; return arguments[0] })(«KEY»)',
    '((...rest) => rest.length + rest[1])(...«LIST»)',
    '(() => { try { return «KEY» } finally { «STATEMENT» } })()',
    '`${{ toString() { «STATEMENT»; return "s" } }}`',
    'box.held?.«NAME»',
    'box.missing?.[«KEY»]',
    'steps.next().value',
    'outside.same(«KEY»)',
  ],
  LIST: [
    'list',
    'list',
    '[«KEY», «KEY»]',
    '[...«LIST», «KEY»]',
    '[...Array(2)]',
    '[...set]',
    '[...map.keys()]',
    '[...map.values()]',
    'Object.keys(«OBJECT»)',
    'Object.values(other).map(String)',
    'Object.getOwnPropertyNames(«OBJECT»)',
    '«LIST».slice(1)',
    '«LIST».concat(«LIST», «KEY»)',
    '«LIST».filter((item) => «TEST»)',
    '«LIST».map((item, index) => item + index)',
    '«LIST».flatMap((item) => [item, «KEY»])',
    '«LIST».sort()',
    '«LIST».sort((one, two) => (one < two ? 1 : -1))',
    '«LIST».reverse()',
    '«LIST».splice(0, 1, «KEY»)',
    'Array.from(«LIST», (item) => item + count++)',
    'Array.from({ length: 2 }, (_, index) => index)',
    "word.split('')",
    '(«TEST» ? «LIST» : «LIST»)',
  ],
  ACTION: [
    '«OBJECT»[«KEY»] = «KEY»',
    '«OBJECT»[«KEY»] = «KEY»',
    '«OBJECT»[«KEY»] = «KEY»',
    '«OBJECT».«NAME» = «KEY»',
    '«OBJECT».«NAME» = «KEY»',
    'other[«KEY»] = «KEY»',
    'word = String(«KEY»)',
    'word += «KEY»',
    'count++',
    'list.push(«KEY»)',
    'list.unshift(«KEY»)',
    'list[count] = «KEY»',
    'list.length = 1',
    'list = «LIST»',
    '[word = "w", ...list] = «LIST».map(String)',
    'set.add(«KEY»)',
    'set.delete(«KEY»)',
    'map.set(«KEY», «KEY»)',
    'box.held = «OBJECT»',
    'module.exports = «OBJECT»',
    'api = { ...«OBJECT» }',
    'delete «OBJECT»[«KEY»]',
    'Object.assign(«OBJECT», «OBJECT»)',
    'Object.freeze(other)',
    'Object.setPrototypeOf(other, Base.prototype)',
    'Object.defineProperty(«OBJECT», «KEY», { value: «KEY», enumerable: !!(«TEST»), configurable: true })',
    'Object.defineProperties(«OBJECT», Object.getOwnPropertyDescriptors(other))',
    "Object.defineProperty(other, '«NAME»', { configurable: true, enumerable: true, get() { «PLAIN»; return 'g' } })",
    "Object.defineProperty(other, '«NAME»', { configurable: true, set(value) { api[value] = 1 } })",
    'core.register(«KEY»)',
    'core.fill(«OBJECT», «KEY»)',
    'outside.fill(«OBJECT»)',
    'outside.fill(«OBJECT», word)',
    'outside.keep(«OBJECT»)',
    'outside.keep(() => { «PLAIN» })',
    'outside.keep({ run() { «PLAIN» } })',
    'outside.keep(new (class { run() { «PLAIN» } })())',
    'outside.useKept()',
    'outside.useKept()',
    "require('./plugin')",
    "require('./' + (outside.yes() ? 'plugin' : 'core'))",
    "require(outside.same('./plugin'))",
    "box.loaded = require('./relay')",
    "require('outside-plugin')",
    'new Proxy(«OBJECT», { set(target, key) { target[key + "p"] = 1; return true } }).«NAME» = 1',
    "require('vm').runInNewContext('target.fromVM = 1', { target: «OBJECT» })",
    "globalThis.lent = «OBJECT», (0, eval)('lent.fromEval = 1')",
    'box.missing?.call(«PLAIN»)',
    'Base.prototype.«NAME» = «KEY»',
    'steps = «LIST»[Symbol.iterator]()',
  ],
  /** An action that calls nothing which could lead back to it. */
  PLAIN: ["api.«NAME» = 'p'", 'api[word] = 1', "word = '«NAME»'", 'count++', "list[0] = '«NAME»'", 'box.held = api'],
  RISK: [
    'window.document',
    "require('./broken')",
    "JSON.parse('{')",
    'outside.fail()',
    'null.member',
    '0',
    'box.held.x.y',
  ],
  STATEMENT: [
    ...Array(14).fill('«ACTION»'),
    'if («TEST») { «STATEMENT» }',
    'if («TEST») { «STATEMENT» } else { «STATEMENT» }',
    '«STATEMENT»; «STATEMENT»',
    'try { «STATEMENT»; «RISK»; «STATEMENT» } catch { «STATEMENT» }',
    'try { try { «RISK» } finally { «STATEMENT» } } catch {}',
    'try { if («TEST») throw «OBJECT» } catch (thrown) { thrown.caught = 1 }',
    'for (const item of «LIST») { word = String(item); if (fuel-- < 0) break; «STATEMENT» }',
    'for (const item of set) { api[item] = 1; set.add("«NAME»") }',
    'for (const item of list) { api[item] = 1; if (list.length < 4) list.push("«NAME»") }',
    'for (const key in «OBJECT») { word = key; «STATEMENT» }',
    'for (let turn = 0; turn < («TEST» ? 1 : 3); turn++) { «STATEMENT» }',
    'for (let turn = 0; turn < outside.same(5); turn++) { «STATEMENT» }',
    '{ const later = []; for (let turn = 0; turn < 2; turn++) later.push(() => { api["t" + turn] = 1 }); later[0]() }',
    'leave: { try { if («TEST») break leave; «STATEMENT» } finally { «STATEMENT» } }',
    'switch («KEY») { case "a": «STATEMENT»; case "b": «STATEMENT»; break; default: «STATEMENT» }',
    '«LIST».forEach((item) => { word = String(item); «STATEMENT» })',
    'outside.each(«LIST», (item) => { word = String(item); «STATEMENT» })',
    'core.each(«LIST», (item) => { word = String(item); «STATEMENT» })',
    '{ function declared() { «STATEMENT» } outside.each([1], declared) }',
    'outside.each([1], function () { «STATEMENT» }.bind(null))',
    '(function* () { «STATEMENT»; yield })().next()',
    '[...(function* () { «STATEMENT» })()]',
    '(async () => { «PLAIN»; await new Promise(() => {}); «PLAIN» })().catch(() => {})',
    'new Promise(() => { «STATEMENT» }).catch(() => {})',
    "new (require('events'))().on('go', () => { «STATEMENT» }).emit('go')",
    'JSON.stringify({ toJSON() { «STATEMENT» } })',
    '({ get read() { «STATEMENT» } }).read',
    '(function () { this.«NAME» = «KEY» }).call(«OBJECT»)',
    'new (class extends outside.Caller { run() { «STATEMENT» } })()',
    '(class { static { «STATEMENT» } })',
  ],
  EXPORTED: [
    'module.exports = api',
    'module.exports = api',
    'api = module.exports',
    'api = module.exports = core.shared',
  ],
  PLUGIN: [
    "require('./core').shared.plugged = 1",
    "require('./core').register('registered')",
    "require('./index').returned = 1",
    'module.parent.exports.fromParent = 1',
    "require.cache[require.resolve('./index')].exports.fromCache = 1",
    'exports.alone = 1',
  ],
  /** An entry that the lexer reads in full. */
  DIRECT: [
    'exports.«NAME» = 1',
    "module.exports = require('./core')",
    "module.exports = { ...require('./core').shared }",
    "exports.more = require('./relay')",
    "require('./plugin')",
    "require('outside-plugin')",
    "exports.mark = require('./core').mark; exports.mark()",
    "require('./core').«NAME» = 1",
  ],
};

/** Past this depth, a hole is filled from the first few forms of its list, which are the simplest. */
const MAX_DEPTH = 3;
const SIMPLE_FORMS = 3;

function fill(form, random, depth = 0) {
  return form.replace(/«(\w+)»/g, (_, kind) => {
    const forms = FORMS[kind];
    const isSimple = depth > MAX_DEPTH || (depth > 1 && random.chance(0.4));
    return fill(random.pick(isSimple ? forms.slice(0, SIMPLE_FORMS) : forms), random, depth + 1);
  });
}

const HEAD = `const core = require('./core'), outside = require('outside');
class Base {}
let api = {}, other = { a: 'x' }, list = ['b', 'a'], word = 'a', count = 0, fuel = 20, steps = list.values();
const box = { held: other }, set = new Set(['a']), map = new Map([['a', 'm']]), pattern = /a/g;`;

/** The files that are the same in each package. */
export const FIXED_FILES = {
  'node_modules/made/core.js': `const shared = {};
    exports.shared = shared;
    exports.register = (name) => { shared[name] = 1 };
    exports.fill = (target, name) => { target[name] = 'f' };
    exports.each = (list, visit) => { for (let at = 0; at < list.length && at < 9; at++) visit(list[at]) };
    exports.mark = function () { this.marked = 1 };`,
  'node_modules/made/relay.js': `module.exports = { plugin: require('./plugin') }`,
  'node_modules/made/broken.js': `exports.early = 1; require('./absent.node')`,
  'node_modules/outside-plugin/index.js': `require('made').fromOutside = 1`,
  // The analyser cannot see into this one.
  'node_modules/outside/index.js': `module.exports = new Function(${JSON.stringify(`const kept = [];
    const use = (value) => typeof value === 'function' ? value() : value.run ? value.run() : value.kept = value.a = 'k';
    return {
      yes: () => true,
      same: (value) => value,
      fail() { throw new Error('as asked') },
      fill(target, name = 'filled') { target[name] = 'o' },
      each: (list, visit) => list.forEach((item) => visit(item)),
      keep: (value) => { kept.push(value) },
      useKept: () => kept.forEach(use),
      Caller: class { constructor() { this.run() } },
    }`)})()`,
};

/** The files that differ. */
export function generatePackage(seed) {
  const random = randomFrom(seed);
  const some = (form, most) => Array.from({ length: 1 + random.below(most) }, () => form).join(';\n');
  const strictness = random.chance(0.5) ? "'use strict';" : '';
  const body = `${HEAD}\n«EXPORTED»;\n${some('«STATEMENT»', 4)};\n${some('api[«KEY»] = 1', 2)}`;
  return {
    'node_modules/made/index.js': strictness + fill(random.chance(0.1) ? some('«DIRECT»', 3) : body, random),
    'node_modules/made/plugin.js': fill('«PLUGIN»', random),
  };
}
