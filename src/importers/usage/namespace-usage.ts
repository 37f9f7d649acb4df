// Follows a namespace from its `import * as` or `import()` through the importer's source, and notes what is done with
// it. Wherever the source does not show where it goes, it counts as passed on to code that may do anything with it.

import {
  emptyNamespaceUsage,
  type ModuleRequest,
  type NamespaceUsage,
  PASSED_ON,
  takesNamespace,
} from '../../ast/requests.js';
import { withTape } from '../../lexer/lex.js';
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
  kinds,
  lastOfExpression,
  startsStatement,
  statementHead,
} from './syntax.js';
import { MEMBER, programOnTape, TEMPLATE, type Token } from './token-tree.js';
import { type Variable, Variables } from './variables.js';

const KEYS_LISTED = { needsKeys: true };
const VALUES_READ = { needsKeys: true, readsValues: true };
const COMPARED = { needsKeys: true, exposesIdentity: true, isCompared: true };

/** We know what these functions do with a namespace that is their argument. */
const KNOWN_CALLS = new Map<string, Partial<NamespaceUsage>>([
  ['Object.keys', KEYS_LISTED],
  ['Object.getOwnPropertyNames', KEYS_LISTED],
  ['Reflect.ownKeys', KEYS_LISTED],
  ['Object.values', VALUES_READ],
  ['Object.entries', VALUES_READ],
  ['Object.is', COMPARED],
]);
const KEY_TESTS = new Set(['Object.hasOwn', 'Reflect.has', 'Object.prototype.hasOwnProperty.call']);

const EQUALITY = kinds('=== !== == !=');
const NULLISH = kinds('null undefined void');
/** `!ns`, `typeof ns` and `void ns` reveal nothing of a namespace. */
const IGNORING_PREFIXES = kinds('! typeof void');
const BEFORE_FALLBACK = kinds('|| ?? ? :');
const CONDITIONAL_OPERATORS = kinds('&& || ?? ? :');

/**
 * The values that hold the namespace, outermost first. Each is a promise, a function that returns it, or an array with
 * it at that index. For `() => import('x')` this is `['function', 'promise']`, and for the namespace itself it is
 * empty.
 */
type Containers = ('promise' | 'function' | number)[];

/** We give up beyond this depth, which a function that returns itself would exceed for ever. */
const MAX_CONTAINERS = 6;

const awaited = (containers: Containers): Containers =>
  containers[0] === 'promise' ? containers.slice(1) : containers;

/** Returns `a` if the tokens are the single string `'a'`, as inside `ns['a']`. */
const staticKeyOf = (tokens: Token[] | undefined): string | undefined =>
  tokens?.length === 1 && !tokens[0].isWord ? tokens[0].name : undefined;

/** Given the `(…)` of `Object.keys(…)`, this returns 'Object.keys' and the token `Object`. */
function calleeOf(call: Token): [path: string, first: Token] {
  let first = call.previous as Token;
  let path = first.name ?? '';
  while (first.kind === MEMBER && first.previous?.previous) {
    first = first.previous.previous;
    path = `${first.name}.${path}`;
  }
  return [path, first];
}

/** Returns true if the tokens from `first` to `last` are a whole argument or array element. */
const isWholeItem = (first: Token, last: Token): boolean =>
  (!first.previous || first.previous.kind === ',') && (!last.next || last.next.kind === ',');

/** Returns the range of the test that decides for `value`: the `a` of `a ? value : b`, `a ? b : value` or `a ?? value`. */
function conditionOf(value: Token): [start: number, end: number] {
  const start = (firstOfExpression(value) ?? value).start;
  const isBranch = value.previous?.kind === '?' || value.previous?.kind === ':';
  for (let token = value.previous; token && token.start >= start; token = token.previous) {
    if (isBranch && token.kind === '?') return [start, token.start];
    if (!isBranch && (token.kind === '?' || token.kind === ':')) return [token.end, value.start];
  }
  return [start, value.start];
}

/** Follows one namespace through the source, and collects its uses in `usage`. */
class NamespaceTracker {
  readonly usage = emptyNamespaceUsage();
  private readonly variables: Variables;
  /** For each variable, this holds the containers with which we have followed it, so that a cycle ends. */
  private readonly followed = new Map<Variable, Set<string>>();
  /** The importer reads or tests a member that we might add at each of these positions. */
  private readonly memberPositions: number[] = [];
  /** Each of these ranges is a test that decides whether the importer takes `ns.default`. */
  private readonly fallbackConditions: [start: number, end: number][] = [];

