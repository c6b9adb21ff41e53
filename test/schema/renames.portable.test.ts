import { Column, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { RenamedFrom, renamedFrom } from 'typeorm-bundle';
import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { item, manyToMany, manyToOne, table, values, varchar } from './support/entities.js';
import { rowsOf } from './support/inspect.js';
import {
  expectKept,
  expectNeedsConsent,
  expectRefused,
  prepare,
  snapshot,
} from './support/scenario.js';

@Entity('writer')
@RenamedFrom('author')
class Writer {
  @PrimaryGeneratedColumn() id!: number;
  @RenamedFrom('name') @Column({ length: 50, unique: true }) fullName!: string;
}

@Entity('book')
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @RenamedFrom('author') @ManyToOne(() => Writer) writer!: Writer;
  @ManyToMany(() => Writer) @JoinTable() fans!: Writer[];
}

describe.each(PLATFORMS)('renames on %s', (platform) => {
  test.each([false, true])('two columns keep their values (nullable: %s)', async (nullable) => {
    const column = varchar(9, { nullable });
    await expectKept(
      {
        platform,
        before: [table('item', { a: column, b: column })],
        sql: "INSERT INTO item VALUES (1, 'A', 'B')",
        after: [table('item', { x: column, y: column })],
      },
      { renames: { 'item.a': 'x', 'item.b': 'y' }, rows: { item: [{ id: '1', x: 'A', y: 'B' }] } },
    );
  });

  test('one column is renamed and widened while another takes its name', async () => {
    const after = [table('item', { label: varchar(20), value: { type: 'int', nullable: true } })];
    await expectKept(
      { platform, before: item(varchar(5)), sql: values("'a'"), after },
      {
        renames: { 'item.value': 'label' },
        rows: { item: [{ id: '1', label: 'a', value: null }] },
      },
    );
  });

  test('a renamed column is still checked', async () => {
    const scenario = {
      platform,
      before: item(varchar(5, { nullable: true })),
      sql: values('NULL'),
      after: [table('item', { label: varchar(5) })],
    };
    await expectRefused('blocked', scenario, { renames: { 'item.value': 'label' } });
  });

  test('a password never becomes a nickname', async () => {
    const column = varchar(20, { nullable: true });
    const { step, rows } = await expectNeedsConsent({
      platform,
      before: [table('account', { password: column })],
      sql: "INSERT INTO account VALUES (1, 'secret')",
      after: [table('account', { nickname: column })],
    });
    expect(step.hint).toContain("@RenamedFrom('password')");
    expect(step.hint).toContain('--rename account.password=nickname');
    expect(rows.account).toEqual([{ id: '1', nickname: null }]);
  });

  test('each dropped column is hinted at its own, most alike, added one', async () => {
    const column = varchar(20, { nullable: true });
    const { em } = await prepare({
      platform,
      before: [table('account', { fax: column, addressStreet: column, addressCity: column })],
      after: [table('account', { billingCity: column, billingStreet: column })],
    });
    const hinted = (await planSchema(em)).steps.flatMap(
      ({ hint }) => /--rename account\.(\w+=\w+)/.exec(hint ?? '')?.[1] ?? [],
    );
    expect(hinted.sort()).toEqual(['addressCity=billingCity', 'addressStreet=billingStreet']);
  });

  test('a table keeps its rows', async () => {
    const scenario = {
      platform,
      before: item(varchar(5)),
      sql: values("'a'"),
      after: [table('thing', { value: varchar(5) })],
    };
    await expectKept(scenario, {
      renames: { item: 'thing' },
      rows: { thing: [{ id: '1', value: 'a' }] },
    });
  });

  test('an undeclared table rename strands no rows silently', async () => {
    const { em } = await prepare({
      platform,
      before: item(varchar(5)),
      sql: values("'a'"),
      after: [table('thing', { value: varchar(5) })],
    });
    expect(await planSchema(em)).toMatchObject({
      unmappedTables: ['item'],
      steps: [{ hint: expect.stringContaining('--rename item=thing') }],
    });
  });

  test('@RenamedFrom carries join columns and junction tables along', async () => {
    const id = { type: 'int', primary: true, generated: true } as const;
    const before = [
      table('author', { id, name: varchar(20, { unique: true }) }),
      table(
        'book',
        { id },
        { relations: { author: manyToOne('author'), fans: manyToMany('author') } },
      ),
    ];
    const sql = [
      "INSERT INTO author VALUES (3, 'Ada')",
      'INSERT INTO book VALUES (7, 3)',
      'INSERT INTO book_fans_author VALUES (7, 3)',
    ];
    const rows = {
      writer: [{ id: '3', fullName: 'Ada' }],
      book: [{ id: '7', writerId: '3' }],
      book_fans_writer: [{ bookId: '7', writerId: '3' }],
    };
    await expectKept({ platform, before, sql, after: [Writer, Book] }, { rows });
  });

  test('a renamed key column takes its foreign keys along', async () => {
    const entities = (name: string) => [
      table('owner', { id: { type: 'int', primary: true, generated: true, name } }),
      table('item', {}, { relations: { owner: manyToOne('owner') } }),
    ];
    await expectKept(
      {
        platform,
        before: entities('id'),
        sql: ['INSERT INTO owner VALUES (4)', 'INSERT INTO item VALUES (1, 4)'],
        after: entities('code'),
      },
      {
        renames: { 'owner.id': 'code' },
        rows: { owner: [{ code: '4' }], item: [{ id: '1', ownerId: '4' }] },
      },
    );
  });

  test('an EntitySchema declares renames, and an applied one does nothing', async () => {
    const thing = renamedFrom(table('thing', { label: varchar(5) }), {
      table: 'item',
      columns: { label: 'value' },
    });
    const { em } = await prepare({
      platform,
      before: item(varchar(5)),
      sql: values("'a'"),
      after: [thing],
    });
    await updateSchema(em);
    expect(await rowsOf(em)).toEqual({ thing: [{ id: '1', label: 'a' }] });
    expect((await updateSchema(em)).steps).toEqual([]);
  });

  test('a mistaken rename is an error, even with consent to lose data', async () => {
    const { em } = await prepare({
      platform,
      before: item(varchar(5)),
      sql: values("'a'"),
      after: [table('item', { label: varchar(5) })],
    });
    const original = await snapshot(em);
    const mistakes: [Record<string, string>, RegExp][] = [
      [{ 'item.valeu': 'label' }, /has no column "valeu".*"value"/],
      [{ 'item.value': 'lable' }, /no entity has a column "lable".*"label"/],
      [{ 'itme.value': 'label' }, /no entity has the table "itme"/],
      [{ value: 'label' }, /write table.old=new/],
    ];
    for (const [renames, message] of mistakes) {
      await expect(updateSchema(em, { renames, allowDataLoss: true })).rejects.toMatchObject({
        code: 'RENAME_INVALID',
        message: expect.stringMatching(message),
      });
    }
    expect(await snapshot(em)).toEqual(original);
  });
});
