// Gives the CommonJS in an ES chunk its `__dirname`, its `__filename`, and a `require` for what the bundler has left. The
// chunk may be meant for a browser too, so nothing of Node's is imported. For the platform 'node', Rolldown does this itself.

import { rangeOf, staticString } from '../../src/ast/nodes.js';
import type { Reference, ScopeAnalysis } from '../../src/ast/scopes.js';
import { isTypeofOperand, startsStatement } from '../../src/ast/surroundings.js';
import type { Importer } from '../../src/imports/importer.js';
import { Files } from '../../src/resolve/files/files.js';
import { type ChunkInput, readsOf, variablesInUse } from '../../src/rewrite/bundling/commonjs-variables.js';
import { isRequiredPeer } from '../../src/rewrite/bundling/peers.js';
import { AddedFunctions } from '../../src/rewrite/helpers.js';
import { replaceUse } from '../../src/rewrite/imported-uses.js';
import { SourceEdit } from '../../src/text/edit/source-edit.js';
import { pathOfId } from './bundler.js';
import type { RenderedChunk } from './types.js';

/** Rolldown puts a call of this function in the place of a `require()` that it does not bundle. It throws in an ES module. */
const ROLLDOWNS_REQUIRE = '__require';

class RequireEditor {
  private readonly source: string;
  private readonly edit: SourceEdit;
  private readonly functions: AddedFunctions;
  private readonly paths: string[];
  private readonly peers = new Map<string, string>();

  constructor(source: string, edit: SourceEdit, scopes: ScopeAnalysis, paths: string[]) {
    this.source = source;
    this.edit = edit;
    this.functions = new AddedFunctions(source, edit, scopes);
    this.paths = paths;
  }

  /** A peer becomes an import, which works in a browser too. Anything else gets Node's `require` where there is no other. */
  editUse(use: Reference, isForNode: boolean): void {
    const { node } = use.parent ?? use;
    const call = use.key === 'callee' && node.type === 'CallExpression' ? node : undefined;
    const specifier = staticString(call?.arguments[0]);
    if (!call && use.key !== 'object') return;
    // A bundler that gets this output has to find the call of a constant specifier as it was.
    const { start, end } = rangeOf(call && specifier !== undefined ? call : use.node);
    const written = this.source.slice(start, end);
    if (
      specifier !== undefined &&
      use.node.name === ROLLDOWNS_REQUIRE &&
      this.paths.some((path) => isRequiredPeer(specifier, path))
    )
      this.edit.replace(start, end, `${this.functions.helper('requiredOf')}(${this.importOf(specifier)})`);
    else if (isForNode) {
      const inNode = `${this.functions.helper('nodeRequire')}()${written.slice(use.node.name.length)}`;
      this.edit.replace(
        start,
        end,
        `${startsStatement(use) ? '0, ' : ''}(typeof require === "function" ? ${written} : ${inNode})`,
      );
    }
  }

  private importOf(specifier: string): string {
    if (!this.peers.has(specifier)) {
      this.peers.set(specifier, this.functions.names.forModule(specifier, 'Peer'));
      this.edit.append(`import * as ${this.peers.get(specifier)} from ${JSON.stringify(specifier)};`);
    }
    return this.peers.get(specifier) as string;
  }
}

/** `isForNode` is false where the user has said that the output is not. */
export function serveBundledCommonJS(
  [source, edit]: [string, SourceEdit],
  importer: Importer,
  { moduleIds }: RenderedChunk,
  isForNode: boolean,
): void {
  const files = new Files();
  const paths = (): string[] => moduleIds.flatMap((id) => pathOfId(id) ?? []);
  const inputs = (): ChunkInput[] =>
    paths().map((path) => ({ source: files.source(path), isCommonJS: () => files.isPlainCommonJS(path) }));
  const mayRequire = isForNode && /(?<![\w$.])require\s*[(.]/.test(source);
  const variables = variablesInUse(
    source,
    [...(isForNode ? ['__dirname', '__filename'] : []), ...(mayRequire ? ['require'] : [])],
    inputs,
  );
  const words = [
    ...variables.map(({ name }) => name),
    ...(source.includes(`${ROLLDOWNS_REQUIRE}(`) ? [ROLLDOWNS_REQUIRE] : []),
  ];
  if (words.length === 0) return;

  const made = importer.uses.ask(words, (scopes) => {
    const own = new SourceEdit(source);
    const requires = new RequireEditor(source, own, scopes, paths());
    for (const variable of variables) {
      for (const use of readsOf(variable, scopes)) {
        if (variable.name !== 'require')
          replaceUse(own, source, use, `import.meta.${variable.name.slice('__'.length)}`);
        else if (!isTypeofOperand(use) && !isInRolldownsRequire(use, scopes)) requires.editUse(use, isForNode);
      }
    }
    for (const use of rolldownsRequireUses(scopes)) requires.editUse(use, isForNode);
    return own;
  });
  if (made) edit.addAll(made);
}

/** Rollup's plugin for CommonJS has the same name for a function that loads a bundled module, which takes no argument. */
function rolldownsRequireUses(scopes: ScopeAnalysis): Reference[] {
  const takesSpecifier = ({ key, parent }: Reference): boolean =>
    key === 'object' || (parent?.node.type === 'CallExpression' && parent.node.arguments.length > 0);
  return scopes.topLevelReferences(ROLLDOWNS_REQUIRE).filter(takesSpecifier);
}

function isInRolldownsRequire(use: Reference, scopes: ScopeAnalysis): boolean {
  const [declaration] = scopes.top.values?.get(ROLLDOWNS_REQUIRE)?.declarations ?? [];
  const { start = 0, end = 0 } = declaration ? rangeOf(declaration.node) : {};
  return start <= rangeOf(use.node).start && rangeOf(use.node).start < end;
}