  constructor(variables: Variables) {
    this.variables = variables;
  }

  /**
   * Whether a member decides if the importer takes the default, as in `ns.a ? ns : ns.default` or `ns.a ?? ns.default`.
   * Such code works in plain Node, and a further key would send it down the other branch.
   */
  get hasOwnInterop(): boolean {
    return this.fallbackConditions.some(([start, end]) => this.memberPositions.some((at) => start <= at && at < end));
  }

  /** Notes where `ns.name` or `'name' in ns` stands, for `hasOwnInterop`. It runs from `first` to `last`. */
  private notePosition(name: string | undefined, first: Token, last: Token): void {
    if (name === undefined || name === '__esModule') return;
    if (name !== 'default') this.memberPositions.push(first.start);
    else if (BEFORE_FALLBACK.has(first.previous?.kind) && last.next?.kind !== '.' && last.next?.kind !== '?.')
      this.fallbackConditions.push(conditionOf(first));
  }

  note(usage: Partial<NamespaceUsage>): void {
    Object.assign(this.usage, usage);
  }

  /**
   * Notes what is done with the expression from `first` to `last`. Its value is the namespace, inside `containers`. The
   * comments below call that expression `value`.
   */
  follow(first: Token, last: Token, containers: Containers): void {
    const { previous: before, parent } = first;
    const after = last.next;
    if (containers.length > MAX_CONTAINERS) this.note(PASSED_ON);
    else if (after && this.isAccess(after)) this.followAccess(first, after, containers);
    else if (before?.kind === 'await') this.follow(before, last, awaited(containers));
    else if (IGNORING_PREFIXES.has(before?.kind)) return;
    else if (EQUALITY.has(before?.kind)) this.compare(before?.previous);
    else if (EQUALITY.has(after?.kind)) this.compare(after?.next);
    // 'a' in value, for (key in value)
    else if (before?.kind === 'in') this.testKey(before.previous ? [before.previous] : []);
    // In `value && a` and `value ? a : b`, it is only a condition.
    else if (after?.kind === '&&' || after?.kind === '?') return;
    else if (CONDITIONAL_OPERATORS.has(before?.kind) || CONDITIONAL_OPERATORS.has(after?.kind))
      this.followConditional(first, last, containers);
    // Any other operator follows, as in `value + 1`.
    else if (!endsExpression(last)) this.note(PASSED_ON);
    // (value), f(value)
    else if (parent?.kind === '(' && isWholeItem(first, last)) this.followParenthesis(parent, first, containers);
    // [a, value]
    else if (parent?.kind === '[' && isWholeItem(first, last)) this.followElement(parent, first, containers);
    else this.followWholeExpression(first, last, containers);
  }

