// What an importer's own text asks of each module that it imports.

import { type Request, scanRequestsLeniently } from '../esm/scan.js';
import { Speller } from '../esm/spelled-names.js';

export interface Demand {
  /** Names in static imports and re-exports, each with whether it has to exist. */
  named: Map<string, boolean>;
  /** `import * as`, `export * as` or `import()` */
  namespace: boolean;
  /** `export * from` */
  star: boolean;
  /** The wanted ones among the names that are read off the namespace. */
  spelled(isWanted: (name: string) => boolean): string[];
}

/** The last part of a specifier, without what another hook may have added to it or changed. */
const stemOf = (specifier: string): string =>
  specifier
    .replace(/[?#].*$/s, '')
    .replace(/\.\w+$/, '')
    .replace(/\/(?:index)?$/, '')
    .replace(/^.*\//s, '');

const takesNamespace = ({ isDynamic, namespace }: Request): boolean => isDynamic || namespace !== undefined;

export class Importer {
  readonly requests: Request[];
  /** Whether it may call `mock.module()` of node:test. */
  readonly mocksModules: boolean;
  private readonly usesImportMeta: boolean;
  private readonly bySpecifier = new Map<string | undefined, Request[]>();
  /** Only an importer with a namespace keeps its text. */
  private readonly speller: Speller | undefined;
  private readonly isUncompiled: boolean;

  /** `isUncompiled`: the text is TypeScript from which another hook may yet drop the names that are types. */
  constructor(text: string, isUncompiled = false) {
    this.requests = scanRequestsLeniently(text);
    this.isUncompiled = isUncompiled;
    this.mocksModules = /\.module\s*\(/.test(text);
    this.usesImportMeta = text.includes('import.meta');
    this.speller = this.requests.some(takesNamespace) ? new Speller(text) : undefined;
    for (const request of this.requests) {
      const same = this.bySpecifier.get(request.specifier);
      if (same) same.push(request);
      else this.bySpecifier.set(request.specifier, [request]);
    }
  }

  get starSpecifiers(): string[] {
    return this.requests.filter(({ isStar }) => isStar).map(({ specifier }) => specifier as string);
  }

  importsStatically(specifier: string): boolean {
    return !!this.bySpecifier.get(specifier)?.some(({ isDynamic }) => !isDynamic);
  }

  /** Whether, once it is linked, only `import.meta.resolve` can ask for a specifier. */
  onlyLooksUp(specifier: string): boolean {
    const mayImport =
      this.bySpecifier.has(undefined) || this.bySpecifier.get(specifier)?.some(({ isDynamic }) => isDynamic);
    return !mayImport && (this.usesImportMeta || this.mocksModules);
  }

  demandOf(requests: Request[], isCertain = true): Demand {
    const spelled: Demand['spelled'] = (isWanted) =>
      this.speller?.namesOf(requests.filter(takesNamespace), isWanted) ?? [];
    const demand: Demand = { named: new Map(), namespace: false, star: false, spelled };
    for (const request of requests) {
      for (const { name } of request.names) demand.named.set(name, isCertain && !this.isUncompiled);
      demand.namespace ||= takesNamespace(request);
      demand.star ||= request.isStar;
    }
    return demand;
  }

  /** The demand behind a specifier that a hook is asked to resolve. `isRepeat`: it was asked before. */
  demandFor(specifier: string, isRepeat: boolean): Demand {
    const computed = this.bySpecifier.get(undefined) ?? [];
    const exact = this.bySpecifier.get(specifier);
    // A later request may be an import() whose computed specifier is the same.
    if (exact) return this.demandOf(isRepeat ? [...exact, ...computed] : exact);
    // A hook before ours may have rewritten the specifier: './a' to './a.js', or an alias to a path.
    const alike = this.requests.filter(
      (request) => request.specifier && stemOf(request.specifier) === stemOf(specifier),
    );
    if (alike.length > 0 && computed.length === 0)
      return this.demandOf(alike, new Set(alike.map((r) => r.specifier)).size === 1);
    return { ...this.demandOf([...alike, ...computed], false), namespace: true };
  }
}
