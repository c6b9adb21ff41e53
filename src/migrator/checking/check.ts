import { relative } from 'node:path';
import type { Concern } from '../../schema/review/judgement.js';
import type { Migration } from '../files/load-migrations.js';
import { readState } from '../history/state.js';
import { refuseUnsuitable } from '../running/generated.js';
import { planFor, resumeFirst } from '../running/plan.js';
import { withSession, type Project } from '../session.js';
import type {
  CheckedMigration,
  CheckedStatement,
  CheckOptions,
  CheckProblem,
  MigrationCheck,
  Verdict,
} from '../types.js';
import { rehearse } from './rehearse.js';
import type { Rehearsed, RehearsedStatement } from './rehearsed.js';

const VERDICTS: Verdict[] = ['safe', 'unjudged', 'loses-data', 'fails'];

/** Takes no lock, and writes nothing but the scratch. */
export async function checkMigrations(
  project: Project,
  migrations: Migration[],
  { to = 'latest' }: CheckOptions,
): Promise<MigrationCheck> {
  const { settings } = project;
  const warnings: string[] = [];
  if (migrations.length === 0)
    warnings.push(`There are no migrations at all. Check ${settings.section}.paths.`);
  const { actions, progress } = await withSession(project, { locked: false }, async (session) => {
    const state = await readState(session.store, migrations, { prepare: false });
    const planned = resumeFirst(state, planFor(state, to));
    for (const { migration } of planned)
      refuseUnsuitable(migration, session.platform, (message) => warnings.push(message));
    return { actions: planned, progress: state.progress };
  });
  const rehearsed = actions.length > 0 ? await rehearse(project, actions, progress) : [];
  warnings.push(...rehearsed.flatMap((each) => each.warnings ?? []));
  const checked = rehearsed.map((each) => describeMigration(each, settings.root));
  return { verdict: worstOf(checked), migrations: checked, warnings };
}

function describeMigration(rehearsed: Rehearsed, root: string): CheckedMigration {
  const { migration, direction, concerns } = rehearsed;
  const statements = rehearsed.statements.map(describeStatement);
  return {
    name: migration.name,
    direction,
    file: migration.file && relative(root, migration.file),
    verdict: worstOf([...concerns, ...statements]),
    problems: problemsOf(concerns),
    statements,
  };
}

function describeStatement(statement: RehearsedStatement): CheckedStatement {
  const { excerpt, concerns, table, impact, safeStatement } = statement;
  const problems = problemsOf(concerns);
  return { sql: excerpt, verdict: worstOf(concerns), problems, table, impact, safeStatement };
}

/** A concern without words shares those of its migration. */
function problemsOf(concerns: Concern[]): CheckProblem[] {
  return concerns
    .filter(({ message }) => message !== '')
    .map(({ verdict, message, finding }) => ({
      verdict,
      message: `${message.replace(/\.$/, '')}.`,
      ...(finding?.rows && { rows: finding.rows, keys: finding.keys }),
    }));
}

function worstOf(items: { verdict: Verdict }[]): Verdict {
  return VERDICTS.findLast((each) => items.some(({ verdict }) => verdict === each)) ?? 'safe';
}
