// Bundles the parts and the entry points that layout.mjs lists.
import { join, posix } from 'node:path';
import { build } from 'esbuild';
import { ENTRIES, PARTS, partOf, TEXTS } from './layout.mjs';

const quote = JSON.stringify;

/** The source file, from the project's root, or the package that an import names. */
function targetOf(specifier, importer) {
  return specifier.startsWith('.') ? posix.join(posix.dirname(importer), specifier).replace(/\.js$/, '.ts') : specifier;
}

export class Bundler {
  /** The text of each file of dist/. */
  files = new Map();
  /** Each file that went into a bundle. */
  inputs = new Set();
  /** For each part, the modules that something outside it imports. */
  #imported = new Map(Object.keys(PARTS).map((part) => [part, new Set()]));
  /** The lexer's modules that the library's entry points import. */
  #libraryNeeds = new Set();
  #root;
  #define;

  constructor(root, define = {}) {
    this.#root = root;
    this.#define = define;
  }

  /** Names stay, for stack traces; and lines are short, as Node prints the line of an uncaught error. */
  async bundle(options) {
    const { outputFiles, metafile } = await build({
      absWorkingDir: this.#root,
      bundle: true,
      write: false,
      metafile: true,
      platform: 'node',
      target: 'node20.19',
      minifyWhitespace: true,
      minifySyntax: true,
      lineLimit: 120,
      legalComments: 'none',
      define: this.#define,
      ...options,
    });
    for (const input of Object.keys(metafile.inputs)) this.inputs.add(input);
    return { text: outputFiles[0].text, names: Object.values(metafile.outputs)[0].exports };
  }

  /** Leaves what belongs to another part than `own` to `require('part:module')`. */
  #otherParts(own) {
    const resolve = ({ path, importer }) => {
      const from = posix.relative(this.#root.replaceAll('\\', '/'), importer.replaceAll('\\', '/'));
      const target = targetOf(path, importer === '<stdin>' ? '.' : from);
      const part = importer === '' ? undefined : partOf(target);
      if (part === undefined || part === own) return undefined;
      this.#imported.get(part).add(target);
      return { path: `${part}:${target}`, external: true, sideEffects: false };
    };
    return { name: 'other-parts', setup: (bundler) => bundler.onResolve({ filter: /./ }, resolve) };
  }

  #stdin(contents) {
    return { contents, resolveDir: this.#root };
  }

  #bundlePart(part, format) {
    const modules = [...this.#imported.get(part)].sort();
    const lines = modules.map(
      (file) => `export * as ${quote(`${part}:${file}`)} from ${quote(file.endsWith('.ts') ? `./${file}` : file)};`,
    );
    const banner = { js: '"use strict";' };
    return this.bundle({ stdin: this.#stdin(lines.join('\n')), format, banner, plugins: [this.#otherParts(part)] });
  }

  async addParts() {
    const count = () => [...this.#imported.values()].reduce((sum, { size }) => sum + size, 0);
    // Bundling a part shows what it needs of the others.
    for (let before = -1; before < count(); ) {
      before = count();
      const bundling = Object.keys(PARTS).map(async (part) =>
        this.files.set(`parts/${part}.cjs`, (await this.#bundlePart(part, 'cjs')).text),
      );
      await Promise.all(bundling);
    }
    const lexer = await this.bundle({
      stdin: this.#stdin(
        [...this.#libraryNeeds].map((file) => `export * as ${quote(`lexer:${file}`)} from './${file}';`).join('\n'),
      ),
      format: 'esm',
    });
    this.files.set('parts/lexer.mjs', lexer.text);
  }

  async addEntries() {
    const loader = await this.bundle({ entryPoints: ['src/platform/parts.ts'], format: 'iife', globalName: 'loading' });
    for (const [name, entry] of Object.entries(ENTRIES)) {
      const { file, formats, forwards, hasLexer, isInline } = entry;
      const { names } = await this.bundle({ entryPoints: [file], format: 'esm', bundle: false });
      // An entry point that lies in a part is only a way into it.
      const isInPart = partOf(file) !== undefined && !isInline;
      const source = isInPart
        ? { stdin: this.#stdin(`export { ${names} } from './${file}'`) }
        : { entryPoints: [join(this.#root, file)] };
      const { text } = await this.bundle({ ...source, format: 'cjs', plugins: [this.#otherParts()] });
      if (hasLexer)
        for (const each of this.#imported.get('lexer')) if (text.includes(each)) this.#libraryNeeds.add(each);
      for (const format of formats)
        this.files.set(`${name}.${format}`, entrySource(format, entry, loader.text, text, names));
      if (forwards) this.files.set(`${name}.${forwards}`, forwardingSource(forwards, name, names));
    }
  }
}

/** For each of `TEXTS`, a string that holds one expression, whose value has the exports of the file. */
export async function textsAsDefines(root) {
  const bundler = new Bundler(root);
  const defines = {};
  for (const [constant, file] of Object.entries(TEXTS)) {
    const { names } = await bundler.bundle({ entryPoints: [file], format: 'esm', bundle: false });
    const stdin = { contents: `import { ${names} } from './${file}'; EXPORTED = { ${names} };`, resolveDir: root };
    const { text } = await bundler.bundle({ stdin, format: 'esm', target: 'es2022', minify: true });
    defines[constant] = quote(`(function(){var EXPORTED;${text.trim()}return EXPORTED})()`);
  }
  return defines;
}

function exportsSource(from, names) {
  const named = names.filter((name) => name !== 'default');
  const exported = named.length > 0 ? `export const { ${named.join(', ')} } = ${from};\n` : '';
  return names.includes('default') ? `${exported}export default ${from}.default;\n` : exported;
}

/** Tells the tools that read CommonJS without running it that the default is a member. */
function hintSource(names) {
  return names.includes('default') ? '0 && (exports.__esModule = true, exports.default = 0);\n' : '';
}

/** An entry point: the loader of parts, and then its own code, to which that gives `require`. */
function entrySource(format, { hasLexer, isCommand }, loader, code, names) {
  const isModule = format === 'mjs';
  const parts = `loading.partsIn(${isModule ? 'import.meta.dirname' : '__dirname'})`;
  const lines = [isCommand && '#!/usr/bin/env node', !isModule && '"use strict";', loader.trim()];
  if (hasLexer) {
    lines.push(
      isModule ? 'import * as lexer from "./parts/lexer.mjs";' : 'const lexer = require("./parts/lexer.cjs");',
      `const requirePart = (id) => lexer[id] ?? new Proxy({}, { get: (_, name) => ${parts}.require(id)[name] });`,
    );
  } else {
    lines.push(
      `const requirePart = ${parts}.require;`,
      isModule && `${parts}.resolveAsImport ??= import.meta.resolve;`,
    );
  }
  lines.push(isModule && 'const module = { exports: {} };', `((require) => {\n${code}})(requirePart);`);
  return `${lines.filter(Boolean).join('\n')}\n${isModule ? exportsSource('module.exports', names) : hintSource(names)}`;
}

function forwardingSource(format, name, names) {
  if (format === 'cjs') return `module.exports = require("./${name}.mjs");\n`;
  const load = `process.getBuiltinModule("node:module").createRequire(import.meta.url)`;
  return `const loaded = ${load}("./${name}.cjs");\n${exportsSource('loaded', names)}`;
}
