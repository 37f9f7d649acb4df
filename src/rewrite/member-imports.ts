// Turns an import that its host would refuse into a plain one in the same place, and each use into a member of it.
//
//   import { kebabCase } from 'lodash';              import lodash from 'lodash';
//   const slug = (text) => kebabCase(text);          const slug = (text) => lodash.kebabCase(text);
//
// So a method has its `this`, a value is live, and a name is right in an import cycle. The importer keeps its own
// specifier, so resolving and mocking stay the host's business. No line moves.

import { rangeOf } from '../ast/nodes.js';
import type { ImportedName, ModuleRequest } from '../ast/requests.js';
import type { NodePath, Reference, ScopeAnalysis } from '../ast/scopes.js';
import { isWritten, memberNameOf } from '../ast/surroundings.js';
import type { Importer } from '../imports/importer.js';
import type { NamespaceNeeds } from '../runtime/reader.js';
import type { ReadMode } from '../runtime/values/read-export.js';
import { SourceEdit } from '../text/edit/source-edit.js';
import { memberSource, NEVER_LISTED, nameSource } from '../text/names.js';
import { pickerBody } from './default-picker.js';
import { AddedFunctions } from './helpers.js';
import { isExported, needsVariable, replaceUse } from './imported-uses.js';
import { namespaceBody } from './namespace-function.js';
import type { ImportEdit, ImportEdits } from './plan-edits.js';

export interface EditSettings {
  /** The error for a missing name calls the importer this. */
  name: string;
  /** This is an expression for the likes of src/runtime/reader.ts, if the importer can get at that. */
  reader?: string;
  /** Whether a name has to exist even if nothing uses it. A bundler would drop it, as it may be a type. */
  checksUnused?: boolean;
}

/** This is the import that an added name is read from. */
interface Holder {
  variable: string;
  isNamespace: boolean;
}

const quote = JSON.stringify;

const listOf = (names: ImportedName[]): string =>
  names
    .map(({ name, alias }) => (name === alias ? nameSource(name) : `${nameSource(name)} as ${nameSource(alias)}`))
    .join(', ');

/** Edits the imports of one source. */
class ImportEditor {
  readonly edit: SourceEdit;
  /** These named imports have to exist, and nothing checks that at run time. */
  readonly uncheckedNames: [ModuleRequest, string][] = [];
  private readonly source: string;
  private readonly scopes: ScopeAnalysis;
  private readonly planned: ImportEdits;
  private readonly settings: EditSettings;
  private readonly functions: AddedFunctions;
  /** The key is a specifier. A bundle may have a statement for it in each of its modules. */
  private readonly holders = new Map<string | undefined, Holder>();
  /** These statements follow the one that is being edited. */
  private following: string[] = [];

  constructor(source: string, scopes: ScopeAnalysis, planned: ImportEdits, settings: EditSettings) {
    this.source = source;
    this.scopes = scopes;
    this.planned = planned;
    this.settings = settings;
    this.edit = new SourceEdit(source);
    this.functions = new AddedFunctions(source, this.edit, scopes);
  }

  /** A function that is sent to a worker as text has none of ours there, and gets the host's namespace as it did. */
  editCall(request: ModuleRequest, change: ImportEdit): void {
    const call = this.scopes.importCallAt(request.start);
    if (!call || !change.namespace) return;
    const complete = this.namespaceFunction(request, change, change.namespace);
    this.edit.insertAfter(rangeOf(call.node).end, `.then(typeof ${complete} === "function" ? ${complete} : undefined)`);
  }

  editStatement(request: ModuleRequest, change: ImportEdit): void {
    const { source } = this;
    const from =
      change.completed === undefined
        ? source.slice(request.specifierStart, request.specifierEnd)
        : quote(change.completed);
    const added = request.names.filter(
      ({ name }) => change.isAwaited || (change.plan.has(name) && (name !== 'default' || request.isExport)),
    );
    const kept = request.names.filter((each) => !added.includes(each));
    const keepsNamespace =
      request.namespace !== undefined && !change.isAwaited && !(request.isExport && change.namespace);
    const statements: string[] = [];
    this.following = [];
    const needsHolder = added.length > 0 || request.isStar || (request.namespace !== undefined && !keepsNamespace);
    const holder = needsHolder ? this.holderFor(request, change, added, from, statements) : undefined;

    if (holder) this.editAddedNames(request, change, added, holder);
    for (const { name, alias } of request.isExport ? [] : kept)
      if (name === 'default' && change.plan.has(name))
        this.editUses(alias, () => this.pickedDefault(change, change.plan.get(name), alias));
    if (request.namespace !== undefined) this.editNamespace(request, change, keepsNamespace ? undefined : holder);

    const rest = this.restOf(request, kept, keepsNamespace, from, !!change.isAwaited);
    const code = [...rest, ...statements, ...this.following].join('; ');
    const isSame =
      statements.length === 0 &&
      added.length === 0 &&
      change.completed === undefined &&
      (keepsNamespace || !request.namespace);
    // Without a statement of its own, the semicolon keeps those on either side apart.
    if (!isSame)
      this.edit.replaceKeepingLines(request.start, request.end, code || (source[request.end] === ';' ? '' : ';'));
    else if (this.following.length > 0) this.edit.insertAfter(request.end, `; ${this.following.join('; ')}`);
  }

