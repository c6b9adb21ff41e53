import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import ts from 'typescript';
import { doctrineConfig } from '../../test/support/doctrine-config.js';
import { queryMysql } from '../../test/support/servers/index.js';
import { peakHeapOf } from '../peak-heap.js';
import { withProjectFolder } from '../project-folder.js';
import { CHECKOUT, CLI, withDatabase } from '../support.js';

const FROM_DATA_SOURCE = ['migration:run', '-d', 'data-source.js'];

export const COMMANDS = {
  'TypeORM CLI': [join(CHECKOUT, 'node_modules/typeorm/cli.js'), ...FROM_DATA_SOURCE],
  'typeorm-bundle': [CLI, 'migrate'],
  'typeorm-bundle -d': [CLI, ...FROM_DATA_SOURCE],
};

export type Tool = keyof typeof COMMANDS;

export type ModuleType = 'module' | 'commonjs';

interface Contents {
  type?: ModuleType;
  entities: number;
  /** Each migration is a list of statements. */
  migrations: string[][];
  /** Statements that prepare the database. */
  before?: string[];
}

interface Project {
  migrate(tool: Tool): Promise<{ code: number | null; milliseconds: number }>;
  /** Migrates with typeorm-bundle, and gives its peak heap. */
  heapToMigrate(): number;
  counter(): Promise<number>;
}

/** An entity with a key, five columns and a relation. */
function entity(n: number): string {
  return `import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
    @Entity()
    export class Thing${n} {
      @PrimaryGeneratedColumn() id!: number;
      ${[...'abcde'].map((name) => `@Column() ${name}!: string;`).join('\n')}
      @ManyToOne('Thing0') parent!: object;
    }`;
}

function compile(source: string, type: ModuleType): string {
  const compilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: type === 'module' ? ts.ModuleKind.ESNext : ts.ModuleKind.CommonJS,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  return ts.transpileModule(source, { compilerOptions }).outputText;
}

function filesOf(url: string, contents: Contents): Record<string, string> {
  const options = {
    type: 'mysql',
    url,
    entities: ['entities/*.js'],
    migrations: ['migrations/*.js'],
  };
  const files: Record<string, string> = {
    'config/autoload/doctrine.global.js': doctrineConfig(
      url,
      "migrations: { orm_default: { paths: 'migrations' } },",
    ),
    'data-source.js': `import { DataSource } from 'typeorm';
      export default new DataSource(${JSON.stringify(options)});`,
  };
  for (let n = 0; n < contents.entities; n++) files[`entities/thing${n}.js`] = entity(n);
  contents.migrations.forEach((statements, n) => {
    const timestamp = 1_700_000_000_000 + n;
    const body = statements
      .map((sql) => `await queryRunner.query(${JSON.stringify(sql)});`)
      .join('\n');
    files[`migrations/${timestamp}-Step.js`] =
      `export class Step${timestamp} {\nasync up(queryRunner) {\n${body}\n}\nasync down() {}\n}\n`;
  });
  const { type = 'module' } = contents;
  const compiled = Object.entries(files).map(([path, source]) => [path, compile(source, type)]);
  return { ...Object.fromEntries(compiled), 'package.json': JSON.stringify({ type }) };
}

/** A compiled project, on a database of its own, that both tools can migrate. */
export function withProject<T>(
  server: string,
  contents: Contents,
  work: (project: Project) => Promise<T>,
): Promise<T> {
  return withDatabase(server, async (url) => {
    for (const sql of contents.before ?? []) await queryMysql(url, sql);
    return withProjectFolder(filesOf(url, contents), (root) =>
      work({
        async migrate(tool) {
          const start = performance.now();
          const [code] = await once(
            spawn(process.execPath, COMMANDS[tool], { cwd: root, stdio: 'ignore' }),
            'close',
          );
          return { code, milliseconds: performance.now() - start };
        },
        heapToMigrate: () => peakHeapOf(root, 'migrate'),
        counter: async () => (await queryMysql(url, 'SELECT n FROM counter'))[0].n,
      }),
    );
  });
}
