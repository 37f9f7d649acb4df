// The text around the code of an entry point: the loader of parts before it, and its exports after it.

function exportsSource(from, names) {
  const named = names.filter((name) => name !== 'default');
  const exported = named.length > 0 ? `export const { ${named.join(', ')} } = ${from};\n` : '';
  return names.includes('default') ? `${exported}export default ${from}.default;\n` : exported;
}

/** Tells the tools that read CommonJS without running it that the default is a member. */
function hintSource(names) {
  return names.includes('default') ? '0 && (exports.__esModule = true, exports.default = 0);\n' : '';
}

/** `loader` is an expression for the exports of platform/parts.ts. `code` is CommonJS, and is given its `require`. */
export function entrySource(format, { hasLexer, isCommand }, loader, code, names) {
  const isModule = format === 'mjs';
  const build = isModule ? 'import.meta.dirname' : '__dirname';
  const lines = [isCommand && '#!/usr/bin/env node', !isModule && '"use strict";'];
  if (hasLexer) {
    lines.push(
      `const loadParts = () => ${loader}.partsIn(${build});`,
      isModule ? 'import lexer from "./parts/lexer.mjs";' : 'const lexer = require("./parts/lexer.cjs");',
      'let parts;',
      'const requirePart = (id) => lexer[id] ?? new Proxy({}, { get: (_, name) => (parts ??= loadParts()).require(id)[name] });',
    );
  } else {
    lines.push(
      `const parts = ${loader}.partsIn(${build});`,
      'const requirePart = parts.require;',
      isModule && 'parts.resolveAsImport ??= import.meta.resolve;',
    );
  }
  lines.push(isModule && 'const module = { exports: {} };', `((require) => {\n${code}})(requirePart);`);
  return `${lines.filter(Boolean).join('\n')}\n${isModule ? exportsSource('module.exports', names) : hintSource(names)}`;
}

/** An entry point that only passes on the one of the other format beside it. */
export function forwardingSource(format, name, names) {
  if (format === 'cjs') return `module.exports = require("./${name}.mjs");\n`;
  const load = `process.getBuiltinModule("node:module").createRequire(import.meta.url)`;
  return `const loaded = ${load}("./${name}.cjs");\n${exportsSource('loaded', names)}`;
}
