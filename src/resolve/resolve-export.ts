// ResolveExport from the ECMAScript specification: finds the variable that an exported name stands for.

/** Identifies a variable. Two bindings are the same variable if the strings are equal. */
export type Binding = string;

/** Two `export *` statements lead to different variables. */
export const AMBIGUOUS = 'ambiguous';
/** The names of some module on the way cannot be read from its source. */
export const UNKNOWN = 'unknown';

export const bindingIn = (moduleId: string, variable: string): Binding => JSON.stringify([moduleId, variable]);

export const placeOf = (binding: Binding): [moduleId: string, variable: string] | undefined =>
  binding === AMBIGUOUS || binding === UNKNOWN ? undefined : JSON.parse(binding);

/** What one module says about a name. */
export type ExportEntry<Module> =
  // export const name
  | { kind: 'variable'; binding: Binding }
  // export { name } from './a'
  | { kind: 'reexport'; from: Module; name: string }
  // The module has no such export of its own, and has these modules behind `export *`.
  | { kind: 'stars'; from: Module[] }
  | { kind: 'absent' | 'unknown' };

/**
 * One search. It only keeps the books, and the caller reads each module, from its file or through a host's hooks:
 *
 *   for (const [module, name] of search.questions) search.answer(name, entryFor(module, name));
 *   return search.result;
 */
export class ExportSearch<Module> {
  /** The modules to read, each with the name to look for. The list grows with the answers. */
  readonly questions: [module: Module, name: string][] = [];
  /** Whether the search has passed an `export { name } from`. */
  hasMetReexport = false;
  /** Whether such a statement has led back to the module and name that the search began with. */
  isCircular = false;
  private readonly idOf: (module: Module) => string;
  private readonly asked = new Set<string>();
  private readonly found = new Set<Binding>();

  constructor(module: Module, name: string, idOf: (module: Module) => string) {
    this.idOf = idOf;
    this.ask(module, name);
  }

  private ask(module: Module, name: string): void {
    const question = bindingIn(this.idOf(module), name);
    if (!this.asked.has(question)) this.questions.push([module, name]);
    this.asked.add(question);
  }

  /** Takes a module's answer to the question about `name`. */
  answer(name: string, entry: ExportEntry<Module>): void {
    if (entry.kind === 'variable') this.found.add(entry.binding);
    else if (entry.kind === 'unknown') this.found.add(UNKNOWN);
    else if (entry.kind === 'reexport') {
      this.hasMetReexport = true;
      const [[root, rootName]] = this.questions;
      this.isCircular ||= entry.name === rootName && this.idOf(entry.from) === this.idOf(root);
      this.ask(entry.from, entry.name);
    } else if (entry.kind === 'stars' && name !== 'default') {
      for (const module of entry.from) this.ask(module, name);
    }
  }

  /** Once every question is answered, this is a binding, `AMBIGUOUS`, `UNKNOWN`, or undefined for a missing name. */
  get result(): Binding | undefined {
    if (this.found.has(UNKNOWN)) return UNKNOWN;
    return this.found.size > 1 ? AMBIGUOUS : [...this.found][0];
  }
}
