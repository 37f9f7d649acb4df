// The parts of the plugin API that we use. Rollup and Rolldown have them in common, unless a comment says otherwise.

export interface ResolvedId {
  id: string;
  external?: boolean | string;
}

export interface PluginContext {
  meta: { rolldownVersion?: string };
  resolve(specifier: string, importer?: string, options?: object): Promise<ResolvedId | null>;
  /** In Rollup, a module with `syntheticNamedExports` has any name that is asked of it. */
  load(resolved: ResolvedId): Promise<{ syntheticNamedExports?: boolean | string }>;
  getModuleInfo(id: string): { isEntry: boolean; importedIds: readonly string[] } | null;
  addWatchFile(path: string): void;
  warn(message: string): void;
}

export interface InputOptions {
  input: string[] | Record<string, string>;
  /** Only Rolldown has this. */
  platform?: string;
}

export interface OutputOptions {
  format: string;
  sourcemap?: boolean | string;
  preserveModules?: boolean;
  dir?: string;
  file?: string;
}

export interface RenderedChunk {
  fileName: string;
  isEntry: boolean;
  facadeModuleId: string | null;
  exports: string[];
  imports: string[];
  moduleIds: string[];
}

export type HookResult = { code: string; map: string | null } | undefined;
