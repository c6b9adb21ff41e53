import fc from 'fast-check';
import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { PLATFORMS, type TestPlatform } from '../support/database.js';
import {
  manyToMany,
  manyToOne,
  table,
  view,
  type ColumnOptions,
  type Columns,
} from './support/entities.js';
import { definitionsOf, rowsOf } from './support/inspect.js';
import { prepare, snapshot, undo } from './support/scenario.js';

const SEED = 3;
const RUNS = Number(process.env.STRUCTURE_RUNS ?? 8);

/** One column, and everything that can depend on it. */
const shape = fc.record({
  tableName: fc.constantFrom('item', 'thing'),
  name: fc.constantFrom('amount', 'total'),
  type: fc.constantFrom<ColumnOptions>(
    { type: 'int' },
    { type: 'bigint' },
    { type: 'decimal', precision: 8, scale: 0 },
  ),
  primary: fc.constantFrom(false, false, true),
  unique: fc.boolean(),
  computed: fc.option(
    fc.record({
      factor: fc.constantFrom(2, 3),
      stored: fc.boolean(),
      index: fc.option(fc.record({ unique: fc.boolean() })),
    }),
  ),
  check: fc.option(
    fc.record({
      name: fc.constantFrom(undefined, 'in_range'),
      condition: fc.constantFrom('> 0', '< 99'),
    }),
  ),
  viewOf: fc.constantFrom(undefined, '*', 'id'),
  hasFans: fc.boolean(),
  ownerKey: fc.constantFrom<ColumnOptions>(
    { type: 'int' },
    { type: 'int', generated: true },
    { type: 'bigint' },
  ),
});
type Shape = typeof shape extends fc.Arbitrary<infer Value> ? Value : never;

function entitiesOf(
  { tableName, name, type, primary, unique, computed, check, viewOf, hasFans, ownerKey }: Shape,
  platform: TestPlatform,
) {
  const generatedType = computed?.stored || platform === 'postgres' ? 'STORED' : 'VIRTUAL';
  const columns: Columns = {
    value: { ...type, name, primary, unique },
    ...(computed && {
      product: {
        type: 'int',
        nullable: true,
        asExpression: `${name} * ${computed.factor}`,
        generatedType,
      },
    }),
    // MySQL 5.7 mistakes an indexed virtual column for the foreign key column that follows it.
    spacer: { type: 'int', nullable: true },
  };
  return [
    table('owner', { id: { ...ownerKey, primary: true } }),
    table('item', columns, {
      tableName,
      relations: { owner: manyToOne('owner'), ...(hasFans && { fans: manyToMany('owner') }) },
      checks: check ? [{ name: check.name, expression: `${name} ${check.condition}` }] : [],
      indices: computed?.index ? [{ columns: ['product'], ...computed.index }] : [],
    }),
    ...(viewOf ? [view('positive', `SELECT ${viewOf} FROM ${tableName} WHERE ${name} > 0`)] : []),
  ];
}

describe.each(PLATFORMS)(
  'keys, checks, computed columns and views over a changing column on %s',
  (platform) => {
    const cases = fc.sample(fc.record({ from: shape, to: shape }), {
      seed: SEED,
      numRuns: RUNS,
      unbiased: true,
    });

    test.each(cases.map((example, number) => ({ number, ...example })))(
      'random change $number keeps the rows, settles and can be undone',
      async ({ from, to }) => {
        const sql = [
          'INSERT INTO owner VALUES (1)',
          `INSERT INTO ${from.tableName} (id, ${from.name}, "ownerId") VALUES (1, 5, 1)`,
        ];
        const { em } = await prepare({
          platform,
          before: entitiesOf(from, platform),
          sql,
          after: entitiesOf(to, platform),
        });
        const renames = {
          ...(from.tableName !== to.tableName && { [from.tableName]: to.tableName }),
          ...(from.name !== to.name && { [`${from.tableName}.${from.name}`]: to.name }),
        };
        const options = { renames, allowDataLoss: true, complete: true };
        const original = await snapshot(em);

        const plan = await updateSchema(em, options);
        const product = to.computed && { product: String(5 * to.computed.factor) };
        expect((await rowsOf(em))[to.tableName]).toEqual([
          { id: '1', [to.name]: '5', ...product, spacer: null, ownerId: '1' },
        ]);
        expect((await planSchema(em, options)).steps).toEqual([]);
        expect(await definitionsOf(em)).toEqual(
          await definitionsOf((await prepare({ platform, before: entitiesOf(to, platform) })).em),
        );

        await undo(em, plan);
        expect(await snapshot(em)).toEqual(original);
      },
    );
  },
);
