// Gives an edited file what its syntax gave it before: `import.meta`, `import()` and the global variables.

import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { withRedirectedImportCalls } from '../convert/import-calls.js';
import type { ConvertedNamespace } from '../convert/shape.js';

export interface ContextHost {
  /** The global object of the realm in which the modules run. */
  global: typeof globalThis;
  import(specifier: unknown, from: string): Promise<ConvertedNamespace>;
  /** Returns the URL that `import.meta.resolve()` gives. */
  resolveURL(specifier: string, from: string): string;
  /** Returns further members for `import.meta`. */
  metaOf(path: string): object;
}

/** Code that is compiled at run time sees only global variables, so it finds its context under this symbol. */
const GLOBAL_KEY = 'cjs-named.context';

/** The converter writes calls of these members. */
export class ModuleContext {
  private readonly path: string;
  private readonly host: ContextHost;
  private readonly urlSuffix: string;
  private cachedMeta: object | undefined;

  constructor(path: string, host: ContextHost, urlSuffix = '') {
    this.path = path;
    this.host = host;
    this.urlSuffix = urlSuffix;
  }

  get meta(): object {
    const { path, host } = this;
    this.cachedMeta ??= Object.assign(Object.create(null), {
      dirname: dirname(path),
      filename: path,
      main: false,
      resolve: (specifier: string) => host.resolveURL(String(specifier), path),
      url: pathToFileURL(path).href + this.urlSuffix,
      ...host.metaOf(path),
    });
    return this.cachedMeta as object;
  }

  import(specifier: unknown): Promise<ConvertedNamespace> {
    return this.host.import(specifier, this.path);
  }

  /** Gives the code for `eval` or `new Function` an `import()` that works. */
  readonly redirect = (code: unknown): unknown => {
    if (typeof code !== 'string') return code;
    const { host, path } = this;
    const value = (from: string): ModuleContext => new ModuleContext(from, host);
    Object.defineProperty(host.global, Symbol.for(GLOBAL_KEY), { value, configurable: true });
    const variable = `globalThis[Symbol.for(${JSON.stringify(GLOBAL_KEY)})]`;
    return withRedirectedImportCalls(code, { variable, expression: `${variable}(${JSON.stringify(path)})` });
  };

  /** An assignment to an imported variable goes here. */
  set constant(_: unknown) {
    throw new this.host.global.TypeError('Assignment to constant variable.');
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
