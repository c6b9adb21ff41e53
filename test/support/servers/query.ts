import mysql from 'mysql2/promise';

/** Runs SQL on a connection of its own, outside the code under test. */
export async function queryMysql(url: string, sql: string, parameters?: unknown[]): Promise<any> {
  const connection = await mysql.createConnection({
    uri: url.replace(/^mariadb:/, 'mysql:'),
    multipleStatements: true,
  });
  try {
    return (await connection.query(sql, parameters))[0];
  } finally {
    await connection.end();
  }
}

/** The same server and account, on the database `name`. */
export function onDatabase(url: string, name: string): string {
  return Object.assign(new URL(url), { pathname: `/${name}` }).href;
}

export async function queryPostgres(url: string, sql: string): Promise<any[]> {
  // @ts-expect-error The driver ships no types.
  const { default: pg } = await import('pg');
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}
