import { columnOf } from '../../model/schema.js';
import { named } from '../read/details.js';
import type { Catalog } from '../read/catalog.js';

const HISTORY_TABLES: [tool: string, name: RegExp][] = [
  ['Doctrine', /^(doctrine_)?migration_versions$/],
  ['Flyway', /^flyway_schema_history$/],
  ['Liquibase', /^databasechangelog(lock)?$/],
  ['Prisma', /^_prisma_migrations$/],
  ['Drizzle', /^__drizzle_migrations$/],
  ['Knex', /^knex_migrations(_lock)?$/],
  ['Kysely', /^kysely_migration(_lock)?$/],
  ['MikroORM', /^mikro_orm_migrations$/],
  ['Sequelize', /^sequelize(meta|data)$/],
  ['Rails or a tool like it', /^(schema_migrations|ar_internal_metadata)$/],
  ['Django', /^django_migrations$/],
  ['Alembic', /^alembic_version$/],
  ['Phinx', /^(\w+_)?phinxlog$/],
  ['Entity Framework', /^__(efmigrations|migration)history$/],
  ['Goose', /^goose_db_version$/],
  ['Atlas', /^atlas_schema_revisions$/],
  ['SQLx', /^_sqlx_migrations$/],
  ['Diesel', /^__diesel_schema_migrations$/],
];

/** Histories whose names an application might use too, and the columns that give them away. */
const HISTORY_SHAPES: [tool: string, name: string, columns: string[]][] = [
  ['Laravel', 'migrations', ['migration', 'batch']],
  ['db-migrate', 'migrations', ['name', 'run_on']],
  ['CodeIgniter', 'migrations', ['version', 'class', 'batch']],
  ['Yii', 'migration', ['version', 'apply_time']],
  ['Flyway', 'schema_version', ['installed_rank', 'script', 'checksum']],
];

const KEEP_IT = 'List it under schema.ignore_tables, so that "schema:update --complete" keeps it.';

/** Why a table or view gets no class at all, as a warning. */
export function reasonToLeaveOut(name: string, catalog: Catalog): string | undefined {
  const tool = toolThatKeeps(name, catalog);
  if (tool) return `${named(name)} is left out: it is the migration history of ${tool}. ${KEEP_IT}`;
  if (name.startsWith(prefixOf(catalog))) return undefined;
  return `${named(name)} is left out: it does not start with the entityPrefix. ${KEEP_IT}`;
}

export function falseHistoryWarnings({ falseHistory }: Catalog): string[] {
  if (falseHistory === undefined) return [];
  return [
    `${named(falseHistory)} is left out: this project keeps its migration history under that ` +
      'name, but the table is something else. Set table_name in doctrine.migrations to a free ' +
      'name, and pull again if the table needs an entity.',
  ];
}

/** The name that an entity gives, to which TypeORM adds the prefix. */
export function withoutPrefix(name: string, catalog: Catalog): string {
  return name.slice(prefixOf(catalog).length);
}

function toolThatKeeps(name: string, { tables }: Catalog): string | undefined {
  const has = (column: string): boolean => columnOf(tables.get(name), column) !== undefined;
  const [tool] =
    HISTORY_TABLES.find(([, pattern]) => pattern.test(name.toLowerCase())) ??
    HISTORY_SHAPES.find(([, usual, columns]) => name === usual && columns.every(has)) ??
    [];
  return tool;
}

function prefixOf({ dataSource }: Catalog): string {
  return dataSource.options.entityPrefix ?? '';
}
