// check --as-module, the switch and fix take a project from CommonJS to ES modules, and name whatever they leave.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { cli, findings, json, read, tsconfig, WORDS } from './support/command.mjs';
import { hostFolder, nodeBinary, onNode, outputOf, project, root, run, write } from './support/projects.mjs';

const TSC = {
  5.9: join(hostFolder('migration'), 'node_modules/typescript/bin/tsc'),
  6: join(hostFolder('migration'), 'node_modules/typescript6/bin/tsc'),
  7: join(root, 'node_modules/typescript/bin/tsc'),
};
const node = (cwd, ...args) => outputOf(process.execPath, ['--no-warnings', ...args], { cwd });
const MODULE = { 'package.json': { type: 'module' }, ...WORDS };
const wrapped = (name, types) => ({
  [`node_modules/${name}/package.json`]: { name },
  [`node_modules/${name}/index.js`]: `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = class { size = 2 };`,
  ...(types && { [`node_modules/${name}/index.d.ts`]: types }),
});

const BACKEND = {
  ...WORDS,
  ...wrapped('box', 'export default class Box<T = 1> { size: number; item?: T }'),
  ...wrapped('mistyped', 'declare class Box { size: number } export = Box;'),
  'node_modules/valid/package.json': { name: 'valid' },
  'node_modules/valid/index.js': `module.exports = class { ok = true }; module.exports.default = module.exports; module.exports.__esModule = true;`,
  'node_modules/valid/index.d.ts': 'export default class Valid { ok: boolean }',
  'src/sizes.json': { small: 1 },
  'src/rules.ts': `import Valid from 'valid'; export const isOK = (valid: Valid) => valid.ok;`,
  'node_modules/store/package.json': { name: 'store' },
  'node_modules/store/index.js': `function Store() { this.sessions = ['open']; }
    Object.defineProperty(Store.prototype, 'session', { get() { return this.sessions[0]; } });
    Store.prototype.Schema = class {}; module.exports = new Store();`,
  'node_modules/store/index.d.ts': 'export const session: string; export class Schema {}',
  'node_modules/store/only-types.d.ts': 'export type Id = number;',
  'src/models/index.ts': 'export class User { name = "Ada" }',
  'src/shapes.d.ts': `import { User } from './models'; export interface Row { user: User }`,
  'src/db.ts': `export { Pool } from 'pg';
    import { Client } from 'pg'; export { Client };
    import { User } from './models'; export const nameOf = (user: User) => user.name;`,
  'src/main.ts': `import { basename } from 'node:path';
    import { Pool } from 'pg';
    import * as words from 'words';
    import Box from 'box';
    import Mistyped from 'mistyped';
    import { session, Schema } from 'store';
    import type { Id } from 'store/only-types';
    import type { Row } from './shapes';
    import * as db from './db';
    import { User } from './models';
    import Valid from 'valid';
    import { isOK } from './rules';
    import * as sizes from './sizes.json';
    const pool: Pool = new Pool(), same: db.Pool = pool, client: db.Client = new db.Client(), id: Id = 1;
    const row: Row = { user: new User() as import('./models').User }, box: Box<2> = new Box(), other: Mistyped = new Mistyped();
    const where = () => [basename(__dirname), basename(__filename)];
    function optional() { try { return require('words').seen; } catch { return 'absent'; } }
    const key = 'shout' as const;
    console.log(same instanceof db.Pool, client.constructor.name, id, db.nameOf(row.user), box.size, other.size, session,
      typeof new Schema(), ...where(), optional(), words[key]('a'), isOK(new Valid()), sizes[(() => 'small' as const)()]);`,
};

