// The short cuts that keep a start cheap give the answers of the long way.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { compileFunction } from 'node:vm';
import { isPlainlyCommonJS, leadingImports, scanModule } from '../dist/internals.mjs';
import { hostFolder, installedIn, onEachNode, outputOf, project, write } from './support/projects.mjs';

const realFiles = ['packages', 'reports'].flatMap((host) =>
  readdirSync(join(hostFolder(host), 'node_modules'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && /\.m?js$/.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((_, index) => index % 4 === 0),
);

const IMPORTERS = [
  `#!/usr/bin/env node\n// import a from 'no'\nimport/**/a,{b as from,"c d" as \\u{65}}from/**/'x\\x41';import*as ns from"y"\nimport 'z'`,
  `\ufeffimport from from 'x'; import { from as as } from 'y'; export const a = import.meta.url`,
  `import a from 'x' with { type: 'json' }`,
  `import defer * as a from 'x'`,
  `import a from 'x'; export { b } from /* c */ 'y'`,
  `import a from 'x'; export * from\n'y'`,
  `import a from 'x'; f(); import b from 'y'`,
  `import a from 'x'; import ('y')`,
  `import('x')`,
];

it('the imports that are read off the top of a text are all that the lexer finds', () => {
  let settled = 0;
  for (const text of [...IMPORTERS, ...realFiles.map((path) => readFileSync(path, 'utf8'))]) {
    const requests = leadingImports(text);
    if (!requests?.length) continue;
    assert.deepEqual(requests, scanModule(text).requests, text.slice(0, 300));
    settled++;
  }
  assert.deepEqual([leadingImports(IMPORTERS[0]).length, leadingImports(IMPORTERS[1]).length], [3, 2]);
  assert.ok(settled > 300, `only ${settled} texts`);
});

it('no file is taken for CommonJS at a glance that has to be an ES module', () => {
  const modules = [
    '/* a */export {}',
    'a;import"x"',
    'do;while(0)export{}',
    'f(import /**/ .meta)',
    '\u00a0export{}',
    'await 1',
    'let module',
  ];
  const folder = project(Object.fromEntries(modules.map((text, index) => [`${index}.js`, text])));
  const plain = [...modules.map((_, index) => join(folder, `${index}.js`)), ...realFiles].filter(isPlainlyCommonJS);
  for (const path of plain) {
    try {
      compileFunction(readFileSync(path, 'utf8').replace(/^#!/, '//'), ['exports', 'require', 'module']);
    } catch (error) {
      // Some packages ship Flow or JSX, which Node refuses in either format.
      assert.doesNotMatch(error.message, /import|export|await|already been declared/, path);
    }
  }
  assert.ok(plain.length > 1000, `only ${plain.length} files`);
});

onEachNode('what is kept for a later start', (node) => {
  const app = (options) =>
    installedIn(
      project({
        'package.json': { 'cjs-named': options },
        'node_modules/hidden/index.js': 'const api = { a: 1 }; module.exports = api',
        'main.mjs': `import { a } from 'hidden'; console.log(a)`,
      }),
    );
  const start = async (cwd) =>
    assert.equal(await outputOf(node, ['--import', 'cjs-named/register', 'main.mjs'], { cwd }), '1');
  const cacheIn = (cwd) => join(cwd, 'node_modules/.cache/cjs-named');
  const bytecodeIn = (cwd) => readdirSync(cacheIn(cwd)).filter((name) => name.endsWith('.code'));

  it('has bytecode from the second start on, none of a lexer, and makes it anew where it is damaged', async () => {
    const cwd = app({});
    await start(cwd);
    assert.deepEqual(bytecodeIn(cwd), []);
    await start(cwd);
    const saved = bytecodeIn(cwd).map((name) => name.split('-v')[0]);
    assert.deepEqual([saved.includes('linker'), saved.filter((name) => name.includes('lexer'))], [true, []]);

    const path = join(
      cacheIn(cwd),
      bytecodeIn(cwd).find((name) => name.startsWith('linker')),
    );
    const damaged = readFileSync(path).fill(7, 2000, 9000);
    writeFileSync(path, damaged);
    await start(cwd);
    assert.ok(!readFileSync(path).equals(damaged));
  });

  it('holds no copy of an importer', async () => {
    const cwd = write(app({}), {
      'main.mjs': `const secret = 'a-private-word'; const { a } = await import('hidden'); console.log(a)`,
    });
    for (let count = 0; count < 3; count++) await start(cwd);
    const stored = readdirSync(cacheIn(cwd)).map((name) => readFileSync(join(cacheIn(cwd), name), 'latin1'));
    assert.ok(stored.length > 0);
    assert.ok(!stored.some((contents) => contents.includes('a-private-word')));
  });

  it('is written past the spies that the program has put on fs and Math.random', async () => {
    const cwd = write(app({}), {
      'main.mjs': `import fs from 'node:fs';
        const calls = [];
        const writers = 'mkdirSync writeFileSync writeSync renameSync rmSync unlinkSync readdirSync'.split(' ');
        for (const [holder, name] of [[Math, 'random'], ...writers.map((name) => [fs, name])]) {
          const real = holder[name];
          holder[name] = (...args) => (calls.push(name), real(...args));
        }
        await import('./user.mjs');
        const seen = calls.join();
        console.log(seen || 1);`,
      'user.mjs': `import * as all from 'hidden'; all.a`,
    });
    await start(cwd);
    await start(cwd);
    assert.ok(bytecodeIn(cwd).length > 0);
  });

  it('is nothing where the cache is off', async () => {
    const cwd = app({ cache: false });
    await start(cwd);
    await start(cwd);
    assert.deepEqual(readdirSync(join(cwd, 'node_modules')).sort(), ['cjs-named', 'hidden']);
  });
});
