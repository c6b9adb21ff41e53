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

export function printNextSteps(
  output: Output,
  { folder, isMapped, missing }: ProjectPull,
  project: { hasMigrations: boolean; key: string },
): void {
  const manager = project.key === 'orm_default' ? '' : ` --em ${project.key}`;
  const command = (name: string): string => `npx typeorm-bundle ${name}${manager}`;
  const steps = [
    !isMapped && `Add "${folder}" to the paths of the mapping driver, under doctrine.driver.`,
    missing.length > 0 &&
      `Delete the entities of ${missing.join(', ')}, unless you want these tables created.`,
    `${command('schema:validate')}\n     confirms that the entities and the database agree.`,
    !project.hasMigrations &&
      `Add migrations: { ${project.key}: { paths: 'migrations' } } under doctrine.`,
    `${command('migrations:dump-schema')}\n     writes the first migration, if there is none yet.`,
    `${command('migrations:rollup')}\n     counts it as applied. Run it on each existing database.`,
  ].filter(Boolean);
  output.line('\nNext:');
  steps.forEach((step, index) => output.line(`  ${index + 1}. ${step}`));
}
