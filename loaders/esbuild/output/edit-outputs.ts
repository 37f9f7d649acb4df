// Edits the finished ES output, whichever plugin has made a package external.

import { rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { BuildResult, OnEndResult, PluginBuild } from 'esbuild';
import { messageOf } from '../../../src/platform/diagnostics/errors.js';
import { packageType } from '../../../src/platform/fs/packages.js';
import type { Options } from '../../../src/platform/options.js';
import { BundleOutputs } from '../../../src/rewrite/bundle-output.js';
import { OutputFiles } from './files.js';
import { renewHashes } from './hashes.js';
import { honourMarkers, supplyRequire } from './helpers.js';
import { ParsedOutput } from './parsed-output.js';
import { supplyPathVariables } from './path-variables.js';
import { hasOwnRequire, requiredPeers } from './peers.js';
import { writeWithSourceMap } from './source-maps.js';

/** esbuild lists the exports of a required ES module as the keys of an object. */
const mayHaveMarker = ({ source }: ParsedOutput): boolean =>
  source.includes('"module.exports":') || source.includes('__cjsUnwrapDefault:');

export class OutputEditor {
  private readonly build: PluginBuild;
  private readonly options: Options;
  /** Whether we may rename files. A plugin before ours has seen their names already, and may have written them down. */
  private readonly mayRename: boolean;
  /** These are the files on disk that the last build has renamed. */
  private renamedPaths: string[] = [];

  constructor(build: PluginBuild, options: Options, mayRename: boolean) {
    this.build = build;
    this.options = options;
    this.mayRename = mayRename;
  }

  editAll({ metafile, outputFiles }: BuildResult): OnEndResult {
    if (!metafile) return {};
    const { initialOptions } = this.build;
    const files = new OutputFiles(metafile, outputFiles, initialOptions);
    const outputs = Object.keys(metafile.outputs).flatMap((name) => {
      const source = this.staysModule(files.pathOf(name)) ? files.read(name) : undefined;
      return source === undefined ? [] : new ParsedOutput(name, source, initialOptions.banner?.js ?? '');
    });

    const messages = initialOptions.platform === 'node' ? this.editForNode(outputs, files) : {};
    if (initialOptions.platform !== 'node') this.supplyPeers(outputs, files);
    if (outputs.some(mayHaveMarker)) outputs.forEach(honourMarkers);

    const edited = outputs.filter(({ edit }) => !edit.isEmpty);
    for (const output of edited) writeWithSourceMap(output, files);
    const editedNames = edited.map(({ name }) => name);
    const renamedPaths = this.mayRename ? renewHashes(files, editedNames, initialOptions) : [];
    // In a rebuild, esbuild deletes the files that it no longer makes, but it does not know ours.
    for (const path of this.renamedPaths) if (!renamedPaths.includes(path)) rmSync(path, { force: true });
    this.renamedPaths = outputFiles ? [] : renamedPaths;
    return messages;
  }

  private editForNode(outputs: ParsedOutput[], files: OutputFiles): OnEndResult {
    const bundleOutputs = new BundleOutputs(this.options, join(files.root, 'index.js'));
    const [errors, warnings]: string[][] = [[], []];
    for (const output of outputs) {
      const { name, source, edit } = output;
      const { imports } = files.metafile.outputs[name];
      supplyPathVariables(output, files);
      try {
        if (imports.some(({ external, path }) => external && bundleOutputs.mayNeedLinking(path, files.pathOf(name))))
          warnings.push(
            ...bundleOutputs.link(edit, { source, path: files.pathOf(name), name, importer: output.importer }),
          );
      } catch (error) {
        errors.push(messageOf(error));
      }
      supplyRequire(output, 'node');
    }
    return { errors: errors.map((text) => ({ text })), warnings: warnings.map((text) => ({ text })) };
  }

  private supplyPeers(outputs: ParsedOutput[], files: OutputFiles): void {
    const peers = hasOwnRequire(this.build) ? [] : requiredPeers(files);
    for (const output of peers.length > 0 ? outputs : []) supplyRequire(output, peers);
  }

  /** Whether an output will be loaded as an ES module. A tool that makes CommonJS of it has set the extension so. */
  private staysModule(path: string): boolean {
    const { outfile, outExtension, absWorkingDir = '' } = this.build.initialOptions;
    const extension = outExtension?.['.js'];
    if (path.endsWith('.js')) return extension !== '.js' || packageType(dirname(path)) === 'module';
    const isScript =
      path.endsWith(extension ?? '.mjs') || (outfile !== undefined && path === resolve(absWorkingDir, outfile));
    return isScript && !/\.(?:cjs|css)$/.test(path);
  }
}
