import { escapeInvisible } from '../src/schema/pull/code/code.js';
import type { ProjectPull } from '../src/schema/pull/pull-into-project.js';
import type { Output } from './output.js';

/** The document of `schema:pull --json`. All but the last two are lists of files. */
export interface PullResult {
  written: string[];
  overwritten: string[];
  differing: string[];
  unchanged: string[];
  mappedElsewhere: string[];
  warnings: string[];
}

export function printPull(output: Output, result: PullResult): void {
  const { written, overwritten, differing, unchanged, mappedElsewhere } = result;
  for (const path of written) output.line(`Wrote     ${path}`);
  for (const path of overwritten) output.line(`Overwrote ${path}`);
  for (const path of differing) output.line(`Differs   ${path}`);
  for (const table of mappedElsewhere)
    output.line(`Skipped   ${escapeInvisible(table)}: the project maps it in another file.`);
  if (unchanged.length > 0) output.line(`Unchanged: ${unchanged.length} of the files.`);
  if ([written, overwritten, differing, unchanged, mappedElsewhere].flat().length === 0)
    output.line('There is no table to pull.');
  if (differing.length > 0) {
    output.line(
      'Files that differ were kept. --force replaces them, and any edits in them are lost.',
    );
    output.line('To compare first, pull into another folder with --path.');
  }
  for (const warning of result.warnings) output.warn(warning);
}

/** How far the project has come with migrations. */
export type MigrationState = 'unconfigured' | 'empty' | 'written';

export function printNextSteps(
  output: Output,
  { folder, isMapped, missing, isHistoryTaken }: ProjectPull,
  { migrations, key }: { migrations: MigrationState; key: string },
): void {
  const manager = key === 'orm_default' ? '' : ` --em ${key}`;
  const command = (words: string, purpose: string): string =>
    `npx typeorm-bundle ${words}${manager}\n     ${purpose}`;
  const firstMigration = [
    command('migrations:dump-schema', 'writes the first migration.'),
    command('migrations:rollup', 'counts it as applied. Run it on each existing database.'),
  ];
  const furtherMigration =
    'The project has migrations already. If they do not create these tables, add one that does,' +
    '\n     and record it on each existing database with migrations:version --add.';
  const steps = [
    !isMapped && `Add "${folder}" to the paths of the mapping driver, under doctrine.driver.`,
    missing.length > 0 &&
      `Delete the entities of ${missing.join(', ')}, unless you want these tables created.`,
    migrations === 'unconfigured' &&
      `Add migrations: { ${key}: { paths: 'migrations' } } under doctrine.`,
    isHistoryTaken && `Set table_name: 'typeorm_migrations' under doctrine.migrations.${key}.`,
    command('schema:validate', 'confirms that the entities and the database agree.'),
    ...(migrations === 'written' ? [furtherMigration] : firstMigration),
  ].filter(Boolean);
  output.line('\nNext:');
  steps.forEach((step, index) => output.line(`  ${index + 1}. ${step}`));
}
