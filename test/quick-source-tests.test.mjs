// The short cuts that keep a start cheap give the answers of the long way.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { compileFunction } from 'node:vm';
import { isPlainlyCommonJS, leadingImports, scanLeniently, scanModule } from '../dist/internals.mjs';
import { hostFolder, project } from './support/projects.mjs';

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
  `import a from 'x'; /* import('no') */ f("import('no')", \`\${import( 'y\\x41' )}\`, a.import('no'), [import("z")])`,
  `import('x'); class A { import(a) {} }`,
  `import('x'); import('y', { with: {} }); import('z' + a); import.defer('d')`,
  `import('x')\n{}`,
  `import a from 'x'\nwith/**/{ 'b': '}' }; import 'y' assert { type: 'json' }; import 'z'\nassert\n{}`,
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

it('a statement ends after its attributes, in either syntax and also among JSX', () => {
  const text = IMPORTERS.at(-1).replaceAll('; ', ';\n');
  for (const { requests } of [scanModule(text), scanLeniently(`${text}\nf(<a>it's</a>)`)])
    assert.deepEqual(
      requests.map(({ specifierEnd, end, hasAttributes }) => [text.slice(specifierEnd, end), hasAttributes]),
      [
        [`\nwith/**/{ 'b': '}' }`, true],
        [` assert { type: 'json' }`, true],
        ['', false],
      ],
    );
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
