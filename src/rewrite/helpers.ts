// The functions that we add to a user's file, which can import nothing of ours. An author reads and publishes them, so each
// is short, and has only the syntax of ES5, which every target has. A declaration is hoisted, so it works in a cycle too.

import type { ScopeAnalysis } from '../ast/scopes.js';
import type { SourceEdit } from '../text/edit/source-edit.js';
import { FreeNames, mayHaveVariable } from './free-names.js';

/** `global` returns an expression for a global variable, which the file may have hidden. */
type Helper = (global: (name: string) => string) => [parameters: string, body: string];

/** This expression gives the global object, also in a file that declares a `globalThis` of its own, as a polyfill does. */
export const GLOBAL_OBJECT =
  '(function () { try { if (globalThis.Object) return globalThis; } catch (error) {} return global; })()';

const HELPERS = {
  /**
   * In Node, a name is on the default. It is on the namespace where a later bundler takes the package's ES build or
   * unwraps `__esModule`, and in a test's mock.
   */
  ownerOf: (global) => [
    'namespace, name',
    `var whole = ${global('Object')}(namespace.default);
return name in namespace && namespace[name] !== whole[name] ? namespace : whole;`,
  ],

  /** An exported variable cannot be a member, so a method brings its object along. */
  methodOf: (global) => [
    'owner, name',
    `var member = owner[name];
if (typeof member !== "function" || !/\\bthis\\b/.test(member) || owner[${global('Symbol')}.toStringTag] === "Module") return member;
return new ${global('Proxy')}(member, { apply: function (_, self, args) { return owner[name].apply(owner, args); } });`,
  ],

  /** `names` are further members, which are not enumerable. The `called` ones get their object. */
  namespaceOf: (global) => [
    'namespace, names, called',
    `var whole = ${global('Object')}(namespace.default), copy = ${global('Object')}.create(null);
var own = ${global('Object')}.keys(whole).filter(function (key) { return key !== "then" && key !== "__esModule"; });
${global('Object')}.keys(namespace).concat(own, names).sort().forEach(function (key) {
  var owner = key in namespace ? namespace : whole;
  if (key in copy || !(key in owner)) return;
  ${global('Object')}.defineProperty(copy, key, { enumerable: true, configurable: true, get: function () {
    return called.indexOf(key) >= 0 && typeof owner[key] === "function" ? owner[key].bind(owner) : owner[key];
  } });
});
return ${global('Object')}.defineProperty(copy, ${global('Symbol')}.toStringTag, { value: "Module" });`,
  ],

  /** Returns what `require()` would for an imported module. A bundle of CommonJS has all its names on its default. */
  requiredOf: (global) => [
    'namespace',
    `if ("module.exports" in namespace) return namespace["module.exports"];
var whole = ${global('Object')}(namespace.default);
return ${global('Object')}.keys(namespace).every(function (key) { return key === "default" || key in whole; }) ? namespace.default : namespace;`,
  ],

  /** This takes no import, which would keep the file from loading in a browser. */
  nodeRequire: (global) => [
    '',
    `return ${global('process')}.getBuiltinModule("module").createRequire(import.meta.url);`,
  ],
} satisfies Record<string, Helper>;

export type HelperName = keyof typeof HELPERS;

export const functionSource = (name: string, parameters: string, body: string): string =>
  `function ${name}(${parameters}) {\n${body.replace(/^/gm, '  ')}\n}`;

/** Returns a helper's declaration, for a module that is all ours. */
export const helperSource = (helper: HelperName): string => functionSource(helper, ...HELPERS[helper]((name) => name));

/** Appends functions to one source, each once, under names that are free there. */
export class AddedFunctions {
  readonly names: FreeNames;
  private readonly edit: SourceEdit;
  private readonly scopes: ScopeAnalysis;
  private readonly declared = new Map<string, string>();

  constructor(
    source: string,
    edit: SourceEdit,
    scopes: ScopeAnalysis,
    names = new FreeNames((name) => mayHaveVariable(source, name)),
  ) {
    this.names = names;
    this.edit = edit;
    this.scopes = scopes;
  }

  /** Returns an expression for a global variable. */
  readonly global = (name: string): string => (this.scopes.top.values?.has(name) ? `(${GLOBAL_OBJECT}.${name})` : name);

  /** Returns the name of a helper. */
  helper(helper: HelperName): string {
    const [parameters, body] = HELPERS[helper](this.global);
    return this.declare(
      () => this.names.like(helper),
      parameters,
      () => body,
    );
  }

  /** Returns the name of a function. `bodyFor` gets that name. Functions with the same text and `owner` are one. */
  declare(makeName: () => string, parameters: string, bodyFor: (name: string) => string, owner = ''): string {
    const key = JSON.stringify([owner, parameters, bodyFor('')]);
    let name = this.declared.get(key);
    if (name === undefined) {
      name = makeName();
      this.declared.set(key, name);
      this.edit.append(functionSource(name, parameters, bodyFor(name)));
    }
    return name;
  }
}