describe('a TypeScript backend', { concurrency: 2 }, () => {
  for (const [version, tsc] of Object.entries(TSC)) {
    for (const strict of version === '5.9' ? [true, false] : [true]) {
      it(`compiles with ${version}${strict ? '' : ', not strict,'} and prints the same after the switch`, async () => {
        const options = {
          strict,
          types: ['node'],
          rootDir: 'src',
          esModuleInterop: true,
          resolveJsonModule: true,
          skipLibCheck: false,
        };
        const config = (module) => tsconfig({ ...options, module }, { include: ['src'] });
        const cwd = project({ ...BACKEND, ...config('commonjs') }, 'migration');
        await node(cwd, TSC[5.9], '--noCheck');
        const expected = await node(cwd, 'dist/main.js');
        assert.equal(expected, 'true Client 1 Ada 2 2 open object dist main.js 1 A true 1');

        assert.deepEqual(await findings(cwd, 'src'), []);
        const outlook = await cli(cwd, 'check', '--as-module');
        assert.equal(outlook.status, 1);
        assert.match(outlook.stdout, /fix will cure (\d+) of \1 findings, and leave 0 to you/);
        assert.equal(read(cwd, 'src/main.ts'), BACKEND['src/main.ts']);

        write(cwd, { 'package.json': { type: 'module' }, ...config('nodenext') });
        assert.deepEqual((await json(cwd, 'fix', '.')).left, []);
        await node(cwd, tsc);
        assert.equal(await node(cwd, 'dist/main.js'), expected);
        assert.deepEqual(await findings(cwd, 'src'), []);
      });
    }
  }

  it('is told of a class that a decorator reads too early, and of no other', async () => {
    const entity = (
      name,
      other,
      type,
    ) => `import { ${other} } from './${other}.js'; const Link = (...all: any[]): any => {};
      export class ${name} { @Link other?: ${type}; } export interface ${name}Shape {}`;
    const options = { module: 'nodenext', experimentalDecorators: true, emitDecoratorMetadata: true, strict: false };
    const cwd = project({
      ...MODULE,
      ...tsconfig(options),
      'main.ts': `import './A.js';`,
      'A.ts': entity('A', 'B', 'B'),
      'B.ts': entity('B', 'A', 'A'),
    });
    assert.deepEqual(await findings(cwd, '.'), ['B.ts: cycle A', 'A.ts: cycle B?']);
    await node(cwd, TSC[5.9]);
    assert.match(
      (await run(process.execPath, ['dist/main.js'], { cwd })).stderr,
      /Cannot access 'A' before initialization/,
    );
    for (const type of ['A[]', 'Awaited<A>']) {
      write(cwd, { 'B.ts': entity('B', 'A', type) });
      assert.deepEqual(await findings(cwd, 'main.ts'), []);
      await node(cwd, TSC[5.9]);
      await node(cwd, 'dist/main.js');
    }
  });

  it('is told before the switch of code that would silently change, and of a command without an extension', async () => {
    const cwd = project({
      'package.json': { bin: 'bin/tool' },
      ...tsconfig({ module: 'commonjs' }),
      'bin/tool': `module.exports = require('../dist/main.js');`,
      'dist/main.js': 'exports.old = 1;',
      'mode.ts': 'export const mode = 1;',
      'mode.js': 'exports.mode = 1;',
      'main.ts': `process.env.MODE = 'prod';\nimport { mode } from './mode.js';\nconsole.log(mode, typeof require,\neval('require'),\nimport(\`./\${mode}\`), import(\`./\${mode}.js\`));`,
    });
    const { problems, warnings } = await json(cwd, 'check', '--as-module');
    assert.deepEqual(
      [...problems, ...warnings].map(({ kind, line }) => `${kind} ${line}`),
      ['format 1', 'switch 1', 'switch 3', 'switch 4', 'switch 5'],
    );
  });

  for (const [config, isFixed] of [
    [undefined, true],
    ['{}', false],
    ['{ resolve: { extensionAlias } }', true],
  ]) {
    it(`gets its extensions beside webpack, whose config is ${config}: ${isFixed}`, async () => {
      const cwd = project({
        'package.json': { type: 'module', devDependencies: { webpack: '*' } },
        ...tsconfig({ module: 'nodenext' }),
        ...(config && { 'webpack.config.cjs': `module.exports = ${config};` }),
        'a.ts': '',
        'main.ts': `import './a';`,
      });
      await cli(cwd, 'fix', 'main.ts');
      assert.equal(read(cwd, 'main.ts'), isFixed ? `import './a.js';` : `import './a';`);
    });
  }

  it('gets no import attribute where its TypeScript has no such default', async () => {
    const main = `import ports from './ports.json'; export default ports;`;
    const cwd = project({
      ...MODULE,
      'node_modules/typescript/package.json': { version: '6.0.3' },
      'tsconfig.json': {},
      'ports.json': {},
      'main.ts': main,
    });
    assert.match((await cli(cwd, 'fix', 'main.ts')).stdout, /newer "module"/);
    assert.equal(read(cwd, 'main.ts'), main);
  });
});

