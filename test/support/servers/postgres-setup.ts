import { startPostgres } from './postgres.js';
import { queryPostgres } from './query.js';

export default async function setup() {
  const started = process.env.TEST_POSTGRES_URL ? undefined : await startPostgres();
  const url = started?.url ?? process.env.TEST_POSTGRES_URL!;
  const [{ server_version: version }] = await queryPostgres(url, 'SHOW server_version');
  process.stderr.write(
    `Testing on PostgreSQL ${version}, ${started ? 'started for this run' : 'from TEST_POSTGRES_URL'}\n`,
  );
  process.env.TEST_POSTGRES_SERVER = url;
  return () => started?.dispose();
}
