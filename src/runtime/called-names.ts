// Gives a value to an added name that its importer calls. The loader can do better than values/forwarders.ts alone: a
// facade brings a caller for each name, which V8 inlines, and a variable can be assigned again later.

import { readFileSync } from 'node:fs';
import type { Module } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { CallStyle } from '../ast/usage-types.js';
import { errorDocsLink } from '../platform/diagnostics/errors.js';
import { warnOnce } from '../platform/diagnostics/log.js';
import { loadedCommonJSModule } from '../platform/node/private-api.js';
import { type ExportsObject, forwarderFor, isMethod } from './values/forwarders.js';

/** A facade writes this as `(exported, after) => (...args) => after(exported["name"](...args))`. */
export type MakeCaller = (exported: ExportsObject, after: (result: unknown) => unknown) => unknown;

export interface CalledName {
  name: string;
  style: CallStyle;
  makeCaller: MakeCaller | undefined;
  set(value: unknown): void;
}

/** Matches the ways in which code finds out who has called it. */
const READS_STACK =
  /prepareStackTrace|getCallSites|captureStackTrace\(\s*(?!this\b)|Error\b[^;\n]{0,40}\.stack\b|\.stack\??\.(?:split|match)|\bstack\s*\}\s*=/;
/** A module that loads more files than this is taken to have such code. */
const MAX_FILES = 200;

/** Whether a module that has run, or any that it has loaded, may look for its caller. Ours would be in the way. */
function mayReadStack(url: string): boolean {
  const entry = loadedCommonJSModule(fileURLToPath(url));
  const modules = new Set<Module>(entry && [entry]);
  for (const { children } of modules) for (const child of children) modules.add(child);
  const hasSuchCode = ({ filename }: Module): boolean =>
    !filename.endsWith('.json') && READS_STACK.test(readFileSync(filename, 'latin1'));
  try {
    return !entry || modules.size > MAX_FILES || [...modules].some(hasSuchCode);
  } catch {
    return true;
  }
}

/** The called names of one CommonJS module. */
class CalledNames {
  private readonly url: string;
  private readonly exported: ExportsObject;
  private knownMayReadStack: boolean | undefined;
  /** These names hold the very value of their member. A forwarded call may replace it, as `setLevel` does with `info`. */
  private readonly unforwarded = new Map<CalledName, unknown>();
  private hasUnforwarded = false;

  constructor(url: string, exported: ExportsObject) {
    this.url = url;
    this.exported = exported;
  }

  assign(called: CalledName, member: unknown): void {
    const { exported } = this;
    const { name, style, makeCaller } = called;
    const isInlined = makeCaller && typeof member === 'function' && !this.mayReadStack;
    const forwarder = isInlined ? makeCaller(exported, this.afterCall) : forwarderFor(exported, name, member, style);
    called.set(forwarder ?? member);
    this.unforwarded.delete(called);
    if (forwarder) return;
    if (typeof member === 'function' && isMethod(exported, name, member))
      warnOnce(
        `'${name}' of ${this.url} is both called and compared, so it has to be the very function, and its calls get no "this". Call it on the default import. ${errorDocsLink('is-both-called-and-compared')}`,
      );
    // To read a getter again might do work.
    if (Object.getOwnPropertyDescriptor(exported, name)?.get) return;
    this.unforwarded.set(called, member);
    this.hasUnforwarded = true;
  }

  private get mayReadStack(): boolean {
    this.knownMayReadStack ??= mayReadStack(this.url);
    return this.knownMayReadStack;
  }

  private readonly afterCall = (result: unknown): unknown => {
    if (this.hasUnforwarded) this.refresh();
    return result;
  };

  private refresh(): void {
    for (const [called, member] of this.unforwarded) {
      const current = this.exported[called.name];
      if (!Object.is(current, member)) this.assign(called, current);
    }
  }
}

const byURL = new Map<string, CalledNames>();

/** `member` is the present value of the name, on the `module.exports` of the module at `url`. */
export function assignCalledName(url: string, exported: ExportsObject, called: CalledName, member: unknown): void {
  if (!byURL.has(url)) byURL.set(url, new CalledNames(url, exported));
  byURL.get(url)?.assign(called, member);
}