describe("fix gives an ES module CommonJS's variables", { concurrency: 2 }, () => {
  const SHOW = `(path) => path.split(/[\\\\/]/).at(-1)`;
  for (const [title, files, printed] of [
    [
      'in a file without imports',
      { 'main.js': `#!/usr/bin/env node\n'use strict'\nconsole.log((${SHOW})(__filename), require('words').seen)` },
      'main.js 1',
    ],
    [
      'beside variables that hide the usual names',
      {
        'main.js': `import path from 'path'; const fileURLToPath = 1, dirname = 2;\nconsole.log(((path) => Object.keys({ __dirname }))(), fileURLToPath, dirname);`,
      },
      `[ '__dirname' ] 1 2`,
    ],
    [
      'where an import cycle calls a function early',
      {
        'main.js': `import './other.js'; export function load() { return new (require('words').Pool)() && require.resolve('words').length > 0; }`,
        'other.js': `import { load } from './main.js'; console.log(load());`,
      },
      'true',
    ],
    ['and keeps a test for them', { 'main.js': `console.log(typeof require, require('words').seen);` }, 'undefined 1'],
  ]) {
    it(title, async () => {
      const cwd = project({ ...MODULE, ...files });
      assert.equal((await run(process.execPath, ['main.js'], { cwd })).status, 1);
      assert.equal((await cli(cwd, 'fix', 'main.js')).status, 0);
      assert.equal(await node(cwd, 'main.js'), printed);
      assert.deepEqual(await findings(cwd, 'main.js'), []);
    });
  }

  it('in a form that Jest 29 runs, after its docblock', async () => {
    const test = `/** @jest-environment node */\nit('runs', () => { expect(require('./data.json').a).toBe(__dirname.length > 0); });\n`;
    const cwd = project(
      { 'package.json': { type: 'module', jest: { transform: {} } }, 'data.json': { a: true }, 'a.test.js': test },
      'jest29',
    );
    await cli(cwd, 'fix', '.');
    assert.match(read(cwd, 'a.test.js'), /^\/\*\* @jest-environment/);
    await node(cwd, '--experimental-vm-modules', join(hostFolder('jest29'), 'node_modules/jest/bin/jest.js'));
  });

  for (const [title, files, reason] of [
    [
      'may be for a browser',
      { 'main.js': `require.config({}); require(['menu'], (menu) => menu.open());` },
      /RequireJS/,
    ],
    ['asks for the entry point', { 'main.js': 'export {}; if (require.main) console.log(1);' }, /import\.meta\.main/],
    [
      'is bundled',
      {
        'package.json': { type: 'module', devDependencies: { esbuild: '*' } },
        ...tsconfig({ module: 'esnext' }),
        'main.ts': 'export default __dirname;',
      },
      /Under esbuild/,
    ],
    [
      "has no types of Node's",
      { ...tsconfig({ module: 'nodenext' }), 'main.ts': 'declare const __dirname: string; console.log(__dirname);' },
      /@types\/node/,
    ],
  ]) {
    it(`but names the use in a file that ${title}`, async () => {
      const { changed, left } = await json(project({ ...MODULE, ...files }), 'fix', '.');
      assert.deepEqual(changed, []);
      assert.match(left[0].reason, reason);
    });
  }
});

describe('fix', { concurrency: 2 }, () => {
  it('unwraps a default for plain Node, and for a bundler that has done so already', async () => {
    const cwd = project(
      { 'package.json': {}, ...wrapped('box'), 'main.js': `import Box from 'box';\nconsole.log(new Box().size);\n` },
      'packages',
    );
    assert.equal((await cli(cwd, 'fix', 'main.js')).status, 0);
    assert.equal(
      read(cwd, 'main.js'),
      `import BoxModule from 'box';\nconst Box = BoxModule.default ?? BoxModule;\nconsole.log(new Box().size);\n`,
    );
    await node(
      cwd,
      '-e',
      `require('esbuild').buildSync({ entryPoints: ['main.js'], bundle: true, outfile: 'out.cjs' })`,
    );
    assert.deepEqual([await node(cwd, 'main.js'), await node(cwd, 'out.cjs')], ['2', '2']);
  });

  it("rewrites a bundler's output, and not its input", async () => {
    const main = `import { paint } from 'shades'; console.log(paint);`;
    const cwd = project({
      'package.json': {
        type: 'module',
        devDependencies: { webpack: '*' },
        scripts: { start: 'node ./release/main.js' },
      },
      'node_modules/shades/index.js': `exports.__esModule = true; for (const name of ['paint']) exports[name] = name;`,
      ...Object.fromEntries(['src', 'dist', 'release'].map((folder) => [`${folder}/main.js`, main])),
    });
    await cli(cwd, 'fix', '.');
    assert.deepEqual(
      [read(cwd, 'src/main.js'), await node(cwd, 'dist/main.js'), await node(cwd, 'release/main.js')],
      [main, 'paint', 'paint'],
    );
  });
});

