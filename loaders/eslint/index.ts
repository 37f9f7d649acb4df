// cjs-named/eslint: reports what `cjs-named check` finds in the text that ESLint has, with the edits of `cjs-named fix`.

import { buildId } from '../../src/platform/chunks/build.js';
import { type LintMessage, lintText } from './lint-text.js';

/** This is the part of ESLint's `RuleContext` that we use. */
interface RuleContext {
  filename: string;
  physicalFilename: string;
  sourceCode: { text: string; getLocFromIndex(index: number): { line: number; column: number } };
  report(descriptor: object): void;
}

interface ESLintRule {
  meta: { type: 'problem'; fixable: 'code'; schema: []; docs: { description: string } };
  // ESLint's own type for the context differs from version to version.
  create(context: object): { Program(): void };
}

interface Plugin {
  meta: { name: string; version: string };
  rules: Record<'problems' | 'warnings', ESLintRule>;
  configs: { recommended: { name: string; plugins: Record<string, object>; rules: Record<string, 'error' | 'warn'> } };
}

/** Both rules share one check of each text. */
const messagesByText = new WeakMap<object, LintMessage[]>();

function report({ filename, physicalFilename, sourceCode, report }: RuleContext, isCertain: boolean): void {
  // A block of code inside another file, as in Markdown, is no module that Node runs.
  if (filename !== physicalFilename) return;
  const messages = messagesByText.get(sourceCode) ?? lintText(filename, sourceCode.text);
  messagesByText.set(sourceCode, messages);
  for (const { text, start, end, fix } of messages.filter((message) => message.isCertain === isCertain)) {
    const loc = { start: sourceCode.getLocFromIndex(start), end: sourceCode.getLocFromIndex(end) };
    report({ message: '{{text}}', data: { text }, loc, fix });
  }
}

const ruleFor = (isCertain: boolean, description: string): ESLintRule => ({
  meta: { type: 'problem', fixable: 'code', schema: [], docs: { description } },
  create: (context) => ({ Program: () => report(context as RuleContext, isCertain) }),
});

export const meta: Plugin['meta'] = { name: 'cjs-named', version: buildId.split('+')[0] };

export const rules: Plugin['rules'] = {
  problems: ruleFor(true, 'Report what is certain to fail in plain Node'),
  warnings: ruleFor(false, 'Report what may fail in plain Node'),
};

export const configs: Plugin['configs'] = {
  recommended: {
    name: 'cjs-named/recommended',
    plugins: {},
    rules: { 'cjs-named/problems': 'error', 'cjs-named/warnings': 'warn' },
  },
};

const plugin: Plugin = { meta, rules, configs };
configs.recommended.plugins['cjs-named'] = plugin;

export default plugin;
