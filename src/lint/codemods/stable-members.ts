// Tells whether `const { a } = pkg` is sure to give what `pkg.a` gives, each time that it is used.

import type { MemberFacts } from '../../analyser/index.js';
import { dottedName, forEachChild, isFunction, keyOf, type Node, type Range, rangeOf } from '../../ast/nodes.js';
import { parseJavaScript } from '../../ast/parse.js';
import { ExportGraph } from '../../export-list/export-graph.js';
import { hasScriptExtension } from '../../platform/fs/extensions.js';
import type { ProgramModules } from '../checking/program-modules.js';

/** A function, which may run at any time, assigns a member. It has no `name` if the key is computed. */
interface LateWrite extends Range {
  object: string | undefined;
  name: string | undefined;
}

/** Returns what a node assigns to, or fills by `Object.assign(target, …)`. */
function writeBy(node: Node): Pick<LateWrite, 'object' | 'name'> | undefined {
  const nameOfObject = (object: Node): string | undefined =>
    object.type === 'ThisExpression' ? 'this' : dottedName(object);
  if (node.type === 'CallExpression' && /^Object\.(?:assign|definePropert)/.test(dottedName(node.callee) ?? ''))
    return node.arguments[0] && { object: nameOfObject(node.arguments[0]), name: undefined };
  const isWrite = node.type === 'AssignmentExpression' || node.type === 'UpdateExpression';
  const target = isWrite && ('left' in node ? node.left : node.argument);
  return target && target.type === 'MemberExpression' && target.property.type !== 'PrivateIdentifier'
    ? { object: nameOfObject(target.object), name: keyOf(target) }
    : undefined;
}

/** Whether the function in a field of a node runs at once: `(function () {})()`, `names.forEach(() => {})`. */
function runsAtOnce(parent: Node, key: string): boolean {
  if (parent.type === 'ParenthesizedExpression' || key === 'callee') return true;
  return (
    parent.type === 'CallExpression' && parent.callee.type === 'MemberExpression' && keyOf(parent.callee) === 'forEach'
  );
}

/** Returns undefined if the file cannot be parsed. */
function lateWritesIn(source: string): LateWrite[] | undefined {
  const program = parseJavaScript(source, 'commonjs') ?? parseJavaScript(source, 'module');
  const writes: LateWrite[] = [];
  const pending: [node: Node, isLate: boolean][] = program ? [[program, false]] : [];
  for (const [node, isLate] of pending) {
    const write = isLate ? writeBy(node) : undefined;
    if (write && !write.object?.endsWith('.prototype'))
      writes.push({ ...write, start: rangeOf(node).start, end: rangeOf(node).end });
    forEachChild(node, (child, key) => pending.push([child, isLate || (isFunction(child) && !runsAtOnce(node, key))]));
  }
  return program && writes;
}

export class StableMembers {
  private readonly exports: ProgramModules;
  private readonly lateWrites = new Map<string, LateWrite[] | undefined>();
  private readonly members = new Map<string, Map<string, MemberFacts>>();

  constructor(exports: ProgramModules) {
    this.exports = exports;
  }

  /** Returns why a variable may differ from the member of the module at `path`, or undefined if it cannot. */
  whyUnstable(path: string, name: string, mayBeCalled: boolean): string | undefined {
    if (this.exports.formatOf(path) !== 'commonjs') return undefined;
    if (mayBeCalled && this.factsOf(path, name)?.mayUseThis !== false)
      return 'It may be a method, which a variable would call without its object.';
    return this.mayChange(path, name)
      ? 'The module may assign it later, and a variable would keep the first value.'
      : undefined;
  }

  private factsOf(path: string, name: string): MemberFacts | undefined {
    const settings = { nodeEnv: process.env.NODE_ENV, mayBeBrowser: false, probesGetters: false };
    if (!this.members.has(path)) this.members.set(path, new ExportGraph(this.exports.files, settings).membersOf(path));
    return this.members.get(path)?.get(name);
  }

  /** A module's own code may lie in a function too, as in a UMD wrapper. So a write may be the one that defines the name. */
  private defines({ start, end }: Range, file: string, path: string, name: string): boolean {
    const { position = -1, file: definingFile } = this.factsOf(path, name) ?? {};
    return file === definingFile && start <= position && position < end;
  }

  private mayChange(path: string, name: string): boolean {
    const { names, files, mayBeFunction } = this.exports.exportListOf(path);
    const listed = names.find((each) => each.name === name);
    if (!listed || (listed.mayHaveSideEffects && listed.source !== 'analyser')) return true;
    return files.filter(hasScriptExtension).some((file) => {
      const source = this.exports.files.source(file);
      if (!this.lateWrites.has(file)) this.lateWrites.set(file, lateWritesIn(source));
      // These may be `module.exports`. In a method of an object, so may `this`.
      const aliases = [...source.matchAll(/\bexports\s*=\s*([\w$]+)/g)].map(([, variable]) => variable);
      const objects = ['exports', 'module.exports', ...aliases, ...(mayBeFunction ? [] : ['this', 'self'])];
      const changesIt = (write: LateWrite): boolean =>
        write.name === undefined
          ? objects.includes(write.object as string)
          : write.name === name && !this.defines(write, file, path, name);
      return this.lateWrites.get(file)?.some(changesIt) ?? true;
    });
  }
}
