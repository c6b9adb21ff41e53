import { startPostgres } from './postgres.js';
import { queryPostgres } from './query.js';

export default async function setup() {
  const server = await providePostgres();
  const [{ server_version: version }] = await queryPostgres(server.url, 'SHOW server_version');
  process.stderr.write(`Testing on PostgreSQL ${version}, ${server.origin}\n`);
  process.env.TEST_POSTGRES_SERVER = server.url;
  return server.dispose;
}

async function providePostgres() {
  const url = process.env.TEST_POSTGRES_URL;
  if (url) return { url, origin: 'from TEST_POSTGRES_URL', dispose: async () => {} };
  const started = await startPostgres();
  return { url: started.url, origin: 'started for this run', dispose: () => started.dispose() };
}
