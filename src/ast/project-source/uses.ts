// Describes what the code around a reference does with it. The result is plain data, so the tree need not be kept.

import type { Node } from '@babel/types';
import { rangeOf } from './parse.js';
import { FUNCTIONS, type Meaning, type NodePath, type Reference, type Scope } from './scopes.js';

/** One use of an imported variable, of the result of an `import()`, or of a global. */
export interface Use {
  position: number;
  meaning: Meaning;
  /**
   * call     `a()`, `new a`, `extends a`, `x instanceof a`, or a tag of a template
   * element  `<A />`
   * member   `a.b`, `a['b']` or `const { b } = a`
   * test     `typeof a`
   * other    anything else, such as passing it on
   */
  role: 'call' | 'element' | 'member' | 'test' | 'other';
  member?: string;
  /** Whether that member is in turn called or read from, which throws if it is undefined. */
  isMemberDereferenced?: boolean;
  /**
   * always       It runs whenever the module does.
   * conditional  It stands in a function, a branch or a loop.
   * guarded      It stands in a `try` block, so its failure may be expected.
   */
  when: 'always' | 'conditional' | 'guarded';
  /** Whether it stands in a function declaration, which a module in an import cycle can call before this one has run. */
  isHoisted: boolean;
  /** Whether it stands in a macro such as `defineProps()`, which Vue moves out of reach of the script's variables. */
  isInMacro: boolean;
  isInEnum?: boolean;
}

/** These nodes only wrap an expression in types: `a as B`, `a!`. */
const TYPE_WRAPPERS = new Set([
  'TSAsExpression',
  'TSSatisfiesExpression',
  'TSNonNullExpression',
  'TSTypeAssertion',
  'TSInstantiationExpression',
]);
/** A child in one of these fields may never run. */
const CONDITIONAL_FIELDS = new Set(['consequent', 'alternate', 'cases', 'handler', 'update']);
const VUE_MACROS = new Set(['defineProps', 'defineEmits', 'defineOptions', 'defineModel', 'withDefaults']);

/** Returns the value of a string literal, or of a template without substitutions. */
export function staticString(node: Node | undefined): string | undefined {
  if (node?.type === 'StringLiteral') return node.value;
  return node?.type === 'TemplateLiteral' && node.expressions.length === 0 ? node.quasis[0].value.cooked : undefined;
}

function withoutTypeWrappers(path: NodePath): NodePath {
  let outer = path;
  while (outer.parent && TYPE_WRAPPERS.has(outer.parent.node.type)) outer = outer.parent;
  return outer;
}

/** Whether a node may be skipped although its parent runs. */
function mayBeSkipped({ key }: NodePath, parent: Node): boolean {
  if (CONDITIONAL_FIELDS.has(key) || FUNCTIONS.has(parent.type)) return true;
  if (key === 'body') return /^(?:While|For\w*|Labeled)Statement$/.test(parent.type);
  if (key === 'value') return parent.type.startsWith('Class') && !(parent as { static?: boolean }).static;
  if (key === 'right' && parent.type === 'AssignmentExpression') return ['??=', '||=', '&&='].includes(parent.operator);
  if (key === 'right') return parent.type === 'LogicalExpression' || parent.type === 'AssignmentPattern';
  return parent.type.startsWith('Optional') && key !== 'object' && key !== 'callee';
}

function surroundingsOf(start: NodePath): Pick<Use, 'when' | 'isHoisted' | 'isInMacro' | 'isInEnum'> {
  let [isConditional, isGuarded, isHoisted, isInMacro, isInEnum] = [false, false, false, false, false];
  for (let path = start; path.parent; path = path.parent) {
    const parent = path.parent.node;
    isConditional ||= mayBeSkipped(path, parent);
    isGuarded ||= parent.type === 'TryStatement' && path.key === 'block' && !!parent.handler;
    isHoisted ||= parent.type === 'FunctionDeclaration' && path.parent.scope.parent === undefined;
    isInEnum ||= parent.type === 'TSEnumMember';
    isInMacro ||=
      parent.type === 'CallExpression' && parent.callee.type === 'Identifier' && VUE_MACROS.has(parent.callee.name);
  }
  const unguarded = isConditional ? 'conditional' : 'always';
  return { when: isGuarded ? 'guarded' : unguarded, isHoisted, isInMacro, isInEnum };
}

function isCalled({ key, parent }: NodePath): boolean {
  const above = parent?.node;
  if (above?.type === 'BinaryExpression') return above.operator === 'instanceof' && key === 'right';
  if (above?.type === 'OptionalCallExpression') return false;
  return key === 'callee' || key === 'tag' || key === 'superClass' || above?.type === 'Decorator';
}

/** Returns the `b` of `a.b`, `a?.b`, `a['b']` or `<a.b>`, given the path of `a`. */
function memberReadFrom({ key, parent }: NodePath): string | undefined {
  const above = parent?.node;
  if (key !== 'object' || !above || !('property' in above)) return undefined;
  if ('computed' in above && above.computed) return staticString(above.property);
  return 'name' in above.property ? above.property.name : undefined;
}

