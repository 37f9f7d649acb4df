// Answers what an importer does with its imports. The source is parsed when the first question needs that.

import { PartialTree } from '../ast/partial-tree.js';
import { type ModuleRequest, takesNamespace } from '../ast/requests.js';
import type { ScopeAnalysis } from '../ast/scopes.js';
import { defaultUsageOf, usesOfDefault } from '../ast/usage/default-usage.js';
import { nameUsageOf } from '../ast/usage/name-usage.js';
import { namespaceUsageOf } from '../ast/usage/namespace-usage.js';
import { usesOfImportCall, usesOfImportedVariable, type ValueUse } from '../ast/usage/value-flow.js';
import {
  type DefaultRule,
  type DefaultUsage,
  emptyNamespaceUsage,
  type NamespaceUsage,
  type NameUsage,
  PASSED_ON,
  UNUSED,
} from '../ast/usage-types.js';
import { debug } from '../platform/diagnostics/log.js';

const passedOn = (): NamespaceUsage => ({ ...emptyNamespaceUsage(), ...PASSED_ON });

const aliasesOf = ({ names }: ModuleRequest, name: string): string[] =>
  names.filter((each) => each.name === name).map(({ alias }) => alias);

/** Returns the word at which a request's namespace starts on its way through the source. */
const firstWordOf = ({ isDynamic, namespace }: ModuleRequest): string => (isDynamic ? 'import' : (namespace as string));

