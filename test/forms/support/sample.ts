import { EntitySchema, type EntitySchemaColumnOptions } from 'typeorm';
import { defineForm } from 'typeorm-bundle/forms';
import type { TestPlatform } from '../../support/database.js';

export class Money {
  constructor(readonly cents: number) {}
}

const orNull =
  <A, B>(convert: (value: A) => B) =>
  (value: A) =>
    value === null || value === undefined ? value : convert(value);

/** An entity with a column of every kind that the platform has. */
export function sampleOf(platform: TestPlatform) {
  const mysql = platform === 'mysql';
  const columns: Record<string, EntitySchemaColumnOptions> = {
    short: { type: 'varchar', length: 5 },
    long: { type: 'text' },
    count: { type: Number },
    small: { type: 'smallint' },
    big: { type: 'bigint' },
    price: { type: 'decimal', precision: 8, scale: 2 },
    ratio: { type: 'double precision' },
    flag: { type: Boolean },
    day: { type: 'date' },
    clock: { type: 'time' },
    moment:
      platform === 'postgres'
        ? { type: 'timestamptz', precision: 3 }
        : { type: 'datetime', ...(mysql && { precision: 3 }) },
    size: { type: 'simple-enum', enum: ['a', 'b', '1'] },
    words: { type: 'simple-array' },
    data: { type: 'json' },
    settings: { type: 'simple-json' },
    bytes: { type: platform === 'postgres' ? 'bytea' : 'blob' },
    euros: {
      type: Number,
      transformer: {
        to: orNull((value: number) => value * 100),
        from: orNull((value: number) => value / 100),
      },
    },
    money: {
      type: 'int',
      transformer: {
        to: orNull((value: Money) => value.cents),
        from: orNull((value: number) => new Money(value)),
      },
    },
    ...(mysql && {
      tiny: { type: 'tinyint', unsigned: true },
      single: { type: 'float' },
      year: { type: 'year' },
      second: { type: 'datetime' },
      fine: { type: 'datetime', precision: 6 },
      stamp: { type: 'timestamp' },
      colours: { type: 'set', enum: ['red', 'green', 'blue'] },
      narrow: { type: 'varchar', length: 20, charset: 'utf8' },
      place: { type: 'point' },
      huge: { type: 'bigint', unsigned: true },
      exact: { type: 'decimal', precision: 40, scale: 12 },
      lap: { type: 'time', precision: 6 },
      code: { type: 'char', length: 3, charset: 'latin1' },
      digest: { type: 'varbinary', length: 8 },
    }),
    ...(platform === 'postgres' && {
      numbers: { type: 'int', array: true },
      token: { type: 'uuid' },
    }),
  };
  const optional = Object.fromEntries(
    Object.entries(columns).map(([name, column]) => [name, { ...column, nullable: true }]),
  );
  const Sample = new EntitySchema<Record<string, any>>({
    name: 'Sample',
    columns: { id: { type: Number, primary: true, generated: true }, ...optional },
  });
  const names = Object.keys(columns);
  return {
    Sample,
    names,
    SampleForm: defineForm(Sample, {
      fields: Object.fromEntries(names.map((name) => [name, true as const])),
    }),
  };
}
