import { EntitySchema, type EntitySchemaColumnOptions } from 'typeorm';
import { defineForm, field } from 'typeorm-bundle/forms';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openManager } from '../support/manager.js';
import { edit, post, show, useDatabase } from './support/harness.js';

const through = (from: (stored: any) => unknown, to: (value: any) => unknown) => ({
  from: (stored: unknown) => (stored === null ? null : from(stored)),
  to: (value: unknown) => (value === null || value === undefined ? value : to(value)),
});

function rowWith(columns: Record<string, EntitySchemaColumnOptions>) {
  const optional = Object.entries(columns).map(([name, column]) => [
    name,
    { nullable: true, ...column },
  ]);
  return new EntitySchema<Record<string, any>>({
    name: 'item',
    columns: { id: { type: 'int', primary: true }, ...Object.fromEntries(optional) },
  });
}

const Item = rowWith({
  data: { type: 'json' },
  settings: { type: 'simple-json' },
  packed: { type: 'text', transformer: through(JSON.parse, JSON.stringify) },
  notes: { type: 'text' },
  words: { type: 'simple-array' },
  fine: { type: 'datetime', precision: 6 },
  minute: {
    type: 'datetime',
    transformer: through(
      (date) => date.toISOString().slice(0, 16),
      (text) => new Date(`${text}:00Z`),
    ),
  },
  iso: {
    type: 'datetime',
    transformer: through(
      (date) => date.toISOString(),
      (text) => text,
    ),
  },
  utcDay: {
    type: 'date',
    transformer: through(
      (day) => new Date(day),
      (date) => date,
    ),
  },
  localDay: {
    type: 'date',
    transformer: through(
      (day) => new Date(`${day}T00:00`),
      (date) => date,
    ),
  },
  shifted: {
    type: 'datetime',
    transformer: through(
      (date) => date,
      (date) => new Date(date.getTime() + 3_600_000),
    ),
  },
  flag: {
    type: 'bit',
    nullable: false,
    default: () => "b'1'",
    transformer: through(
      (bytes) => bytes[0] === 1,
      (on) => (on ? 1 : 0),
    ),
  },
  place: { type: 'point' },
  area: { type: 'polygon' },
});
const formOf = (...names: string[]) =>
  defineForm(Item, { fields: Object.fromEntries(names.map((name) => [name, true as const])) });
const BERLIN = { timeZone: 'Europe/Berlin' };

