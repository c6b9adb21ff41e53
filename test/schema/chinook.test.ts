import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { expect, test } from 'vitest';
import { CHINOOK_ENTITIES, describeChinook, loadChinook } from '../support/chinook.js';
import { table, varchar } from './support/entities.js';
import { rowsOf } from './support/inspect.js';
import { connect } from './support/scenario.js';

describeChinook('the planner on Chinook', () => {
  test('proposes no change that touches data, and keeps every row', async () => {
    const em = await connect(await loadChinook(), CHINOOK_ENTITIES);
    const rows = await rowsOf(em);
    const { steps, unmappedTables } = await updateSchema(em);
    expect(steps.filter(({ kind }) => !/index|foreign-key/.test(kind))).toEqual([]);
    expect(unmappedTables).toEqual([]);
    expect(await rowsOf(em)).toEqual(rows);
    expect((await planSchema(em)).steps).toEqual([]);
  });

  test('does not widen a key that a table without an entity refers to', async () => {
    const id = { name: 'ArtistId', type: 'bigint', primary: true, generated: true } as const;
    const em = await connect(await loadChinook(), [
      table('Artist', { id, Name: varchar(20, { nullable: true }) }),
    ]);
    const [{ total }] = await em.query(
      'SELECT COUNT(*) AS total FROM Artist WHERE CHAR_LENGTH(Name) > 20',
    );
    const refused = (await planSchema(em)).steps.filter(({ risk }) => risk !== 'safe');
    expect(refused).toMatchObject([
      { name: 'Name', risk: 'destructive', rows: Number(total) },
      {
        table: expect.stringMatching(/^album$/i),
        risk: 'blocked',
        reason: expect.stringContaining('map it with an entity'),
      },
    ]);
  });
});
