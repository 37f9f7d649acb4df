// Keeps the modules that the loader makes up. There are four kinds:
//
// facade    stands between an importer and the real module. It passes all of that on, and adds names.
// bindings  owns the variables of added names. Importers that use a name alike share one, so two barrels that re-export it do not conflict.
// gate      is what an import() leads to; see src/runtime/gate.ts.
// alias     has no source. It is only a specifier by which the others can import the real module.

import { pathToFileURL } from 'node:url';
import { distPath } from '../../platform/chunks/build.js';
import type { GateSetup, RuntimeExports } from '../../runtime/gate.js';
import { SOURCE_URL_COMMENT } from '../../runtime/source-url.js';
import { isUnwrapping } from '../../runtime/values/read-export.js';
import type { Edge } from '../graph/module-graph.js';
import type { Addition, Additions } from './additions.js';
import {
  type AddedName,
  bindingsSource,
  type FacadeBase,
  facadeSource,
  gateSource,
  type VariableSlot,
} from './codegen.js';

export interface VirtualModule {
  id: string;
  /** This is the URL of dist/runtime.mjs with the id as its query, so a tool that looks for a file finds an ES module. */
  url: string;
  /** This is the import that the module stands in for. */
  edge: Edge;
  /** Whether its source depends on what the load hooks make of the real module, so that has to be loaded first. */
  needsLoad?: boolean;
  /** Whether that load may fail for a missing import attribute, which this module then repairs. */
  repairsAttribute?: boolean;
  /** This is set once that load has failed so. */
  lacksAttribute?: boolean;
  /** Whether it has the real module's URL, and is told from that only by an import attribute. */
  keepsURL?: boolean;
  source?(): string;
  /** A gate has this. It returns the facade for what the gate has found, or undefined for the real module. */
  facadeAfterRun?(found: RuntimeExports): VirtualModule | undefined;
}

const ID_IN_URL = /[?&]cjs-named=([\w.]+)/;
/** A gate appends this to its own URL, and then the `RuntimeExports` that it has found. */
const FOUND_PARAMETER = '&cjs-named-found=';

function memoizedSource(write: () => string): () => string {
  let source: string | undefined;
  return () => {
    source ??= write() + SOURCE_URL_COMMENT;
    return source;
  };
}

export class VirtualModules {
  readonly runtimeURL: string = pathToFileURL(distPath('runtime.mjs')).href;
  private readonly idPrefix: string;
  private readonly byId = new Map<string, VirtualModule>();
  private readonly byKey = new Map<string, VirtualModule>();
  private readonly slots = new Map<string, Map<string, VariableSlot>>();

  /** `idPrefix` tells our ids from those of a second set of hooks in the process. */
  constructor(idPrefix: string) {
    this.idPrefix = idPrefix;
  }

  withId(id: string): VirtualModule | undefined {
    return this.byId.get(id);
  }

  at(url: string): VirtualModule | undefined {
    if (!url.startsWith(`${this.runtimeURL}?`)) return undefined;
    return this.byId.get(ID_IN_URL.exec(url.slice(this.runtimeURL.length))?.[1] ?? '');
  }

  /** Resolves a specifier that one of these modules imports. Where it means the real module, the result is an alias. */
  resolve(specifier: string): VirtualModule | undefined {
    const module = this.at(specifier);
    const foundAt = module?.facadeAfterRun ? specifier.indexOf(FOUND_PARAMETER) : -1;
    if (!module || foundAt < 0) return module;
    const found = JSON.parse(decodeURIComponent(specifier.slice(foundAt + FOUND_PARAMETER.length)));
    return module.facadeAfterRun?.(found) ?? this.add(module.edge);
  }

  add(edge: Edge, writeSource?: () => string, needsLoad = false): VirtualModule {
    const id = `${this.idPrefix}${this.byId.size}`;
    const url = `${this.runtimeURL}?cjs-named=${id}`;
    const module = { id, url, edge, needsLoad, source: writeSource && memoizedSource(writeSource) };
    this.byId.set(id, module);
    return module;
  }

  /** Like `add`, but imports of one real module that have an equal `key` share one virtual module. */
  addShared(key: unknown[], edge: Edge, writeSource: () => string, needsLoad = false): VirtualModule {
    const fullKey = JSON.stringify([edge.target.url, key]);
    if (!this.byKey.has(fullKey)) this.byKey.set(fullKey, this.add(edge, writeSource, needsLoad));
    return this.byKey.get(fullKey) as VirtualModule;
  }

  aliasFor(edge: Edge): string {
    return this.add(edge).url;
  }

  /** Returns the variables of all names that have the same providers, and whose value is made in the same way. */
  private slotsLike({ providers, mode, call }: Addition): Map<string, VariableSlot> {
    const key = `${providers.join(' ')} ${isUnwrapping(mode) ? mode : call}`;
    if (!this.slots.has(key)) this.slots.set(key, new Map());
    return this.slots.get(key) as Map<string, VariableSlot>;
  }

  /**
   * Returns the source of a facade. It also adds a bindings module for the names that have no variable yet. The facade
   * assigns the `unexported` names too, and does not export them.
   */
  writeFacade(edge: Edge, base: FacadeBase, additions: Additions, unexported: [string, Addition][] = []): string {
    let bindingsURL: string | undefined;
    let count = 0;
    const withSlot = ([name, addition]: [string, Addition]): AddedName => {
      const slots = this.slotsLike(addition);
      const member = addition.member ?? name;
      if (!slots.has(member)) {
        bindingsURL ??= this.add(edge, () => bindingsSource(count)).url;
        slots.set(member, { url: bindingsURL, index: count++ });
      }
      return { name, addition, slot: slots.get(member) as VariableSlot };
    };
    return facadeSource(
      this.runtimeURL,
      base,
      [...additions].filter(([, { mode }]) => mode !== 'noted').map(withSlot),
      unexported.map(withSlot),
    );
  }

  writeGate(
    gate: VirtualModule,
    specifier: string,
    importsStatically: boolean,
    setup: Omit<GateSetup, 'requestPrefix'>,
  ): string {
    const requestPrefix = gate.url + FOUND_PARAMETER;
    return gateSource(this.runtimeURL, specifier, importsStatically, { ...setup, requestPrefix });
  }
}
