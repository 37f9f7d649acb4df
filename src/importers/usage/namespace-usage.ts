// Follows a namespace from its `import * as` or `import()` through the importer's text, and notes what is done with it.
// Wherever the text does not show where it goes, it counts as passed on.

import { withTape } from '../../lexer/lex.js';
import {
  emptyNamespaceUsage,
  type ModuleRequest,
  type NamespaceUsage,
  PASSED_ON,
  takesNamespace,
} from '../statements/requests.js';
import {
  ASSIGNMENTS,
  endsExpression,
  endsStatement,
  type FunctionSyntax,
  firstOfExpression,
  functionAround,
  functionWithParameters,
  isCallOrIndex,
  isClassBody,
  lastOfExpression,
  startsStatement,
  statementHead,
} from './syntax.js';
import { MEMBER, programOnTape, type Token } from './token-tree.js';
import { type Variable, Variables } from './variables.js';

const KEYS_LISTED = { needsKeys: true };
const VALUES_READ = { needsKeys: true, readsValues: true };
const COMPARED = { needsKeys: true, exposesIdentity: true, isCompared: true };

const KNOWN_CALLS = new Map<string, Partial<NamespaceUsage>>([
  ['Object.keys', KEYS_LISTED],
  ['Object.getOwnPropertyNames', KEYS_LISTED],
  ['Reflect.ownKeys', KEYS_LISTED],
  ['Object.values', VALUES_READ],
  ['Object.entries', VALUES_READ],
  ['Object.is', COMPARED],
]);
const KEY_TESTS = new Set(['Object.hasOwn', 'Reflect.has', 'Object.prototype.hasOwnProperty.call']);

const kinds = (...list: string[]): Set<string | undefined> => new Set(list);
const EQUALITY = kinds('===', '!==', '==', '!=');
const NULLISH = kinds('null', 'undefined', 'void');
const IGNORING_PREFIXES = kinds('!', 'typeof', 'void');
const CONDITIONAL_OPERATORS = kinds('&&', '||', '??', '?', ':');

/** What holds the namespace, outermost first: a promise, a function that returns it, or an array at an index. */
type Containers = ('promise' | 'function' | number)[];

/** Deeper than this, a function returns itself. */
const MAX_CONTAINERS = 6;

const awaited = (containers: Containers): Containers =>
  containers[0] === 'promise' ? containers.slice(1) : containers;

/** The name that `['a']` or the one token of an item stands for. */
const staticKeyOf = (tokens: Token[] | undefined): string | undefined =>
  tokens?.length === 1 && !tokens[0].isWord ? tokens[0].name : undefined;

/** `Object.keys` and its first token, from the arguments of a call. */
function calleeOf(call: Token): [path: string, first: Token] {
  let first = call.previous as Token;
  let path = first.name ?? '';
  while (first.kind === MEMBER && first.previous?.previous) {
    first = first.previous.previous;
    path = `${first.name}.${path}`;
  }
  return [path, first];
}

const isWholeItem = (first: Token, last: Token): boolean =>
  (!first.previous || first.previous.kind === ',') && (!last.next || last.next.kind === ',');

class NamespaceTracker {
  readonly usage = emptyNamespaceUsage();
  private readonly variables: Variables;
  private readonly followed = new Map<Variable, Set<string>>();

  constructor(variables: Variables) {
    this.variables = variables;
  }

  note(usage: Partial<NamespaceUsage>): void {
    Object.assign(this.usage, usage);
  }

  /** Follows the value of the expression from `first` to `last`. */
  follow(first: Token, last: Token, containers: Containers): void {
    const { previous: before, parent } = first;
    const after = last.next;
    if (containers.length > MAX_CONTAINERS) this.note(PASSED_ON);
    else if (after && this.isAccess(after)) this.followAccess(first, after, containers);
    else if (before?.kind === 'await') this.follow(before, last, awaited(containers));
    else if (IGNORING_PREFIXES.has(before?.kind)) return;
    else if (EQUALITY.has(before?.kind)) this.compare(before?.previous);
    else if (EQUALITY.has(after?.kind)) this.compare(after?.next);
    else if (before?.kind === 'in') this.testKey(before.previous ? [before.previous] : []);
    else if (after?.kind === '&&' || after?.kind === '?') return;
    else if (CONDITIONAL_OPERATORS.has(before?.kind) || CONDITIONAL_OPERATORS.has(after?.kind))
      this.followConditional(first, last, containers);
    else if (!endsExpression(last)) this.note(PASSED_ON);
    else if (parent?.kind === '(' && isWholeItem(first, last)) this.followParenthesis(parent, first, containers);
    else if (parent?.kind === '[' && isWholeItem(first, last)) this.followElement(parent, first, containers);
    else this.followWholeExpression(first, last, containers);
  }

