import type { QueryRunner } from 'typeorm';
import type { Row } from '../history/store.js';
import { unreadableDefinition } from './unreadable.js';

/** Something in the database, in the server's own words. */
export interface Definition {
  type: string;
  name: string;
  /** The table it belongs to, or its own name. */
  table: string;
  sql: string;
  /** The session variables, as SQL, that give the text of a stored program or view its meaning. */
  settings?: string;
}

export async function sqliteDefinitions(runner: QueryRunner): Promise<Definition[]> {
  return runner.query(
    `SELECT upper(type) AS type, name, tbl_name AS "table", sql FROM sqlite_master
     WHERE sql IS NOT NULL AND substr(name, 1, 7) <> 'sqlite_'
       AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow')
     ORDER BY type <> 'table', rowid`,
  );
}

const MYSQL_OBJECTS = [
  `SELECT 'SEQUENCE' AS type, TABLE_NAME AS name, TABLE_NAME AS owner FROM information_schema.TABLES
   WHERE TABLE_SCHEMA = DATABASE() AND TABLE_TYPE = 'SEQUENCE' ORDER BY 2`,
  `SELECT 'TABLE' AS type, TABLE_NAME AS name, TABLE_NAME AS owner FROM information_schema.TABLES
   WHERE TABLE_SCHEMA = DATABASE() AND TABLE_TYPE NOT IN ('VIEW', 'SEQUENCE') ORDER BY 2`,
  `SELECT ROUTINE_TYPE AS type, ROUTINE_NAME AS name, ROUTINE_NAME AS owner
   FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE() ORDER BY 2`,
  `SELECT 'VIEW' AS type, TABLE_NAME AS name, TABLE_NAME AS owner FROM information_schema.VIEWS
   WHERE TABLE_SCHEMA = DATABASE() ORDER BY 2`,
  `SELECT 'TRIGGER' AS type, TRIGGER_NAME AS name, EVENT_OBJECT_TABLE AS owner
   FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE() ORDER BY 3, ACTION_ORDER`,
];

/** Under ANSI_QUOTES, the server shows names in double quotes. */
const DEFINER = /^(CREATE (?:ALGORITHM=\S+ )?)DEFINER=([`"]).*?\2(?:@\2.*?\2)? /;
const QUOTED = /'(?:[^'\\]|\\.)*'|(?:`[^`]*`|"[^"]*")+\.?|--\s[^\n]*|#[^\n]*|\/\*[^!].*?\*\//gs;

/** MariaDB names the database of a sequence that a default reads. */
const SEQUENCE_CALL = /\b(next|last|set)val\([`"]/;

/** Without what ties them to this server: the database's name, definers and counters. */
export async function mysqlDefinitions(
  runner: QueryRunner,
  wanted: (table: string) => boolean,
): Promise<Definition[]> {
  const { driver, metadataTableName } = runner.dataSource;
  const definitions: Definition[] = [];
  for (const list of MYSQL_OBJECTS) {
    const objects: { type: string; name: string; owner: string }[] = await runner.query(list);
    for (const { type, name, owner } of objects) {
      if (!wanted(owner) && name !== metadataTableName) continue;
      const [row]: [Row] = await runner.query(`SHOW CREATE ${type} ${driver.escape(name)}`);
      const text = Object.entries(row).find(([column]) =>
        /^(Create |SQL Original)/.test(column),
      )?.[1];
      if (!text) throw unreadableDefinition(type, name);
      const namesOthers = type !== 'TABLE' || SEQUENCE_CALL.test(String(text));
      const sql = withoutTies(String(text), namesOthers ? driver.database : undefined);
      definitions.push({ type, name, table: owner, sql, settings: settingsOf(row) });
    }
  }
  return viewsAfterTheirSources(definitions, (name) => driver.escape(name));
}

function withoutTies(sql: string, database: string | undefined): string {
  const plain = sql.replace(DEFINER, '$1').replace(/^(\).* ENGINE=\S+) AUTO_INCREMENT=\d+/m, '$1');
  if (!database) return plain;
  const prefixes = ['`', '"'].map(
    (mark) => `${mark}${database.replaceAll(mark, mark + mark)}${mark}.`,
  );
  return plain.replace(QUOTED, (quoted) => (prefixes.includes(quoted) ? '' : quoted));
}

/** The server keeps these with each stored program, and reads and runs it under them. */
function settingsOf(row: Row): string | undefined {
  const settings = ['sql_mode', 'collation_connection']
    .filter((name) => row[name] !== undefined)
    .map((name) => `${name} = '${String(row[name])}'`);
  return settings.join(', ') || undefined;
}

function viewsAfterTheirSources(
  definitions: Definition[],
  quote: (name: string) => string,
): Definition[] {
  const views = definitions.filter(({ type }) => type === 'VIEW');
  const [seen, ordered] = [new Set<Definition>(), [] as Definition[]];
  function add(definition: Definition): void {
    if (seen.has(definition)) return;
    seen.add(definition);
    const reads = ({ name }: Definition): boolean =>
      ['from ', 'join ', '('].some((lead) => definition.sql.includes(lead + quote(name)));
    if (definition.type === 'VIEW') views.filter(reads).forEach(add);
    ordered.push(definition);
  }
  definitions.forEach(add);
  return ordered;
}
