import { EntitySchema, type EntitySchemaColumnOptions } from 'typeorm';
import { collection, defineForm } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { edit, insertNumbered, show, useDatabase } from './support/harness.js';

const id = { type: Number, primary: true, generated: true } as const;
const days = ['2020-01-01', '2020-01-02', '2020-01-03', '2020-01-04'];
const COLUMNS: Record<string, [EntitySchemaColumnOptions, values: unknown[]]> = {
  position: [{ type: Number }, [3, 1, 2, 0]],
  highest: [{ type: 'smallint' }, [32_767, 32_766, 32_765, 32_764]],
  town: [{ type: String, length: 8 }, ['Ulm', 'Rome', 'Oslo', 'Bern']],
  letter: [{ type: String, length: 1 }, ['w', 'x', 'y', 'z']],
  day: [{ type: 'date' }, days],
  moment: [{ type: Date }, days.map((day) => new Date(day))],
  role: [{ type: 'simple-enum', enum: [...'abcdefg'] }, [...'abcd']],
  isFirst: [{ type: Boolean, nullable: true }, [true, false, null, null]],
};
const NAMES = Object.keys(COLUMNS);
const byName = <T>(valueOf: (column: (typeof COLUMNS)[string]) => T) =>
  Object.fromEntries(Object.entries(COLUMNS).map(([name, column]) => [name, valueOf(column)]));

const Tour = new EntitySchema<Record<string, any>>({
  name: 'tour',
  columns: { id, name: { type: String } },
  relations: { stops: { type: 'one-to-many', target: 'stop', inverseSide: 'tour' } },
});
const Stop = new EntitySchema<Record<string, any>>({
  name: 'stop',
  columns: { id, ...byName(([options]) => options) },
  relations: { tour: { type: 'many-to-one', target: 'tour' } },
  uniques: NAMES.map((name) => ({ columns: name === 'town' ? [name] : ['tour', name] })),
});
const stops = collection({ fields: byName(() => true as const) });
const TourForm = defineForm(Tour, { fields: { stops } as object });

describe.each(PLATFORMS)('rows with unique values, on %s', (platform) => {
  const db = useDatabase(platform, [Tour, Stop], async (em) => {
    await insertNumbered(em, Tour, [{ name: 'Grand' }]);
    const rows = days.map((_, row) => ({ tour: { id: 1 }, ...byName(([, all]) => all[row]) }));
    await insertNumbered(em, Stop, rows);
  });
  const stored = async (name: string) =>
    (await db.em.find(Stop, { order: { id: 'ASC' } })).map((stop) => stop[name]);

  /** Gives each row the values that the row at its place in `order` is shown with. */
  async function reorder(names: string[], order: number[]) {
    const shown = (await show(TourForm, db.em, 1)).body();
    const edits = names.flatMap((name) =>
      order.map((from, row) => [`stops[${row}][${name}]`, shown.get(`stops[${from}][${name}]`)]),
    );
    const before = await Promise.all(names.map(stored));
    expect((await edit(TourForm, db.em, 1, Object.fromEntries(edits))).codes).toEqual({});
    expect(await Promise.all(names.map(stored))).toEqual(
      before.map((values) => order.map((from) => values[from])),
    );
  }

  it.each(NAMES)('swap their %s in pairs', (name) => reorder([name], [1, 0, 3, 2]));

  it('pass on the values of all their keys in a circle', () => reorder(NAMES, [1, 2, 3, 0]));

  it('swap while another row takes the next free number', async () => {
    const edits = { 'stops[0][position]': 4, 'stops[1][position]': 2, 'stops[2][position]': 1 };
    expect((await edit(TourForm, db.em, 1, edits)).codes).toEqual({});
    expect(await stored('position')).toEqual([4, 2, 1, 0]);
  });
});
