// Gives access to the files of a finished build, whether esbuild has written them or keeps them in memory.

import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { BuildOptions, Metafile, OutputFile } from 'esbuild';

/** Most builds hash nothing, and so do not have to load node:crypto. */
export const sha1 = (data: string | Buffer): Buffer =>
  process.getBuiltinModule('node:crypto').hash('sha1', data, 'buffer');

/** A file is known by its `name`, which is its key in the metafile. */
export class OutputFiles {
  readonly root: string;
  readonly metafile: Metafile;
  private readonly inMemory: Map<string, OutputFile> | undefined;
  private readonly isOnDisk: boolean;

  constructor(metafile: Metafile, outputFiles: OutputFile[] | undefined, options: BuildOptions) {
    this.root = options.absWorkingDir ?? process.cwd();
    this.metafile = metafile;
    this.inMemory = outputFiles && new Map(outputFiles.map((file) => [file.path, file]));
    this.isOnDisk = !outputFiles && (options.outdir ?? options.outfile) !== undefined;
  }

  pathOf(name: string): string {
    return resolve(this.root, name);
  }

  /** Returns undefined for an output that esbuild serves or prints. */
  read(name: string): string | undefined {
    const path = this.pathOf(name);
    // With an encoding, Node reads a file in pieces, which is slow for a large one.
    return this.isOnDisk && existsSync(path) ? readFileSync(path).toString() : this.fileInMemory(name)?.text;
  }

  write(name: string, source: string): void {
    const contents = Buffer.from(source);
    const file = this.fileInMemory(name);
    if (file) Object.assign(file, { contents, hash: sha1(contents).toString('base64').slice(0, file.hash.length) });
    else writeFileSync(this.pathOf(name), contents);
    this.metafile.outputs[name].bytes = contents.length;
  }

  /** This leaves the metafile to the caller. */
  move(name: string, newName: string): void {
    const file = this.fileInMemory(name);
    if (file) file.path = this.pathOf(newName);
    else renameSync(this.pathOf(name), this.pathOf(newName));
  }

  /** Without a place to write to, the one output is called <stdout>. */
  private fileInMemory(name: string): OutputFile | undefined {
    return this.inMemory?.get(this.pathOf(name)) ?? this.inMemory?.get('<stdout>');
  }
}
