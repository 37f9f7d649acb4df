// check, fix and annotate on plain JavaScript.
import assert from 'node:assert/strict';
import { chmodSync, cpSync, linkSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { cli, json, read } from './support/command.mjs';
import { COMPUTED } from './support/loader.mjs';
import { hostFolder, outputOf, project, run, write } from './support/projects.mjs';
import { randomFrom } from './support/random.mjs';

const node = (cwd, file) => outputOf(process.execPath, ['--no-warnings', file], { cwd });

const LIBRARY = {
  'package.json': { type: 'module' },
  'node_modules/my-lib/package.json': { name: 'my-lib' },
  'node_modules/my-lib/index.js': `exports.seen = 0; Object.assign(exports, { a: 1, b: 2, delete: 3, 'c d': 4, Pool: class {} });`,
  'node_modules/my-lib/sub/index.js': `module.exports = { e: [5][0], f: 6 };`,
  'node_modules/my-lib/call.js': 'module.exports = () => 8;',
  'data.json': { size: 7 },
};

describe('check', { concurrency: 2 }, () => {
  const files = {
    ...LIBRARY,
    'inner.js': 'export default 1; export const size = 1;',
    'same.js': `export { size } from './inner.js';`,
    'other.cjs': 'exports.size = 2;',
    'barrel.js': `export * from './inner.js'; export * from './same.js';`,
    'both.js': `export * from './inner.js'; export * from './other.cjs';`,
    'look.css': '',
  };
  for (const [statement, kind] of [
    [`import { size } from './barrel.js'`],
    [`import data from './data.json' with { type: 'json' }`],
    [`import { size } from './data.json' with { type: 'json' }`, 'absent'],
    [`import value from './barrel.js'`, 'absent'],
    [`export { nothing } from './inner.js'`, 'absent'],
    [`import { absent } from 'node:fs'`, 'absent'],
    [`import { size } from './both.js'`, 'ambiguous'],
    [`import 'my-lib/sub'`, 'incomplete'],
    [`import './inner'`, 'incomplete'],
    [`import './data.json'`, 'attribute'],
    [`import './look.css'`, 'asset'],
    [`import './absent.js'`, 'missing'],
  ]) {
    it(`agrees with Node on ${statement}`, async () => {
      const cwd = project({ ...files, 'main.js': statement });
      const { status } = await run(process.execPath, ['main.js'], { cwd });
      assert.deepEqual(
        [status, (await json(cwd, 'check', 'main.js')).problems.map((problem) => problem.kind)],
        kind ? [1, [kind]] : [0, []],
      );
    });
  }

  it('agrees with Node on generated graphs of stars and re-exports, cycles among them', async () => {
    const random = randomFrom(1);
    const graphs = Array.from({ length: 400 }, (_, graph) => {
      const modules = [0, 1, 2, 3, 4].map((own) => {
        const stars = random.some(['0.js', '1.js', '2.js', '3.js', '4.js', 'c.cjs'], 0.22);
        const from = own < 4 ? `${own + 1 + random.below(4 - own)}.js` : 'c.cjs';
        const x = random.pick(['', '', '', 'export const x = 1;', `export { x } from './${from}';`]);
        return [`${graph}/${own}.js`, x + stars.map((file) => `export * from './${file}';`).join('')];
      });
      const commonJS = random.pick(['exports.x = 1', 'exports.y = 1']);
      return [...modules, [`${graph}/c.cjs`, commonJS], [`${graph}/main.js`, `import { x } from './0.js'`]];
    });
    const cwd = project({
      ...Object.fromEntries(graphs.flat()),
      'package.json': { type: 'module' },
      'try.js': `const refused = [];
        for (let graph = 0; graph < ${graphs.length}; graph++) await import(\`./\${graph}/main.js\`).catch(() => refused.push(graph));
        console.log(JSON.stringify(refused))`,
    });
    const refused = JSON.parse(await node(cwd, 'try.js'));
    const { problems } = await json(cwd, 'check', ...graphs.map((_, graph) => `${graph}/main.js`));
    const reported = new Set(problems.map(({ file }) => Number(basename(dirname(file)))));
    assert.deepEqual(reported, new Set(refused));
    assert.deepEqual(new Set(problems.map(({ kind }) => kind)), new Set(['absent', 'ambiguous', 'commonjs']));
    assert.ok(refused.length < 300);
  });

  it("takes the current package, follows TypeScript's .js, and skips its types", async () => {
    const cwd = project({
      ...LIBRARY,
      'package.json': {
        type: 'module',
        exports: { '.': { types: './absent.d.ts', default: './main.ts' }, './more/*': './more/*.js' },
      },
      'main.ts': `export { sum } from './sum.js'; import type { No } from './types';`,
      'sum.ts': `import { a, type Kind, Unused } from 'my-lib'; export const sum: Kind = a;`,
      'more/b.js': `import { b } from 'my-lib';`,
      'unlisted.js': `import { b } from 'my-lib';`,
    });
    const { problems } = await json(cwd, 'check');
    assert.deepEqual(problems.map(({ file, name }) => `${file.slice(cwd.length + 1)} ${name}`).sort(), [
      `${join('more', 'b.js')} b`,
      'sum.ts a',
    ]);
  });

  it('names the near name of a real package, and finds a real double default', async () => {
    const cwd = project(
      {
        'typo.mjs': `import { debunce } from 'lodash';`,
        'double.mjs': `import traverse from '@babel/traverse'; import lodash from 'lodash'; traverse(lodash());`,
        'aware.mjs': `import traverse from '@babel/traverse'; traverse.default();`,
      },
      'reports',
    );
    assert.match((await cli(cwd, 'check', 'typo.mjs')).stdout, /Did you mean 'debounce'/);
    const { status, stdout } = await cli(cwd, 'check', 'double.mjs', 'aware.mjs');
    assert.deepEqual(
      [status, stdout.match(/^.* fails: .*/gm)],
      [1, ['double.mjs:1 fails: a double default in "@babel/traverse"']],
    );
  });
});

describe('fix', { concurrency: 2 }, () => {
  for (const [before, after] of [
    [
      `import { a } from 'my-lib'; // stays\n\nuse(a);\n`,
      `import myLib from 'my-lib'; // stays\nconst { a } = myLib;\n\nuse(a);\n`,
    ],
    [
      `import lib, { a as one } from "my-lib"\nuse(one)\n`,
      `import lib from "my-lib"\nconst { a: one } = lib\nuse(one)\n`,
    ],
    [
      `import { a, seen } from 'my-lib'\n;[a].map(use)`,
      `import myLib, { seen } from 'my-lib'\nconst { a } = myLib\n;[a].map(use)`,
    ],
    [
      `import {\n  a, // first\n  seen,\n} from 'my-lib';\nconst myLib = use(a);`,
      `import myLib2, {\n  // first\n  seen,\n} from 'my-lib';\nconst { a } = myLib2;\nconst myLib = use(a);`,
    ],
    [
      `\ufeffimport { 'c d' as c } from 'my-lib';\r\nuse(c);\r\n`,
      `\ufeffimport myLib from 'my-lib';\r\nconst { 'c d': c } = myLib;\r\nuse(c);\r\n`,
    ],
    [
      `#!/usr/bin/env node\nuse(a);\nimport { a } from 'my-lib';\n`,
      `#!/usr/bin/env node\nconst { a } = myLib;\nuse(a);\nimport myLib from 'my-lib';\n`,
    ],
    [
      `import{a as x}from"my-lib";use(x);\n//# sourceMappingURL=a.map`,
      `import myLib from"my-lib"; const { a: x } = myLib;use(x);\n//# sourceMappingURL=a.map`,
    ],
    [
      `export { a, b as two } from 'my-lib';\nuse(1);`,
      `import myLib from 'my-lib';\nexport const { a, b: two } = myLib;\nuse(1);`,
    ],
    [
      `export { seen, delete, a } from 'my-lib';\nconst a = use(1);`,
      `export { seen } from 'my-lib';\nimport myLib from 'my-lib';\nconst { delete: _delete, a: a2 } = myLib;\nexport { _delete as delete, a2 as a };\nconst a = use(1);`,
    ],
    [
      `import {\n  a,\n  seen,\n  b\n} from 'my-lib';\nuse(a + b);`,
      `import myLib, {\n  seen\n} from 'my-lib';\nconst { a, b } = myLib;\nuse(a + b);`,
    ],
    [
      `import { a, seen, b } from 'my-lib' /* why */\n/** Stays. */\nfunction f() { return a + b }\nuse(f())`,
      `import myLib, { seen } from 'my-lib' /* why */\nconst { a, b } = myLib\n/** Stays. */\nfunction f() { return a + b }\nuse(f())`,
    ],
    [`import * as lib from 'my-lib';\nuse(lib.a);`, `import lib from 'my-lib';\nuse(lib.a);`],
    [`import*as f from'my-lib/call.js';use(f())`, `import f from'my-lib/call.js';use(f())`],
    [`use((await import('my-lib/sub')).default.f)`, `use((await import('my-lib/sub/index.js')).default.f)`],
    [
      `import data from './data.json' assert { type: 'json' };\nuse(data.size);`,
      `import data from './data.json' with { type: 'json' };\nuse(data.size);`,
    ],
    [`import { f } from 'my-lib/sub';\nuse(f);`, `import sub from 'my-lib/sub/index.js';\nconst { f } = sub;\nuse(f);`],
    [
      `import { size } from './data';\nuse(size);`,
      `import data from './data.json' with { type: 'json' };\nconst { size } = data;\nuse(size);`,
    ],
  ]) {
    it(`fixes ${JSON.stringify(before)}`, async () => {
      const cwd = project({
        ...LIBRARY,
        'main.js': before,
        'run.js': `globalThis.use = (value) => console.log(typeof value); await import('./main.js');`,
      });
      assert.equal((await cli(cwd, 'fix', 'main.js')).status, 0);
      assert.equal(read(cwd, 'main.js'), after);
      assert.equal(await node(cwd, 'run.js'), 'number');
      assert.deepEqual(await json(cwd, 'fix', 'main.js'), { changed: [], left: [], errors: [] });
    });
  }

  it('fixes a folder on real packages, through a barrel, and keeps odd bytes and the mode', async () => {
    const main = `// caf\xe9\nimport { chunk } from './src/barrel.mjs'; import get from 'lodash/get'; console.log(get(chunk([1]), '0.0'));`;
    const cwd = project(
      { 'src/barrel.mjs': `export * from 'lodash';\n`, 'main.mjs': Buffer.from(main, 'latin1') },
      'packages',
    );
    chmodSync(join(cwd, 'main.mjs'), 0o755);
    const { stdout } = await cli(cwd, 'fix', '--dry-run', '.');
    assert.match(stdout, /^--- src\/barrel\.mjs[\s\S]*^\+export const \{ chunk \} = lodash;$/m);
    assert.equal(read(cwd, 'main.mjs', 'latin1'), main);
    await cli(cwd, 'fix', '.');
    assert.deepEqual(
      [await node(cwd, 'main.mjs'), read(cwd, 'main.mjs', 'latin1')],
      ['1', main.replace('/get', '/get.js')],
    );
    if (process.platform !== 'win32') assert.equal(statSync(join(cwd, 'main.mjs')).mode & 0o777, 0o755);
  });

  it('lists what it cannot fix safely, and leaves those files as they were', async () => {
    const left = {
      'typo.js': `import { delet } from 'my-lib';`,
      'cycle.js': `import './cycle.js'; export { a } from 'my-lib';`,
      'typed.ts': `import { Pool } from 'my-lib'; export { Pool };`,
      'node_modules/inner/index.mjs': `import { a } from 'my-lib';`,
      'broken.js': `import { a } from 'my-lib'; (`,
      'wide.js': Buffer.from(`\ufeffimport { a } from 'my-lib';`, 'utf16le'),
      'locked.js': `import { a } from 'my-lib';`,
    };
    const cwd = project({ ...LIBRARY, ...left, 'main.js': `import 'inner/index.mjs';` });
    chmodSync(join(cwd, 'locked.js'), 0o444);
    const { status, stdout } = await cli(cwd, 'fix', '.');
    assert.equal(status, 1);
    for (const line of [
      /typo\.js:1 left.*\n.*'delete'/,
      /cycle\.js:1 left.*\n.*cycle/,
      /typed\.ts:1 left.*\n.*type/,
      /index\.mjs:1 left.*\n.*dependency/,
      /broken\.js left as it was: Cannot parse .*line 1/,
      /wide\.js left as it was: .*UTF-16/,
      /locked\.js left as it was: .*read-only/,
    ])
      assert.match(stdout, line);
    for (const [file, text] of Object.entries(left)) assert.deepEqual(read(cwd, file, null), Buffer.from(text));
  });
});

describe('annotate', { concurrency: 2 }, () => {
  it("lets plain Node link a real package, and leaves pnpm's hard link as it was", async () => {
    const cwd = project({ 'main.mjs': `import { kebabCase } from 'lodash'; console.log(kebabCase('a b'));` });
    for (const file of ['package.json', 'lodash.js'])
      cpSync(join(hostFolder('packages'), 'node_modules/lodash', file), join(cwd, 'node_modules/lodash', file));
    linkSync(join(cwd, 'node_modules/lodash/lodash.js'), join(cwd, 'store.js'));
    assert.equal((await cli(cwd, 'annotate', 'lodash')).status, 0);
    assert.deepEqual([await node(cwd, 'main.mjs'), read(cwd, 'store.js').includes('cjs-named')], ['a-b', false]);
  });

  it('keeps re-exports, line ends and the map comment, runs no getter, and replaces a stale hint', async () => {
    const source = (names) =>
      `const api = Object.assign(exports, { ${names} });\r\n__exportStar(require('./more.js'), api);\r\nfunction __exportStar(from, to) { Object.assign(to, from); }\r\n` +
      `Object.defineProperty(api, 'old', { enumerable: true, get: () => console.log('deprecated') }) // no line end\r\n//# sourceMappingURL=index.js.map`;
    const cwd = project({
      'index.js': source(`'é"\\n': 1, gone: 2`),
      'more.js': 'exports.extra = 3;',
      'main.mjs': `import * as ns from './index.js'; console.log(JSON.stringify(Object.keys(ns).filter((key) => !/default|module/.test(key))));`,
    });
    const statusOf = async (...flags) => (await cli(cwd, 'annotate', ...flags, 'index.js')).status;
    assert.deepEqual([await statusOf('--check'), await statusOf(), await statusOf('--check')], [1, 0, 0]);
    assert.equal(await node(cwd, 'main.mjs'), JSON.stringify(['extra', 'gone', 'é"\n']));
    write(cwd, { 'index.js': read(cwd, 'index.js').replace('gone: 2', 'fresh: 2') });
    assert.deepEqual([await statusOf('--check'), await statusOf(), await statusOf('--check')], [1, 0, 0]);
    assert.match(await node(cwd, 'main.mjs'), /"extra","fresh","é/);
    assert.match(read(cwd, 'index.js'), /\);\r\n\/\/# sourceMappingURL=index\.js\.map$/);
    assert.doesNotMatch(read(cwd, 'index.js'), /[^\r]\n/);
  });

  it('takes run-time names with --evaluate, and gives one line for each file that it leaves', async () => {
    const cwd = project({ 'a.cjs': COMPUTED, 'b.mjs': 'export {}', 'c.cjs': '(' });
    const { files, errors } = await json(cwd, 'annotate', '--evaluate', 'a.cjs', 'b.mjs', 'c.cjs', 'absent');
    assert.deepEqual(
      [files[0].names, errors.map(({ file }) => file)],
      [
        ['a', 'b'],
        ['b.mjs', 'c.cjs', 'absent'],
      ],
    );
  });
});
