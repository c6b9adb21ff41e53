import fc from 'fast-check';
import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { manyToOne, table, varchar, type ColumnOptions, type Columns } from './support/entities.js';
import { definitionsOf, rowsOf } from './support/inspect.js';
import { prepare, snapshot, undo } from './support/scenario.js';

const SEED = 7;
const RUNS = Number(process.env.STRUCTURE_RUNS ?? 20);

const TYPES: ColumnOptions[] = [
  { type: 'int' },
  { type: 'bigint' },
  varchar(10),
  varchar(30),
  { type: 'simple-enum', enum: ['3', '2', '1'] },
];
const PROPERTIES = ['a', 'b', 'c'] as const;

const column = fc.record({
  type: fc.constantFrom(...TYPES),
  nullable: fc.boolean(),
  renamed: fc.boolean(),
  default: fc.constantFrom(undefined, '1'),
});
const shape = fc.record({
  renamed: fc.boolean(),
  id: fc.constantFrom<ColumnOptions>(
    { type: 'int' },
    { type: 'int', generated: true },
    { type: 'bigint' },
    varchar(10),
  ),
  idRenamed: fc.boolean(),
  a: column,
  b: column,
  c: fc.option(column, { freq: 2 }),
  indexes: fc.uniqueArray(
    fc.record({
      columns: fc.shuffledSubarray(['a', 'b', 'parent', 'id'], { minLength: 1, maxLength: 2 }),
      unique: fc.boolean(),
    }),
    {
      maxLength: 2,
      selector: ({ columns }) => [...columns].sort().join(),
    },
  ),
  namesIndexes: fc.boolean(),
  onDelete: fc.constantFrom('CASCADE' as const, 'SET NULL' as const),
  hasKey: fc.constantFrom(true, true, false),
});
type Shape = typeof shape extends fc.Arbitrary<infer Value> ? Value : never;

const nameOf = (name: string, renamed: boolean) => (renamed ? `${name}2` : name);

/** Two tables: `owner` refers to itself, and `item` to `owner`. */
function entitiesOf(shapes: Shape[]) {
  return ['owner', 'item'].map((name, position) => {
    const { renamed, id, idRenamed, indexes, namesIndexes, onDelete, hasKey, ...rest } =
      shapes[position]!;
    const columns: Columns = { id: { ...id, primary: true, name: nameOf('id', idRenamed) } };
    for (const property of PROPERTIES) {
      const spec = rest[property];
      if (spec)
        columns[property] = {
          ...spec.type,
          nullable: spec.nullable,
          default: spec.default,
          name: nameOf(property, spec.renamed),
        };
    }
    return table(name, columns, {
      tableName: nameOf(name, renamed),
      relations: { parent: manyToOne('owner', { onDelete, createForeignKeyConstraints: hasKey }) },
      indices: indexes.map((index, number) => ({
        ...index,
        name: namesIndexes ? `${name}_${number}` : undefined,
      })),
    });
  });
}

function renamesOf(before: Shape[], after: Shape[]): Record<string, string> {
  const renames: Record<string, string> = {};
  for (const [position, name] of ['owner', 'item'].entries()) {
    const [from, to] = [before[position]!, after[position]!];
    const tableName = nameOf(name, from.renamed);
    const declare = (prefix: string, base: string, was?: boolean, is?: boolean) => {
      if (was !== undefined && is !== undefined && was !== is)
        renames[prefix + nameOf(base, was)] = nameOf(base, is);
    };
    declare('', name, from.renamed, to.renamed);
    declare(`${tableName}.`, 'id', from.idRenamed, to.idRenamed);
    for (const property of PROPERTIES)
      declare(`${tableName}.`, property, from[property]?.renamed, to[property]?.renamed);
  }
  return renames;
}

function rowsFor(shapes: Shape[]): string[] {
  return ['owner', 'item'].flatMap((name, position) => {
    const { renamed, c } = shapes[position]!;
    const row = (id: number, parent: string) =>
      `INSERT INTO ${nameOf(name, renamed)}
      VALUES ('${id}', '${id}', '${id + 1}', ${c ? "'3', " : ''}${parent})`;
    return [row(1, 'NULL'), row(2, "'1'")];
  });
}

describe.each(PLATFORMS)('many changes at once on %s', (platform) => {
  const cases = fc.sample(fc.tuple(fc.tuple(shape, shape), fc.tuple(shape, shape)), {
    seed: SEED,
    numRuns: RUNS,
    unbiased: true,
  });

  test.each(cases.map(([before, after], number) => ({ number, before, after })))(
    'random change $number applies whole or not at all',
    async ({ before, after }) => {
      const { em } = await prepare({
        platform,
        before: entitiesOf(before),
        sql: rowsFor(before),
        after: entitiesOf(after),
      });
      const options = { renames: renamesOf(before, after), allowDataLoss: true };
      const original = await snapshot(em);
      const plan = await planSchema(em, options);
      const blocked = plan.steps.filter(({ risk }) => risk === 'blocked');
      if (blocked.length > 0) {
        expect(blocked.map(({ reason }) => reason)).toEqual(
          blocked.map(() => expect.stringContaining('needs a value in existing rows')),
        );
        await expect(updateSchema(em, options)).rejects.toMatchObject({ code: 'SCHEMA_BLOCKED' });
        return expect(await snapshot(em)).toEqual(original);
      }

      await updateSchema(em, options);
      const lasting = (rows: typeof original.rows) =>
        Object.values(rows).map((list) =>
          list.map((row) =>
            Object.entries(row)
              .filter(([name]) => !name.startsWith('c'))
              .map(([, value]) => value),
          ),
        );
      expect(lasting(await rowsOf(em))).toEqual(lasting(original.rows));
      expect((await planSchema(em, options)).steps).toEqual([]);
      expect(await definitionsOf(em)).toEqual(
        await definitionsOf((await prepare({ platform, before: entitiesOf(after) })).em),
      );

      if (plan.steps.some(({ kind }) => kind === 'drop-column')) return;
      await undo(em, plan);
      expect(await snapshot(em)).toEqual(original);
    },
  );
});