/** After a variable, this may begin a call: `a(`, `` a` ``, `a?.(`, `(0, a)(`, or a comment. */
const MAY_BEGIN_CALL = /[\s)]*(?:[(`/]|\?\.)/y;

/** Whether the text allows that a variable is called. If it does not, the source need not be parsed. */
function mayBeCalled(variable: string, source: string): boolean {
  for (let at = source.indexOf(variable); at >= 0; at = source.indexOf(variable, at + variable.length)) {
    MAY_BEGIN_CALL.lastIndex = at + variable.length;
    if (MAY_BEGIN_CALL.test(source) && !source.endsWith('new ', at)) return true;
  }
  return false;
}

/** The statement `export { a }` hands a name on to other importers, whose own uses count. */
const isOwnUse = ({ path }: ValueUse): boolean => path.parent?.node.type !== 'ExportSpecifier';

/** Remembers the answers to questions about a source, beyond this process. Both are JSON. */
export interface AnswerStore {
  answer<Answer>(source: string, question: unknown[], find: () => Answer): Answer;
}

/** Gives the stored answer to a question about one source, or else finds it. */
export type Recall = <Answer>(question: unknown[], find: () => Answer) => Answer;

/** JSON has neither maps nor sets. */
const asJSON = ({ accessed, tested, ...rest }: NamespaceUsage) => ({
  ...rest,
  accessed: [...accessed],
  tested: [...tested],
});

const fromJSON = ({ accessed, tested, ...rest }: ReturnType<typeof asJSON>): NamespaceUsage => ({
  ...rest,
  accessed: new Map(accessed),
  tested: new Set(tested),
});

export class ImportUses {
  private readonly readSource: () => string | undefined;
  private readonly recall: Recall;
  /** A tree is large, and most importers are asked all their questions in one go. */
  private tree: WeakRef<PartialTree> | undefined;
  private readonly namespaces = new Map<ModuleRequest, NamespaceUsage>();
  private readonly names = new Map<string, NameUsage>();

  /** `readSource` gives plain JavaScript, or undefined if the source cannot be had. */
  constructor(readSource: () => string | undefined, recall: Recall) {
    this.readSource = readSource;
    this.recall = recall;
  }

  /** Does what `PartialTree.ask` does, on the tree that all questions share. So `question` may be called again. */
  ask<Answer>(words: string[], question: (scopes: ScopeAnalysis) => Answer): Answer | undefined {
    let tree = this.tree?.deref();
    if (!tree) {
      const source = this.readSource();
      if (source === undefined) return undefined;
      debug?.(`an importer is parsed, for its use of ${words.join(', ')}`);
      tree = new PartialTree(source);
      this.tree = new WeakRef(tree);
    }
    return tree.ask(words, question);
  }

  private namespaceUsesIn(scopes: ScopeAnalysis, request: ModuleRequest): ValueUse[] {
    if (!request.isDynamic) return usesOfImportedVariable(request.namespace as string, scopes);
    const call = scopes.importCallAt(request.start);
    return call && !request.isDeferred ? usesOfImportCall(call, scopes) : [];
  }

  /** Sums up the uses of the namespace from `import * as ns` or `import()`. Returns undefined if they are not known. */
  private askAboutNamespace<Answer>(request: ModuleRequest, sumUp: (uses: ValueUse[]) => Answer): Answer | undefined {
    if (request.isExport) return undefined;
    return this.ask([firstWordOf(request)], (scopes) => sumUp(this.namespaceUsesIn(scopes, request)));
  }

  /** `importsDefault` says that the file also has a default import of the same module. */
  ofNamespace(request: ModuleRequest, importsDefault = false): NamespaceUsage {
    if (!takesNamespace(request)) return emptyNamespaceUsage();
    const sumUp = (uses: ValueUse[]): NamespaceUsage => namespaceUsageOf(uses, importsDefault);
    const find = () => asJSON(this.askAboutNamespace(request, sumUp) ?? passedOn());
    const usage =
      this.namespaces.get(request) ?? fromJSON(this.recall(['namespace', request.start, importsDefault], find));
    this.namespaces.set(request, usage);
    return usage;
  }

  /** The same, for a named import that a barrel has made of a namespace, by `export * as name`. */
  ofNamespaceNamed(request: ModuleRequest, name: string): NamespaceUsage | undefined {
    const aliases = request.isExport ? [] : aliasesOf(request, name);
    if (aliases.length === 0) return undefined;
    const usesIn = (scopes: ScopeAnalysis): ValueUse[] =>
      aliases.flatMap((each) => usesOfImportedVariable(each, scopes));
    const find = () => asJSON(this.ask(aliases, (scopes) => namespaceUsageOf(usesIn(scopes))) ?? passedOn());
    return fromJSON(this.recall(['exported namespace', aliases], find));
  }

  /** `isCalledElsewhere` says that an importer calls the name, to which this module exports it again. */
  ofVariable(variable: string, isCalledElsewhere = false): NameUsage {
    if (!this.names.has(variable) && !isCalledElsewhere && !mayBeCalled(variable, this.readSource() ?? `${variable}(`))
      return UNUSED;
    const sumUp = (scopes: ScopeAnalysis): NameUsage =>
      nameUsageOf(usesOfImportedVariable(variable, scopes).filter(isOwnUse));
    const find = (): NameUsage => this.ask([variable], sumUp) ?? { isCalled: true, style: 'passed' };
    const usage = this.names.get(variable) ?? this.recall(['variable', variable], find);
    this.names.set(variable, usage);
    return usage;
  }

  /** Sums up the default of some requests for one module. Returns undefined if it has to stay `module.exports`. */
  ofDefault(requests: ModuleRequest[], rule: DefaultRule): DefaultUsage | undefined {
    const variables = requests.flatMap((request) => aliasesOf(request, 'default'));
    const withNamespace = requests.filter(takesNamespace);
    if (requests.some((each) => each.isExport && (takesNamespace(each) || aliasesOf(each, 'default').length > 0)))
      return undefined;
    const words = [...variables, ...new Set(withNamespace.map(firstWordOf))];
    const usesIn = (scopes: ScopeAnalysis): ValueUse[] => [
      ...variables.flatMap((variable) => usesOfImportedVariable(variable, scopes)),
      ...withNamespace.flatMap((request) => usesOfDefault(this.namespaceUsesIn(scopes, request))),
    ];
    const find = (): DefaultUsage | undefined => this.ask(words, (scopes) => defaultUsageOf(usesIn(scopes), rule));
    return words.length > 0 ? this.recall(['default', rule, requests.map(({ start }) => start)], find) : undefined;
  }
}
