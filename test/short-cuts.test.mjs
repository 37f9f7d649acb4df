// The short cuts that keep a start cheap give the answers of the long way.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { compileFunction } from 'node:vm';
import {
  importedVariables,
  isPlainlyCommonJS,
  knownStatements,
  leadingImports,
  parseJavaScript,
  parseUsesOfImports,
  plainImportCalls,
  References,
  scanLeniently,
  scanModule,
} from '../dist/internals.mjs';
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

it('the import() calls that are read off the tape are those that the lexer finds', () => {
  const quickly = (text) => leadingImports(text, (start) => plainImportCalls(text, start));
  let settled = 0;
  for (const text of [...IMPORTERS, ...realFiles.map((path) => readFileSync(path, 'utf8'))]) {
    const requests = text.includes('import(') ? quickly(text) : undefined;
    if (!requests) continue;
    assert.deepEqual(requests, scanModule(text).requests, text.slice(0, 300));
    settled++;
  }
  assert.deepEqual(
    quickly(IMPORTERS[9]).map(({ specifier }) => specifier),
    ['x', 'yA', 'z'],
  );
  assert.ok(settled > 20, `only ${settled} texts`);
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

const FILLER = `'${'filler '.repeat(10)}'`;
const USES_IN_BRACES = [
  `import { a } from 'x'; const o = { b: { c: ${FILLER} }, d: { a, e: ${FILLER} } };`,
  `function f() { ${FILLER}; return \`\${$a$}\`; } import $a$ from 'x';`,
  `import a from 'x'; const f = () => { ${FILLER}; \\u0061(); };`,
  `import { \\u03c0 } from 'x'; class A { m() { ${FILLER}; return\u00a0π; } }`,
  `import a from 'x'; function f() { ${FILLER}; { var a; } return () => { ${FILLER}; return a; }; }`,
  `export const o = { b: ${FILLER}, c: await 1 }, p = { b: ${FILLER}, c: import.meta, d: import('x') };`,
  `export function f() { ${FILLER}; return typeof require; }`,
  `export const { a: { aVeryLongNameOfAnExport, anotherVeryLongName }, b = { c: ${FILLER} } } = {};`,
];

/** Returns all that the converter takes from a tree. */
function findingsIn(program) {
  const code = program.body.filter(({ type }) => type !== 'ImportDeclaration');
  const found = new References(code, ['require', ...importedVariables(program)]);
  return {
    statements: program.body.map(({ type, start, end }) => [type, start, end]),
    exported: code.map(({ declaration }) => declaration?.declarations?.map(({ id }) => id.properties?.[0].value)),
    references: found.references,
    places: [...found.importMetas, ...found.importCalls.map(({ call }) => call), found.topLevelAwait].map(
      (node) => node?.start,
    ),
  };
}

it('a tree without the bodies and objects that use no import has every use that the whole tree has', () => {
  const written = USES_IN_BRACES.map((text) => `${text}\nconst padding = { a: '${'p'.repeat(20_000)}' };`);
  const large = realFiles
    .map((path) => readFileSync(path, 'utf8'))
    .filter(({ length }) => length > 20_000 && length < 400_000);
  let shortened = 0;
  for (const text of [...written, ...large]) {
    const whole = parseJavaScript(text, 'module');
    assert.ok(whole || !written.includes(text), text.slice(0, 100));
    if (!whole) continue;
    const outline = parseUsesOfImports(text, ['import', 'await', 'require']);
    assert.deepEqual(findingsIn(outline), findingsIn(whole), text.slice(0, 300));
    const size = (tree) => JSON.stringify(tree, (_, value) => (typeof value === 'bigint' ? 0 : value)).length;
    if (size(outline) < size(whole)) shortened++;
  }
  assert.ok(shortened > written.length + 20, `${shortened} trees were shortened`);
});

const FALSE_STATEMENTS = [
  `const a = \`\nimport { b } from "x";\n\`;\nimport { c } from "x";`,
  `// export * from "x"\nexport*from"x";f();import{a as b}from"y";export{b}`,
  `import a from "x"; f('import b from "y"'); import c from "y" with { type: "json" };`,
  `f(); import a from "x" /* c */ with { type: "json" }`,
  `f(); import /* c */ defer * as a from "x"`,
  `f(); import a from "x"; import /* c */ ("y"); import.meta.url`,
  `f(); import source a from "x"`,
];

it("the statements that are found by a bundler's list of specifiers are all that the lexer finds", () => {
  let settled = 0;
  for (const text of [...IMPORTERS, ...FALSE_STATEMENTS, ...realFiles.map((path) => readFileSync(path, 'utf8'))]) {
    const { requests } = scanLeniently(text);
    const specifiers = requests.filter(({ isDynamic }) => !isDynamic).map(({ specifier }) => specifier);
    const known = knownStatements(text, specifiers);
    if (known) assert.deepEqual(known, requests, text.slice(0, 300));
    if (known?.length > 0) settled++;
  }
  assert.ok(settled > 300, `${settled} sources were settled`);
  assert.equal(knownStatements(`f(); import a from "x"`, ['x', 'x']), undefined);
});
