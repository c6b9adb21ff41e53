import { expect } from 'vitest';
import { createMigrator } from 'typeorm-bundle/migrations';
import { stockOptions } from '../adopting/support.js';
import { afterThisTest, type Defer } from '../support/cleanup.js';
import { createDatabase, type TestPlatform } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { createProject, type Files } from '../support/project.js';

export const version = (n: number) => 1_700_000_000_000 + n;
export const nameOf = (n: number) => `Step${version(n)}`;
export const pathOf = (n: number) => `migrations/${version(n)}-Step.mjs`;

/** Code that sends each statement. */
export function send(...statements: string[]): string {
  return statements.map((sql) => `await runner.query(${JSON.stringify(sql)});`).join('\n');
}

/** A hand-written migration. `up` and `down` are code, with the query runner in `runner`. */
export function migration(n: number, up: string, down = '', members = ''): Files {
  const methods = `async up(runner) {\n${up}\n}\nasync down(runner) {\n${down}\n}`;
  return { [pathOf(n)]: `export class ${nameOf(n)} {\n${members}\n${methods}\n}\n` };
}

export function createsTable(n: number): Files {
  return migration(n, send(`CREATE TABLE t${n} (id INT PRIMARY KEY)`), send(`DROP TABLE t${n}`));
}

/** Code that, in a process started with PAUSE set, says so and then waits for the file "go". */
export const PAUSE = `
  if (process.env.PAUSE) {
    console.error('paused');
    const { existsSync } = await import('node:fs');
    while (!existsSync('go')) await new Promise((resolve) => setTimeout(resolve, 20));
  }`;

export function configFile(params: object, section: object = {}): Files {
  const doctrine = {
    connection: { orm_default: { params } },
    driver: { orm_default: { class: 'EntitySchemaDriver', paths: 'entities' } },
    migrations: { orm_default: { paths: 'migrations', ...section } },
  };
  const entity = `export default new EntitySchema({
    name: 'note',
    columns: { id: { type: 'int', primary: true }, text: { type: 'varchar' } },
  });`;
  return {
    'config/autoload/doctrine.global.json': JSON.stringify({ doctrine }),
    'entities/note.mjs': `import { EntitySchema } from 'typeorm';\n${entity}\n`,
  };
}

interface Setup {
  platform?: TestPlatform;
  url?: string;
  /** `doctrine.migrations.orm_default` */
  section?: object;
  /** Merged into `doctrine.connection.orm_default` of the migrator in this process. */
  connection?: object;
  entities?: any[];
  env?: Record<string, string>;
  defer?: Defer;
}

/** A project on a new database, with its CLI and a migrator in this process. */
export async function setUp(files: Files[], setup: Setup = {}) {
  const { env, defer } = setup;
  const url = setup.url ?? (await createDatabase(setup.platform, defer));
  const project = createProject(Object.assign({}, configFile({ url }, setup.section), ...files), {
    env,
    defer,
  });
  const section = { paths: 'migrations', ...setup.section };

  async function open(entities: any[]) {
    const connection = { orm_default: setup.connection ?? {} };
    const config = { doctrine: { connection, migrations: { orm_default: section } } };
    const { container, em } = await openManager({
      url,
      entities,
      config,
      root: project.root,
      defer,
    });
    return { em, migrator: await createMigrator(container) };
  }

  const { em, migrator } = await open(setup.entities ?? []);
  const column = async (sql: string) =>
    (await em.query(sql)).map((row: object) => Object.values(row)[0]);
  const catalog = {
    'better-sqlite3':
      "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'",
    postgres: "SELECT tablename FROM pg_tables WHERE schemaname = 'public'",
  }[em.dataSource.options.type as string];
  const allTables = async (): Promise<string[]> => (await column(catalog ?? 'SHOW TABLES')).sort();

  /** Starts the CLI, and ends it with the test at the latest. */
  function start(...args: string[]) {
    const started = project.start(...args);
    afterThisTest(() => started.child.kill('SIGKILL'));
    const says = (text: string) =>
      expect.poll(() => started.output.stderr, { timeout: 45_000, interval: 20 }).toContain(text);
    const kill = () => (started.child.kill('SIGKILL'), started.finished);
    return { ...started, says, kill };
  }

  return {
    url,
    project,
    em,
    migrator,
    open,
    column,
    allTables,
    start,
    tables: async () => (await allTables()).filter((name) => !name.startsWith('migrations')),
    history: (): Promise<string[]> => column('SELECT name FROM migrations ORDER BY id'),
  };
}

/** Runs TypeORM's own CLI on the project's migrations, which must be JavaScript. */
export async function runTypeorm(
  app: { project: ReturnType<typeof createProject>; url: string },
  ...args: string[]
) {
  const [scheme = ''] = app.url.split(':');
  const connection =
    scheme === 'sqlite'
      ? { type: 'better-sqlite3', database: app.url.slice('sqlite:'.length) }
      : {
          ...(scheme === 'postgres' ? { url: app.url } : await stockOptions(app.url)),
          type: scheme,
        };
  const options = JSON.stringify({ ...connection, migrations: ['migrations/*js'] });
  app.project.write({
    'data-source.mjs': `import { DataSource } from 'typeorm';
      export default new DataSource(${options});`,
  });
  return app.project.node('node_modules/typeorm/cli.js', ...args, '-d', 'data-source.mjs');
}
