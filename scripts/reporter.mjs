// A quiet reporter for node:test: the failures in full, and one closing line.
import { inspect } from 'node:util';

export default async function* report(events) {
  const counts = { passed: 0, failed: 0, skipped: 0 };
  for await (const { type, data } of events) {
    if (type === 'test:stderr' || type === 'test:stdout') yield data.message;
    if (type !== 'test:pass' && type !== 'test:fail') continue;
    const { error } = data.details;
    if (data.skip) {
      counts.skipped++;
      yield `Skipped: ${data.name}${data.skip === true ? '' : ` (${data.skip})`}\n`;
    } else if (error && error.failureType !== 'subtestsFailed') {
      counts.failed++;
      yield `\nFAILED ${data.name} (${data.file}:${data.line})\n${inspect(error.cause ?? error)}\n`;
    } else if (data.details.type !== 'suite' && !error) counts.passed++;
  }
  yield `${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped\n`;
}