  private followWholeExpression(first: Token, last: Token, containers: Containers): void {
    const before = first.previous;
    // A lone word in braces is a property: { ns }
    const isDiscarded = (first !== last || !first.isWord) && startsStatement(first) && endsStatement(last);
    if (before?.previous && ASSIGNMENTS.has(before.kind)) this.followAssignment(before.previous, last, containers);
    else if (before?.kind === '=>') this.followResult(functionWithParameters(before.previous), containers);
    else if (before?.kind === 'return') this.followResult(functionAround(before), containers);
    else if (before?.kind === '...' && containers.length === 0) this.note(VALUES_READ);
    else if (!isDiscarded) this.note(PASSED_ON);
  }

  private isAccess(after: Token): boolean {
    return (
      after.kind === '.' || after.kind === '?.' || ((after.kind === '[' || after.kind === '(') && isCallOrIndex(after))
    );
  }

  /** `value.a`, `value[a]` and `value(…)`, each with or without `?.` */
  private followAccess(first: Token, after: Token, containers: Containers): void {
    const access = (after.kind === '.' || after.kind === '?.' ? after.next : after) ?? after;
    const name = access.kind === '[' ? staticKeyOf(access.children) : access.name;
    const [outermost, ...inner] = containers;
    const call = access.next?.kind === '(' ? access.next : undefined;
    // A namespace cannot be called, so `ns(…)` is a method of that name.
    if (outermost === undefined && access.kind !== '(') this.readKey(name);
    else if (outermost === 'function' && access.kind === '(') this.follow(first, access, inner);
    else if (outermost === 'promise' && call && name === 'then') this.followCallback(call.items[0], inner);
    else if (outermost === 'promise' && call && (name === 'catch' || name === 'finally'))
      this.follow(first, call, containers);
    else if (outermost !== undefined) this.note(PASSED_ON);
  }

  private readKey(name: string | undefined): void {
    if (name === undefined) this.note(VALUES_READ);
    else this.usage.accessed.add(name);
  }

  private testKey(key: Token[] | undefined): void {
    const name = staticKeyOf(key);
    if (name === undefined) this.note(KEYS_LISTED);
    else this.usage.tested.add(name);
  }

  private compare(other: Token | undefined): void {
    if (!NULLISH.has(other?.kind)) this.note(COMPARED);
  }

  /** `test ? value : other`, `other || value` and their kin have the value too. */
  private followConditional(first: Token, last: Token, containers: Containers): void {
    const start = firstOfExpression(first);
    const end = lastOfExpression(last);
    if (!start || (start === first && end === last)) this.note(PASSED_ON);
    else this.follow(start, end, containers);
  }

  private followParenthesis(group: Token, first: Token, containers: Containers): void {
    // A parameter's default has been bound already.
    if (statementHead(group) || functionWithParameters(group)) return;
    if (!isCallOrIndex(group)) {
      this.follow(group, group, containers);
      return;
    }
    const [callee, start] = calleeOf(group);
    const [outermost, ...inner] = containers;
    if (callee === 'Promise.all' && typeof outermost === 'number')
      this.follow(start, group, ['promise', outermost, ...awaited(inner)]);
    else if (outermost !== undefined) this.note(PASSED_ON);
    else if (KEY_TESTS.has(callee) && !first.previous) this.testKey(group.items[1]);
    else this.note(KNOWN_CALLS.get(callee) ?? PASSED_ON);
  }

  private followElement(array: Token, first: Token, containers: Containers): void {
    const { items } = array;
    const index = items.findIndex(([start]) => start === first);
    const hasSpreadBefore = items.slice(0, index).some(([start]) => start?.kind === '...');
    if (isCallOrIndex(array) || hasSpreadBefore) this.note(PASSED_ON);
    else this.follow(array, array, [index, ...containers]);
  }

