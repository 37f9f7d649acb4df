// Shows a converted module's dependency that is not converted itself: CommonJS, JSON, a built-in module or a mock.

import { types } from 'node:util';
import { callStyleOf } from '../../../src/ast/usage-types.js';
import { offeredNames } from '../../../src/export-list/result/export-list.js';
import { runtimeNames } from '../../../src/export-list/result/runtime-names.js';
import { type ImportUsage, usageOfName } from '../../../src/plan/import-usage.js';
import { nodeHas } from '../../../src/platform/node/versions.js';
import { forwarderFor, isMethod } from '../../../src/runtime/values/forwarders.js';
import { exportingObjects, findDescriptor } from '../../../src/runtime/values/read-export.js';
import { NEVER_LISTED, standardKeys } from '../../../src/text/names.js';
import type { ConvertedNamespace, Getter } from '../convert/shape.js';
import { defineExports, emptyNamespace } from './namespace.js';

/** With `'module'`, the exports stand for an ES module's: a compiler made them from one, or they are a mock of one. */
export type ForeignFormat = 'commonjs' | 'builtin' | 'json' | 'module';

/** Two importers of one module get the same namespace. The key is `module.exports`. */
const namespaces = new WeakMap<object, ConvertedNamespace>();

export class ForeignModule {
  readonly exports: unknown;
  private readonly format: ForeignFormat;
  private readonly defaultExport: unknown;
  /** This may have to parse the importer. */
  private readonly usage: (() => ImportUsage) | undefined;

  /** By Node's rule, the default export is `module.exports` itself. */
  constructor(exported: unknown, format: ForeignFormat, defaultExport: unknown = exported, usage?: () => ImportUsage) {
    this.exports = exported;
    this.format = format;
    this.defaultExport = defaultExport;
    this.usage = usage;
  }

  /** The getter reads the property anew each time, so that the importer sees a spy that a test has put there. */
  getterFor(name: string): Getter {
    const exported = Object(this.exports);
    if (this.format !== 'module' && name === 'default') return () => this.defaultExport;
    if (this.format === 'commonjs' && name === 'module.exports') return () => this.exports;
    return () => exported[name];
  }

  /** Returns an object with the given exports. */
  bindingsFor(names: string[]): ConvertedNamespace {
    const bindings = Object.create(null);
    for (const name of names)
      Object.defineProperty(bindings, name, { get: this.methodGetterFor(name) ?? this.getterFor(name) });
    return bindings;
  }

  /** Returns undefined unless the name is a method that the importer calls, and that so needs its object. */
  private methodGetterFor(name: string): Getter | undefined {
    const exported = Object(this.exports);
    const isPlainMember = this.usage && name !== 'default' && !types.isProxy(exported);
    const member: unknown = isPlainMember ? findDescriptor(exported, name)?.value : undefined;
    const usage = typeof member === 'function' && isMethod(exported, name, member) ? this.usage?.() : undefined;
    const style = usage && callStyleOf(usageOfName(usage, name));
    const forwarder = style && forwarderFor(exported, name, member, style);
    return forwarder && (() => (exported[name] === member ? forwarder : exported[name]));
  }

  /** Returns the names that `export *` passes on. */
  starNames(): string[] {
    return this.format === 'json' ? [] : offeredNames(runtimeNames(this.exports));
  }

  namespace(): ConvertedNamespace {
    if (this.format === 'module') return this.exports as ConvertedNamespace;
    const ownGetters = this.gettersForImporter();
    const isShared =
      ownGetters.length === 0 && this.defaultExport === this.exports && Object(this.exports) === this.exports;
    const known = isShared ? namespaces.get(this.exports as object) : undefined;
    if (known) return known;
    const standard = standardKeys(this.format === 'commonjs' && nodeHas('moduleExportsKey'));
    const hasFlag = this.format === 'commonjs' && Object.hasOwn(Object(this.exports), '__esModule');
    const names = [...this.starNames(), ...standard, ...(hasFlag ? ['__esModule'] : [])];
    const namespace = emptyNamespace();
    defineExports(
      namespace,
      new Map([...names.map((name): [string, Getter] => [name, this.getterFor(name)]), ...ownGetters]),
    );
    // `isCJSModule` needs this key on any Node.
    if (this.format === 'commonjs' && !('module.exports' in namespace))
      Object.defineProperty(namespace, 'module.exports', { value: this.exports });
    if (isShared) namespaces.set(this.exports as object, namespace);
    return namespace;
  }

  /** Returns the members that only this importer's namespace has: inherited ones that it reads, and methods that it calls. */
  private gettersForImporter(): [string, Getter][] {
    const exported = Object(this.exports);
    if (!this.usage || types.isProxy(exported)) return [];
    const isOwnMethod = ([name, { value }]: [string, PropertyDescriptor]): boolean =>
      typeof value === 'function' && isMethod(exported, name, value);
    const inherits = exportingObjects(exported).length > 1;
    if (!inherits && !Object.entries(Object.getOwnPropertyDescriptors(exported)).some(isOwnMethod)) return [];
    const accessed = [...this.usage().accessed.keys()].filter((name) => !NEVER_LISTED.has(name));
    return accessed.flatMap((name): [string, Getter][] => {
      const isInherited = !Object.hasOwn(exported, name) && !!findDescriptor(exported, name);
      const getter = this.methodGetterFor(name) ?? (isInherited ? this.getterFor(name) : undefined);
      return getter ? [[name, getter]] : [];
    });
  }
}
