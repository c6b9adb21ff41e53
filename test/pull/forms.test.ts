import { collection, defineForm } from 'typeorm-bundle/forms';
import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { queryMysql } from '../support/database.js';
import { formToken, found } from '../support/found.js';
import { databaseWith, pull, type Pulled } from './support/pulled.js';

const THEATRE = `
  CREATE TABLE houses (code char(2) PRIMARY KEY, name varchar(20) NOT NULL);
  CREATE TABLE people (id smallint unsigned PRIMARY KEY, name varchar(20) NOT NULL);
  CREATE TABLE stages (
    house char(2), number int, name varchar(20) NOT NULL, PRIMARY KEY (house, number),
    FOREIGN KEY (house) REFERENCES houses (code));
  CREATE TABLE plays (
    play_id int unsigned AUTO_INCREMENT PRIMARY KEY,
    title varchar(40) NOT NULL,
    loud varchar(40) AS (UPPER(title)) STORED,
    written year,
    is_open boolean NOT NULL DEFAULT TRUE,
    price decimal(4,2) NOT NULL DEFAULT 9.5,
    acts enum('1', '3', '5') NOT NULL DEFAULT '3',
    extras set('Live music', 'Fog'),
    house char(2) NOT NULL,
    stage_number int,
    director_id smallint unsigned NOT NULL UNIQUE,
    changed timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
    FOREIGN KEY (house) REFERENCES houses (code),
    FOREIGN KEY (house, stage_number) REFERENCES stages (house, number),
    FOREIGN KEY (director_id) REFERENCES people (id));
  CREATE TABLE roles (
    play_id int unsigned, person_id smallint unsigned, part varchar(20) NOT NULL,
    PRIMARY KEY (person_id, play_id),
    FOREIGN KEY (play_id) REFERENCES plays (play_id),
    FOREIGN KEY (person_id) REFERENCES people (id));
  CREATE TABLE play_fans (
    play_id int unsigned, fan_id smallint unsigned, PRIMARY KEY (play_id, fan_id),
    FOREIGN KEY (play_id) REFERENCES plays (play_id), FOREIGN KEY (fan_id) REFERENCES people (id));
  INSERT INTO houses VALUES ('N', 'North'), ('S', 'South');
  INSERT INTO stages VALUES ('N', 1, 'Main');
  INSERT INTO people VALUES (1, 'Ada'), (2, 'Bo'), (3, 'Cy'), (4, 'Di');
  INSERT INTO plays (play_id, title, house, stage_number, director_id)
    VALUES (1, 'Old', 'N', 1, 1), (2, 'Older', 'N', 1, 4);
  ALTER TABLE people ADD debut_id int unsigned NOT NULL DEFAULT 1;
  ALTER TABLE people ADD FOREIGN KEY (debut_id) REFERENCES plays (play_id)`;

describe('a form on pulled entities', () => {
  const defer = afterThisSuite();
  let theatre: Pulled;
  beforeAll(async () => {
    theatre = await pull(await databaseWith(THEATRE, 'mysql', defer), { defer });
  });

  async function submit(fields: Record<string, any>, body: object, id?: number) {
    const definition = defineForm<any>(theatre.classOf('Play'), { fields });
    const open = async () =>
      found(await (id ? definition.load(theatre.em, id) : definition.create(theatre.em)), 'form');
    const _form = formToken(await (await open()).render());
    return (await open()).submit({ _form, ...body });
  }

  it('creates a row with each kind of column and relation', async () => {
    const body = {
      title: 'New',
      written: '1999',
      isOpen: '0',
      price: '12.25',
      acts: '5',
      extras: ['Fog'],
      house: 'S',
      director: '2',
      fans: ['1', '3'],
      roles: [{ person: '3', part: 'Ghost' }],
    };
    const fields = {
      ...Object.fromEntries(Object.keys(body).map((name) => [name, true])),
      roles: collection<any>({ fields: { person: true, part: true }, allowAdd: true }),
    };
    expect(await submit(fields, body)).toMatchObject({ ok: true });

    const rows = await queryMysql(
      theatre.url,
      `SELECT CONCAT_WS(' ', loud, written, is_open, price, acts, extras, house, director_id,
        person_id, part, fan_id) AS line
      FROM plays JOIN roles USING (play_id) JOIN play_fans USING (play_id) ORDER BY fan_id`,
    );
    expect(rows).toEqual([
      { line: 'NEW 1999 0 12.25 5 Fog S 2 3 Ghost 1' },
      { line: 'NEW 1999 0 12.25 5 Fog S 2 3 Ghost 3' },
    ]);
  });

  it('requires a relation whose column is NOT NULL, though it is part of a circle', async () => {
    const result = await submit({ director: true }, { director: '' }, 1);
    expect(result).toMatchObject({ ok: false, messages: { director: [{ code: 'required' }] } });
  });

  it('changes a key through its column as well as through its relation', async () => {
    expect(await submit({ directorId: true }, { directorId: '3' }, 1)).toMatchObject({ ok: true });
    expect(await theatre.em.findOneBy('Play', { playId: 1 })).toMatchObject({ directorId: 3 });
  });

  it('clears a relation and keeps the column that it shares with another', async () => {
    expect(await submit({ stage: true }, { stage: '' }, 2)).toMatchObject({ ok: true });
    const sql = 'SELECT house, stage_number FROM plays WHERE play_id = 2';
    expect(await queryMysql(theatre.url, sql)).toEqual([{ house: 'N', stage_number: null }]);
  });
});
