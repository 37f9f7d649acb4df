// Edits the finished ES output, whichever plugin has made a package external. No position moves, so source maps hold.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Metafile, OutputFile, PluginBuild } from 'esbuild';
import { packageType } from '../../src/platform/fs/packages.js';
import type { Options } from '../../src/platform/options.js';
import { BundleOutputs } from '../../src/rewrite/bundle-output.js';
import { peersSource } from '../../src/rewrite/embedded-code.js';
import { SourceEdit } from '../../src/rewrite/source-edit.js';
import { hasOwnRequire, isRequiredPeer } from './externals.js';

/** Matches where esbuild's stand-in for `require` looks for a real one, before it settles for "Dynamic require is not supported". */
const REQUIRE_TEST = /typeof require\s*(?:!==?|<)\s*"u(?:ndefined)?"\s*\?\s*require(?=\s*:\s*typeof Proxy)/;
const FINDER = '$c$require';

const quote = JSON.stringify;

/** Returns the external peers that bundled code still requires. */
function requiredPeers({ inputs }: Metafile, root: string): string[] {
  const peers = Object.entries(inputs).flatMap(([input, { imports }]) =>
    imports.filter(
      ({ kind, external, path }) => kind === 'require-call' && external && isRequiredPeer(path, resolve(root, input)),
    ),
  );
  return [...new Set(peers.map(({ path }) => path))].sort();
}

/** Returns the imports that a `require` needs, and an expression for it. For Node it is a real one. */
function requireSource(peers: string[] | 'node'): [imports: string, made: string] {
  if (peers === 'node')
    return [`import { createRequire as ${FINDER}0 } from "node:module";`, `${FINDER}0(import.meta.url)`];
  const imports = peers.map((peer, index) => `import * as ${FINDER}${index} from ${quote(peer)};`);
  const table = peers.map((peer, index) => `${quote(peer)}: ${FINDER}${index}`);
  return [imports.join(''), `${peersSource()}.requireAmong({ ${table} })`];
}

/** Makes esbuild's stand-in for `require` fall back on ours. */
function supplyRequire(edit: SourceEdit, source: string, peers: string[] | 'node'): void {
  const found = REQUIRE_TEST.exec(source);
  if (!found || peers.length === 0) return;
  edit.blank(found.index, found.index + found[0].length, `1?${FINDER}()`);
  const [imports, made] = requireSource(peers);
  edit.append(`${imports}function ${FINDER}() { return typeof require !== "undefined" ? require : ${made}; }`);
}

export function editOutputs(build: PluginBuild, options: Options): void {
  const { initialOptions } = build;
  const { absWorkingDir: root = process.cwd(), platform, outExtension, metafile: wantsMetafile } = initialOptions;
  initialOptions.metafile = true;

  /** Whether Node will load an output as an ES module. A tool that makes CommonJS of it has set the extension so. */
  const staysModule = (path: string): boolean =>
    path.endsWith('.mjs') ||
    (path.endsWith('.js') && (outExtension?.['.js'] !== '.js' || packageType(dirname(path)) === 'module'));

  /** Compiles a statement of ours for the build's target. */
  function lower(statement: string): string {
    const { target, supported } = initialOptions;
    try {
      return build.esbuild.transformSync(statement, { target, supported, minifyWhitespace: true }).code;
    } catch {
      // No Node that runs ES modules is as old as a target that cannot have it.
      return statement;
    }
  }

  /** Returns an output in memory or on disk, or undefined for one that esbuild serves or prints. */
  function outputAt(
    path: string,
    outputFiles: OutputFile[] | undefined,
  ): { source: string; write(bytes: Buffer): void } | undefined {
    // Without a place to write to, the one output is called <stdout>.
    const file = outputFiles?.find((each) => each.path === path || each.path === '<stdout>');
    if (file) return { source: file.text, write: (contents) => Object.assign(file, { contents }) };
    const isOnDisk =
      !outputFiles && (initialOptions.outdir ?? initialOptions.outfile) !== undefined && existsSync(path);
    return isOnDisk ? { source: readFileSync(path, 'utf8'), write: (bytes) => writeFileSync(path, bytes) } : undefined;
  }

  function editAll(metafile: Metafile, outputFiles: OutputFile[] | undefined, peers: string[] | 'node'): void {
    const forNode = new BundleOutputs(options, join(root, 'index.js'));
    for (const [name, metadata] of Object.entries(metafile.outputs)) {
      const path = resolve(root, name);
      const output = staysModule(path) ? outputAt(path, outputFiles) : undefined;
      if (!output) continue;
      const { source } = output;
      const edit = new SourceEdit(source);
      if (peers === 'node') forNode.link(edit, { source, path, name, lower });
      if (peers === 'node' || !hasOwnRequire(build)) supplyRequire(edit, source, peers);
      const bytes = Buffer.from(edit.toString());
      if (bytes.length !== metadata.bytes) output.write(bytes);
      metadata.bytes = bytes.length;
    }
  }

  build.onEnd((result) => {
    const { metafile, outputFiles } = result;
    if (!wantsMetafile) result.metafile = undefined;
    if (!metafile) return;
    const peers = platform === 'node' ? platform : requiredPeers(metafile, root);
    if (peers.length > 0) editAll(metafile, outputFiles, peers);
  });
}
