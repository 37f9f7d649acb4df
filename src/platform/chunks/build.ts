// What the code knows about the build that it runs from.

import { join } from 'node:path';
import type { Chunks } from './chunk-loader.js';

/** The chunk loader passes the first to each chunk, and the build defines the second. */
declare const CHUNKS: Chunks;
declare const BUILD_ID: string;

export const chunks: Chunks = CHUNKS;

/** The package's version and a hash of its source, such as `0.2.0+3f2a…`. */
export const buildId: string = BUILD_ID;

/** Returns the absolute path of a file in `dist/`. */
export const distPath = (...names: string[]): string => join(chunks.directory, ...names);