  /** Follows `a = value`, `() => value`, `return value`, `...value`, and the statement `value;`. */
  private followWholeExpression(first: Token, last: Token, containers: Containers): void {
    const before = first.previous;
    // A lone word is not taken for a statement, because it may be the shorthand property in `{ ns }`.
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

  /** Follows `value.a`, `value[a]` and `value(…)`, each with or without `?.`. */
  private followAccess(first: Token, after: Token, containers: Containers): void {
    const access = (after.kind === '.' || after.kind === '?.' ? after.next : after) ?? after;
    const name = access.kind === '[' ? staticKeyOf(access.children) : access.name;
    const [outermost, ...inner] = containers;
    const call = access.next?.kind === '(' ? access.next : undefined;
    const following = access.next?.kind === '?.' ? access.next.next?.kind : access.next?.kind;
    const passesThis = (following === '(' || following === TEMPLATE) && first.previous?.kind !== 'new';
    if (outermost === undefined && name !== undefined && passesThis) this.usage.called.add(name);
    // A call is no test for a member: it throws if there is none.
    if (outermost === undefined && !passesThis) this.notePosition(name, first, access);
    // A namespace cannot be called, so `ns(…)` is a method of that name.
    if (outermost === undefined && access.kind !== '(') this.readKey(name);
    else if (outermost === 'function' && access.kind === '(') this.follow(first, access, inner);
    else if (outermost === 'promise' && call && name === 'then') this.followCallback(call.items[0], inner);
    else if (outermost === 'promise' && call && (name === 'catch' || name === 'finally'))
      this.follow(first, call, containers);
    else if (outermost !== undefined) this.note(PASSED_ON);
  }

  /** `name` is undefined for a computed key, which may be any. */
  private readKey(name: string | undefined): void {
    if (name === undefined) this.note(VALUES_READ);
    else this.usage.accessed.add(name);
  }

  private testKey(key: Token[] | undefined): void {
    const name = staticKeyOf(key);
    if (name === undefined) this.note(KEYS_LISTED);
    else this.usage.tested.add(name);
    if (key?.[0]) this.notePosition(name, key[0], key[0]);
  }

  /** Notes `value === other`. A comparison with `null` or `undefined` reveals nothing. */
  private compare(other: Token | undefined): void {
    if (!NULLISH.has(other?.kind)) this.note(COMPARED);
  }

  /** Follows the whole of `test ? value : other` or `other || value`, which may evaluate to the value. */
  private followConditional(first: Token, last: Token, containers: Containers): void {
    const start = firstOfExpression(first);
    const end = lastOfExpression(last);
    if (!start || (start === first && end === last)) this.note(PASSED_ON);
    else this.follow(start, end, containers);
  }

  /**
   * Follows a value that stands in the parentheses `group`: `(value)`, `Promise.all(value)` or `Object.keys(value)`.
   */
  private followParenthesis(group: Token, first: Token, containers: Containers): void {
    // `if (value)` only tests it. In `function f(a = value)`, we have already followed it into `a`.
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

  /** Follows the array literal in `[a, value]`. After a spread, as in `[...a, value]`, the index is not known. */
  private followElement(array: Token, first: Token, containers: Containers): void {
    const { items } = array;
    const index = items.findIndex(([start]) => start === first);
    const hasSpreadBefore = items.slice(0, index).some(([start]) => start?.kind === '...');
    if (isCallOrIndex(array) || hasSpreadBefore) this.note(PASSED_ON);
    else this.follow(array, array, [index, ...containers]);
  }

  /** Follows `target = value`. We lose sight of a value that goes into a property or a class field. */
  private followAssignment(target: Token, last: Token, containers: Containers): void {
    if (target.kind === MEMBER || (target.kind === '[' && isCallOrIndex(target)) || isClassBody(target.parent)) {
      this.note(PASSED_ON);
      return;
    }
    this.bind(target, containers);
    // Outside a declaration or a pattern, the assignment has a value too, as in `return cached ??= import('a')`.
    const before = target.previous?.kind;
    const isDeclarator = before === 'const' || before === 'let' || before === 'var';
    const isLaterDeclarator = before === ',' && target.parent?.kind !== '(' && target.parent?.kind !== '[';
    if (!isDeclarator && !isLaterDeclarator) this.follow(target, last, containers);
  }

  /** Follows the function `owner`, which returns the value, to its calls. */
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

  /**
   * Follows the value into the first parameter of the callback in `promise.then(callback)`. `tokens` is that argument.
   */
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

  /** Follows the value into a variable or a destructuring pattern: `a`, `{ a, b }` or `[a, b]`. */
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

/**
 * Returns the tokens that read an imported variable. Its name in an `import` or `export … from` statement is no read.
 */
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
    // In `import.defer(…)` no `(` follows the keyword, and we note no usage for it.
    if (keyword.next?.kind === '(') tracker.follow(keyword, keyword.next, ['promise']);
  } else if (request.isExport) tracker.note(PASSED_ON);
  else {
    for (const read of readsOfImportedVariable(requests, variables, request.namespace as string))
      tracker.follow(read, read, []);
  }
  const { usage, hasOwnInterop } = tracker;
  // An importer that compares the namespace has to share it with the others, whatever keys that has.
  return hasOwnInterop && !usage.isCompared ? { ...emptyNamespaceUsage(), accessed: new Set(['default']) } : usage;
}

/** Returns what a source does with the namespace of each request that has one. Throws if the source cannot be lexed. */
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

/** Returns those of the imported variables `names` that the source reads. Throws if the source cannot be lexed. */
export function variablesThatAreRead(source: string, requests: ModuleRequest[], names: string[]): string[] {
  return withTape(source, () => {
    const variables = new Variables(programOnTape());
    return names.filter((name) => readsOfImportedVariable(requests, variables, name).length > 0);
  });
}
