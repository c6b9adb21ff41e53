import { createSchema } from 'typeorm-bundle/schema';
import { describe, expect, it } from 'vitest';
import { createDatabase, PLATFORMS } from '../support/database.js';
import { databaseWith, expectNothingToDo, pull } from './support/pulled.js';

const COUNTER = {
  mysql: 'int AUTO_INCREMENT PRIMARY KEY',
  postgres: 'serial PRIMARY KEY',
  sqlite: 'integer PRIMARY KEY AUTOINCREMENT',
};

describe.each(PLATFORMS)('a pull on %s', (platform) => {
  it('describes tables, keys, checks and views', async () => {
    const statements = [
      `CREATE TABLE authors (
        id ${COUNTER[platform]}, name varchar(80) NOT NULL DEFAULT 'it''s',
        active boolean DEFAULT true, CONSTRAINT one_name UNIQUE (name))`,
      `CREATE TABLE books (
        author_id integer NOT NULL, isbn varchar(13), price decimal(6,2) NOT NULL DEFAULT 9.5,
        pages integer DEFAULT 0, sheets integer GENERATED ALWAYS AS (pages / 2) STORED,
        PRIMARY KEY (isbn, author_id), CONSTRAINT paid CHECK (price > 0),
        FOREIGN KEY (author_id) REFERENCES authors (id) ON DELETE CASCADE)`,
      'CREATE INDEX by_price ON books (price, pages)',
      'CREATE VIEW long_books AS SELECT isbn FROM books WHERE pages > 500',
    ];
    const pulled = await pull(await databaseWith(statements, platform));
    expect(pulled.warnings).toEqual([]);
    await expectNothingToDo(pulled.em);

    const em = await pulled.open(await createDatabase(platform));
    await createSchema(em);
    const author = await em.save('Author', {});
    await em.save('Book', { isbn: '1', author, pages: 600 });
    const books = await em.find('Book', { relations: { author: true } });
    expect(books).toMatchObject([{ sheets: 300, author: { name: "it's", active: true } }]);
    expect(await em.find('LongBook')).toEqual([{ isbn: '1' }]);
  });

  it.skipIf(platform === 'mysql')('reports and keeps what its planner does not model', async () => {
    const statements = [
      ...(platform === 'postgres' ? ['CREATE DOMAIN shade AS text'] : []),
      'CREATE TABLE paints (id integer PRIMARY KEY, colour shade)',
      'CREATE TABLE tins (id integer PRIMARY KEY, label text, paint_id integer REFERENCES paints)',
      'CREATE INDEX by_label ON tins (lower(label))',
      'CREATE TABLE log (entry text)',
      ...(platform === 'sqlite' ? ['CREATE TABLE counts (n integer unsigned PRIMARY KEY)'] : []),
    ];
    const pulled = await pull(await databaseWith(statements, platform));
    const report = pulled.warnings.join('\n');
    for (const words of ['does not know "shade"', 'index "by_label"', 'no primary key'])
      expect(report).toContain(words);
    await expectNothingToDo(pulled.em);
  });

  it.runIf(platform === 'postgres')("describes PostgreSQL's own types and keys", async () => {
    const statements = [
      "CREATE TYPE mood AS ENUM ('sad', 'glad')",
      `CREATE TABLE people (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, mood mood DEFAULT 'glad', moods mood[],
        tags text[] DEFAULT '{}', seen timestamptz(3) DEFAULT now(), doc jsonb DEFAULT '{"a": 1}',
        token uuid DEFAULT gen_random_uuid() UNIQUE DEFERRABLE, stay daterange, amount numeric(8),
        initial char, EXCLUDE USING gist (stay WITH &&))`,
      'CREATE INDEX by_doc ON people USING gin (doc) WHERE amount > 0',
      'CREATE MATERIALIZED VIEW moods AS SELECT id, mood FROM people',
      'CREATE UNIQUE INDEX one_mood ON moods (id)',
    ];
    const pulled = await pull(await databaseWith(statements, platform));
    expect(pulled.warnings).toEqual([]);
    await expectNothingToDo(pulled.em);
    await createSchema(await pulled.open(await createDatabase(platform)));
    expect(pulled.textOf('person')).toContain("moods!: ('sad' | 'glad')[] | null;");
  });
});
