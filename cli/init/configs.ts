// The text of the config that `init` writes.

/** What new configs say under `doctrine.migrations`, beside where the files are. */
const MIGRATION_SAFEGUARDS = ['check_first: true', 'protect_rollback: true'];

export interface OwnConfig {
  entityPaths: string[];
  migrationsPath: string;
  /** For a database that TypeORM has been writing to. */
  keepsLocalTime?: boolean;
  driver?: 'DecoratorDriver' | 'EntitySchemaDriver';
}

export function ownConfig(config: OwnConfig): string {
  const { entityPaths, migrationsPath, keepsLocalTime, driver = 'DecoratorDriver' } = config;
  const quoted = entityPaths.map(quote).join(', ');
  const paths = entityPaths.length === 1 ? quoted : `[${quoted}]`;
  const migrations = [`paths: ${quote(migrationsPath)}`, ...MIGRATION_SAFEGUARDS].join(', ');
  const connection = keepsLocalTime
    ? `// 'local' is TypeORM's default time zone. If your data source sets another, put it here.
    connection: { orm_default: { params: { url: process.env.DATABASE_URL, timezone: 'local' } } },`
    : 'connection: { orm_default: { params: { url: process.env.DATABASE_URL } } },';
  return `import { ${driver}, defineConfig, EntityManagerFactory } from 'typeorm-bundle';

export default defineConfig({
  dependencies: { factories: { 'doctrine.entity_manager.orm_default': EntityManagerFactory } },
  doctrine: {
    ${connection}
    driver: { orm_default: { class: ${driver}, paths: ${paths} } },
    migrations: { orm_default: { ${migrations} } },
  },
});
`;
}

export function dataSourceConfig(specifier: string, exported: string): string {
  const name = exported === 'default' ? 'dataSource' : exported;
  const clause = exported === 'default' ? name : `{ ${name} }`;
  return `import { aggregateConfig, defineConfig, fromDataSource } from 'typeorm-bundle';
import ${clause} from ${quote(specifier)};

${withSafeguards(`fromDataSource(${name})`)}`;
}

export function dataSourceFileConfig(path: string): string {
  return `import { aggregateConfig, defineConfig, fromDataSourceFile } from 'typeorm-bundle';

${withSafeguards(`fromDataSourceFile(${quote(path)})`)}`;
}

function withSafeguards(provider: string): string {
  return `// The data source says where the database, the entities and the migrations are.
export default aggregateConfig([
  ${provider},
  defineConfig({
    doctrine: { migrations: { orm_default: { ${MIGRATION_SAFEGUARDS.join(', ')} } } },
  }),
]);
`;
}

function quote(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;
}
