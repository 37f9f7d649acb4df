// Shows a converted module's dependency that is not converted itself: CommonJS, JSON, a built-in module or a mock.

import { types } from 'node:util';
import type { CallStyle } from '../../../src/ast/usage-types.js';
import { offeredNames } from '../../../src/export-list/result/export-list.js';
import { runtimeNames } from '../../../src/export-list/result/runtime-names.js';
import { forwarderFor, isMethod } from '../../../src/runtime/values/forwarders.js';
import { findDescriptor } from '../../../src/runtime/values/read-export.js';
import { defineExports, emptyNamespace } from './namespace.js';
import type { Getter, Namespace } from './shape.js';

/** With `'module'`, the exports stand for an ES module's: a compiler made them from one, or they are a mock of one. */
export type ForeignFormat = 'commonjs' | 'builtin' | 'json' | 'module';

/** Says how the importer calls a name, if it does. */
type CallStyleOf = (name: string) => CallStyle | undefined;

/** Two importers of one module get the same namespace. The key is `module.exports`. */
const namespaces = new WeakMap<object, Namespace>();

export class ForeignModule {
  readonly exports: unknown;
  private readonly format: ForeignFormat;
  private readonly defaultExport: unknown;
  private readonly callStyleOf: CallStyleOf | undefined;

  /** By Node's rule, the default export is `module.exports` itself. */
  constructor(exported: unknown, format: ForeignFormat, defaultExport: unknown = exported, callStyleOf?: CallStyleOf) {
    this.exports = exported;
    this.format = format;
    this.defaultExport = defaultExport;
    this.callStyleOf = callStyleOf;
  }

  /** The getter reads the property anew each time, so that the importer sees a spy that a test has put there. */
  getterFor(name: string): Getter {
    const exported = Object(this.exports);
    if (this.format !== 'module' && name === 'default') return () => this.defaultExport;
    if (this.format === 'commonjs' && name === 'module.exports') return () => this.exports;
    return () => exported[name];
  }

  /** Returns an object with the given exports. */
  bindingsFor(names: string[]): Namespace {
    const bindings = Object.create(null);
    for (const name of names)
      Object.defineProperty(bindings, name, { get: this.methodGetterFor(name) ?? this.getterFor(name) });
    return bindings;
  }

  /** Returns undefined unless the name is a method that the importer calls, and that so needs its object. */
  private methodGetterFor(name: string): Getter | undefined {
    const exported = Object(this.exports);
    const isPlainMember = this.callStyleOf && name !== 'default' && !types.isProxy(exported);
    const member: unknown = isPlainMember ? findDescriptor(exported, name)?.value : undefined;
    const style =
      typeof member === 'function' && isMethod(exported, name, member) ? this.callStyleOf?.(name) : undefined;
    const forwarder = style && forwarderFor(exported, name, member, style);
    return forwarder && (() => (exported[name] === member ? forwarder : exported[name]));
  }

  /** Returns the names that `export *` passes on. */
  starNames(): string[] {
    return this.format === 'json' ? [] : offeredNames(runtimeNames(this.exports));
  }

  namespace(): Namespace {
    if (this.format === 'module') return this.exports as Namespace;
    const isShared = this.defaultExport === this.exports && Object(this.exports) === this.exports;
    const known = isShared ? namespaces.get(this.exports as object) : undefined;
    if (known) return known;
    const names = [...this.starNames(), 'default', ...(this.format === 'commonjs' ? ['module.exports'] : [])];
    const namespace = emptyNamespace();
    defineExports(namespace, new Map(names.map((name) => [name, this.getterFor(name)])));
    if (isShared) namespaces.set(this.exports as object, namespace);
    return namespace;
  }
}