  private followAssignment(target: Token, last: Token, containers: Containers): void {
    if (target.kind === MEMBER || (target.kind === '[' && isCallOrIndex(target)) || isClassBody(target.parent)) {
      this.note(PASSED_ON);
      return;
    }
    this.bind(target, containers);
    // Outside a declaration or a pattern, the assignment has a value too: return cached ??= import('a')
    const before = target.previous?.kind;
    const isDeclarator = before === 'const' || before === 'let' || before === 'var';
    const isLaterDeclarator = before === ',' && target.parent?.kind !== '(' && target.parent?.kind !== '[';
    if (!isDeclarator && !isLaterDeclarator) this.follow(target, last, containers);
  }

  /** The value is what a function returns. */
  private followResult(owner: FunctionSyntax | undefined, containers: Containers): void {
    if (!owner?.isPlain) {
      this.note(PASSED_ON);
      return;
    }
    const result: Containers = owner.isAsync
      ? ['function', 'promise', ...awaited(containers)]
      : ['function', ...containers];
    if (owner.name) this.bind(owner.name, result);
    if (!owner.name || !startsStatement(owner.first)) this.follow(owner.first, owner.last, result);
  }

  /** The value is the first argument of the function that these tokens are. */
  private followCallback(tokens: Token[], containers: Containers): void {
    const callback = tokens.slice(0, 4).map(functionWithParameters).find(Boolean);
    if (!callback || callback.first !== tokens[0] || callback.last !== tokens.at(-1)) {
      this.note(PASSED_ON);
      return;
    }
    const { parameters } = callback;
    const parameter = parameters.kind === '(' ? parameters.children.at(0) : parameters;
    if (parameter) this.bind(parameter, containers);
  }

  /** The value is put into a variable, or taken apart by a pattern. */
  private bind(target: Token, containers: Containers): void {
    const [outermost, ...inner] = containers;
    if (target.isWord) this.followVariable(this.variables.variableAt(target), containers);
    else if (target.kind === '{' && outermost === undefined) {
      for (const [key] of target.items) if (key) this.readKey(key.kind === '[' ? staticKeyOf(key.children) : key.name);
    } else if (target.kind === '[' && typeof outermost === 'number') {
      const elements = target.items.map(([start]): Token | undefined => start);
      const element = elements.slice(0, outermost).find((start) => start?.kind === '...') ?? elements[outermost];
      if (element) this.bind(element, inner);
    } else this.note(PASSED_ON);
  }

  private followVariable(variable: Variable | undefined, containers: Containers): void {
    if (!variable || variable.isExported) this.note(PASSED_ON);
    if (!variable) return;
    const seen = this.followed.get(variable) ?? new Set();
    if (seen.has(String(containers))) return;
    this.followed.set(variable, seen.add(String(containers)));
    for (const read of variable.reads) this.follow(read, read, containers);
  }
}

/** The reads of an imported variable, other than in the statements that import. */
export const readsOfImportedVariable = (requests: ModuleRequest[], variables: Variables, name: string): Token[] =>
  variables
    .readsOfImport(name)
    .filter(
      (read) => !requests.some(({ isDynamic, start, end }) => !isDynamic && start <= read.start && read.start < end),
    );

function namespaceUsageOf(
  request: ModuleRequest,
  requests: ModuleRequest[],
  program: Token,
  variables: Variables,
): NamespaceUsage {
  const tracker = new NamespaceTracker(variables);
  if (request.isDynamic) {
    const keyword = program.tokenAt(request.start);
    // `import.defer(…)` has no call here, and stays as it is.
    if (keyword.next?.kind === '(') tracker.follow(keyword, keyword.next, ['promise']);
  } else if (request.isExport) tracker.note(PASSED_ON);
  else {
    for (const read of readsOfImportedVariable(requests, variables, request.namespace as string))
      tracker.follow(read, read, []);
  }
  return tracker.usage;
}

/** What a text does with the namespace of each of its requests. Throws where it cannot be lexed. */
export function findNamespaceUsages(source: string, requests: ModuleRequest[]): Map<ModuleRequest, NamespaceUsage> {
  return withTape(source, () => {
    const program = programOnTape();
    const variables = new Variables(program);
    return new Map(
      requests
        .filter(takesNamespace)
        .map((request) => [request, namespaceUsageOf(request, requests, program, variables)]),
    );
  });
}

/** Those of some imported variables that the text reads. Throws where it cannot be lexed. */
export function readVariables(source: string, requests: ModuleRequest[], names: string[]): string[] {
  return withTape(source, () => {
    const variables = new Variables(programOnTape());
    return names.filter((name) => readsOfImportedVariable(requests, variables, name).length > 0);
  });
}
