import { queryMysql } from './query.js';

/** Whether the server can copy a table while others write to it. */
export async function copiesOnline(url: string): Promise<boolean> {
  const [{ version }] = await queryMysql(url, 'SELECT VERSION() AS version');
  return /MariaDB/.test(version) && version.localeCompare('11.2', 'en', { numeric: true }) >= 0;
}
