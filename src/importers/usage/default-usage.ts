// Finds what an importer does with a default import. That can show whether it expects `module.exports`, which Node
// gives it, or `exports.default`, which a bundler would.

import type { DefaultUsage, ModuleRequest } from '../../ast/requests.js';
import { withTape } from '../../lexer/lex.js';
import { readsOfImportedVariable } from './namespace-usage.js';
import { endsExpression, isCallOrIndex, statementHead } from './syntax.js';
import { programOnTape, TEMPLATE, type Token } from './token-tree.js';
import { occurrencesOf, type Variable, Variables } from './variables.js';

/** Compilers turn a JSX element or a template's component into a call of one of these. A bundler may add a number. */
const ELEMENT_FACTORY =
  /^_*(?:jsxs?|jsxDEV|createElement|h|createVNode|createBlock|createComponent|ssrRenderComponent)[$\d]*$/;

/** Follows one default import through the source, and collects its uses in `usage`. */
class DefaultTracker {
  readonly usage: DefaultUsage = { isCalled: false, isElementType: false, members: [] };
  private readonly variables: Variables;
  /** For `import { jsx as _jsx }`, this maps `_jsx` to `jsx`. */
  private readonly importedNames: Map<string, string>;
  private readonly followed = new Set<Variable>();

  constructor(variables: Variables, importedNames: Map<string, string>) {
    this.variables = variables;
    this.importedNames = importedNames;
  }

  /** Notes what is done with `value`, which evaluates to the default import. It is one token, or starts at `first`. */
  follow(value: Token, first: Token = value): void {
    const { next: after, parent } = value;
    const before = first.previous;
    const access = after?.kind === '.' || after?.kind === '?.' ? after.next : after;
    // value(…), value?.(…), value`…`
    if (access?.kind === '(' || access?.kind === TEMPLATE) this.usage.isCalled = true;
    // value.a, value?.a, value?.['a']
    else if (access !== after) this.noteMember(access?.kind === '[' ? access.children[0] : access);
    // value['a']
    else if (after?.kind === '[')
      this.noteMember(after.children.length === 1 && !after.children[0].isWord ? after.children[0] : undefined);
    else if (before?.kind === 'new' || before?.kind === 'extends' || before?.kind === 'instanceof')
      this.usage.isCalled = true;
    // const alias = value
    else if (before?.kind === '=' && before.previous && endsExpression(value)) this.bind(before.previous);
    // (0, value), jsx(value, …)
    else if (parent?.kind === '(' && !statementHead(parent) && endsExpression(value))
      this.followParenthesis(parent, first, value);
  }

  private noteMember(key: Token | undefined): void {
    const name = key?.name;
    if (name !== undefined && !this.usage.members.includes(name)) this.usage.members.push(name);
  }

  /** Follows the value into the left side of `alias = value` or `{ a, b } = value`. */
  private bind(target: Token): void {
    if (target.kind === '{') for (const [key] of target.items) this.noteMember(key);
    const variable = target.isWord ? this.variables.variableAt(target) : undefined;
    if (!variable || this.followed.has(variable)) return;
    this.followed.add(variable);
    for (const read of variable.reads) this.follow(read);
  }

  private followParenthesis(group: Token, first: Token, value: Token): void {
    // In `(0, value)()`, the parentheses have the value of their last item.
    if (!isCallOrIndex(group)) {
      if (!value.next && (!first.previous || first.previous.kind === ',')) this.follow(group);
      return;
    }
    // The callee is the `jsx` of `jsx(value)`, or of `(0, runtime.jsx)(value)`.
    const callee = group.previous?.kind === '(' ? group.previous.children.at(-1) : group.previous;
    const name = callee?.name ?? '';
    if (!first.previous && ELEMENT_FACTORY.test(this.importedNames.get(name) ?? name)) this.usage.isElementType = true;
  }
}

/** An importer that reads `a.default` or `a.__esModule` was written for what Node gives it. */
const mayNeedDefault = ({ isCalled, isElementType, members }: DefaultUsage): boolean =>
  !members.includes('default') && !members.includes('__esModule') && (isCalled || isElementType || members.length > 0);

/**
 * Returns, by specifier, what a source does with the results of its `require()` calls, where that could fail on the
 * namespace of an ES module. Throws if the source cannot be lexed.
 */
export function findRequireUsages(source: string): Map<string, DefaultUsage> {
  return withTape(source, () => {
    const program = programOnTape();
    const variables = new Variables(program);
    const trackers = new Map<string, DefaultTracker>();
    for (const word of occurrencesOf('require', program)) {
      const call = word.next?.kind === '(' ? word.next : undefined;
      const specifier = call?.children.length === 1 && !call.children[0].isWord ? call.children[0].name : undefined;
      if (!call || specifier === undefined) continue;
      if (!trackers.has(specifier)) trackers.set(specifier, new DefaultTracker(variables, new Map()));
      trackers.get(specifier)?.follow(call, word);
    }
    const usages = [...trackers].map(([specifier, { usage }]): [string, DefaultUsage] => [specifier, usage]);
    return new Map(usages.filter(([, usage]) => mayNeedDefault(usage)));
  });
}

/**
 * Returns the usage of each default import that could fail on `module.exports`. Throws if the source cannot be lexed.
 */
export function findDefaultUsages(source: string, requests: ModuleRequest[]): Map<ModuleRequest, DefaultUsage> {
  return withTape(source, () => {
    const variables = new Variables(programOnTape());
    const imports = requests.filter(({ isExport }) => !isExport);
    const named = imports.flatMap(({ names }) => names.filter(({ name }) => name !== 'default'));
    const importedNames = new Map(named.map(({ alias, name }) => [alias, name]));
    const usages = new Map<ModuleRequest, DefaultUsage>();
    for (const request of imports) {
      const tracker = new DefaultTracker(variables, importedNames);
      const aliases = request.names.filter(({ name }) => name === 'default');
      for (const read of aliases.flatMap(({ alias }) => readsOfImportedVariable(requests, variables, alias)))
        tracker.follow(read);
      if (mayNeedDefault(tracker.usage)) usages.set(request, tracker.usage);
    }
    return usages;
  });
}
