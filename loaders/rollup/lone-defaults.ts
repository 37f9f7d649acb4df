// Serves an entry point that has only a default beside its `export *` of CommonJS. In `cjs`, `umd` and `iife` output, such a
// module is that value itself, which a further export would turn into an object. So its source gets a call with the names,
//
//   import { a as v0 } from './a.cjs'; $cjsNamedExports('/app/entry.js', v0);
//
// which the bundler renders as `$cjsNamedExports('/app/entry.js', aExports.a)`. In an ES chunk that becomes an export,
// and in any other it goes.

import { rangeOf, staticString } from '../../src/ast/nodes.js';
import { PartialTree } from '../../src/ast/partial-tree.js';
import type { NamesInFile } from '../../src/rewrite/bundling/entry-exports.js';
import { FreeNames, mayHaveVariable } from '../../src/rewrite/free-names.js';
import type { SourceEdit } from '../../src/text/edit/source-edit.js';
import { nameSource } from '../../src/text/names.js';
import { type BundledFile, specifierOfChunk } from './bundler.js';
import type { RenderedChunk } from './types.js';

const CARRIER = '$cjsNamedExports';

/** An entry point that other chunks import too lies in a shared chunk, and has a facade in front of that. */
const nameInSharedChunk = (name: string, id: string, { moduleIds }: RenderedChunk): string =>
  nameSource(`${name}$${moduleIds.indexOf(id)}`);

export class LoneDefaults {
  /** The key is an entry point's id. */
  private readonly names = new Map<string, string[]>();

  /** Returns the statements to append to the entry point. */
  carrierFor(id: string, missing: NamesInFile<BundledFile>[]): string {
    const all = missing.flatMap(({ names }) => names);
    const variables = new Map(all.map((name, index) => [name, `${CARRIER}${index}`]));
    this.names.set(id, all);
    const imports = missing.map(({ file, names }) => {
      const list = names.map((name) => `${nameSource(name)} as ${variables.get(name)}`);
      return `import { ${list.join(', ')} } from ${JSON.stringify(file.path)};`;
    });
    return `${imports.join(' ')} ${CARRIER}(${[JSON.stringify(id), ...variables.values()].join(', ')});`;
  }

  render(
    [source, edit]: [string, SourceEdit],
    chunk: RenderedChunk,
    format: string,
    chunks: () => RenderedChunk[],
  ): void {
    const hasCarrier = this.names.size > 0 && source.includes(CARRIER);
    const uses = hasCarrier ? new PartialTree(source).ask([CARRIER], (scopes) => scopes.globalReferences(CARRIER)) : [];
    const freeNames = new FreeNames((name) => mayHaveVariable(source, name));
    for (const { parent: call } of uses ?? []) {
      if (call?.node.type !== 'CallExpression') continue;
      const [first, ...values] = call.node.arguments;
      const id = staticString(first) as string;
      const statements = (this.names.get(id) ?? []).map((name, index) => {
        const variable = freeNames.like(name);
        const exported = id === chunk.facadeModuleId ? nameSource(name) : nameInSharedChunk(name, id, chunk);
        const value = source.slice(rangeOf(values[index]).start, rangeOf(values[index]).end);
        return `var ${variable} = ${value}; export { ${variable} as ${exported} }`;
      });
      const { start, end } = rangeOf(call.node);
      edit.replaceKeepingLines(start, end, format === 'es' ? statements.join('; ') : '');
    }
    if (format === 'es') this.passOnToFacade(edit, chunk, chunks);
  }

  private passOnToFacade(edit: SourceEdit, facade: RenderedChunk, chunks: () => RenderedChunk[]): void {
    const id = facade.facadeModuleId ?? '';
    const names = facade.moduleIds.includes(id) ? undefined : this.names.get(id);
    const holder = names && chunks().find(({ moduleIds }) => moduleIds.includes(id));
    if (!holder) return;
    const list = names.map((name) => `${nameInSharedChunk(name, id, holder)} as ${nameSource(name)}`);
    edit.append(`export { ${list.join(', ')} } from ${JSON.stringify(specifierOfChunk(holder, facade))};`);
  }
}
