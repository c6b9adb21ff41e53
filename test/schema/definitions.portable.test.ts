import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { beforeAll, describe, expect, test } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { PLATFORMS, type TestPlatform } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { table, varchar, type ColumnOptions } from './support/entities.js';
import { server } from './support/server.js';

/** A column, and what a row that leaves it out must read as. */
type Definition = [name: string, column: ColumnOptions, value?: unknown];

const optional = (type: ColumnOptions['type'], more: Partial<ColumnOptions> = {}): Definition => [
  `${String(type)} ${JSON.stringify(more)}`,
  { type, nullable: true, ...more },
  null,
];
const text = (value: string): Definition => [
  `default ${JSON.stringify(value)}`,
  varchar(40, { default: value }),
  value,
];

const EVERYWHERE: Definition[] = [
  ...[
    "it's",
    'a\\tb\\',
    '',
    'NULL',
    ' x ',
    '"q"',
    'Zoë 🙂',
    'why?',
    'a\nb',
    '$1 :name',
    'CURRENT_TIMESTAMP',
  ].map(text),
  [
    'an enum with a comma and a quote',
    { type: 'simple-enum', enum: ['a,b', "it's", 'c)\\'], default: "it's" },
    "it's",
  ],
  [
    'a decimal default in quotes',
    { type: 'decimal', precision: 8, scale: 2, default: '0' },
    expect.toSatisfy((value) => Number(value) === 0),
  ],
  ['a default of false as SQL', { type: Boolean, default: () => 'false' }, false],
  ['a default of true', { type: Boolean, default: true }, true],
  ['a negative default', { type: 'int', default: -5 }, -5],
  ['a default of null', { type: 'int', nullable: true, default: null }, null],
  ['a float default', { type: 'float', default: 0.5 }, 0.5],
  ['a double default', { type: 'double precision', default: 0.25 }, 0.25],
  ['a date default', { type: 'date', default: '2024-02-29' }, '2024-02-29'],
  ['a creation date', { type: Date, createDate: true }, expect.any(Date)],
  ['an update date', { type: Date, updateDate: true }, expect.any(Date)],
  ...(
    [
      'varchar',
      'text',
      'bigint',
      'decimal',
      'time',
      'json',
      'simple-json',
      'simple-array',
      'uuid',
    ] as const
  ).map((type) => optional(type)),
];

