import fc from 'fast-check';
import type { EntityManager } from 'typeorm';
import { planSchema, updateSchema, type DataCheck } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { createDatabase, PLATFORMS, type TestPlatform } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { COLUMNS, VALUES } from './support/column-samples.js';
import { item, type ColumnOptions } from './support/entities.js';
import { definitionsOf } from './support/inspect.js';

/** `ALL_CONVERSIONS=1` tries every pair of columns with every value, which takes minutes. */
const EXHAUSTIVE = Boolean(process.env.ALL_CONVERSIONS);
const SEED = 20240229;
const RUNS = 60;

interface Case {
  from: ColumnOptions;
  to: ColumnOptions;
  values: string[];
  consent: boolean;
}

function casesFor(platform: TestPlatform): Case[] {
  const columns = COLUMNS[platform];
  if (EXHAUSTIVE)
    return columns.flatMap((from) =>
      columns.map((to) => ({ from, to, values: VALUES, consent: true })),
    );
  const column = fc.constantFrom(...columns);
  const random = fc.oneof(
    fc.integer().map(String),
    fc.double({ noNaN: true, min: -1e9, max: 1e9 }).map(String),
    fc.string({ unit: 'grapheme', maxLength: 6 }),
  );
  const values = fc
    .tuple(fc.subarray(VALUES, { minLength: 15 }), fc.array(random, { maxLength: 5 }))
    .map((lists) => lists.flat());
  return fc.sample(fc.record({ from: column, to: column, values, consent: fc.boolean() }), {
    seed: SEED,
    numRuns: RUNS,
    unbiased: true,
  });
}

const isNumber = ({ type }: ColumnOptions) =>
  /int|dec|num|float|double|real|year|bit|bool/.test(String(type));
const isTime = ({ type }: ColumnOptions) => /date|time/.test(String(type));
const isJson = ({ type }: ColumnOptions) => /json/.test(String(type));
const isBytes = ({ type }: ColumnOptions) => /binary|blob/.test(String(type));

/** Each row's value as the bytes of its text, by id. */
async function read(
  em: EntityManager,
  platform: TestPlatform,
  column: ColumnOptions,
): Promise<Map<number, string>> {
  const mysql = isBytes(column)
    ? 'value'
    : `CONVERT(CONCAT(${column.type === 'bit' ? 'value + 0' : 'value'}) USING utf8mb4)`;
  const sql = {
    mysql: `CAST(${mysql} AS BINARY)`,
    postgres: 'value::text',
    sqlite: "IIF(typeof(value) = 'integer', value || '', value)",
  }[platform];
  const rows: { id: number; text: any }[] = await em.query(`SELECT id, ${sql} AS text FROM item`);
  return new Map(
    rows.map(({ id, text }) => [
      id,
      Buffer.from(Buffer.isBuffer(text) ? text : String(text)).toString('latin1'),
    ]),
  );
}

/**
 * Numbers may gain zeros as numbers, times as times, and JSON may be spaced and ordered anew.
 * Nothing else may differ.
 */
function meaning(text: string, { from, to }: Case, platform: TestPlatform): string {
  if (platform === 'sqlite')
    return text
      .replace(/^(-?\d+)\.0$/, '$1')
      .replace(/^([\d.]+e[-+]\d+)$/, (number) => String(Number(number)));
  if (isNumber(from) && isNumber(to)) return plainNumber(text);
  if (isTime(from) && isTime(to))
    return text
      .replace(/\+00$/, '')
      .replace(/\.(\d*?)0*$/, '.$1')
      .replace(/\.$/, '')
      .replace(/ 00:00:00$/, '');
  return isJson(to) ? [...text.replace(/\s/g, '')].sort().join('') : text;
}

function plainNumber(text: string): string {
  const [, sign, whole, fraction = '', exponent = '0'] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e([-+]?\d+))?$/.exec({ true: '1', false: '0' }[text] ?? text) ?? [];
  if (!whole) return text;
  const digits = (whole + fraction).replace(/^0+/, '');
  const significant = digits.replace(/0+$/, '');
  const power = Number(exponent) - fraction.length + digits.length - significant.length;
  return significant ? `${sign}${significant}e${power}` : '0';
}