/** Returns one use for each key of `{ a, b: c, ...rest }`. */
function usesInPattern(pattern: Node & { type: 'ObjectPattern' }, base: Use): Use[] {
  return pattern.properties.map((property) => {
    if (property.type === 'RestElement') return base;
    const { key, computed, value } = property;
    const member = !computed && key.type === 'Identifier' ? key.name : staticString(key);
    if (member === undefined) return base;
    // `{ a = 1 }` expects that the member may be missing.
    const when = value.type === 'AssignmentPattern' ? 'guarded' : base.when;
    return { ...base, position: rangeOf(key).start, role: 'member', member, when };
  });
}

/** Returns what is done with the value of an expression. Destructuring makes several uses of one. */
function usesOfExpression(expression: NodePath, meaning: Meaning = 'value'): Use[] {
  const position = rangeOf(expression.node).start;
  const base: Use = { position, meaning, role: 'other', ...surroundingsOf(expression) };
  const path = withoutTypeWrappers(expression);
  const parent = path.parent as NodePath;
  if (meaning !== 'value') return [base];
  if (isCalled(path)) return [{ ...base, role: 'call' }];
  if (parent.node.type === 'JSXOpeningElement') return [{ ...base, role: 'element' }];
  if (parent.node.type === 'UnaryExpression' && parent.node.operator === 'typeof') return [{ ...base, role: 'test' }];
  if (parent.node.type === 'VariableDeclarator' && parent.node.id.type === 'ObjectPattern' && path.key === 'init')
    return usesInPattern(parent.node.id, base);
  const member = memberReadFrom(path);
  if (member === undefined) return [base];
  const read = withoutTypeWrappers(parent);
  const isMemberDereferenced =
    isCalled(read) || (read.key === 'object' && read.parent?.node.type === 'MemberExpression');
  return [{ ...base, role: 'member', member, isMemberDereferenced }];
}

/** Whether a type stands in a decorated class, where `emitDecoratorMetadata` may turn it into a value. */
function isInDecoratedSignature(start: NodePath): boolean {
  const isDecorated = (node: Node): boolean => !!(node as { decorators?: Node[] }).decorators?.length;
  let path = start;
  while (path.parent && /^TS(?:QualifiedName|TypeReference|TypeAnnotation|UnionType)$/.test(path.parent.node.type))
    path = path.parent;
  if (path.node.type !== 'TSTypeAnnotation') return false;
  while (path.parent && path.parent.node.type !== 'ClassBody' && path.key !== 'body') path = path.parent;
  const { node: member, parent: body } = path;
  if (body?.node.type !== 'ClassBody') return false;
  const isConstructor = member.type === 'ClassMethod' && member.kind === 'constructor';
  const parameters = member.type === 'ClassMethod' ? member.params : [];
  return [member, ...parameters].some(isDecorated) || (isConstructor && isDecorated(body.parent?.node as Node));
}

export function usesOfReferences(references: Reference[], emitsDecoratorMetadata = false): Use[] {
  return references.flatMap(({ path, meaning }) => {
    const isEmitted = emitsDecoratorMetadata && meaning === 'type' && isInDecoratedSignature(path);
    return usesOfExpression(path, isEmitted ? 'either' : meaning);
  });
}

/** Returns the uses of the value that a pattern or a variable receives. `scope` is where that variable is declared. */
function usesOfTarget(target: Node, scope: Scope, base: Use): Use[] {
  if (target.type === 'ObjectPattern') return usesInPattern(target, base);
  const variable = target.type === 'Identifier' ? scope.lookUp(target.name, 'value') : undefined;
  return variable ? usesOfReferences(variable.references) : [base];
}

/** Returns the call in `promise.method(…)`, given the path of the promise. */
function methodCallOn(promise: NodePath, method: string): (NodePath & { node: { arguments: Node[] } }) | undefined {
  const call =
    memberReadFrom(promise) === method && promise.parent?.key === 'callee' ? promise.parent.parent : undefined;
  return call?.node.type === 'CallExpression' ? (call as NodePath<typeof call.node>) : undefined;
}

/** Whether the program expects that an `import()` may fail: it stands in a `try`, or its promise has a handler. */
export function isImportCallGuarded(call: NodePath): boolean {
  for (let promise: NodePath | undefined = call; promise; promise = methodCallOn(promise, 'then')) {
    if (methodCallOn(promise, 'catch') || methodCallOn(promise, 'then')?.node.arguments.length === 2) return true;
  }
  return surroundingsOf(call).when === 'guarded';
}

/** Returns the uses of the namespace that an `import()` resolves to, as far as they can be followed. */
export function usesOfImportCall(call: NodePath, scopes: Map<Node, Scope>): Use[] {
  const base: Use = { position: rangeOf(call.node).start, meaning: 'value', role: 'other', ...surroundingsOf(call) };
  // import('a').then((ns) => …)
  const callback = methodCallOn(call, 'then')?.node.arguments[0];
  if (callback?.type === 'ArrowFunctionExpression' || callback?.type === 'FunctionExpression') {
    const [parameter] = callback.params;
    return parameter ? usesOfTarget(parameter, scopes.get(callback) as Scope, { ...base, when: 'conditional' }) : [];
  }
  if (call.parent?.node.type !== 'AwaitExpression') return [base];
  // const ns = await import('a')
  const { parent } = withoutTypeWrappers(call.parent);
  const declaration = parent?.parent?.node;
  const isConstant = declaration?.type === 'VariableDeclaration' && declaration.kind === 'const';
  if (isConstant && parent?.node.type === 'VariableDeclarator') return usesOfTarget(parent.node.id, parent.scope, base);
  return usesOfExpression(call.parent);
}