  /** Returns the statement with what the host still links. */
  private restOf(
    request: ModuleRequest,
    kept: ImportedName[],
    keepsNamespace: boolean,
    from: string,
    isAwaited: boolean,
  ): string[] {
    if (isAwaited) return [];
    const takesNothing = request.names.length === 0 && request.namespace === undefined;
    if (takesNothing) return [request.isStar ? `export * from ${from}` : `import ${from}`];
    const ownDefault = request.isExport ? undefined : kept.find(({ name }) => name === 'default');
    const named = kept.filter((each) => each !== ownDefault);
    const clauses = [
      ...(ownDefault ? [ownDefault.alias] : []),
      ...(keepsNamespace ? [`* as ${nameSource(request.namespace as string)}`] : []),
      ...(named.length > 0 ? [`{ ${listOf(named)} }`] : []),
    ];
    return clauses.length > 0 ? [`${request.isExport ? 'export' : 'import'} ${clauses.join(', ')} from ${from}`] : [];
  }

  /** Returns the import to read added names from, and adds its statement to `statements` if it is a new one. */
  private holderFor(
    request: ModuleRequest,
    change: ImportEdit,
    added: ImportedName[],
    from: string,
    statements: string[],
  ): Holder {
    const isNamespace = change.mayBeReplaced || !!change.isAwaited || request.namespace !== undefined;
    const ownDefault =
      isNamespace || request.isExport ? undefined : request.names.find(({ name }) => name === 'default');
    const reaches = (variable: string, { alias }: ImportedName): boolean =>
      this.scopes.topLevelReferences(alias).every(({ scope }) => scope.lookUp(variable)?.scope === this.scopes.top);
    if (ownDefault && added.every((each) => reaches(ownDefault.alias, each)))
      return { variable: ownDefault.alias, isNamespace };
    const known = this.holders.get(request.specifier);
    if (known && known.isNamespace === isNamespace) return known;
    const variable = this.functions.names.forModule(request.specifier as string);
    if (change.isAwaited) statements.push(`var ${variable} = await import(${from})`);
    else statements.push(`import ${isNamespace ? '* as ' : ''}${variable} from ${from}`);
    this.holders.set(request.specifier, { variable, isNamespace });
    return { variable, isNamespace };
  }

  /** Returns an expression for the object that has a name. */
  private ownerOf({ variable, isNamespace }: Holder, name: string, { mayBeReplaced }: ImportEdit): string {
    if (!isNamespace) return variable;
    return mayBeReplaced ? `${this.functions.helper('ownerOf')}(${variable}, ${quote(name)})` : `${variable}.default`;
  }

  private editAddedNames(request: ModuleRequest, change: ImportEdit, added: ImportedName[], holder: Holder): void {
    const whole = holder.isNamespace ? `${holder.variable}.default` : holder.variable;
    const valueFor = (name: string, isDetached: boolean): string => {
      if (name === 'default') return this.pickedDefault(change, change.plan.get(name), whole);
      if (name === 'module.exports') return whole;
      const owner = this.ownerOf(holder, name, change);
      const bindsMethod = isDetached && change.module?.mayBeMethod(name) !== false;
      return bindsMethod ? `${this.functions.helper('methodOf')}(${owner}, ${quote(name)})` : memberSource(owner, name);
    };
    const isUsed = ({ alias }: ImportedName): boolean =>
      request.isExport || this.scopes.topLevelReferences(alias).length > 0;
    const { reader, checksUnused, name: importer } = this.settings;
    const required = added
      .filter((each) => change.plan.get(each.name) === 'required' && (checksUnused || isUsed(each)))
      .map(({ name }) => name);
    if (!reader) for (const name of required) this.uncheckedNames.push([request, name]);
    else if (required.length > 0)
      this.following.push(
        `${reader}.checkNames(${holder.isNamespace ? holder.variable : `{ default: ${whole} }`}, ${quote(required)}, ${quote({ specifier: request.specifier, importer })})`,
      );

    const exported = request.isStar ? [...change.plan.keys()].map((name) => ({ name, alias: name })) : added;
    if (request.isExport) this.exportValues(exported.map(({ name, alias }) => [alias, valueFor(name, true)]));
    else for (const { name, alias } of added) this.editUses(alias, (use) => valueFor(name, isExported(use)), alias);
  }

