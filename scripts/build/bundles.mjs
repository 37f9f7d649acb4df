// Bundles the chunks and the entry points that layout.mjs lists.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { build } from 'esbuild';
import { entrySource, forwardingSource } from './entries.mjs';
import { CHUNKS, chunkOf, ENTRIES } from './layout.mjs';

const OLDEST_NODE = 'node20.19';
/** Even a Node that is far too old has to parse the code that says so. */
const ANY_NODE = 'node12';

/** A user's bundler may indent these files, which would spoil a string that `lineLimit` has continued on the next line. */
const FOR_BUNDLING = { minifyWhitespace: false, lineLimit: 0 };

const STRICT = '"use strict";';
/** A chunk's `require` is the chunk loader's. As a parameter, it is not taken for Node's by tools that trace files. */
const OWN_REQUIRE = { banner: { js: `${STRICT}(function(require){` }, footer: { js: '})(require);' } };

const quote = JSON.stringify;

/** Returns the source file, from the project's root, or the package that an import names. */
function targetOf(specifier, importer) {
  return specifier.startsWith('.') ? posix.join(posix.dirname(importer), specifier).replace(/\.js$/, '.ts') : specifier;
}

export class Bundler {
  /** This has the contents of each file of dist/. */
  files = new Map();
  /** This has, for each file of dist/ with code of ours, its source map. Only the coverage report uses them. */
  sourceMaps = new Map();
  /** These files went into some bundle. */
  inputs = new Set();
  /** This has, for each chunk, the modules that something outside it imports. */
  #imported = new Map(Object.keys(CHUNKS).map((chunk) => [chunk, new Set()]));
  /** The library's entry points import these modules of the lexer. */
  #libraryNeeds = new Set();
  /** This has, for each source file, a promise of the names that it exports. */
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
      outfile: 'out.js',
      sourcemap: 'external',
      platform: 'node',
      target: OLDEST_NODE,
      supported: { 'node-colon-prefix-require': true },
      minifyWhitespace: true,
      minifySyntax: true,
      lineLimit: 120,
      legalComments: 'none',
      define: this.#define,
      ...options,
    });
    for (const input of Object.keys(metafile.inputs)) this.inputs.add(input);
    const [map, { text }] = outputFiles;
    return { text, map: JSON.parse(map.text), names: metafile.outputs['out.js'].exports };
  }

  /** Leaves what belongs to another chunk than `own` to `require('chunk:module')`, unless it lies below `copied`. */
  #otherChunks(own, copied) {
    const resolve = ({ path, importer }) => {
      const from = posix.relative(this.#root.replaceAll('\\', '/'), importer.replaceAll('\\', '/'));
      const target = targetOf(path, importer === '<stdin>' ? '.' : from);
      const chunk = importer === '' ? undefined : chunkOf(target);
      if (chunk === undefined || chunk === own || (copied && target.startsWith(copied))) return undefined;
      this.#imported.get(chunk).add(target);
      return { path: `${chunk}:${target}`, external: true, sideEffects: false };
    };
    return { name: 'other-chunks', setup: (bundler) => bundler.onResolve({ filter: /./ }, resolve) };
  }

  #stdin(contents) {
    return { contents, resolveDir: this.#root };
  }

  #namesOf(file) {
    const list = async () => (await this.bundle({ entryPoints: [file], format: 'esm', bundle: false })).names;
    if (!this.#names.has(file)) this.#names.set(file, list());
    return this.#names.get(file);
  }

  /**
   * Returns an import of a module, and an expression for its exports. That is a plain object where no export can change: a
   * namespace's getters take time to define at every start.
   */
  async #exportsOf(file, variable) {
    const isOurs = file.endsWith('.ts');
    const line = `import * as ${variable} from ${quote(isOurs ? `./${file}` : file)};`;
    if (!isOurs || readFileSync(join(this.#root, file), 'utf8').includes('\nexport let ')) return [line, variable];
    return [line, `{ ${(await this.#namesOf(file)).map((name) => `${name}: ${variable}.${name}`)} }`];
  }

  /** Bundles some modules of a chunk. What it exports holds the exports of each, by its id. */
  async #bundleChunk(chunk, modules, format) {
    const files = [...modules].sort();
    const found = await Promise.all(files.map((file, index) => this.#exportsOf(file, `module${index}`)));
    const table = `{ ${found.map(([, value], index) => `${quote(`${chunk}:${files[index]}`)}: ${value}`)} }`;
    const lines = [
      ...found.map(([line]) => line),
      format === 'esm' ? `export default ${table}` : `EXPORTED = ${table}`,
    ];
    const { text, map } = await this.bundle({
      stdin: this.#stdin(lines.join('\n')),
      format,
      ...(chunk === 'lexer' ? { ...FOR_BUNDLING, banner: { js: STRICT } } : OWN_REQUIRE),
      define: { ...this.#define, EXPORTED: 'module.exports' },
      // Users bundle the lexer, so it takes a copy of the little that it needs from elsewhere.
      plugins: [this.#otherChunks(chunk, chunk === 'lexer' && 'src/')],
    });
    const name = `parts/${chunk}.${format === 'esm' ? 'mjs' : 'cjs'}`;
    this.files.set(name, text);
    this.sourceMaps.set(name, map);
  }

  /** Returns one expression, whose value has the exports of a file. */
  async expressionFor(file, options) {
    const names = await this.#namesOf(file);
    const stdin = this.#stdin(`import { ${names} } from './${file}'; EXPORTED = { ${names} };`);
    const { text } = await this.bundle({ stdin, format: 'esm', ...options });
    return `(function(){var EXPORTED;${text.trim()}return EXPORTED})()`;
  }

  /** Makes every file of dist/. The entry points come first, as they show which modules each chunk has to export. */
  async addAll() {
    await this.#addEntries();
    await this.#addChunks();
    await this.#addInternals();
    return this;
  }

  /** This file is not shipped. It lets the tests reach functions that are not public. */
  async #addInternals() {
    const banner = {
      js: 'const CHUNKS = { directory: process.getBuiltinModule("path").dirname(process.getBuiltinModule("url").fileURLToPath(import.meta.url)), unload() {} };',
    };
    const { text, map } = await this.bundle({ entryPoints: ['test/support/internals.ts'], format: 'esm', banner });
    this.files.set('internals.mjs', text);
    this.sourceMaps.set('internals.mjs', map);
  }

  async #addChunks() {
    const count = () => [...this.#imported.values()].reduce((sum, { size }) => sum + size, 0);
    // Bundling a chunk shows what it needs of the others.
    for (let before = -1; before < count(); ) {
      before = count();
      await Promise.all([...this.#imported].map(([chunk, modules]) => this.#bundleChunk(chunk, modules, 'cjs')));
    }
    await this.#bundleChunk('lexer', this.#libraryNeeds, 'esm');
  }

  /** Returns the CommonJS code of an entry point as `text`, with its `map` if it has one. */
  async #codeOf({ file, isInline, readsOptions, isPreload }) {
    if (file === undefined) return { text: '' };
    const chunk = isInline ? undefined : chunkOf(file);
    if (chunk === undefined) {
      const plugins = [this.#otherChunks(undefined, readsOptions && 'src/platform/')];
      const target = isPreload ? ANY_NODE : OLDEST_NODE;
      return this.bundle({ entryPoints: [join(this.#root, file)], format: 'cjs', plugins, target, ...FOR_BUNDLING });
    }
    // An entry point that lies in a chunk is only a way into it.
    this.#imported.get(chunk).add(file);
    return { text: `module.exports = require(${quote(`${chunk}:${file}`)});` };
  }

  async #addEntries() {
    const loader = await this.expressionFor('src/platform/chunks/chunk-loader.ts', {
      ...FOR_BUNDLING,
      target: ANY_NODE,
    });
    for (const [name, entry] of Object.entries(ENTRIES)) {
      const { file, formats, forwarded, hasLexer, isStandalone } = entry;
      if (isStandalone) {
        this.files.set(
          `${name}.mjs`,
          (await this.bundle({ entryPoints: [file], format: 'esm', ...FOR_BUNDLING })).text,
        );
        continue;
      }
      const names = file === undefined ? [] : await this.#namesOf(file);
      const { text: code, map } = await this.#codeOf(entry);
      if (hasLexer)
        for (const each of this.#imported.get('lexer')) if (code.includes(each)) this.#libraryNeeds.add(each);
      for (const format of formats) {
        const source = entrySource(format, entry, loader, code, names);
        this.files.set(`${name}.${format}`, source);
        // In a source map, a semicolon ends a line.
        const linesBefore = source.slice(0, source.indexOf(code)).replace(/[^\n]/g, '').replaceAll('\n', ';');
        if (map) this.sourceMaps.set(`${name}.${format}`, { ...map, mappings: linesBefore + map.mappings });
      }
      if (forwarded) this.files.set(`${name}.mjs`, forwardingSource(name, loader, names));
    }
  }
}