describe('check gives no false all-clear', { concurrency: 2 }, () => {
  for (const [title, files, expected] of [
    [
      'for a second use',
      { 'main.js': `import * as words from 'words'; words.shout(__dirname); () => words.shout(__dirname);` },
      ['member shout', 'global __dirname', 'member shout?', 'global __dirname?'],
    ],
    ['for a computed key', { 'main.js': `import * as words from 'words'; words[process.argv[2]]();` }, ['namespace?']],
    [
      'for a namespace that is passed on',
      { 'main.js': `export * as all from 'words'; console.log(await import('words')); await import('words');` },
      ['namespace?', 'namespace?'],
    ],
    [
      "for a namespace's wrapped default",
      { ...wrapped('box'), 'main.js': `const { default: Box } = await import('box'); new Box();` },
      ['double-default'],
    ],
    [
      'for a wrapped default that is passed on',
      { ...wrapped('box'), 'main.js': `import Box from 'box'; console.log(Box);` },
      ['double-default?'],
    ],
    [
      'for a constant that a cycle reads too early',
      {
        'main.js': `import './a.js';`,
        'a.js': `import './b.js'; export const size = 1;`,
        'b.js': `import { size } from './a.js'; console.log(size);`,
      },
      ['b.js: cycle size?'],
    ],
    [
      'for one in a cycle that has the entry',
      {
        'main.js': `import './a.js'; export const size = 1;`,
        'a.js': `import { size } from './main.js'; console.log(size);`,
        'z.js': '',
      },
      ['a.js: cycle size?'],
    ],
    [
      'for a require() in a cycle',
      {
        'main.js': `import './a.js';`,
        'a.js': `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url); require('./main.js');`,
      },
      ['a.js: cycle ./main.js?'],
    ],
    ['for a default export of __dirname', { 'main.js': 'export default __dirname;' }, ['global __dirname']],
    [
      "for a package's types among the project's own",
      {
        ...tsconfig({ module: 'nodenext', paths: { '*': ['./types/*'] } }),
        'types/words.d.ts': '',
        'main.ts': `import 'words';`,
      },
      ['alias words.d.ts?'],
    ],
    [
      "for TypeScript's export =",
      { ...tsconfig({ module: 'nodenext' }), 'main.ts': `import 'words'; export = 1;` },
      ['global exports'],
    ],
  ]) {
    it(title, async () => assert.deepEqual(await findings(project({ ...MODULE, ...files }), '.'), expected));
  }

  it('for a linked file or folder', async () => {
    const bad = `import { shout } from 'words';`;
    const cwd = project({ ...MODULE, 'jobs/ok.js': '', 'common/a.js': bad, 'shared/b.js': bad });
    symlinkSync('../common/a.js', join(cwd, 'jobs/a.js'));
    for (const [target, name] of [
      ['../shared', 'more'],
      ['..', 'up'],
      ['nowhere', 'broken.js'],
    ])
      symlinkSync(target, join(cwd, 'jobs', name));
    assert.deepEqual(await findings(cwd, 'jobs'), ['common/a.js: commonjs shout', 'shared/b.js: commonjs shout']);
  });

  const CONFIG = '{ "compilerOptions": { "module": "nodenext" } }';
  for (const [title, files, message] of [
    [
      'in UTF-16',
      { 'tsconfig.json': Buffer.from(`\ufeff${CONFIG}`, 'utf16le') },
      /tsconfig\.json: it is saved as UTF-16/,
    ],
    ['that is cut off', { 'tsconfig.json': `\n${CONFIG.slice(0, 30)}` }, /tsconfig\.json: \w+ in line 2/],
    [
      'whose base is broken',
      { 'tsconfig.json': { extends: './base.json' }, 'base.json': CONFIG.replaceAll('"', "'") },
      /base\.json: \w+ in line 1/,
    ],
  ]) {
    it(`for a tsconfig ${title}`, async () => {
      for (const main of ['main.ts', 'main.js']) {
        const { status, stderr } = await cli(project({ ...MODULE, ...files, [main]: '' }), 'check', main);
        assert.equal(status, 1);
        assert.match(stderr, message);
      }
    });
  }

  for (const [title, manifest, types] of [
    [
      '"types"',
      { main: 'lib/index', types: 'types/all.d.ts' },
      { 'types/all.d.ts': `export * from './shout';`, 'types/shout.d.ts': 'export function shout(): void;' },
    ],
    [
      'a file beside the entry',
      { exports: './lib/index.js' },
      { 'lib/index.d.ts': 'declare const api: Api; interface Api { shout(): void } export = api;' },
    ],
  ]) {
    it(`for names that ${title} promises, until annotate has shown them`, async () => {
      const cwd = project({
        'package.json': { name: 'loud', ...manifest },
        'lib/index.js': WORDS['node_modules/words/index.js'],
        ...types,
      });
      assert.match((await json(cwd, 'check')).warnings[0].fix, /promise "shout", .*annotate/);
      await cli(cwd, 'annotate', 'lib/index.js');
      assert.deepEqual(await findings(cwd), []);
    });
  }

  it('for a source that would fill the heap', async () => {
    const cwd = project({
      ...MODULE,
      'main.js': 'export const a = [];\n'.concat('a.push({ b: a[0] + 1 });\n'.repeat(150_000)),
    });
    const { status, stderr } = await run(
      process.execPath,
      ['--max-old-space-size=256', join(root, 'dist/cli.mjs'), 'check'],
      { cwd },
    );
    assert.equal(status, 1);
    assert.match(stderr, /main\.js is too large to parse in this heap/);
  });
});

