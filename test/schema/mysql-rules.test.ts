import { MysqlColumn, MysqlTable, mysqlTable } from 'typeorm-bundle';
import { planSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { item, manyToOne, table } from './support/entities.js';
import { handWritten } from './support/hand-written.js';
import { server } from './support/server.js';

const ddl = (parts: string) => `CREATE TABLE item (id int PRIMARY KEY, ${parts})`;
const number = item({ type: 'int', nullable: true });

describe('a plan warns when it removes', () => {
  test.for<[string, string, string, boolean?]>([
    ['a check', 'value int, CONSTRAINT big CHECK (value > 5)', 'the check big', server.hasChecks],
    ['a unique index', 'value int, UNIQUE one (value)', 'the unique index one'],
    ['a unique expression', 'value int, UNIQUE one ((abs(value)))', 'abs(', server.isMysql8],
    [
      'a foreign key',
      'value int, CONSTRAINT up FOREIGN KEY (value) REFERENCES item (id)',
      'key up',
    ],
    ['a stored expression', 'value int AS (id + 1) STORED', 'no longer be generated'],
    ['a virtual expression', 'value int AS (id + 1)', 'no longer be generated'],
  ])('%s', async ([, parts, words, isPossible = true], { skip }) => {
    skip(!isPossible, 'this server has none');
    const { warnings } = await planSchema(await handWritten(ddl(parts), number));
    expect(warnings).toEqual([expect.stringContaining(words)]);
  });

  test('ON UPDATE', async () => {
    const sql = ddl('value datetime ON UPDATE CURRENT_TIMESTAMP');
    const em = await handWritten(sql, item({ type: 'datetime', nullable: true }));
    expect((await planSchema(em)).warnings).toEqual([
      'This plan removes a rule: item.value will no longer have ON UPDATE CURRENT_TIMESTAMP.',
    ]);
  });

  test('nothing but the names of rules, or a rule that a stricter one implies', async () => {
    const em = await handWritten(
      ddl(
        'upId int, UNIQUE a (upId, id), UNIQUE b (upId), FOREIGN KEY (upId) REFERENCES item (id)',
      ),
      [table('item', {}, { relations: { up: manyToOne('item') }, uniques: [{ columns: ['up'] }] })],
    );
    const { steps, warnings } = await planSchema(em);
    expect(steps.map(({ kind }) => kind)).toContain('drop-foreign-key');
    expect(warnings).toEqual([]);
  });
});

describe('a mistake in the MySQL options is named', () => {
  test.each<[any, string]>([
    [{ rowformat: 'COMPACT' }, 'options.rowformat is not an option. Did you mean "rowFormat"?'],
    [{ collation: 'x; DROP' }, 'options.collation must be a plain name'],
    [{ options: { 'a=1 b': 1 } }, 'not the name of a table option'],
    [{ indexes: [{ parts: ['a'] }] }, 'options.indexes[0] needs "name"'],
    [{ primaryKey: { parts: [{ column: 'a', length: 0 }] } }, 'parts[0].length must be a whole'],
    [undefined, 'options must be an object'],
  ])('where it is made: %j', (options, message) => {
    expect(() => MysqlTable(options)).toThrow(message);
  });

  test('on a column', () => {
    expect(() => MysqlColumn({ invisible: 'no' as any })).toThrow('must be true or false');
  });

  test.each<[Parameters<typeof mysqlTable>[1], string]>([
    [{ indexes: [{ name: 'ix', invisible: true }] }, 'the entity has no index "ix"'],
    [{ indexes: [{ name: 'ix', parts: ['valeu'] }] }, 'Did you mean "value"?'],
    [{ primaryKey: { parts: ['value'] } }, 'must be its columns in the entity: id'],
    [{ columns: { gone: { invisible: true } } }, 'columns names "gone"'],
  ])('when the entity lacks what it names: %j', async (options, message) => {
    const entity = mysqlTable(table('item', { value: { type: 'int' } }), options);
    await expect(planSchema(await handWritten('DO 0', [entity]))).rejects.toMatchObject({
      code: 'MAPPING_INVALID',
      message: expect.stringContaining(message),
    });
  });
});
