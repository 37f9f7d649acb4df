// The short cuts that keep a start cheap give the answers of the long way.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { compileFunction } from 'node:vm';
import {
  abridge,
  addPatternNames,
  importedVariables,
  isPlainlyCommonJS,
  knownStatements,
  leadingImports,
  parseJavaScript,
  parseUsesOfImports,
  ScopeAnalysis,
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

const isModuleStatement = ({ type }) => /^(Im|Ex)port/.test(type);

it('the lexer takes no ES module for a script, and no script for an ES module', () => {
  const lexesAsScript = (text) => abridge(text, []) === undefined;
  const modules = ['a;export{}', 'do;while(0)import"x"', 'f(()=>import /**/ .meta)', '`${import.meta.url}`'];
  const scripts = ['/* export {} */', '`\nimport "x"`', 'a.export\nb', 'import("x")', '({ import: 1, export() {} })'];
  assert.deepEqual([...modules, ...scripts].filter(lexesAsScript), scripts);
  let found = 0;
  for (const text of realFiles.map((path) => readFileSync(path, 'utf8'))) {
    if (text.length > 100_000 || !/\b(?:import|export)\b/.test(text)) continue;
    const isScript = !!parseJavaScript(text, 'commonjs');
    const isModule = !isScript && parseJavaScript(text, 'module')?.body.some(isModuleStatement);
    if (isScript || isModule) assert.equal(lexesAsScript(text), isScript, text.slice(0, 300));
    if (isModule) found++;
  }
  assert.ok(found > 300, `only ${found} modules`);
});

const FILLER = `'${'filler '.repeat(10)}'`;
const USES_IN_BRACKETS = [
  `import { a } from 'x'; const o = { b: { c: ${FILLER} }, d: { a, e: ${FILLER} } };`,
  `function f() { ${FILLER}; return \`\${$a$}\`; } import $a$ from 'x';`,
  `import a from 'x'; const f = () => { ${FILLER}; \\u0061(); };`,
  `import { π, é } from 'x'; class A { m() { ${FILLER}; return\u00a0π; } n() { ${FILLER}; é; } }`,
  `import a from 'x'; function f() { ${FILLER}; { var a; } return () => { ${FILLER}; return a; }; }`,
  `export const o = { b: ${FILLER}, c: await 1 }, p = { b: ${FILLER}, c: import.meta, d: import('x') };`,
  `export function f() { ${FILLER}; return typeof require; }`,
  `import _, { __ } from 'x'; f(${FILLER}); function g(b = ${FILLER}) { return _ + __; }`,
  `import { /* ${FILLER} */ 'a b' as a, from as as } from 'x'; f(${FILLER}, [...a]); g(${FILLER}, b.a); h(${FILLER}, as)`,
  `import a from 'x'; let b = 1 /* ${FILLER}\n*/ a(); b // ${FILLER}\u2028a(); a/* ${FILLER} */(1)`,
  `import a from 'x'; for (let i = ${FILLER}; ; ) a; async () => { for await (const b of ${FILLER}) a; };`,
  `import a from 'x'; f(\`a \${${FILLER}} \${a}\`, \`a ${FILLER}\`, /a${FILLER}/g, a\`${FILLER}\`);`,
  `import a from 'x'; function f({ b = ${FILLER}, a }) { return a; } try {} catch ({ a, c = ${FILLER} }) { a; }`,
  `const aVeryLongNameOfAnExport = 1; export /**/ { aVeryLongNameOfAnExport }; export { anotherVeryLongName } from 'x';`,
  `export default function (a = ${FILLER}) { ${FILLER}; }`,
  `export const { aVeryLongNameOfAnExport, anotherVeryLongName } = f(${FILLER});`,
  `import a from 'x'; f(\`'\${\`"\${g(${FILLER})}\${{ b: /'/, a }}\`}\`, /"/); g(${FILLER} /* ' */, a); h('\\'', ${FILLER}, a)`,
  `import ${'a'.repeat(33)} from 'x'; f(${FILLER}, a); g(${FILLER}, ${'a'.repeat(33)}); h(${FILLER}, a\\u{61}${'a'.repeat(31)})`,
];
const PARSED_WHOLE = [
  `export const { a: { aVeryLongNameOfAnExport, anotherVeryLongName }, b = { c: ${FILLER} } } = {};`,
  `export const a = 1, [{ aVeryLongNameOfAnExport }] = [];`,
  `export const a = 1, { aVeryLongNameOfAnExport } = {};`,
  `import { \\u03c0 } from 'x'; function f() { ${FILLER}; return π; }`,
  `import a from 'x'; const o = { get b(/* ${FILLER} */) { return a; } };`,
];

/** Returns all that the converter takes from a tree, with the positions of the source. */
function findingsIn({ program, toSource = (position) => position }) {
  const place = (node) => node && [node.type, toSource(node.start), toSource(node.end)];
  const code = program.body.filter(({ type }) => type !== 'ImportDeclaration');
  const found = new ScopeAnalysis(program);
  const references = [
    found.globalReferences('require'),
    ...importedVariables(program).map((name) => found.topLevelReferences(name)),
  ];
  return {
    statements: program.body.flatMap((node) => [node, node.declaration, ...(node.specifiers ?? [])].map(place)),
    exported: code.map(({ declaration }) => declaration?.declarations?.flatMap(({ id }) => addPatternNames(id, []))),
    references: references.flat().map(({ node, key, parent }) => [place(node), node.name, key, parent.node.type]),
    places: [...[...found.importMetas, ...found.importCalls].map(({ node }) => node), found.topLevelAwait].map(place),
  };
}

const findingsInBoth = (text) => {
  const whole = parseJavaScript(text, 'module');
  if (!whole?.body.some(isModuleStatement)) return undefined;
  const abridged = parseUsesOfImports(text, ['import', 'await', 'require']);
  assert.deepEqual(findingsIn(abridged), findingsIn({ program: whole }), text.slice(0, 300));
  return abridged;
};

it('an abridged module has every import, export and use that the whole one has', () => {
  const comment = `\n/* ${'p'.repeat(1000)} */`;
  for (const text of USES_IN_BRACKETS) assert.ok(findingsInBoth(text + comment).text.length < 1000, text);
  for (const text of PARSED_WHOLE) assert.equal(findingsInBoth(text + comment).text, text + comment);
});

it('real modules lose most of their text to abridging, and none of their uses of imports', () => {
  const lengths = { whole: 0, abridged: 0 };
  for (const text of realFiles.map((path) => readFileSync(path, 'utf8'))) {
    const abridged = text.length < 400_000 && /^(?:im|ex)port /m.test(text) && findingsInBoth(text);
    if (!abridged) continue;
    lengths.whole += text.length;
    lengths.abridged += abridged.text.length;
  }
  assert.ok(lengths.whole > 1_000_000 && lengths.abridged < lengths.whole / 2, JSON.stringify(lengths));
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
