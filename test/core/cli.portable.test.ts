import { describe, expect, it } from 'vitest';
import { PLATFORMS, reserveDatabase } from '../support/database.js';
import { createProject } from '../support/project.js';

const config = (url: string) =>
  JSON.stringify({ doctrine: { connection: { orm_default: { params: { url } } } } });

describe.each(PLATFORMS)('the database commands on %s', (platform) => {
  it('create a database once, run SQL in it, and drop it only when forced', async () => {
    const project = createProject({
      'config/autoload/global.json': config(reserveDatabase(platform)),
    });
    const json = async (...args: string[]) =>
      JSON.parse((await project.run(...args, '--json')).stdout);

    expect(await json('database:create')).toMatchObject({ created: true });
    await project.run('sql', 'CREATE TABLE kept (text varchar(9))');
    expect(await json('dbal:run-sql', "INSERT INTO kept VALUES ('😀'), (NULL)")).toEqual({
      target: expect.objectContaining({ database: expect.any(String) }),
      affected: 2,
    });
    expect(await json('database:create')).toMatchObject({ created: false });

    expect(await project.run('database:drop')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('--force'),
    });
    expect((await project.run('sql', 'SELECT text FROM kept')).stdout).toBe('text\n😀\nNULL\n');
    expect(await json('database:drop', '--force')).toMatchObject({ dropped: true });
    expect(await json('database:drop', '--force')).toMatchObject({ dropped: false });
  });
});
