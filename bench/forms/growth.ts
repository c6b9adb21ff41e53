import assert from 'node:assert/strict';
import { EntitySchema } from 'typeorm';
import { collection, defineForm, objectSelect, type FormDefinition } from 'typeorm-bundle/forms';
import { formToken, found } from '../../test/support/found.js';
import { queryMysql } from '../../test/support/servers/index.js';
import { rounded, withDatabase } from '../support.js';
import { adVariantForm } from './bundle.js';
import { print, race } from './race.js';
import { numbers, openBundle, seed, stateOf } from './workload.js';

type Row = Record<string, unknown>;
type Work = { run(call: number): Promise<unknown>; close(): Promise<unknown> };

const id = { type: 'int', primary: true, generated: true } as const;

/** Renders the form and then saves a change to it. */
function roundTrip(
  { em, close }: Awaited<ReturnType<typeof openBundle>>,
  definition: FormDefinition<object>,
  body: (call: number) => object,
): Work {
  const load = async () => found(await definition.load(em, 1), 'row 1');
  const run = async (call: number) => {
    const html = await (await load()).render();
    const form = await load();
    const result = await form.submit({ ...body(call), _form: formToken(html) });
    assert.ok(result.ok);
    return [html, form];
  };
  return { run, close };
}

async function withChoices(url: string, choices: number, links: number): Promise<Work> {
  await seed(url, { choices, links, variants: 1 });
  return roundTrip(
    await openBundle(url),
    adVariantForm(links > 50 ? { search: true } : {}),
    (call) => stateOf((call + 1) % 2, links),
  );
}

async function withFields(url: string, count: number): Promise<Work> {
  const names = Array.from({ length: count }, (_, index) => `field${index}`);
  const each = <T>(value: T) => Object.fromEntries(names.map((name) => [name, value]));
  const Wide = new EntitySchema<Row>({
    name: 'wide',
    columns: { id, ...each({ type: 'int', default: -1 } as const) },
  });
  const opened = await openBundle(url, [Wide]);
  await opened.em.dataSource.synchronize();
  await queryMysql(url, 'INSERT INTO wide (id) VALUES (1)');
  return roundTrip(opened, defineForm(Wide, { fields: each(true as const) }), (call) =>
    each(String(call)),
  );
}

async function withRows(url: string, count: number): Promise<Work> {
  const Item = new EntitySchema<Row>({ name: 'item', columns: { id, name: { type: 'varchar' } } });
  const Order = new EntitySchema<{ id: number; lines: Row[] }>({
    name: 'purchase',
    columns: { id },
    relations: { lines: { type: 'one-to-many', target: 'line', inverseSide: 'purchase' } },
  });
  const relations = {
    purchase: { type: 'many-to-one', target: 'purchase' },
    item: { type: 'many-to-one', target: 'item' },
  } as const;
  const opened = await openBundle(url, [
    Item,
    Order,
    new EntitySchema<Row>({ name: 'line', columns: { id, quantity: { type: 'int' } }, relations }),
  ]);
  await opened.em.dataSource.synchronize();
  await queryMysql(
    url,
    `INSERT INTO purchase VALUES (1);
     INSERT INTO item SELECT n, n FROM ${numbers(count)};
     INSERT INTO line (id, quantity, purchaseId, itemId) SELECT id, -1, 1, id FROM item`,
  );
  const definition = defineForm(Order, {
    fields: {
      lines: collection({ fields: { quantity: true, item: objectSelect({ search: true }) } }),
    },
  });
  const lineOf = (key: number, call: number) => ({
    _key: String(key),
    item: String(key),
    quantity: String(key % 10 ? -1 : call),
  });
  return roundTrip(opened, definition, (call) => ({
    lines: Array.from({ length: count }, (_, index) => lineOf(index + 1, call)),
  }));
}

const DIMENSIONS: Record<
  string,
  [small: number, open: (url: string, size: number) => Promise<Work>]
> = {
  'options in each select': [1000, (url, size) => withChoices(url, size, 50)],
  links: [500, (url, size) => withChoices(url, 10_000, size)],
  fields: [50, withFields],
  'rows of a collection, a tenth edited': [100, withRows],
};

/** What a rendered page and a submitted form hold on to, in kilobytes. */
async function memoryOf({ run }: Work, collect: () => void): Promise<number> {
  const calls = 20;
  const held = [];
  const used = () => (collect(), collect(), process.memoryUsage().heapUsed);
  for (let call = 0; call < calls; call++) held.push(await run(1_000_000 + call));
  // What letting go of them frees, since the heap also changes by itself while they are made.
  const before = used();
  held.length = 0;
  return Math.round((before - used()) / calls / 1024);
}

export async function growth(server: string, rounds: number, collect: () => void): Promise<void> {
  const table: Record<string, object> = {};
  for (const [name, [size, open]] of Object.entries(DIMENSIONS)) {
    await withDatabase(server, (first) =>
      withDatabase(server, async (second) => {
        const [small, large] = [await open(first, size), await open(second, 10 * size)];
        try {
          const timings = await race(server, rounds, { small: small.run, large: large.run });
          const [less, more] = [await memoryOf(small, collect), await memoryOf(large, collect)];
          const times = {
            ms: timings.small.milliseconds,
            'ms at 10x': timings.large.milliseconds,
            'time ratio': timings.large.ratio,
          };
          table[`${size} ${name}`] = {
            ...times,
            kB: less,
            'kB at 10x': more,
            'memory ratio': rounded(more / less, 1),
          };
        } finally {
          await Promise.all([small.close(), large.close()]);
        }
      }),
    );
  }
  print('Render, then save, at ten times the size (target: ratios of at most 10)', table);
}
