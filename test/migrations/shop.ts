import type { Files } from '../support/project.js';
import { migration, send, setUp } from './support.js';

const TABLES = [
  'CREATE TABLE maker (id INT PRIMARY KEY)',
  `CREATE TABLE item (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL, code VARCHAR(10),
     price DECIMAL(10,4), note VARCHAR(10), maker_id INT)`,
  'INSERT INTO maker VALUES (1)',
  `INSERT INTO item VALUES (1, 'a rather long name', 'x', 1.2345, NULL, 1),
     (2, 'short', 'x', 1.2301, NULL, 7), (3, 'tiny', NULL, 2, NULL, NULL)`,
];

/** A migration for each list of statements, or for each piece of code. */
export function steps(...migrations: (string[] | string)[]): Files[] {
  return migrations.map((up, index) => migration(index + 1, Array.isArray(up) ? send(...up) : up));
}

/** A project whose database has rows already. */
export async function openShop(files: Files[], setup: Parameters<typeof setUp>[1] = {}) {
  const app = await setUp(files, setup);
  for (const sql of TABLES) await app.em.query(sql);
  const items = () => app.em.query('SELECT * FROM item ORDER BY id');
  /** Every table's definition and rows, on MySQL. */
  async function snapshot() {
    const tables = await app.allTables();
    const read = (table: string) => [`SHOW CREATE TABLE ${table}`, `SELECT * FROM ${table}`];
    return Promise.all(tables.flatMap(read).map((sql) => app.em.query(sql)));
  }
  return { ...app, items, snapshot };
}
