// Hands one file to the inner transformer, which is the one that compiles it (babel-jest, say).

import type { TransformedSource, TransformOptions } from '@jest/transform';
import { buildId } from '../../src/platform/chunks/build.js';
import { transformerError } from '../config/resolve-transformer.js';
import { sha1 } from '../sandbox/cache-files.js';
import type { InnerTransformer } from './inner-transformers.js';

type CacheKeyMethod = (source: string, path: string, options: TransformOptions) => string | Promise<string>;

/** Implements the four methods of a Jest transformer for one file. */
export class FileTransform {
  /** It is undefined for a file that nothing compiles. */
  private readonly inner: InnerTransformer | undefined;
  /** These are the arguments that Jest would have passed to the inner transformer. */
  private readonly args: [source: string, path: string, options: TransformOptions];
  private readonly setCanInstrument: (canInstrument: boolean) => void;

  constructor(
    inner: InnerTransformer | undefined,
    source: string,
    path: string,
    options: TransformOptions,
    setCanInstrument: (canInstrument: boolean) => void,
  ) {
    this.inner = inner;
    this.args = [source, path, { ...options, transformerConfig: inner?.config }];
    this.setCanInstrument = setCanInstrument;
  }

  getCacheKey(): string {
    return this.cacheKeyWith(this.inner?.transformer.getCacheKey?.(...this.args));
  }

  async getCacheKeyAsync(): Promise<string> {
    const transformer = this.inner?.transformer;
    const getInnerKey: CacheKeyMethod | undefined = transformer?.getCacheKeyAsync ?? transformer?.getCacheKey;
    return this.cacheKeyWith(await getInnerKey?.call(transformer, ...this.args));
  }

  process(): TransformedSource {
    const [source, path] = this.args;
    if (!this.inner) return this.withCanInstrument({ code: source });
    if (!this.inner.transformer.process)
      throw transformerError(
        `${this.inner.path} has only processAsync, so it cannot compile the required file ${path}`,
      );
    return this.withCanInstrument(this.inner.transformer.process(...this.args));
  }

  async processAsync(): Promise<TransformedSource> {
    const transformer = this.inner?.transformer;
    return transformer?.processAsync
      ? this.withCanInstrument(await transformer.processAsync(...this.args))
      : this.process();
  }

  /** The inner transformer may have no key of its own, so ours covers all that Jest's default key does. */
  private cacheKeyWith(innerKey: string | undefined): string {
    const [source, path, { configString, instrument, supportsStaticESM }] = this.args;
    const parts = [buildId, configString, path, instrument, supportsStaticESM, this.inner?.path, innerKey, source];
    return sha1(parts.join('\0'));
  }

  /**
   * Jest takes `canInstrument` for a constant of the transformer, but ours depends on the file's inner transformer.
   * Jest reads it right after it has read a result's `code`, so we set it in a getter for `code`.
   */
  private withCanInstrument(output: TransformedSource): TransformedSource {
    // An invalid result goes to Jest as it is, because Jest has its own error message for that.
    if (typeof output?.code !== 'string') return output;
    const { setCanInstrument } = this;
    const canInstrument = !!this.inner?.transformer.canInstrument;
    return {
      ...output,
      get code() {
        setCanInstrument(canInstrument);
        return output.code;
      },
    };
  }
}
