import type { EntityManager } from 'typeorm';

/** These read the database in the server's own words, with none of the planner's code. */

export type Rows = Record<string, Record<string, string | null>[]>;

const TABLES = {
  mysql: 'SELECT TABLE_NAME AS name FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()',
  sqlite:
    "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name <> 'sqlite_sequence'",
  postgres:
    'SELECT table_name AS name FROM information_schema.tables ' +
    'WHERE table_schema = current_schema()',
};

const POSTGRES_DEFINITIONS = `
  WITH own AS (SELECT oid, relname, relkind FROM pg_class
    WHERE relnamespace = current_schema()::regnamespace AND relname <> 'typeorm_metadata')
  SELECT concat_ws(' ', relname, attname, format_type(atttypid, atttypmod), attnotnull,
      attcollation, attidentity, attgenerated,
      pg_get_expr(adbin, adrelid), col_description(attrelid, attnum)) AS line
    FROM own JOIN pg_attribute ON attrelid = own.oid
    LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
    WHERE relkind IN ('r', 'v', 'm') AND attnum > 0 AND NOT attisdropped
  UNION ALL SELECT concat_ws(' ', relname, conname, pg_get_constraintdef(c.oid))
    FROM own JOIN pg_constraint c ON conrelid = own.oid
  UNION ALL SELECT pg_get_indexdef(oid) FROM own WHERE relkind = 'i'
  UNION ALL SELECT concat_ws(' ', relname, seqtypid::regtype)
    FROM own JOIN pg_sequence ON seqrelid = oid
  UNION ALL SELECT concat_ws(' ', enumtypid::regtype, enumsortorder, enumlabel) FROM pg_enum`;

function platformOf(em: EntityManager): keyof typeof TABLES {
  const { type } = em.dataSource.options;
  if (type === 'better-sqlite3') return 'sqlite';
  return type === 'postgres' ? type : 'mysql';
}

export async function tablesOf(em: EntityManager): Promise<string[]> {
  const rows: { name: string }[] = await em.query(TABLES[platformOf(em)]);
  return rows
    .map(({ name }) => name)
    .filter((name) => name !== 'typeorm_metadata')
    .sort();
}

/** Every definition, in an order that does not depend on how the schema came about. */
export async function definitionsOf(em: EntityManager): Promise<string[]> {
  const platform = platformOf(em);
  if (platform !== 'mysql') {
    const sqlite =
      'SELECT sql AS line FROM sqlite_master WHERE sql IS NOT NULL ' +
      "AND name NOT IN ('sqlite_sequence', 'typeorm_metadata')";
    const rows: { line: string }[] = await em.query(
      platform === 'sqlite' ? sqlite : POSTGRES_DEFINITIONS,
    );
    return rows.map(({ line }) => line).sort();
  }
  const lines: string[] = [];
  for (const name of await tablesOf(em)) {
    const [row] = await em.query(`SHOW CREATE TABLE ${em.dataSource.driver.escape(name)}`);
    const shown = String(row['Create Table'] ?? row['Create View']).replace(
      / AUTO_INCREMENT=\d+/,
      '',
    );
    // MySQL 8 repeats the table's collation, and a collation's character set, only on columns that
    // once stated them.
    const inherited = / COLLATE=(\w+)/.exec(shown)?.[1];
    const text = shown.replace(/(?: CHARACTER SET \w+)? COLLATE (\w+)/g, (_clause, collation) =>
      collation === inherited ? '' : ` COLLATE ${collation}`,
    );
    lines.push(
      ...text
        .split(/,?\n/)
        .map(
          (line, position) => `${name} ${line.startsWith('  `') ? position : ''} ${line.trim()}`,
        ),
    );
  }
  return lines.sort();
}

/** Every row of every table, with values as text. */
export async function rowsOf(em: EntityManager): Promise<Rows> {
  const rows: Rows = {};
  for (const name of await tablesOf(em)) {
    const found: object[] = await em.query(
      `SELECT * FROM ${em.dataSource.driver.escape(name)} ORDER BY 1`,
    );
    rows[name] = found.map((row) =>
      Object.fromEntries(Object.entries(row).map(([column, value]) => [column, asText(value)])),
    );
  }
  return rows;
}

function asText(value: unknown): string | null {
  if (value === null) return null;
  if (value instanceof Date) return value.toJSON();
  return typeof value === 'object' && !Buffer.isBuffer(value)
    ? JSON.stringify(value)
    : String(value);
}
