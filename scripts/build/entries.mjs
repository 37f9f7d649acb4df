// Writes what stands around the code of an entry point: the chunk loader before it, and its exports after it.
// In each function, `loader` is an expression for the exports of src/platform/chunks/chunk-loader.ts.
import { ENTRIES } from './layout.mjs';

const quote = JSON.stringify;

/** In a bundle of the other format, each of these is undefined. The chunk loader then says what to do. */
const OWN_DIRECTORY = { mjs: 'import.meta.dirname', cjs: 'typeof __dirname === "string" ? __dirname : undefined' };

/**
 * A tool that traces an app's files, such as @vercel/nft, cannot follow the paths that we compute. It does copy what
 * such an expression names, so each entry point lists the build in a function that is never called.
 */
function tracingHint() {
  const entries = Object.entries(ENTRIES).filter(([, { isCommand }]) => !isCommand);
  const files = entries.flatMap(([name, { formats }]) => formats.map((format) => `${name}.${format}`));
  const paths = ['parts', ...files].map((file) => `__dirname + ${quote(`/${file}`)}`);
  return `function filesToDeploy() {\n  return [\n    ${paths.join(',\n    ')}\n  ];\n}`;
}

function exportStatements(from, names) {
  const named = names.filter((name) => name !== 'default');
  const exported = named.length > 0 ? `export const { ${named.join(', ')} } = ${from};\n` : '';
  return names.includes('default') ? `${exported}export default ${from}.default;\n` : exported;
}

/** Tells the tools that read CommonJS without running it which names it has, and that the default is a member. */
function lexerHint(names) {
  const all = names.includes('default') ? ['__esModule', ...names] : names;
  return all.length > 0 ? `0 && (${all.map((name) => `exports.${name} = 0`).join(', ')});\n` : '';
}

/** The lexer works on any Node and in any bundle, so here the other chunks are looked for only when one is used. */
function requireWithLexer(format, loader) {
  return [
    format === 'mjs' ? 'import lexer from "./parts/lexer.mjs";' : 'const lexer = require("./parts/lexer.cjs");',
    `const findChunks = () => ${loader}.chunksIn(${OWN_DIRECTORY[format]});`,
    'let chunks;',
    'const lazily = (id) => new Proxy({}, { get: (_, name) => (chunks ??= findChunks()).require(id)[name] });',
    'const requireChunk = (id) => lexer[id] ?? lazily(id);',
  ];
}

function requireWithoutLexer(format, loader) {
  return [
    `const CHUNKS = ${loader}.chunksIn(${OWN_DIRECTORY[format]});`,
    'const requireChunk = CHUNKS.require;',
    format === 'mjs' && 'if (!CHUNKS.importMetaResolve) CHUNKS.importMetaResolve = import.meta.resolve;',
  ];
}

/** `code` is CommonJS, which is given the `require` of the chunk loader. `names` are its exports. */
export function entrySource(format, { hasLexer, isCommand, isPreload, isInline, isDefault }, loader, code, names) {
  const isModule = format === 'mjs';
  const head = [isCommand && '#!/usr/bin/env node', !isModule && '"use strict";'];
  const run = [isModule && 'const module = { exports: {} };', `((require) => {\n${code}})(requireChunk);`];
  const body = isPreload
    ? [
        `const loader = ${loader};`,
        'const oldNode = loader.oldNodeError();',
        'if (oldNode) console.error("cjs-named: The loader is off. " + oldNode.message);',
        'else {',
        ...requireWithoutLexer(format, 'loader'),
        ...run,
        '}',
      ]
    : [...(hasLexer ? requireWithLexer : requireWithoutLexer)(format, loader), ...run];
  // cjs-named/lexer needs no file but the one that it imports.
  const hint = !(hasLexer && isInline) && tracingHint();
  const exported = isModule ? exportStatements('module.exports', names) : lexerHint(names);
  const whole =
    isDefault &&
    'module.exports = Object.defineProperty(module.exports.default, "default", { value: module.exports.default });';
  return [...head, ...body, whole, hint, exported].filter(Boolean).join('\n');
}

/** Writes an .mjs that only passes on the .cjs beside it. */
export function forwardingSource(name, loader, names) {
  return [
    `const { directory } = ${loader}.chunksIn(${OWN_DIRECTORY.mjs});`,
    `const loaded = process.getBuiltinModule("node:module").createRequire(directory + "/")("./${name}.cjs");`,
    tracingHint(),
    exportStatements('loaded', names),
  ].join('\n');
}
