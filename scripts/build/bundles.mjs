// Bundles the parts and the entry points that layout.mjs lists.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { build } from 'esbuild';
import { entrySource, forwardingSource } from './entries.mjs';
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
  /** For each source file, the promise of the names that it exports. */
  #names = new Map();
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
      // Users bundle the lexer, so it takes a copy of the little that it needs from elsewhere.
      if (part === undefined || part === own || own === 'lexer') return undefined;
      this.#imported.get(part).add(target);
      return { path: `${part}:${target}`, external: true, sideEffects: false };
    };
    return { name: 'other-parts', setup: (bundler) => bundler.onResolve({ filter: /./ }, resolve) };
  }

  #stdin(contents) {
    return { contents, resolveDir: this.#root };
  }

  #namesOf(file) {
    const listing = async () => (await this.bundle({ entryPoints: [file], format: 'esm', bundle: false })).names;
    if (!this.#names.has(file)) this.#names.set(file, listing());
    return this.#names.get(file);
  }

  /**
   * An import of a module, and an expression for its exports. That is a plain object where no export can change: a
   * namespace's getters take time to define at every start.
   */
  async #exportsOf(file, variable) {
    const isOurs = file.endsWith('.ts');
    const line = `import * as ${variable} from ${quote(isOurs ? `./${file}` : file)};`;
    if (!isOurs || readFileSync(join(this.#root, file), 'utf8').includes('\nexport let ')) return [line, variable];
    return [line, `{ ${(await this.#namesOf(file)).map((name) => `${name}: ${variable}.${name}`)} }`];
  }

  /** Bundles some modules of a part. What it exports holds the exports of each, by its id. */
  async #bundlePart(part, modules, format) {
    const files = [...modules].sort();
    const found = await Promise.all(files.map((file, index) => this.#exportsOf(file, `module${index}`)));
    const table = `{ ${found.map(([, value], index) => `${quote(`${part}:${files[index]}`)}: ${value}`)} }`;
    const lines = [
      ...found.map(([line]) => line),
      format === 'esm' ? `export default ${table}` : `EXPORTED = ${table}`,
    ];
    const { text } = await this.bundle({
      stdin: this.#stdin(lines.join('\n')),
      format,
      banner: { js: '"use strict";' },
      define: { ...this.#define, EXPORTED: 'module.exports' },
      plugins: [this.#otherParts(part)],
    });
    return text;
  }

  /** One expression, whose value has the exports of a file. */
  async expressionFor(file, options) {
    const names = await this.#namesOf(file);
    const stdin = this.#stdin(`import { ${names} } from './${file}'; EXPORTED = { ${names} };`);
    const { text } = await this.bundle({ stdin, format: 'esm', ...options });
    return `(function(){var EXPORTED;${text.trim()}return EXPORTED})()`;
  }

  async addParts() {
    const count = () => [...this.#imported.values()].reduce((sum, { size }) => sum + size, 0);
    // Bundling a part shows what it needs of the others.
    for (let before = -1; before < count(); ) {
      before = count();
      const bundling = [...this.#imported].map(async ([part, modules]) =>
        this.files.set(`parts/${part}.cjs`, await this.#bundlePart(part, modules, 'cjs')),
      );
      await Promise.all(bundling);
    }
    this.files.set('parts/lexer.mjs', await this.#bundlePart('lexer', this.#libraryNeeds, 'esm'));
  }

  async #codeOf({ file, isInline }) {
    const part = isInline ? undefined : partOf(file);
    if (part === undefined) {
      const options = { entryPoints: [join(this.#root, file)], format: 'cjs', plugins: [this.#otherParts()] };
      return (await this.bundle(options)).text;
    }
    // An entry point that lies in a part is only a way into it.
    this.#imported.get(part).add(file);
    return `module.exports = require(${quote(`${part}:${file}`)});`;
  }

  async addEntries() {
    const loader = await this.expressionFor('src/platform/chunks/chunk-loader.ts');
    for (const [name, entry] of Object.entries(ENTRIES)) {
      const { file, formats, forwards, hasLexer } = entry;
      const names = await this.#namesOf(file);
      const code = await this.#codeOf(entry);
      if (hasLexer)
        for (const each of this.#imported.get('lexer')) if (code.includes(each)) this.#libraryNeeds.add(each);
      for (const format of formats)
        this.files.set(`${name}.${format}`, entrySource(format, entry, loader, code, names));
      if (forwards) this.files.set(`${name}.${forwards}`, forwardingSource(forwards, name, names));
    }
  }
}

/** For each of `TEXTS`, a string that holds one expression, whose value has the exports of the file. */
export async function textsAsDefines(root) {
  const bundler = new Bundler(root);
  const defines = {};
  for (const [constant, file] of Object.entries(TEXTS))
    defines[constant] = quote(await bundler.expressionFor(file, { target: 'es2022', minify: true }));
  return defines;
}
