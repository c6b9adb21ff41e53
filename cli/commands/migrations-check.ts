import type { CheckProblem, MigrationCheck, Verdict } from '../../src/migrator/types.js';
import { describeImpact } from '../../src/schema/model/describe-impact.js';
import type { CommandContext } from '../command.js';
import { openNamedMigrator } from '../migration-options.js';
import type { Output, Style } from '../output.js';
import { withProgress } from '../plan-progress.js';

interface Presentation {
  label: string;
  colour: Style;
  exitCode: number;
  conclusion: string;
}

const VERDICTS: Record<Verdict, Presentation> = {
  safe: { label: 'safe', colour: 'green', exitCode: 0, conclusion: 'All of it is safe.' },
  unjudged: {
    label: 'not judged',
    colour: 'yellow',
    exitCode: 2,
    conclusion: 'Some of it cannot be judged.',
  },
  'loses-data': {
    label: 'loses data',
    colour: 'red',
    exitCode: 3,
    conclusion: 'Data would be lost.',
  },
  fails: { label: 'fails', colour: 'red', exitCode: 3, conclusion: 'A migration would fail.' },
};
const LABEL_WIDTH = 10;
const INDENT = ' '.repeat(LABEL_WIDTH + 4);

export async function run(context: CommandContext<{ allowDataLoss?: boolean }>): Promise<number> {
  const { output, options, args } = context;
  const { migrator } = await openNamedMigrator(context);
  const check = await withProgress(output, 'Rehearsing', () => migrator.check({ to: args[0] }));
  output.data(check);
  for (const warning of check.warnings) output.warn(warning);
  print(output, check);
  if (check.verdict !== 'loses-data' || !options.allowDataLoss)
    return VERDICTS[check.verdict].exitCode;
  const parts = check.migrations.flatMap(({ problems, statements }) => [
    ...problems,
    ...statements,
  ]);
  return parts.some(({ verdict }) => verdict === 'unjudged') ? VERDICTS.unjudged.exitCode : 0;
}

function print(output: Output, { verdict, migrations }: MigrationCheck): void {
  if (migrations.length === 0) return output.line('No migrations are pending.');
  const labelled = (kind: Verdict, text: string): void => {
    const { label, colour } = VERDICTS[kind];
    output.line(`  ${output.style(colour, label.padEnd(LABEL_WIDTH))}  ${text}`);
  };
  const explain = ({ message }: CheckProblem): void => output.line(INDENT + message);

  for (const { name, direction, file, statements, problems } of migrations) {
    const title = [direction === 'down' && 'Undoing', name, file && `(${file})`];
    output.line(output.style('bold', title.filter(Boolean).join(' ')));
    for (const statement of statements) {
      const { sql, impact, safeStatement } = statement;
      labelled(statement.verdict, sql);
      statement.problems.forEach(explain);
      if (safeStatement)
        output.line(`${INDENT}${output.style('cyan', 'Safe instead:')} ${safeStatement}`);
      if (impact) output.line(INDENT + output.style('dim', `Impact: ${describeImpact(impact)}`));
    }
    for (const problem of problems) labelled(problem.verdict, problem.message);
    output.line();
  }
  output.line(`${VERDICTS[verdict].conclusion} Nothing was changed.`);
}
