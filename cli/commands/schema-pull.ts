import type { EntityManager } from 'typeorm';
import { findSourceFiles } from '../../src/config/find-files.js';
import { contextOf } from '../../src/orm/ambient/manager-context.js';
import { openConnection } from '../../src/orm/manager/open-connection.js';
import { driverPathsOf } from '../../src/schema/pull/project/destination.js';
import { planProjectPull } from '../../src/schema/pull/pull-into-project.js';
import { BundleError } from '../../src/support/bundle-error.js';
import type { CommandContext } from '../command.js';
import { printNextSteps, printPull, type MigrationState } from '../pull-report.js';
import { writeFile } from '../write-file.js';

interface Flags {
  path?: string;
  table?: string[];
  force?: boolean;
}

/** How it shows that a project has no entities yet, or broken ones. */
const ENTITY_FAILURES = ['CONFIG_INVALID', 'FILE_NOT_LOADED', 'MAPPING_INVALID'];

export function run(context: CommandContext<Flags>): Promise<void> {
  const { options, output, root } = context;
  const { path, table: tables, force = false } = options;
  return withManager(context, async (em, warnings) => {
    const pull = await planProjectPull(em, root, { path, tables, force });
    for (const file of pull.added) writeFile(root, file, { overwrite: false });
    for (const file of force ? pull.differing : []) writeFile(root, file, { overwrite: true });

    const differing = pull.differing.map((file) => file.path);
    const result = {
      written: pull.added.map((file) => file.path),
      overwritten: force ? differing : [],
      differing: force ? [] : differing,
      unchanged: pull.unchanged,
      mappedElsewhere: pull.mappedElsewhere,
      warnings: [...warnings, ...pull.warnings],
    };
    output.data(result);
    printPull(output, result);
    printNextSteps(output, pull, { migrations: migrationStateOf(em, root), key: context.key });
  });
}

function migrationStateOf(em: EntityManager, root: string): MigrationState {
  const config = contextOf(em)?.migrations;
  if (!config) return 'unconfigured';
  const paths = [config.paths ?? 'migrations'].flat();
  const hasFiles = paths.some((path) => findSourceFiles(path, root).length > 0);
  return hasFiles || config.migrations?.length ? 'written' : 'empty';
}

/** Lends the project's manager, or one without entities if those cannot be loaded. */
async function withManager(
  context: CommandContext,
  work: (em: EntityManager, warnings: string[]) => Promise<void>,
): Promise<void> {
  const container = await context.container();
  const opened = await context.entityManager().catch((error: unknown) => {
    if (error instanceof BundleError && ENTITY_FAILURES.includes(error.code)) return error;
    throw error;
  });
  if (!(opened instanceof BundleError)) return work(opened, []);

  // A failure that has nothing to do with the entities comes up again here.
  const dataSource = await openConnection(container, context.key, { entities: false });
  try {
    const paths = await driverPathsOf(dataSource.manager);
    const hasFiles = paths.some((path) => findSourceFiles(path, context.root).length > 0);
    const warning =
      "The project's entities could not be loaded, so they are known only by their files' names. " +
      opened.message;
    await work(dataSource.manager, hasFiles ? [warning] : []);
  } finally {
    await dataSource.destroy();
  }
}