  private exportValues(values: [name: string, value: string][]): void {
    if (values.length === 0) return;
    const variables = values.map(([name]) => this.functions.names.like(name));
    const list = values.map(([alias], index) => ({ name: variables[index], alias }) as ImportedName);
    this.following.push(`var ${values.map(([, value], index) => `${variables[index]} = ${value}`).join(', ')}`);
    this.following.push(`export { ${listOf(list)} }`);
  }

  /** `freed` is the imported variable itself, if its import is gone. `expressionFor` returns undefined to leave a use. */
  private editUses(alias: string, expressionFor: (use: Reference) => string | undefined, freed?: string): void {
    const variables = new Map<string, string>();
    const variableFor = (expression: string): string => {
      if (!variables.has(expression)) {
        variables.set(expression, variables.size === 0 && freed ? freed : this.functions.names.like(alias));
        this.following.push(`var ${variables.get(expression)} = ${expression}`);
      }
      return variables.get(expression) as string;
    };
    for (const use of this.scopes.topLevelReferences(alias).filter((each) => !isWritten(each))) {
      const expression = expressionFor(use);
      if (expression !== undefined)
        replaceUse(this.edit, this.source, use, needsVariable(use, expression) ? variableFor(expression) : expression);
    }
  }

  /** Returns an expression for the default that suits the importer, given one for `module.exports`. */
  private pickedDefault(change: ImportEdit, mode: ReadMode | undefined, whole: string): string {
    return mode === undefined ? whole : `${this.picker(change, mode)}(${whole})`;
  }

  private picker({ module }: ImportEdit, mode: ReadMode): string {
    const body = pickerBody(mode, () => (module as NonNullable<typeof module>).exportList());
    return this.functions.declare(
      () => this.functions.names.like('defaultOf'),
      'exported',
      () => body,
    );
  }

  /** `holder` is set if the statement no longer declares the namespace. */
  private editNamespace(request: ModuleRequest, change: ImportEdit, holder: Holder | undefined): void {
    const alias = request.namespace as string;
    const variable = holder?.variable ?? alias;
    const { namespace: needs, module } = change;
    if (!needs) return;
    const whole = (): string => `${this.namespaceFunction(request, change, needs)}(${variable})`;
    if (request.isExport) {
      this.exportValues([[alias, whole()]]);
      return;
    }
    const expressionFor = (use: Reference): string => {
      const name = memberNameOf(use);
      if (name === undefined || (name === 'default' && needs.defaultMode) || name === 'module.exports') return whole();
      const isHosts =
        NEVER_LISTED.has(name) || isWritten(use.parent as NodePath) || (!change.isAwaited && module?.isDetected(name));
      return isHosts ? variable : this.ownerOf({ variable, isNamespace: true }, name, change);
    };
    this.editUses(alias, expressionFor, holder && alias);
  }

  /** Returns the name of a function that takes the host's namespace, and gives the importer's. */
  private namespaceFunction(request: ModuleRequest, change: ImportEdit, needs: NamespaceNeeds): string {
    const { functions, settings, planned } = this;
    const makeName = (): string => functions.names.forModule(request.specifier as string, 'Namespace');
    if (settings.reader)
      return functions.declare(
        makeName,
        'namespace',
        () => `return ${settings.reader}.namespace(namespace, ${quote(needs)});`,
      );
    const picker = needs.defaultMode && this.picker(change, needs.defaultMode);
    const members = planned.namespaceMembers.get(request.specifier);
    // Such a function keeps its copy, so two modules cannot share one.
    const body = (name: string): string => namespaceBody(name, members, picker, functions);
    return functions.declare(makeName, 'namespace', body, request.specifier);
  }
}

/** Returns the words whose places in the source have to be parsed. */
const wordsOf = ({ isDynamic, isExport, names, namespace }: ModuleRequest): string[] => {
  if (isDynamic) return ['import'];
  return isExport ? [] : [...names.map(({ alias }) => alias), ...(namespace === undefined ? [] : [namespace])];
};

/**
 * Adds the planned edits to `edit`, and returns the named imports that are left to check. The lexer has found the imports, and
 * only one that the parser confirms is edited. Returns undefined if the source cannot be parsed.
 */
export function editImports(
  edit: SourceEdit,
  source: string,
  importer: Importer,
  planned: ImportEdits,
  settings: EditSettings,
): [ModuleRequest, string][] | undefined {
  if (planned.edits.size === 0) return [];
  const editor = importer.uses.ask([...new Set([...planned.edits.keys()].flatMap(wordsOf))], (scopes) => {
    const made = new ImportEditor(source, scopes, planned, settings);
    const statements = new Set(
      scopes.program.body.flatMap((node) => ('source' in node && node.source ? rangeOf(node).start : [])),
    );
    for (const [request, change] of planned.edits) {
      if (request.isDynamic) made.editCall(request, change);
      else if (statements.has(request.start)) made.editStatement(request, change);
    }
    return made;
  });
  if (editor) edit.addAll(editor.edit);
  return editor?.uncheckedNames;
}