async function idsFailing(em: EntityManager, checks: DataCheck[]): Promise<number[]> {
  const ids: number[] = [];
  for (const { sql } of checks)
    ids.push(...(await em.query(sql)).map(({ id }: { id: number }) => id));
  return ids;
}

async function fill(em: EntityManager, platform: TestPlatform, values: string[]): Promise<void> {
  const insert = `INSERT INTO item VALUES (${platform === 'postgres' ? '$1, $2' : '?, ?'})`;
  // A value that the column cannot hold is not part of the case.
  for (const [id, value] of values.entries())
    await em.query(insert, [id, value]).catch(() => undefined);
}

describe.each(PLATFORMS)('any change of column on %s', (platform) => {
  test(
    'keeps the same rows, or is refused with nothing touched',
    { timeout: EXHAUSTIVE ? 0 : 180_000 },
    async () => {
      const url = await createDatabase(platform);
      const managers = new Map<ColumnOptions, EntityManager>();
      for (const column of COLUMNS[platform])
        managers.set(
          column,
          (await openManager({ url, entities: item({ ...column, nullable: true }) })).em,
        );
      const outcomes = { kept: 0, refused: 0 };

      for (const example of casesFor(platform)) {
        const { from, to, values, consent } = example;
        const label = `${JSON.stringify(from)} → ${JSON.stringify(to)}`;
        const em = managers.get(to)!;
        await em.query('DROP TABLE IF EXISTS item');
        await updateSchema(managers.get(from)!);
        await fill(em, platform, values);
        const before = await read(em, platform, from);

        const { steps } = await planSchema(em);
        const findings = steps.flatMap((step) => step.findings);
        if (steps.some(({ risk }) => risk !== 'safe')) {
          const definitions = await definitionsOf(em);
          await expect(updateSchema(em), label).rejects.toMatchObject({ exitCode: 3 });
          expect([await read(em, platform, from), await definitionsOf(em)], label).toEqual([
            before,
            definitions,
          ]);
          outcomes.refused++;
        }
        // No row is named when the definition is at fault, or when PostgreSQL's own cast rejected a
        // value.
        if (
          steps.some(({ obstacle }) => obstacle) ||
          (platform === 'postgres' && findings.some(({ error }) => error))
        )
          continue;

        // Every row that the plan does not name must survive, and nothing but a blocked row may
        // stop it.
        const checks = findings.map(({ check }) => check);
        const named = await idsFailing(em, checks);
        const removed = consent
          ? await idsFailing(
              em,
              checks.filter(({ risk }) => risk === 'blocked'),
            )
          : named;
        await em.query(`DELETE FROM item WHERE id IN (${[-1, ...removed].join()})`);
        const error = await updateSchema(em, { allowDataLoss: consent }).then(
          () => undefined,
          (thrown) => thrown.message,
        );
        expect.soft(error, label).toBeUndefined();
        if (error) continue;

        const after = await read(em, platform, to);
        const promised = [...before].filter(([id]) => !named.includes(id));
        const altered = promised.filter(
          ([id, text]) =>
            meaning(after.get(id)!, example, platform) !== meaning(text, example, platform),
        );
        expect
          .soft(altered.map(([id, text]) => `${text} became ${after.get(id)}`).join('; '), label)
          .toBe('');
        expect(after.size, label).toBe(before.size - new Set(removed).size);
        expect
          .soft(
            (await planSchema(em)).steps.map(({ summary }) => summary),
            label,
          )
          .toEqual([]);
        outcomes.kept += promised.length;
      }
      if (EXHAUSTIVE) console.log(platform, `${COLUMNS[platform].length ** 2} pairs`, outcomes);
      expect(outcomes.refused).toBeGreaterThan(10);
      expect(outcomes.kept).toBeGreaterThan(100);
    },
  );
});
