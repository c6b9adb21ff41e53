import fc from 'fast-check';
import type { EntitySchema } from 'typeorm';
import { manyToOne, table, varchar, view, type ColumnOptions } from './entities.js';

/** Columns that are apt to get in each other's way, with values as SQL. */
const KINDS: [ColumnOptions, string[]][] = [
  [{ type: 'int' }, ['1', '2', '300']],
  [{ type: 'int', default: 7 }, ['0', '7', '8']],
  [{ type: 'bigint' }, ['1', '2', '3']],
  [{ type: 'tinyint', unsigned: true }, ['1', '1', '2']],
  [{ type: 'decimal', precision: 8, scale: 2 }, ['1', '1.25', '2']],
  [varchar(3, { default: 'a' }), ["'1'", "'2'", "'3'"]],
  [varchar(40), ["'a'", "'b'", "'é'"]],
  [varchar(40, { collation: 'utf8mb4_bin' }), ["'a'", "'A'", "'null'"]],
  [varchar(40, { charset: 'utf8' }), ["'1'", "'2'", "'3'"]],
  [varchar(255, { charset: 'latin1' }), ["'a'", "'b'", "''"]],
  [varchar(700), ["'1'", "'2'", "'3'"]],
  [varchar(9000), ["'a'", "'b'", "'c'"]],
  [varchar(36, { default: () => '(UUID())' }), ["'a'", "'b'", "'c'"]],
  [{ type: 'text' }, ["'1'", "'2'", "'3'"]],
  [{ type: 'enum', enum: ['1', 'a', 'b'] }, ["'1'", "'a'", "'b'"]],
  [{ type: 'json' }, ["'1'", "'2'", "'null'"]],
  [{ type: 'datetime' }, ["'2024-01-01'", "'2024-01-02'", "'2024-01-03'"]],
];
const NAMES = ['a', 'b', 'c'] as const;

const rarely = <T>(arbitrary: fc.Arbitrary<T>) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: 2 }, { arbitrary, weight: 1 });
const name = fc.constantFrom(...NAMES);
const column = fc.record({ kind: fc.nat(KINDS.length - 1), nullable: fc.boolean() });
const PARTS = {
  a: column,
  b: column,
  c: fc.option(column, { freq: 3, nil: undefined }),
  key: fc.constantFrom('int', 'int', 'bigint'),
  alsoInKey: rarely(rarely(name)),
  index: rarely(
    fc.record({
      columns: fc.shuffledSubarray([...NAMES], { minLength: 1, maxLength: 2 }),
      kind: fc.constantFrom('plain', 'unique', 'fulltext'),
    }),
  ),
  computed: rarely(fc.record({ from: name, isStored: fc.boolean(), isText: fc.boolean() })),
  checked: rarely(name),
  viewed: rarely(name),
  child: rarely(fc.constantFrom('CASCADE', 'SET NULL', 'RESTRICT')),
};
const shape = fc.record(PARTS);

export type Shape = typeof shape extends fc.Arbitrary<infer Value> ? Value : never;

/** A table with what depends on it, and the same with a few parts changed. */
export const randomPlan = fc
  .record({
    before: shape,
    other: shape,
    changed: fc.subarray(Object.keys(PARTS) as (keyof Shape)[], { minLength: 2, maxLength: 5 }),
    renamed: rarely(name),
    isCompact: fc.boolean(),
  })
  .map(({ other, changed, ...plan }) => {
    const changes = Object.fromEntries(changed.map((part) => [part, other[part]]));
    const after: Shape = { ...plan.before, ...changes };
    const canRename = plan.renamed && plan.before[plan.renamed] && after[plan.renamed];
    return { ...plan, after, renamed: canRename ? plan.renamed : undefined };
  });

/** The column `renamed` is called `z`. */
export function entitiesOf(shape: Shape, renamed?: string): EntitySchema[] {
  const present = NAMES.filter((each) => shape[each]);
  const nameOf = (wanted: (typeof NAMES)[number]): string => {
    const found = shape[wanted] ? wanted : 'a';
    return found === renamed ? 'z' : found;
  };
  const { index, computed, checked, viewed, child } = shape;
  const columns: Record<string, ColumnOptions> = { id: { type: shape.key, primary: true } };
  for (const each of present) {
    const { kind = 0, nullable } = shape[each] ?? {};
    const primary = shape.alsoInKey === each;
    columns[nameOf(each)] = {
      type: 'int',
      ...KINDS[kind]?.[0],
      nullable: nullable && !primary,
      primary,
    };
  }
  if (computed)
    columns.computed = {
      ...(computed.isText ? varchar(50) : { type: 'int' }),
      nullable: true,
      asExpression: `CONCAT(${nameOf(computed.from)}, '')`,
      generatedType: computed.isStored ? 'STORED' : 'VIRTUAL',
    };
  const indices = [index ?? []].flat().map(({ columns: parts, kind }) => ({
    columns: [...new Set(parts.map(nameOf))],
    unique: kind === 'unique',
    fulltext: kind === 'fulltext',
  }));
  const checks = checked ? [{ expression: `${nameOf(checked)} <> 0` }] : [];
  const relations = child && { item: manyToOne('item', { onDelete: child }) };
  const joined = viewed && `SELECT x.id FROM item x JOIN item y USING (${nameOf(viewed)})`;
  return [
    table('item', columns, { indices, checks }),
    table('part', {}, { relations }),
    ...(joined ? [view('pairs', joined)] : []),
  ];
}

/** Statements of which each adds a row, unless the table's own rules refuse it. */
export function insertsFor(shape: Shape): string[] {
  const present = NAMES.filter((each) => shape[each]);
  const items = [0, 1, 2].map((row) => {
    const cells = present.map((each) => KINDS[shape[each]?.kind ?? 0]?.[1][row]);
    return `INSERT INTO item (id, ${present.join()}) VALUES (${row + 1}, ${cells.join()})`;
  });
  return [...items, shape.child ? 'INSERT INTO part VALUES (1, 1)' : 'INSERT INTO part VALUES (1)'];
}
