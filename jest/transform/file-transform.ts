// Takes one file through our edits and the inner transformer, which is the one that compiles it (babel-jest, say).

import { createHash } from 'node:crypto';
import type { TransformedSource, TransformOptions } from '@jest/transform';
import { isTypeScriptPath } from '../../src/platform/fs/extensions.js';
import { stripTypes } from '../../src/platform/node/type-stripping.js';
import { isOurTransformer } from '../config/check-config.js';
import { transformerError } from '../config/resolve-transformer.js';
import { identityMap } from './identity-map.js';
import type { InnerTransformer } from './inner-transformers.js';
import { type JestFile, noEdits, type ProjectEditor } from './project-editor.js';
import type { Routing } from './routing.js';

/** What all the files of one Jest project share. */
export interface ProjectSetup {
  editor: ProjectEditor;
  routing: Routing;
  /** A hash of the versions and the settings. It goes into every cache key of the project. */
  settingsHash: string;
}

type CacheKeyMethod = (source: string, path: string, options: TransformOptions) => string | Promise<string>;

/** A call of the inner transformer that may still be under way. */
interface Compilation {
  /** It is a promise only if `processAsync` was called. */
  output: TransformedSource | Promise<TransformedSource>;
  /** Turns the settled output into our result for Jest. */
  finish(output: TransformedSource): TransformedSource;
}

/** Implements the four methods of a Jest transformer for one file. */
export class FileTransform {
  private readonly setup: ProjectSetup;
  private readonly file: JestFile;
  /** It is undefined for a file that nothing compiles. */
  private readonly inner: InnerTransformer | undefined;
  /** The options that Jest would have passed to the inner transformer without us. */
  private readonly innerOptions: TransformOptions;
  /** Whether the inner transformer is another instance of ours. That one then makes the edits. */
  private readonly innerMakesEdits: boolean;
  private readonly setCanInstrument: (canInstrument: boolean) => void;

  constructor(
    setup: ProjectSetup,
    source: string,
    path: string,
    options: TransformOptions,
    setCanInstrument: (canInstrument: boolean) => void,
  ) {
    const inner = setup.routing.transformerFor(path, options);
    this.setup = setup;
    this.file = {
      source,
      path,
      isCompiled: !!inner,
      isModule: !!options.supportsStaticESM,
      isESMMode: !!options.supportsDynamicImport,
    };
    this.inner = inner;
    this.innerOptions = { ...options, config: setup.routing.innerProjectConfig, transformerConfig: inner?.config };
    this.innerMakesEdits = !!inner && isOurTransformer(inner.path);
    this.setCanInstrument = setCanInstrument;
  }

  getCacheKey(): string {
    const { source, path } = this.file;
    return this.cacheKeyWith(this.inner?.transformer.getCacheKey?.(source, path, this.innerOptions));
  }

  async getCacheKeyAsync(): Promise<string> {
    const { source, path } = this.file;
    const transformer = this.inner?.transformer;
    const getInnerKey: CacheKeyMethod | undefined = transformer?.getCacheKeyAsync ?? transformer?.getCacheKey;
    return this.cacheKeyWith(await getInnerKey?.call(transformer, source, path, this.innerOptions));
  }

  process(): TransformedSource {
    if (!this.inner) return this.editWithoutCompiling();
    const { output, finish } = this.editAndCompile(this.inner, 'process');
    return finish(output as TransformedSource);
  }

  async processAsync(): Promise<TransformedSource> {
    if (!this.inner) return this.editWithoutCompiling();
    const methodName = this.inner.transformer.processAsync ? 'processAsync' : 'process';
    const { output, finish } = this.editAndCompile(this.inner, methodName);
    return finish(await output);
  }

  /** Hashes the inner transformer's cache key together with everything that our edits depend on. */
  private cacheKeyWith(innerKey: string | undefined): string {
    const { file, setup } = this;
    const flags = [file.isModule, file.isESMMode, this.innerOptions.instrument, this.inner?.path];
    const edits = this.innerMakesEdits || setup.editor.fingerprint(file);
    return createHash('sha1')
      .update(`${setup.settingsHash}\0${file.path}\0${flags}\0${innerKey}\0${edits}\0`)
      .update(file.source)
      .digest('hex');
  }

  /** Edits a file that no inner transformer takes, and does for it what Jest would have done by itself. */
  private editWithoutCompiling(): TransformedSource {
    const { editor, routing } = this.setup;
    const { source, path } = this.file;
    const isLeftToJest = routing.isLeftToJest(path);
    const needsStripping = isLeftToJest && isTypeScriptPath(path) && editor.host.stripsTypes;
    const { compilerInput, editOutput } = editor.edit({
      ...this.file,
      source: needsStripping ? stripTypes(source) : source,
    });
    // Without a source map, Jest would not map a stack trace back from the code that it instruments for coverage.
    const needsMap = isLeftToJest && this.innerOptions.instrument;
    return this.withCanInstrument({
      code: editOutput(compilerInput),
      map: needsMap ? identityMap(source, path) : undefined,
    });
  }

  /** Edits the source and calls one of the inner transformer's methods on it. */
  private editAndCompile(inner: InnerTransformer, methodName: 'process' | 'processAsync'): Compilation {
    const { source, path } = this.file;
    const { transformer } = inner;
    if (!transformer[methodName])
      throw transformerError(`${inner.path} has only processAsync, so it cannot compile the required file ${path}`);
    const { compilerInput, editOutput } = this.innerMakesEdits ? noEdits(source) : this.setup.editor.edit(this.file);
    const restoreCacheFS = this.putInCacheFS(compilerInput);
    const finish = (output: TransformedSource): TransformedSource => {
      restoreCacheFS();
      // An invalid result goes to Jest as it is, because Jest has its own error message for that.
      if (typeof output?.code !== 'string') return output;
      return this.withCanInstrument({ ...output, code: editOutput(output.code) });
    };
    try {
      return { output: transformer[methodName](compilerInput, path, this.innerOptions), finish };
    } catch (error) {
      restoreCacheFS();
      throw error;
    }
  }

  /**
   * ts-jest may take a file's source from Jest's `cacheFS`, and not from its argument. So this puts the edited source
   * there, and returns a function that puts the original back.
   */
  private putInCacheFS(editedSource: string): () => void {
    const { source, path } = this.file;
    if (editedSource === source) return () => {};
    const { cacheFS } = this.innerOptions;
    cacheFS.set(path, editedSource);
    return () => cacheFS.set(path, source);
  }

  /**
   * Jest takes `canInstrument` for a constant of the transformer, but ours depends on the file's inner transformer.
   * Jest reads it right after it has read a result's `code`, so we set it in a getter for `code`.
   */
  private withCanInstrument({ code, ...rest }: TransformedSource): TransformedSource {
    const { setCanInstrument } = this;
    const canInstrument = !!this.inner?.transformer.canInstrument;
    return {
      ...rest,
      get code() {
        setCanInstrument(canInstrument);
        return code;
      },
    };
  }
}
