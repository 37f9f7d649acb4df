// Whatever plain Node runs logs the same under the loader. CJS_NAMED_SEED and CJS_NAMED_PROGRAMS pick other programs.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { DRIVER, makeProgram } from '../support/module-graphs.mjs';
import { onEachNode, outputOf, project, REGISTER } from '../support/projects.mjs';

const FIRST_SEED = Number(process.env.CJS_NAMED_SEED ?? 1);
const COUNT = Number(process.env.CJS_NAMED_PROGRAMS ?? 250);

const programs = Array.from({ length: COUNT }, (_, index) => ({
  folder: `seed-${FIRST_SEED + index}`,
  ...makeProgram(FIRST_SEED + index),
}));
const cwd = project({
  ...Object.fromEntries(
    programs.flatMap(({ folder, files }) => Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text])),
  ),
  'programs.json': programs.map(({ files: _, ...rest }) => rest),
  'driver.mjs': DRIVER,
});

const listing = ({ folder, files, entries }) =>
  `${folder}, from ${entries}:\n${Object.entries(files)
    .map(([name, text]) => `--- ${name}\n${text}`)
    .join('\n')}`;

onEachNode('generated module graphs', (node) => {
  it('log the same, and link each run-time name that one module alone has', async () => {
    const [plain, hooked] = await Promise.all(
      [['driver.mjs'], [...REGISTER, 'driver.mjs', 'wanted']].map(async (args) =>
        JSON.parse(await outputOf(node, args, { cwd })),
      ),
    );
    const faults = [];
    let [compared, linked] = [0, 0];
    for (const [index, program] of programs.entries()) {
      // Plain Node does not run it: V8 finds a name ambiguous, or reports a caught error of CommonJS again.
      if (plain[index].log.some((line) => /SyntaxError|unhandled/.test(line))) continue;
      compared++;
      const { log, values } = hooked[index];
      if (String(log) !== String(plain[index].log))
        faults.push(`${listing(program)}\nplain:  ${plain[index].log}\nloader: ${log}`);
      for (const [at, { file, name, value }] of program.wanted.entries()) {
        if (values[at] === value) linked++;
        else if (!/ throws$/.test(values[at]))
          faults.push(`${listing(program)}\n${name} from ${file} is ${values[at]}`);
      }
    }
    const [shortest] = faults.sort((a, b) => a.length - b.length);
    assert.equal(faults.length, 0, `${faults.length} faults in ${compared} programs. The shortest is ${shortest}`);
    assert.ok(compared > COUNT * 0.8 && linked > COUNT, `${compared} programs ran, and ${linked} names were linked`);
  });
});
