// Gives a converted module what its syntax gave it before: `import.meta`, `import()` and the global variables.

import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Namespace } from './shape.js';

export interface ContextHost {
  /** The global object of the realm in which the modules run. */
  global: typeof globalThis;
  /** Returns the URL that `import.meta.resolve()` gives. */
  resolveURL(specifier: string, from: string): string;
  /** Returns further members for `import.meta`. */
  metaOf(path: string): object;
}

/** The converter writes calls of these members. */
export class ModuleContext {
  private readonly path: string;
  private readonly host: ContextHost;
  private readonly loadNamespace: (specifier: string) => Namespace;
  private cachedMeta: object | undefined;

  constructor(path: string, host: ContextHost, loadNamespace: (specifier: string) => Namespace) {
    this.path = path;
    this.host = host;
    this.loadNamespace = loadNamespace;
  }

  get meta(): object {
    const { path, host } = this;
    this.cachedMeta ??= Object.assign(Object.create(null), {
      dirname: dirname(path),
      filename: path,
      main: false,
      resolve: (specifier: string) => host.resolveURL(String(specifier), path),
      url: pathToFileURL(path).href,
      ...host.metaOf(path),
    });
    return this.cachedMeta as object;
  }

  /** As with a real `import()`, the module runs only after the caller's own code. */
  import(specifier: unknown): Promise<Namespace> {
    return this.host.global.Promise.resolve().then(() => this.loadNamespace(String(specifier)));
  }

  /** `typeof require` becomes `typeof context.global.require`, as the CommonJS wrapper's variables must not show. */
  get global(): object {
    return this.host.global;
  }

  /** Any other free `require` becomes `context.globalVariables.require`, which throws if there is no such global. */
  get globalVariables(): object {
    const { global } = this.host;
    const get = (_: object, name: string): unknown => {
      if (name in global) return Reflect.get(global, name);
      throw new global.ReferenceError(`${name} is not defined in ES module scope`);
    };
    return new Proxy(global, { get });
  }

  /** Gives the function of `export default function () {}` its name back, which had to get a variable. */
  nameDefault(exported: object): void {
    Object.defineProperty(exported, 'name', { value: 'default' });
  }
}
