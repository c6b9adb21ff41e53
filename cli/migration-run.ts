import { stat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Migrator } from '../src/migrator/migrator.js';
import type {
  MigrationEvent,
  MigrationRun,
  PlannedMigration,
  RunOptions,
} from '../src/migrator/types.js';
import { BundleError, messageOf } from '../src/support/bundle-error.js';
import type { CommandContext } from './command.js';
import { openNamedMigrator, wholeNumber } from './migration-options.js';
import { withProgress } from './plan-progress.js';

export interface RunningFlags {
  dryRun?: boolean;
  writeSql?: string | true;
  queryTime?: boolean;
  allowDataLoss?: boolean;
  allOrNothing?: boolean;
  checkFirst?: boolean;
  online?: boolean;
  lockTimeout?: string;
}

/** The flags, question, progress and result of every command that runs migrations. */
export async function runAndReport(
  context: CommandContext<RunningFlags>,
  nothingToDo: string,
  start: (migrator: Migrator, options: RunOptions) => Promise<MigrationRun>,
): Promise<void> {
  const { options, output } = context;
  const reporter = createReporter(context);
  const { migrator, database } = await openNamedMigrator(context);
  const run = await start(migrator, {
    dryRun: options.dryRun || options.writeSql !== undefined,
    allowDataLoss: options.allowDataLoss,
    allOrNothing: options.allOrNothing,
    checkFirst: options.checkFirst,
    online: options.online,
    lockTimeout: wholeNumber('--lock-timeout', options.lockTimeout),
    confirm: context.interactive ? (plan) => ask(context, database, plan) : undefined,
    onEvent: reporter.report,
  }).finally(reporter.stop);

  const file =
    options.writeSql === undefined
      ? undefined
      : await writeScript(context.root, options.writeSql, run.script ?? '');
  output.data({ ...run, file });
  if (run.migrations.length === 0) return output.line(nothingToDo);
  if (!run.dryRun) return;
  output.line(
    file
      ? `Wrote ${file}. The database was not changed.`
      : `${run.script}\n-- This was a dry run. The database was not changed.`,
  );
}

function ask(
  { output, confirm }: CommandContext,
  database: string,
  plan: PlannedMigration[],
): Promise<boolean> {
  for (const { name, direction } of plan)
    output.line(`${direction === 'up' ? 'Apply' : output.style('red', 'Undo ')}  ${name}`);
  const undoes = plan.some(({ direction }) => direction === 'down');
  const caution = undoes ? 'Undoing drops what a migration added, with its data. ' : '';
  return confirm(`${caution}This changes ${database}. Go on?`);
}

function createReporter({ output, options }: CommandContext<RunningFlags>): {
  report: (event: MigrationEvent) => void;
  stop: () => void;
} {
  let endProgress: (() => void) | undefined;
  let tellProgress: ((note: string) => void) | undefined;
  const stop = (): void => endProgress?.();

  function report(event: MigrationEvent): void {
    if (event.type === 'warning') output.warn(event.message);
    if (event.type === 'waiting')
      output.note(`Another run holds the migration lock. Waiting up to ${event.seconds} s.`);
    if (event.type === 'statement' && options.queryTime)
      output.line(output.style('dim', `  ${event.milliseconds} ms  ${event.sql}`));
    if (event.type === 'started' || event.type === 'finished') stop();
    if (event.type === 'progress') tellProgress?.(event.note);
    if (event.type === 'statement') tellProgress?.('');
    if (event.type === 'started') {
      void withProgress(output, event.name, (tell) => {
        tellProgress = tell;
        return new Promise<void>((end) => (endProgress = end));
      });
    }
    if (event.type === 'finished') {
      const verb = output.style('green', event.direction === 'up' ? 'Applied' : 'Rolled back');
      output.line(
        `${verb} ${event.name} (${event.resumed ? 'resumed, ' : ''}${event.milliseconds} ms)`,
      );
    }
  }
  return { report, stop };
}

async function writeScript(root: string, target: string | true, script: string): Promise<string> {
  const path = resolve(root, target === true ? '.' : target);
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  const now = new Date().toISOString().replace(/\D/g, '').slice(0, 14);
  const file = isFolder ? join(path, `migration_${now}.sql`) : path;
  try {
    await writeFile(file, script);
  } catch (cause) {
    throw new BundleError('MIGRATION_NOT_WRITTEN', `Cannot write ${file}: ${messageOf(cause)}`, {
      cause,
    });
  }
  return file;
}
