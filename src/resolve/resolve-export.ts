// The standard's ResolveExport: which variable an exported name stands for. It only keeps the books. Its caller reads
// each module, from the files or through a host's hooks.

/** A variable, as a text that is equal for the same one. */
export type Binding = string;

/** `export *` leads to several variables. */
export const AMBIGUOUS = 'ambiguous';
/** The text of some module on the way does not show its names. */
export const UNKNOWN = 'unknown';

export const bindingIn = (moduleId: string, variable: string): Binding => JSON.stringify([moduleId, variable]);

/** What one module says of a name. */
export type ExportEntry<Module> =
  | { kind: 'variable'; binding: Binding }
  | { kind: 'reexport'; from: Module; name: string }
  | { kind: 'stars'; from: Module[] }
  | { kind: 'absent' | 'unknown' };

export class ExportSearch<Module> {
  /** The modules to read, each with the name to look for. It grows with the answers. */
  readonly questions: [module: Module, name: string][] = [];
  /** Whether a module on the way passes the name on in braces. */
  hasMetReexport = false;
  /** Whether one of those passes on the very name that the search began with. */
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

  /** Takes a module's answer to the question for `name`. */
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

  /** Once every question is answered: a variable, `AMBIGUOUS`, `UNKNOWN`, or nothing where the name is not found. */
  get result(): Binding | undefined {
    if (this.found.has(UNKNOWN)) return UNKNOWN;
    return this.found.size > 1 ? AMBIGUOUS : [...this.found][0];
  }
}