describe('an edit on MySQL', () => {
  const db = useDatabase('mysql', [Item], (em) => em.query('INSERT INTO item (id) VALUES (1)'));
  const store = (name: string, value: string) =>
    db.em.query(`UPDATE item SET ${name} = ?`, [value]);
  const stored = async (name: string): Promise<string> =>
    (await db.em.query(`SELECT CAST(${name} AS CHAR) AS text FROM item`))[0].text;
  /** Replaces a part of what the form shows, and gives the codes of its messages. */
  const retype = async (name: string, part: string | RegExp, typed: string, options?: object) => {
    const shown = (await show(formOf(name), db.em, 1, options)).body().get(name) ?? '';
    expect(shown).toMatch(part);
    return (await edit(formOf(name), db.em, 1, { [name]: shown.replace(part, typed) }, options))
      .codes;
  };

  describe.each(['data', 'settings', 'packed'])('of the JSON in %s', (name) => {
    const compact = async () => (await stored(name)).replaceAll(' ', '');

    it('keeps the digits of a number that JavaScript rounds', async () => {
      await store(name, '{"a":"old","id":[1234567890123456789,1234567890123456790]}');
      expect(await retype(name, 'old', 'new')).toEqual({});
      expect(await compact()).toBe('{"a":"new","id":[1234567890123456789,1234567890123456790]}');
      const { entity } = await post(formOf(name), db.em, 1, {});
      await post(formOf(name), db.em, 1, { [name]: { ...entity[name], a: 'sent' } });
      expect(await compact()).toBe('{"a":"sent","id":[1234567890123456789,1234567890123456790]}');
    });

    it('refuses a change to such a number that would get lost', async () => {
      await store(name, '[1234567890123456789,1234567890123456790]');
      expect(await retype(name, '6789,', '6788,')).toEqual({ [name]: 'would_round' });
      expect(await retype(name, '1234567890123456789,', '')).toEqual({ [name]: 'would_round' });
    });
  });

  it.each([
    ['notes', '  old\r\ntext\r\n', 'old', 'new'],
    ['notes', 'a\r\nold\0\rb\nc\0\r\n', 'old', 'new'],
    ['words', ' a,old', 'old', 'new'],
    ['fine', '2020-01-01 10:41:00.123456', '41', '42'],
  ])('of one part of %s keeps the others', async (name, value, part, typed) => {
    await store(name, value);
    expect(await retype(name, part, typed)).toEqual({});
    expect(await stored(name)).toBe(value.replace(part, typed));
  });

  it.each(['minute', 'iso'])(
    'reads the time in %s in the zone that it is shown in',
    async (name) => {
      await store(name, '2020-01-01 03:04:00');
      expect(await retype(name, 'T04:04', 'T04:05', BERLIN)).toEqual({});
      expect(await stored(name)).toBe('2020-01-01 03:05:00');
    },
  );

  it.each([
    ['00', '+02:00'],
    ['01', '+01:00'],
  ])('tells %s:30 UTC from the other time that the clocks repeat', async (hour, offset) => {
    await store('fine', `2020-10-25 ${hour}:30:00`);
    expect(await retype('fine', `T02:30${offset}`, `T02:31${offset}`, BERLIN)).toEqual({});
    expect(await stored('fine')).toBe(`2020-10-25 ${hour}:31:00.000000`);
  });

  it('refuses the seconds that a transformer would drop', async () => {
    expect(
      (await post(formOf('minute'), db.em, 1, { minute: '2020-01-01T04:05:30' })).codes,
    ).toEqual({ minute: 'would_round' });
  });

  it.each(['America/Los_Angeles', 'Pacific/Kiritimati'])(
    'keeps a day that is a Date in %s',
    async (zone) => {
      vi.stubEnv('TZ', zone);
      onTestFinished(() => void vi.unstubAllEnvs());
      for (const name of ['utcDay', 'localDay']) {
        await store(name, '2020-03-01');
        expect(await retype(name, '03-01', '03-02', { timeZone: 'America/New_York' })).toEqual({});
        expect(await stored(name)).toBe('2020-03-02');
      }
    },
  );

  it('is not offered through a transformer that shifts times one way', async () => {
    await expect(show(formOf('shifted'), db.em, 1)).rejects.toMatchObject({
      code: 'FORM_DEFINITION_INVALID',
    });
    const Shown = defineForm(Item, { fields: { shifted: field({ readOnly: true }) } });
    expect((await show(Shown, db.em, 1)).control('shifted').attributes).toHaveProperty('readonly');
  });

  it('takes a bit that is mapped as a boolean from a checkbox', async () => {
    const Flag = formOf('flag');
    expect((await show(Flag, db.em, 1)).control('flag').attributes).toMatchObject({
      type: 'checkbox',
      checked: '',
    });
    for (const [flag, bit] of [
      [false, '0'],
      ['on', '1'],
    ]) {
      expect((await post(Flag, db.em, 1, { flag })).codes).toEqual({});
      expect(await stored('flag + 0')).toBe(bit);
    }
  });

  it.each(['nowhere', 'POINT(1)', 'LINESTRING(0 0, 1 1)'])(
    'names the field with the shape %s',
    async (place) => {
      for (const area of [undefined, 'POLYGON((0 0, 0 1, 1 1, 0 0))'])
        expect((await post(formOf('place', 'area'), db.em, 1, { place, area })).codes).toEqual({
          place: 'does_not_fit',
        });
    },
  );

  it('saves a vector', async ({ skip }) => {
    const [{ version }] = await db.em.query('SELECT VERSION() AS version');
    skip(!/^(9|11\.[7-9]|1[2-9])\./.test(version), 'Vectors need MySQL 9 or MariaDB 11.7.');
    await db.em.query('ALTER TABLE item ADD embedding vector(3)');
    const Vectors = rowWith({ embedding: { type: 'vector', length: 3 } });
    const { em } = await openManager({ url: db.url, entities: [Vectors] });
    const Form = defineForm(Vectors, { fields: { embedding: true } });
    for (const embedding of ['[0.1, 2, -3]', '[0.1, 2.5, -3]']) {
      expect((await edit(Form, em, 1, { embedding })).codes).toEqual({});
      expect((await show(Form, em, 1)).body().get('embedding')).toBe(embedding);
    }
    expect((await edit(Form, em, 1)).writes).toEqual([]);
    expect((await edit(Form, em, 1, { embedding: '[1, 2]' })).codes).toEqual({
      embedding: 'invalid_vector',
    });
  });
});
