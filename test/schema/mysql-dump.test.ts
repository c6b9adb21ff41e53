import { expect, test } from 'vitest';
import { setUp } from '../migrations/support.js';
import { createDatabase, queryMysql } from '../support/database.js';
import { server } from './support/server.js';

/** Runs `probe` on a database that `ddl` made, and on one that its dump made. */
async function expectSameMeaning(ddl: string, probe: string, expected: object): Promise<void> {
  const url = await createDatabase();
  await queryMysql(url, ddl);
  const original = await setUp([], { url });
  const { file: path } = await original.migrator.dumpSchema();
  const file = path.slice(path.lastIndexOf('migrations/'));
  const copy = await setUp([{ [file]: original.project.read(file) }]);
  await copy.migrator.migrate();
  for (const each of [url, copy.url])
    expect((await queryMysql(each, probe)).at(-1)).toEqual([expected]);
}

test('a dump keeps the mode and collation that stored programs were written under', async () => {
  await expectSameMeaning(
    String.raw`CREATE TABLE sale (id int PRIMARY KEY, code varchar(9));
    SET sql_mode = 'ANSI';
    CREATE TRIGGER "stamp" BEFORE INSERT ON "sale" FOR EACH ROW SET NEW."code" = '7' || NEW.id;
    SET sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES', collation_connection = 'utf8mb4_bin';
    CREATE FUNCTION "folder"() RETURNS varchar(9) DETERMINISTIC RETURN 'c:\new\' || ('a' = 'A');
    SET sql_mode = '';
    CREATE VIEW sameness AS SELECT 'a' = 'A' AS same`,
    'INSERT INTO sale (id) VALUES (1); SELECT code, folder() AS path, same FROM sale, sameness',
    { code: '71', path: 'c:\\new\\0', same: 0 },
  );
});

test('a dump keeps emoji and bytes that the server shows as question marks', async () => {
  await expectSameMeaning(
    `CREATE TABLE mood (
      id int PRIMARY KEY,
      face enum('🙂', 'why?', 'a🙁') NOT NULL DEFAULT 'a🙁' COMMENT 'it''s',
      note varchar(9) DEFAULT 'ok 👍',
      mark varbinary(3) DEFAULT X'ff0041'
    )`,
    `INSERT INTO mood (id, face) VALUES (1, 1), (2, 2), (3, DEFAULT);
    SELECT GROUP_CONCAT(face ORDER BY id) AS faces, MIN(note) AS note, MIN(HEX(mark)) AS mark
    FROM mood`,
    { faces: '🙂,why?,a🙁', note: 'ok 👍', mark: 'FF0041' },
  );
});

test.skipIf(server.isMysql57)('a dump keeps emoji in expressions', async () => {
  await expectSameMeaning(
    `CREATE TABLE mood (
      id int PRIMARY KEY,
      note text DEFAULT ('é👍'),
      loud varchar(20) AS (CONCAT(note, '📣')),
      CHECK (HEX('📣') = 'F09F93A3' OR id < 0)
    );
    CREATE VIEW moods AS SELECT loud, '🙂?' AS face FROM mood`,
    'INSERT INTO mood (id) VALUES (1); SELECT * FROM moods',
    { loud: 'é👍📣', face: '🙂?' },
  );
});

test.runIf(server.isMariaDb)('a dump gives a default a sequence of its own database', async () => {
  await expectSameMeaning(
    `CREATE SEQUENCE tens START WITH 10 INCREMENT BY 10;
    CREATE TABLE sale (id int PRIMARY KEY DEFAULT NEXTVAL(tens))`,
    'INSERT INTO sale VALUES (), (); SELECT GROUP_CONCAT(id ORDER BY id) AS ids FROM sale',
    { ids: '10,20' },
  );
});
