import type { QueryRunner } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import { queryRow, queryText } from '../dialects/mysql/server.js';
import { quote } from '../dialects/mysql/sql.js';
import { quoteTable, type TableName } from '../statements/cursor.js';
import { triggersOf, type Copies } from './copies.js';
import { TOOL } from './percona-tool.js';

interface ShownColumn {
  Field: string;
  Type: string;
  Collation: string | null;
  Key: string;
  Extra: string;
}

/** One each for INSERT, UPDATE and DELETE. */
const TRIGGERS = 3;

/**
 * Compares every value of the copy with the original's, since the tool exits with 0 after cutting
 * text or losing rows. One statement sees both tables at one moment, and takes no locks.
 */
export async function verifyCopy(runner: QueryRunner, copies: Copies): Promise<void> {
  const { table, fresh } = copies;
  const feeding = (await triggersOf(runner, copies)).filter(({ feedsCopy }) => feedsCopy);
  if (feeding.length !== TRIGGERS) throw unsound(table, 'is not being kept up to date');

  const [before, after] = [await columnsOf(runner, table), await columnsOf(runner, fresh)];
  const stored = before.filter(({ Extra }) => !/(VIRTUAL|STORED) GENERATED/.test(Extra));
  const sameValues = stored.map((old) => {
    const column = after.find(({ Field }) => Field.toLowerCase() === old.Field.toLowerCase());
    return column ? sameValue(old, column) : 'FALSE';
  });
  const keys = before.filter(({ Key }) => Key === 'PRI').map(({ Field }) => quote(Field));
  const sameKey = keys.map((key) => `b.${key} = a.${key}`);
  await runner.query('SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ');
  const { originals, equal, copied } = await queryRow(
    runner,
    `SELECT COUNT(*) AS originals, COALESCE(SUM(${sameValues.join(' AND ')}), 0) AS equal,
       (SELECT COUNT(*) FROM ${quoteTable(fresh)}) AS copied
     FROM ${quoteTable(table)} AS a LEFT JOIN ${quoteTable(fresh)} AS b ON ${sameKey.join(' AND ')}`,
  );
  if (equal !== originals || copied !== originals)
    throw unsound(table, `has ${copied} rows, and ${equal} of the ${originals} originals intact`);
}

function columnsOf(runner: QueryRunner, table: TableName): Promise<ShownColumn[]> {
  return queryText<ShownColumn>(runner, `SHOW FULL COLUMNS FROM ${quoteTable(table)}`);
}

/** Text is compared byte by byte, since a collation takes different texts for equal. */
function sameValue(old: ShownColumn, column: ShownColumn): string {
  const both = [old, column];
  const isBytes = both.some(({ Type }) => /^(varbinary|binary|\w*blob)/.test(Type));
  const isText = both.some(({ Collation }) => Collation !== null);
  const [a, b] = ['a', 'b'].map((alias) => {
    const value = `${alias}.${quote(old.Field)}`;
    if (isBytes) return `CAST(${value} AS BINARY)`;
    return isText ? `CAST(CONVERT(${value} USING utf8mb4) AS BINARY)` : value;
  });
  return `${a} <=> ${b}`;
}

function unsound({ name }: TableName, fault: string): BundleError {
  const problem = `The copy of ${name} that ${TOOL} made ${fault}`;
  return new BundleError('ONLINE_FAILED', `${problem}. It was not used, and ${name} is unchanged.`);
}
