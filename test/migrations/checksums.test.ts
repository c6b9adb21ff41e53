import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, describe, expect, test } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { setUp } from './support.js';

const NAME = 'People1700000000001';
const SOURCE = `\
import { type MigrationInterface, type QueryRunner, Table as Definition } from 'typeorm';
import * as path from 'node:path';

interface Person { name: string }
export const PEOPLE: Person[] = [{ name: "O'Neil" }];

function label<T>(text: T): string {
  return path.basename(String(text)) as string;
}

export class ${NAME} implements MigrationInterface {
  name = '${NAME}';
  private readonly limit: number = 1_000;

  public async up(queryRunner: QueryRunner): Promise<void> {
    // The table comes first.
    await queryRunner.createTable(new Definition({
      name: 'people', columns: [{ name: 'name', type: 'text', isNullable: true }] }));
    for (const { name } of PEOPLE) {
      if (name!.length < this.limit) await queryRunner.query(\`INSERT INTO people
        VALUES (?)\`, [label(name)]);
    }
  }

  public async down(queryRunner: QueryRunner): Promise<void> {
    await queryRunner.dropTable('people');
  }
}
`;

const compile = (options: ts.CompilerOptions) =>
  ts.transpileModule(SOURCE, { compilerOptions: options }).outputText;
const { ES2015, ES2021, ES2022 } = ts.ScriptTarget;
const { CommonJS, ESNext } = ts.ModuleKind;

describe('the checksum of an applied migration', () => {
  const defer = afterThisSuite();
  let app: Awaited<ReturnType<typeof setUp>>;
  let copies = 0;

  beforeAll(async () => {
    app = await setUp([{ 'migrations/people.ts': SOURCE }], { platform: 'sqlite', defer });
    await app.migrator.migrate();
  });

  async function editedAfter(extension: string, source: string) {
    const folder = join(app.project.root, 'migrations');
    for (const file of readdirSync(folder)) rmSync(join(folder, file));
    app.project.write({ [`migrations/people-${++copies}.${extension}`]: source });
    const { edited, applied, missing } = await app.migrator.status();
    expect([applied, missing]).toEqual([[NAME], []]);
    return edited;
  }

  test('is the one that every release computes', async () => {
    expect(await app.column('SELECT code_checksum FROM migrations_bundle_applied')).toEqual([
      'eb198e5d772e5c791556cf24d6707f0be97719ec9ac51d2dad2403abfefccf78',
    ]);
  });

  test.each([
    ['Windows line ends and a byte-order mark', 'ts', `\uFEFF${SOURCE.replaceAll('\n', '\r\n')}`],
    [
      'other comments, quotes and semicolons',
      'ts',
      SOURCE.replace('comes first', 'is new')
        .replaceAll("'people'", '"people"')
        .replaceAll(';\n', '\n'),
    ],
    ['compiling to a module', 'mjs', compile({ target: ES2022, module: ESNext })],
    [
      'compiling to CommonJS',
      'cjs',
      compile({ target: ES2021, module: CommonJS, esModuleInterop: true, removeComments: true }),
    ],
    [
      'compiling to ES2015',
      'cjs',
      compile({ target: ES2015, module: CommonJS, inlineSourceMap: true }),
    ],
    [
      'compiling fields to defineProperty',
      'cjs',
      compile({ target: ES2021, module: CommonJS, useDefineForClassFields: true }),
    ],
  ])('survives %s', async (_case, extension, source) => {
    expect(await editedAfter(extension, source)).toEqual([]);
  });

  test.each([
    ['INSERT INTO', 'REPLACE INTO'],
    ['isNullable: true', 'isNullable: false'],
    ['1_000', '1_001'],
    ['length <', 'length >'],
    ["O'Neil", "O' Neil"],
    ['basename', 'dirname'],
    ['dropTable', 'clearTable'],
  ])('reveals %s changed to %s', async (before, after) => {
    expect(await editedAfter('ts', SOURCE.replace(before, after))).toEqual([NAME]);
  });

  test('makes migrate warn, or fail if so configured, until the edit is accepted', async () => {
    const { migrator, project, url } = await setUp([{ 'migrations/people.ts': SOURCE }], {
      platform: 'sqlite',
    });
    await migrator.migrate();
    const edited = { 'migrations/people.ts': SOURCE.replace('1_000', '5') };
    project.write(edited);
    expect((await migrator.migrate()).warnings).toEqual([
      expect.stringContaining(`${NAME} was edited`),
    ]);

    const strict = (await setUp([edited], { url, section: { fail_on_edited: true } })).migrator;
    await expect(strict.migrate()).rejects.toMatchObject({ code: 'MIGRATION_EDITED' });
    await strict.acceptEdit('People');
    expect((await strict.migrate()).warnings).toEqual([]);
  });
});
