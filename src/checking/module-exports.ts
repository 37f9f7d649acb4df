// What plain Node finds for a name of a module, from the files alone.

import { Importer } from '../importers/importer.js';
import type { Request } from '../importers/requests.js';
import { targetOf } from '../linking/import-target.js';
import { agreedBinding } from '../linking/stars.js';
import type { Files } from '../listing/files.js';
import { type NodeNames, nodeNames } from '../listing/node-names.js';
import { inertBuiltIn } from '../platform/built-ins.js';
import { nodeHas } from '../platform/node-versions.js';
import { isTypeScriptPath } from '../platform/type-stripping.js';

/** An `export *` of CommonJS. */
export interface CommonJSStar {
  barrel: string;
  request: Request;
  path: string;
}

/** A variable, as a text that is equal for the same one. */
type Binding = string;

/** The text of some module on the way does not show its names. */
export const UNKNOWN = 'unknown';

export class ModuleExports {
  readonly files: Files;
  private readonly importers = new Map<string, Importer>();
  private readonly names = new Map<string, NodeNames>();

  constructor(files: Files) {
    this.files = files;
  }

  importerAt(path: string): Importer {
    if (!this.importers.has(path))
      this.importers.set(path, new Importer(this.files.read(path).bytes.toString(), 'javascript', true));
    return this.importers.get(path) as Importer;
  }

  nodeNamesOf(path: string): NodeNames {
    if (!this.names.has(path)) this.names.set(path, nodeNames(path, this.files));
    return this.names.get(path) as NodeNames;
  }

  private starsOf(barrel: string): [Request, string | undefined][] {
    const stars = this.importerAt(barrel).requests.filter(({ isStar }) => isStar);
    return stars.map((request) => [request, targetOf(request.specifier as string, barrel, this.files).path]);
  }

  /** As the standard's ResolveExport. Nothing, where the name is not found. */
  bindingOf(path: string, name: string, seen = new Set<Binding>(), chain: Binding[] = []): Binding | undefined {
    const own = JSON.stringify([path, name]);
    if (seen.has(own) || chain.includes(own)) return undefined;
    seen.add(own);
    if (path.startsWith('node:')) {
      const builtIn = inertBuiltIn(path);
      if (!builtIn) return UNKNOWN;
      return name === 'default' || Object.keys(builtIn).includes(name) ? own : undefined;
    }
    const { format } = this.files.facts(path);
    if (format === 'json') return name === 'default' ? own : undefined;
    if (format === 'commonjs') return this.commonJSBinding(path, name, own, seen.size > 1);
    // TypeScript's exports include types.
    if (format !== 'module' || isTypeScriptPath(path) || !this.importerAt(path).isExact) return UNKNOWN;

    const exported = this.importerAt(path).originOf(name);
    if (exported?.from === undefined)
      return exported ? JSON.stringify([path, exported.local ?? name]) : this.starBinding(path, name, seen, chain);
    // A re-export that fails is reported where it stands.
    const from = targetOf(exported.from, path, this.files).path;
    return (
      (from === undefined
        ? undefined
        : this.bindingOf(from, exported.local as string, new Set([own]), [...chain, own])) ?? own
    );
  }

  private commonJSBinding(path: string, name: string, own: Binding, isBehindBarrel: boolean): Binding | undefined {
    const { certain, doubtful } = this.nodeNamesOf(path);
    if (name === 'default' || certain.includes(name) || (name === 'module.exports' && nodeHas('moduleExportsKey')))
      return own;
    return isBehindBarrel && doubtful.includes(name) ? UNKNOWN : undefined;
  }

  private starBinding(barrel: string, name: string, seen: Set<Binding>, chain: Binding[]): Binding | undefined {
    if (name === 'default') return undefined;
    const found = new Set(
      this.starsOf(barrel).map(([, path]) => (path === undefined ? UNKNOWN : this.bindingOf(path, name, seen, chain))),
    );
    return found.has(UNKNOWN) ? UNKNOWN : agreedBinding(found);
  }

  /** The CommonJS that an ES module reaches through `export *`. */
  commonJSBehind(root: string): CommonJSStar[] {
    const found: CommonJSStar[] = [];
    const barrels = new Set([root]);
    for (const barrel of barrels) {
      for (const [request, path] of this.starsOf(barrel)) {
        const format = path === undefined || path.startsWith('node:') ? undefined : this.files.facts(path).format;
        if (format === 'module') barrels.add(path as string);
        if (format === 'commonjs') found.push({ barrel, request, path: path as string });
      }
    }
    return found;
  }
}