const OWN: Record<TestPlatform, Definition[]> = {
  mysql: [
    optional('float', { precision: 30 }),
    optional('float', { precision: 10 }),
    optional('float', { precision: 7, scale: 3 }),
    optional('int', { unsigned: true }),
    optional('varchar', { charset: 'utf8' }),
    optional('varchar', { collation: 'latin1_bin', comment: 'Zoë 🙂' }),
    ...(
      [
        'timestamp',
        'year',
        'char',
        'tinytext',
        'longtext',
        'mediumblob',
        'varbinary',
        'point',
        'bit',
      ] as const
    ).map((type) => optional(type)),
    [
      'a creation date of precision 0',
      { type: 'datetime', createDate: true, precision: 0 },
      expect.any(Date),
    ],
    [
      'an update date of precision 3',
      { type: 'timestamp', updateDate: true, precision: 3 },
      expect.any(Date),
    ],
    [
      'CURRENT_TIMESTAMP',
      { type: 'timestamp', default: () => 'CURRENT_TIMESTAMP', onUpdate: 'CURRENT_TIMESTAMP' },
      expect.any(Date),
    ],
    [
      'a short datetime default',
      { type: 'datetime', precision: 3, default: '2024-01-02' },
      new Date('2024-01-02T00:00:00Z'),
    ],
    ['a set', { type: 'set', enum: ['a', 'b', '🙂'], default: ['🙂', 'a'] }, ['a', '🙂']],
    ['an enum of numbers', { type: 'enum', enum: [3, 1], default: 1 }, 1],
    [
      'a binary default',
      { type: 'varbinary', length: 4, default: Buffer.from([255, 0]) },
      Buffer.from([255, 0]),
    ],
    [
      'a binary default with a zero byte inside',
      { type: 'binary', length: 3, default: Buffer.from('a\0b') },
      Buffer.from('a\0b'),
    ],
    ['a virtual column', { type: 'int', asExpression: 'id + 1', nullable: true }, 2],
  ],
  sqlite: [
    optional('varchar', { collation: 'nocase' }),
    ['a JSON default', { type: 'json', default: { a: "it's" } }, { a: "it's" }],
    ['an expression', { type: 'int', default: () => '(1 + 2) * (3)' }, 9],
    ['a virtual column', { type: 'int', asExpression: 'id + 1', nullable: true }, 2],
  ],
  postgres: [
    optional('varchar', { collation: 'C', comment: "it's" }),
    optional('timestamptz', { precision: 3 }),
    optional('numeric', { precision: 8 }),
    ...(
      [
        'char',
        'bytea',
        'interval',
        'inet',
        'int4range',
        'timetz',
        'bit',
        'varbit',
        'money',
      ] as const
    ).map((type) => optional(type)),
    ['a JSON default', { type: 'jsonb', default: { b: 1, a: "it's" } }, { a: "it's", b: 1 }],
    ['a list default', { type: 'text', array: true, default: ['a,b', 'c"d'] }, ['a,b', 'c"d']],
    ['a list of enums', { type: 'enum', enum: ['a', 'b'], array: true, default: ['b'] }, ['b']],
    ['an expression', { type: 'int', default: () => '1+2' }, 3],
    [
      'CURRENT_TIMESTAMP',
      { type: 'timestamptz', default: () => 'CURRENT_TIMESTAMP(3)' },
      expect.any(Date),
    ],
    ['an identity', { type: 'int', generated: 'identity' as 'increment' }, 1],
  ],
};

/** MySQL 5.7 has none of these. */
const EXPRESSION_DEFAULTS: Definition[] = [
  ['(UUID())', varchar(36, { default: () => '(UUID())' }), expect.stringMatching(/^[\da-f-]{36}$/)],
  ['an object for JSON', { type: 'json', default: {} }, {}],
  [
    'JSON with a question mark',
    { type: 'json', default: { b: 'why?', a: '🙂' } },
    { a: '🙂', b: 'why?' },
  ],
  ['a default for text', { type: 'text', default: "it's \\ é" }, "it's \\ é"],
];

describe.each(PLATFORMS)('column definitions on %s', (platform) => {
  const defer = afterThisSuite();
  const definitions = [...EVERYWHERE, ...OWN[platform]];
  let pending: unknown[];
  let row: Record<string, unknown>;

  beforeAll(async () => {
    const columns = Object.fromEntries(
      definitions.map(([, column], position) => [`c${position}`, column]),
    );
    const { em } = await openManager({
      platform,
      entities: [table('item', columns)],
      createTables: false,
      defer,
    });
    await updateSchema(em);
    await em.query('INSERT INTO item (id) VALUES (1)');
    pending = (await planSchema(em)).steps;
    row = await em.findOneByOrFail<any>('item', { id: 1 });
  });

  test('are all settled once created', () => expect(pending).toEqual([]));

  test.each(definitions.map(([name, , value], position) => [name, value, position] as const))(
    '%s gives its value',
    (_name, value, position) => {
      expect(row[`c${position}`]).toEqual(value);
    },
  );

  test.runIf(platform === 'mysql').each(EXPRESSION_DEFAULTS)(
    '%s is added and settles, where the server has it',
    async (_name, value, expected) => {
      const { em } = await openManager({
        entities: [table('item', { value })],
        createTables: false,
      });
      await em.query('CREATE TABLE item (id int PRIMARY KEY)');
      await em.query('INSERT INTO item VALUES (1)');
      if (server.isMysql57)
        return expect(updateSchema(em)).rejects.toMatchObject({ code: 'SCHEMA_BLOCKED' });
      await updateSchema(em);
      expect(await em.find('item')).toEqual([{ id: 1, value: expected }]);
      expect((await planSchema(em)).steps).toEqual([]);
    },
  );
});
