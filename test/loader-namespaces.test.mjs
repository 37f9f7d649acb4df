// `import * as` and `import()` never failed in plain Node, so what we add to a namespace must do no harm.
import { it } from 'node:test';
import { loaderOn } from './support/loader.mjs';
import { onEachNode } from './support/projects.mjs';

const CLOCK = {
  'clock.cjs': `const api = Object.assign(() => 'called', { utc: () => 'utc', zone: 1 }); module.exports = api;`,
};
const LAZY = {
  'lazy.cjs': `const api = () => 'called';
    Object.defineProperty(api, 'heavy', { enumerable: true, get() { console.log('loaded'); return 'heavy'; } });
    module.exports = api;`,
  'literal.cjs': `const count = 1; module.exports = { size: count + 1, get heavy() { console.log('loaded'); return 'heavy'; } };`,
};

onEachNode('a namespace', (node) => {
  const loader = loaderOn(node);

  for (const [title, code] of [
    ['tests a member in an if', `let clock = ns; if (!clock.utc) clock = clock.default; console.log(clock());`],
    [
      'tests first and assigns later',
      `let clock = ns.default; if (typeof ns.utc === 'function') clock = ns; console.log(clock());`,
    ],
    ['counts its keys', `const keys = Object.keys(ns); console.log((keys.length > 2 ? ns : ns.default)());`],
    ['filters its keys', `console.log((Object.keys(ns).some((key) => key === 'utc') ? ns : ns.default)());`],
    ['falls back on a member of the default', `console.log(ns.zone ? 'namespace' : ns.default.zone);`],
    ['has a default in a pattern', `const { default: whole, zone = whole.zone + 1 } = ns; console.log(zone);`],
    ['has a helper', `function pick(m) { if ('utc' in m) return m; return m.default; } console.log(pick(ns)());`],
    [
      'tests a computed key',
      `const pick = (m, key) => (typeof m[key] === 'function' ? m : m.default); console.log(pick(ns, 'utc')());`,
    ],
    [
      'compares its choice with the default',
      `const clock = ns.utc ? ns : ns.default; console.log(clock(), clock === ns.default);`,
    ],
    [
      'falls back on require()',
      `let clock = ns; if (!ns.utc) clock = process.getBuiltinModule('module').createRequire(import.meta.url)('./clock.cjs'); console.log(clock());`,
    ],
  ]) {
    it(`stays Node's for an importer that ${title}`, async () => {
      for (const importing of [`import * as ns from './clock.cjs';`, `const ns = await import('./clock.cjs');`])
        await loader.runsTheSame({ ...CLOCK, 'main.mjs': `${importing} ${code}` });
    });
  }

  it('runs no getter for an importer that takes the default, even if it exports what it gets', () =>
    loader.runsTheSame({
      ...LAZY,
      'main.mjs': `const unwrap = (loaded) => loaded.default ?? loaded; export const lazy = unwrap(await import('./lazy.cjs')); console.log(lazy());`,
    }));

  it('has no key without its value where a package can read that', () =>
    loader.prints(
      {
        ...LAZY,
        'barrel.mjs': `export * from './lazy.cjs';`,
        'node_modules/kit/index.mjs': `import * as a from '../../lazy.cjs'; import * as b from '../../barrel.mjs'; import * as c from '../../literal.cjs';
          export default [a, b, c, await import('../../lazy.cjs')].map((ns) => ({ heavy: 'kept', ...ns }));`,
        'main.mjs': `import merged from 'kit/index.mjs'; console.log(merged.map(({ heavy }) => heavy).join(), merged[2].size);`,
      },
      'kept,kept,kept,kept 2',
    ));

  it('lists "module.exports" only where Node does', () =>
    loader.runsTheSame({
      'job.cjs': `module.exports = () => 'ran';`,
      'main.mjs': `import * as ns from './job.cjs'; globalThis.kept = ns;
        console.log(Object.values(ns).length, Object.entries(await import('./job.cjs')).length);`,
    }));

  it('has that key for an importer that asks for it', () =>
    loader.prints(
      {
        ...CLOCK,
        'tests.mjs': `console.log('module.exports' in await import('./clock.cjs'));`,
        'main.mjs': `import './tests.mjs'; import * as ns from './clock.cjs'; console.log(ns['module.exports'](), (await import('./clock.cjs'))['module.exports']());`,
      },
      'true\ncalled called',
    ));

  it('is known to isCJSModule without that key, in whichever file that is called', () =>
    loader.prints(
      {
        ...CLOCK,
        'plain.cjs': `exports.a = 1;`,
        'wrapper.mjs': `export { default } from './clock.cjs';`,
        'judge.mjs': `import { isCJSModule } from 'cjs-named'; export default (...all) => all.map(isCJSModule).join();`,
        'main.mjs': `import judge from './judge.mjs'; import * as clock from './clock.cjs'; import * as wrapper from './wrapper.mjs';
          console.log(judge(clock, await import('./plain.cjs'), wrapper));`,
      },
      'true,true,false',
      { host: 'packages' },
    ));
});