for (const [version, expected] of [
  ['22', /needs Node 24\.14/],
  ['24', /shout from "words"/],
]) {
  onNode(version, 'check', () => {
    it('goes by what the Node makes of #/', async () => {
      const imports = { '#/*': './none/*', '#/lib/*': { require: './none/*', import: './src/*' } };
      const cwd = project({
        ...MODULE,
        'package.json': { type: 'module', imports },
        'main.js': `import '#/lib/a.js';`,
        'src/a.js': `import { shout } from 'words';`,
      });
      const { status, stdout } = await run(nodeBinary(version), [join(root, 'dist/cli.mjs'), 'check', 'main.js'], {
        cwd,
      });
      assert.equal(status, 1);
      assert.match(stdout, expected);
    });
  });
}

describe('nothing is stale or lost', { concurrency: 2 }, () => {
  for (const [title, code, change, env] of [
    [
      'a folder',
      `for (const file of require('fs').readdirSync(__dirname + '/rules')) exports[file] = 1;`,
      { 'rules/b': '' },
    ],
    ['a file', `exports[require('fs').readFileSync(__dirname + '/rules/a', 'utf8') || 'a'] = 1;`, { 'rules/a': 'b' }],
    ['the environment', `exports[process.env.RULE ?? 'a'] = 1;`, {}, { RULE: 'b' }],
  ]) {
    it(`in a stub of names that come from ${title}`, async () => {
      const cwd = project({ 'node_modules/.keep': '', 'rules/a': '', 'index.js': code });
      const stub = (env) => outputOf(process.execPath, [join(root, 'dist/cli.mjs'), 'stub', 'index.js'], { cwd, env });
      assert.doesNotMatch(await stub(), / as b,/);
      write(cwd, change);
      assert.match(await stub(env), / as b,/);
    });
  }

  for (const [title, line, code, message] of [
    ['a statement', 'exports.mine = 0;', '', /line 4 of its hint is not ours/],
    ['a comment', '// keep this', '', /line 4 of its hint is not ours/],
    [
      'a name that may be right',
      'exports.late === 0;',
      `exports[process.env.LATE] = 1;`,
      /its hint has late, .*--evaluate/,
    ],
  ]) {
    it(`in a hint with ${title}`, async () => {
      const cwd = project({ 'index.js': `Object.assign(exports, { a: 1 }); ${code}\n` });
      await cli(cwd, 'annotate', 'index.js');
      write(cwd, { 'index.js': read(cwd, 'index.js').replace('  exports.a', `  ${line}\n$&`) });
      const stale = read(cwd, 'index.js').replace('a: 1', 'a: 1, b: 2');
      const { status, stdout } = await cli(write(cwd, { 'index.js': stale }), 'annotate', 'index.js');
      assert.deepEqual([status, read(cwd, 'index.js')], [1, stale]);
      assert.match(stdout, message);
    });
  }
});
