import mysql from 'mysql2/promise';

const TLS_REQUIRED = 3159;

/** A connection outside the code under test. It trusts the server, which the tests were given. */
export async function connectMysql(url: string): Promise<mysql.Connection> {
  const uri = url.replace(/^mariadb:/, 'mysql:');
  const options = { uri, multipleStatements: true, allowPublicKeyRetrieval: true };
  return mysql.createConnection(options).catch((error) => {
    if (error.errno !== TLS_REQUIRED) throw error;
    return mysql.createConnection({ ...options, ssl: { rejectUnauthorized: false } });
  });
}

/** Runs SQL on a connection of its own. */
export async function queryMysql(url: string, sql: string, parameters?: unknown[]): Promise<any> {
  const connection = await connectMysql(url);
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
