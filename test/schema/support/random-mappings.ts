import fc from 'fast-check';
import * as orm from 'typeorm';
import type { ColumnOptions } from 'typeorm';

type Class = new () => object;
type Decorator = (target: any, property: string) => void;

const types = (...names: ColumnOptions['type'][]): ColumnOptions[] =>
  names.map((type) => ({ type }));

const INDEXABLE: ColumnOptions[] = [
  ...types(Number, String, Date, Boolean, 'tinyint', 'smallint', 'mediumint', 'integer', 'bigint'),
  ...types(
    'bool',
    'bit',
    'float',
    'double',
    'real',
    'double precision',
    'decimal',
    'dec',
    'numeric',
  ),
  ...types(
    'fixed',
    'date',
    'datetime',
    'time',
    'year',
    'char',
    'nchar',
    'national char',
    'varchar',
  ),
  ...types('nvarchar', 'national varchar', 'binary', 'varbinary', 'uuid'),
  { type: 'int', unsigned: true, default: 7, comment: "it's" },
  { type: 'bigint', default: '9007199254740993' },
  { type: 'boolean', default: false },
  { type: 'decimal', precision: 8, scale: 2, default: 1.5 },
  { type: 'decimal', precision: 8, default: '0' },
  { type: 'float', precision: 7, scale: 3, default: 0.25 },
  { type: 'float', precision: 30 },
  { type: 'double', default: 2 },
  { type: 'bit', precision: 4 },
  { type: 'varchar', length: 20, default: '' },
  { type: 'varchar', length: 20, default: 'Zoë', collation: 'utf8mb4_bin' },
  { type: 'char', length: 3, charset: 'latin1' },
  { type: 'varchar', length: 9, charset: 'utf8' },
  { type: 'binary', length: 16 },
  { type: 'time', precision: 3 },
  { type: 'date', default: '2024-02-29' },
  { type: 'datetime', precision: 3, default: () => 'CURRENT_TIMESTAMP(3)' },
  { type: 'timestamp', default: () => 'now()', onUpdate: 'CURRENT_TIMESTAMP' },
  { type: 'enum', enum: ['a', 'b'], default: 'b' },
  { type: 'enum', enum: [3, 1], default: 1 },
  { type: 'simple-enum', enum: ['x', 'y'] },
  { type: 'set', enum: ['a', 'b'], default: ['a', 'b'] },
  { type: 'int', asExpression: '1 + 2', generatedType: 'STORED' },
  { type: 'varchar', length: 9, asExpression: "CONCAT('a', 'b')", generatedType: 'VIRTUAL' },
];
const LARGE = [
  ...types('tinytext', 'text', 'mediumtext', 'longtext', 'tinyblob', 'blob', 'mediumblob'),
  ...types('longblob', 'json', 'simple-json', 'simple-array', 'geometry', 'point', 'linestring'),
  ...types('polygon', 'multipoint', 'multilinestring', 'multipolygon', 'geometrycollection'),
];

const KEYS = {
  increment: () => [orm.PrimaryGeneratedColumn()],
  big: () => [orm.PrimaryGeneratedColumn({ type: 'bigint', unsigned: true })],
  uuid: () => [orm.PrimaryGeneratedColumn('uuid')],
  givenUuid: () => [orm.PrimaryColumn('uuid')],
  text: () => [orm.PrimaryColumn({ type: 'varchar', length: 12, collation: 'utf8mb4_bin' })],
  composite: () => [orm.PrimaryColumn('int'), orm.PrimaryColumn({ type: 'char', length: 2 })],
};
const SPECIAL = {
  created: () => orm.CreateDateColumn(),
  updated: () => orm.UpdateDateColumn({ type: 'timestamp' }),
  deleted: () => orm.DeleteDateColumn(),
  version: () => orm.VersionColumn(),
};

const choice = <const T extends unknown[]>(...items: T) => fc.constantFrom<T[number]>(...items);
const keysOf = <T extends object>(object: T) => Object.keys(object) as (keyof T)[];

const column = fc.record({
  sample: fc.nat(INDEXABLE.length + LARGE.length - 1),
  nullable: fc.boolean(),
  index: choice('none', 'none', 'index', 'uniqueOption', 'uniqueIndex'),
});
const relation = fc.record({
  kind: choice('manyToOne', 'withColumn', 'oneToOne', 'uniqueOneToOne', 'manyToMany', 'unchecked'),
  target: fc.nat(3),
  onDelete: choice(undefined, 'CASCADE', 'SET NULL', 'RESTRICT', 'NO ACTION'),
  indexed: fc.boolean(),
});
const members = {
  columns: fc.array(column, { minLength: 1, maxLength: 5 }),
  relations: fc.array(relation, { maxLength: 2 }),
};
const entity = fc.record({
  ...members,
  key: choice(...keysOf(KEYS)),
  special: fc.subarray(keysOf(SPECIAL)),
  tree: choice(undefined, undefined, 'closure-table', 'nested-set', 'materialized-path'),
  embedded: fc.option(fc.record({ ...members, prefix: choice(undefined, false, 'e_') }), {
    freq: 2,
  }),
  child: fc.option(fc.record(members), { freq: 2 }),
  pair: choice('none', 'index', 'unique', 'fulltext'),
  hasView: fc.boolean(),
});

