import { isMysqlFamily, type Platform } from '../../orm/sql/platform.js';
import type { DataCheck } from '../../schema/model/plan.js';
import { IS_TYPEORM_0_3 } from '../../typeorm-internals/version.js';
import { GENERATED_FORMAT } from '../files/load-migrations.js';
import { isChange, kindOf } from '../running/statements.js';
import type { DumpOptions } from '../types.js';
import { layOut } from './lay-out.js';
import { comment, indent, method, migrationSource, quote } from './source-text.js';
import type { Language } from './write-file.js';

export interface FileStep {
  summary: string;
  /** What the statements cost on the database for which they were planned. */
  impact?: string;
  /** How many steps further on the statements are that do its work too. */
  sharesWith?: number;
  sql: string[];
  checks: DataCheck[];
}

export interface GeneratedMigration extends Pick<DumpOptions, 'lineLength' | 'checkPlatform'> {
  platform: Platform;
  /** For the comment at the top. */
  notes: string[];
  acceptsLoss?: boolean;
  up: FileStep[];
  down: FileStep[];
}

const DRIVER_TYPES = {
  mysql: ['mysql', 'mariadb'],
  mariadb: ['mysql', 'mariadb'],
  postgres: ['postgres'],
  sqlite: ['better-sqlite3'],
};

/**
 * TypeORM's CLI reverts inside a transaction, where its own attempt to turn foreign keys off has no
 * effect.
 */
const SQLITE_DOWN = [
  comment('With foreign keys on, rebuilding a table would delete the rows that refer to it.'),
  "const [{ foreign_keys: keysAreOn }] = await queryRunner.query('PRAGMA foreign_keys');",
  'if (queryRunner.isTransactionActive && keysAreOn) {',
  '  await queryRunner.commitTransaction();',
  '  await queryRunner.beforeMigration();',
  '  await queryRunner.startTransaction();',
  '}',
  '',
];

/** The file imports nothing but TypeORM's types, so it runs without this package too. */
export function renderGenerated(
  name: string,
  language: Language,
  migration: GeneratedMigration,
): string {
  const { platform, up, down, checkPlatform = true } = migration;
  const guard = checkPlatform ? ['this.requirePlatform(queryRunner);', ''] : [];
  const origin = checkPlatform ? `, platform: '${platform}'` : '';
  const consent = migration.acceptsLoss ? ', acceptsLoss: true' : '';
  const members = [
    `generated = { format: ${GENERATED_FORMAT}${origin}${consent} };`,
    '',
    ...method(language, 'up', [...guard, ...renderSteps(up, migration)]),
    '',
    ...method(language, 'down', [
      ...guard,
      ...(platform === 'sqlite' ? SQLITE_DOWN : []),
      ...renderSteps(down, migration),
    ]),
    ...(checkPlatform ? ['', ...platformMethod(language, platform)] : []),
    ...([...up, ...down].some(({ checks }) => checks.length > 0)
      ? ['', ...checkMethod(language)]
      : []),
  ];
  return migrationSource(name, language, members, migration.notes);
}

function renderSteps(steps: FileStep[], migration: GeneratedMigration): string[] {
  const groups = groupShared(steps);
  let statements = 0;
  const checks = groups.flatMap((group) => {
    const sql = group.flatMap((step) => step.sql);
    statements += sql.filter((text) => isChange(kindOf(text, migration.platform))).length;
    return group.flatMap((step) => step.checks).flatMap((check) => renderCheck(check, statements));
  });
  const blocks = groups
    .filter((group) => group.some(({ sql }) => sql.length > 0))
    .map((group) => renderGroup(group, migration));
  if (checks.length > 0) {
    blocks.unshift([
      comment('Nothing changes if one of these finds a row.'),
      'await this.check(queryRunner, [',
      ...indent(checks),
      ']);',
    ]);
  }
  return blocks.flatMap((block, index) => (index === 0 ? block : ['', ...block]));
}

/** Each step with statements, together with the steps whose work they do too. */
function groupShared(steps: FileStep[]): FileStep[][] {
  const groups = steps.map((): FileStep[] => []);
  for (const [index, step] of steps.entries()) groups[index + (step.sharesWith ?? 0)]?.push(step);
  return groups;
}

function renderGroup(group: FileStep[], { platform, lineLength }: GeneratedMigration): string[] {
  const impact = group.find(({ sql }) => sql.length > 0)?.impact;
  const statements = group.flatMap(({ sql }) => sql);
  return [
    ...group.map(({ summary }) => comment(summary)),
    ...(impact ? [comment(`Impact where this was generated: ${impact}`)] : []),
    ...statements.flatMap((text) => renderStatement(layOut(text, platform, lineLength))),
  ];
}

/** A literal for each line, since a template literal would need MySQL's backticks escaped. */
function renderStatement(sql: string): string[] {
  if (!sql.includes('\n')) return [`await queryRunner.query(${quote(sql)});`];
  return [
    'await queryRunner.query([',
    ...indent(sql.split('\n').map((line) => `${quote(line)},`)),
    "].join('\\n'));",
  ];
}

function renderCheck({ table, problem, risk, sql, repair }: DataCheck, protects: number): string[] {
  return [
    '{',
    `  table: ${quote(table)}, problem: ${quote(problem)}, risk: '${risk}', protects: ${protects},`,
    `  sql: ${quote(sql)},`,
    ...(repair ? [`  repair: ${quote(repair)},`] : []),
    '},',
  ];
}

function platformMethod(language: Language, platform: Platform): string[] {
  const family = isMysqlFamily(platform)
    ? 'MySQL or MariaDB'
    : { postgres: 'PostgreSQL', sqlite: 'SQLite' }[platform];
  // TypeORM 1 still knows the old name, so such a file survives an upgrade.
  const dataSource = IS_TYPEORM_0_3 ? 'connection' : 'dataSource';
  const types = DRIVER_TYPES[platform].map(quote).join(', ');
  return [
    language === 'typescript'
      ? 'private requirePlatform(queryRunner: QueryRunner): void {'
      : 'requirePlatform(queryRunner) {',
    `  if (![${types}].includes(queryRunner.${dataSource}.options.type)) {`,
    `    throw new Error(\`\${this.name} was generated for ${family}.\`);`,
    '  }',
    '}',
  ];
}

function checkMethod(language: Language): string[] {
  const typed = 'queryRunner: QueryRunner, checks: Record<string, string | number>[]';
  return [
    comment(
      "For TypeORM's CLI. typeorm-bundle puts its own in place of this, which also names the rows.",
    ),
    language === 'typescript'
      ? `private async check(${typed}): Promise<void> {`
      : 'async check(queryRunner, checks) {',
    '  for (const { problem, sql } of checks) {',
    '    const rows = await queryRunner.query(`${sql} LIMIT 1`);',
    '    if (rows.length > 0) throw new Error(`${this.name} changed nothing: ${problem}.`);',
    '  }',
    '}',
  ];
}
