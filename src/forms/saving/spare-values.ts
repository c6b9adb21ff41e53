import { randomInt, randomUUID } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import { typeNameOf } from '../mapping/column-codec.js';
import type { Column } from '../mapping/column.js';
import type { Table } from '../mapping/table.js';
import { Statement } from '../storage/sql.js';
import type { Blocker } from './write-order.js';

const RANDOM_TRIES = 5;
const SECONDS_A_YEAR = 31_536_000;

/**
 * Values that the blocker's row might hold for a moment, none of which is among the `wanted` ones.
 * NULL comes last, because a foreign key that cascades from the column would not follow it back.
 */
export async function spareValues(
  em: EntityManager,
  table: Table,
  blocker: Blocker,
  column: Column,
  wanted: readonly unknown[],
): Promise<unknown[]> {
  const { metadata, storageKind } = column;
  const none = metadata.isNullable ? [null] : [];
  if (metadata.referencedColumn) return none;
  if (storageKind === 'integer' || storageKind === 'number')
    return [...(await outerNumbers(em, table, blocker, column, wanted)), ...none];

  const taken = new Set(wanted.map((value) => String(value).toLowerCase()));
  const texts = metadata.enum?.map(String) ?? randomTexts(column);
  return [...texts.filter((text) => !taken.has(text.toLowerCase())), ...none];
}

/** One above and one below all the numbers that the row competes with. */
async function outerNumbers(
  em: EntityManager,
  table: Table,
  { holder, key }: Blocker,
  column: Column,
  wanted: readonly unknown[],
): Promise<string[]> {
  const statement = new Statement(em);
  const others = key.filter((each) => each !== column);
  const held = others.map(({ index }) => holder.stored.raw[index]);
  const where = others.length > 0 ? ` WHERE ${statement.oneOf('', others, [held])}` : '';
  const [range] = await statement.run(
    `SELECT MAX(${column.name}) AS highest, MIN(${column.name}) AS lowest FROM ${table.name}${where}`,
  );
  const known = [range?.highest, range?.lowest, ...wanted].filter((value) => value !== null);
  const numbers = known.map(Number).filter(Number.isFinite);
  if (numbers.length === 0) return [];
  const above = BigInt(Math.floor(Math.max(...numbers))) + 1n;
  const below = BigInt(Math.ceil(Math.min(...numbers))) - 1n;
  return [String(above), String(below)];
}

function randomTexts(column: Column): string[] {
  return Array.from({ length: RANDOM_TRIES }, () => randomText(column) ?? []).flat();
}

function randomText({ metadata, storageKind }: Column): string | undefined {
  if (storageKind === 'text' || storageKind === 'uuid')
    return randomUUID().slice(0, Number(metadata.length) || undefined);
  if (storageKind !== 'temporal') return undefined;
  // Within the range of MySQL's TIMESTAMP.
  const seconds = randomInt(SECONDS_A_YEAR, 10 * SECONDS_A_YEAR);
  const moment = new Date(1000 * seconds).toISOString().slice(0, 19);
  const type = typeNameOf(metadata);
  if (type === 'date') return moment.slice(0, 10);
  return /^time\b/.test(type) ? moment.slice(11) : moment.replace('T', ' ');
}