export const mapping = fc.array(entity, { minLength: 2, maxLength: 4 });

type Shape<Some> = Some extends fc.Arbitrary<infer Value> ? Value : never;
type EntityShape = Shape<typeof entity>;
type Members = Pick<EntityShape, 'columns' | 'relations'>;

function named(name: string, parent: Class = Object): Class {
  const made = parent === Object ? class {} : class extends parent {};
  return Object.defineProperty(made, 'name', { value: name });
}

function decorate(target: Class, property: string, ...decorators: Decorator[]): void {
  for (const decorator of decorators) decorator(target.prototype, property);
}

/** Decorated classes, as TypeScript would have left them. */
export function classesOf(shapes: EntityShape[]): Class[] {
  const entities = shapes.map((shape, position) => ({ shape, target: named(`Thing${position}`) }));

  function addMembers(target: Class, prefix: string, { columns, relations }: Members): void {
    for (const [position, shape] of columns.entries())
      addColumn(target, `${prefix}C${position}`, shape);
    for (const [position, shape] of relations.entries()) {
      const other = entities[shape.target % entities.length]!;
      addRelation(target, `${prefix}R${position}`, shape, other.target, other.shape.key);
    }
  }

  return entities.flatMap(({ shape, target }, position) => {
    const classes = [target];
    orm.Entity({ comment: shape.hasView ? 'A thing' : undefined })(target);
    for (const [n, key] of KEYS[shape.key]().entries()) decorate(target, n ? 'part' : 'id', key);
    for (const name of shape.special) decorate(target, name, SPECIAL[name]());
    addMembers(target, 'own', shape);
    addPair(target, shape.pair);
    if (shape.tree && shape.key !== 'composite') {
      orm.Tree(shape.tree)(target);
      decorate(target, 'parent', orm.TreeParent());
      decorate(target, 'children', orm.TreeChildren());
    }
    if (shape.embedded) {
      const embeddable = named(`Part${position}`);
      // TypeORM cannot index a relation in an embeddable.
      const relations = shape.embedded.relations.map((each) => ({ ...each, indexed: false }));
      addMembers(embeddable, 'inner', { ...shape.embedded, relations });
      decorate(
        target,
        'inside',
        orm.Column(() => embeddable, { prefix: shape.embedded.prefix }),
      );
    }
    if (shape.child && !shape.tree) {
      const child = named(`Child${position}`, target);
      orm.TableInheritance({ column: { type: 'varchar', name: 'kind' } })(target);
      orm.ChildEntity()(child);
      addMembers(child, 'child', shape.child);
      classes.push(child);
    }
    if (shape.hasView) {
      const view = named(`Ids${position}`);
      orm.ViewEntity({ expression: `SELECT id FROM thing${position}` })(view);
      decorate(view, 'id', orm.ViewColumn());
      classes.push(view);
    }
    return classes;
  });
}

function addColumn(target: Class, name: string, shape: Shape<typeof column>): void {
  const { sample, nullable } = shape;
  const index = sample < INDEXABLE.length ? shape.index : 'none';
  const options = {
    ...[...INDEXABLE, ...LARGE][sample],
    nullable,
    unique: index === 'uniqueOption',
  };
  decorate(target, name, orm.Column(options));
  if (/index/i.test(index)) decorate(target, name, orm.Index({ unique: index === 'uniqueIndex' }));
}

function addPair(target: Class, kind: EntityShape['pair']): void {
  if (kind === 'none') return;
  for (const name of ['a', 'b'])
    decorate(target, name, orm.Column({ type: 'varchar', length: 30 }));
  if (kind === 'unique') orm.Unique(['b', 'a'])(target);
  else orm.Index(['b', 'a'], { fulltext: kind === 'fulltext' })(target);
}

function addRelation(
  target: Class,
  name: string,
  { kind, onDelete, indexed }: Shape<typeof relation>,
  other: Class,
  otherKey: EntityShape['key'],
): void {
  const type = () => other;
  if (kind === 'manyToMany') return decorate(target, name, orm.ManyToMany(type), orm.JoinTable());
  const options = { onDelete, createForeignKeyConstraints: kind !== 'unchecked' };
  if (/oneToOne/i.test(kind)) decorate(target, name, orm.OneToOne(type, options), orm.JoinColumn());
  else decorate(target, name, orm.ManyToOne(type, options));
  if (indexed) decorate(target, name, orm.Index({ unique: kind === 'uniqueOneToOne' }));
  const isPlainKey = ['increment', 'uuid', 'givenUuid'].includes(otherKey);
  if (kind === 'withColumn' && isPlainKey)
    decorate(target, `${name}Id`, orm.Column({ type: String, nullable: true }));
}
