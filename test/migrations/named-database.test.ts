import { expect, test } from 'vitest';
import { createDatabase, databaseName } from '../support/database.js';
import { configFile, createsTable, nameOf, setUp } from './support.js';

function targetOf(url: string) {
  const { hostname, port } = new URL(url);
  return { host: hostname, port: Number(port), database: databaseName(url) };
}

test('a command that changes a database names it first, to people and to programs', async () => {
  const { project, url } = await setUp([createsTable(1)]);
  const target = targetOf(url);
  const commands = [
    ['migrate'],
    ['migrations:version', nameOf(1), '--delete'],
    ['migrations:resolve', '--applied'],
    ['schema:update', '--force'],
    ['database:drop'],
  ];
  for (const command of commands) {
    const { stdout, stderr } = await project.run(...command, '--json');
    expect(stderr.split('\n')[0]).toBe(
      `Database: "${target.database}" on ${target.host}:${target.port}`,
    );
    expect(Object.entries(JSON.parse(stdout))[0]).toEqual(['target', target]);
  }
  const rows = await project.run('sql', "SELECT 'a' AS letter", '--json');
  expect(JSON.parse(rows.stdout)).toEqual([{ letter: 'a' }]);
  expect(rows.stderr).toContain(target.database);
});

test('migrations name the database of their own entity manager', async () => {
  const { project, url } = await setUp([createsTable(1)]);
  const other = await createDatabase();
  const doctrine = {
    connection: { other: { params: { url: other } } },
    driver: { other: { class: 'EntitySchemaDriver', paths: 'entities' } },
  };
  project.write({
    ...configFile({ url }, { entity_manager: 'other' }),
    'config/autoload/other.global.json': JSON.stringify({ doctrine }),
  });
  const { stdout } = await project.run('migrate', '--json');
  expect(JSON.parse(stdout)).toMatchObject({ target: targetOf(other), migrations: [{}] });
});
