import { EntitySchema } from 'typeorm';
import { collection, defineForm, fieldset } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import {
  edit,
  linesOf,
  open,
  post,
  show,
  tagsOf,
  useDatabase,
  useShop,
} from './support/harness.js';
import { pageOf } from './support/page.js';
import { Invoice, Manual, Product } from './support/shop.js';

type Edits = Record<string, string | number | number[]>;

const productForm = (options = {}) =>
  defineForm(Product, {
    fields: {
      name: true,
      notes: true,
      price: true,
      active: true,
      secret: true,
      size: true,
      category: true,
      tags: true,
      manual: fieldset({ fields: { title: true } }),
    },
    stale: 'merge',
    validators: [({ size }) => (size.width ?? 0) * (size.height ?? 0) < 100 || 'Too large.'],
    ...options,
  });
const ProductForm = productForm();
const InvoiceForm = defineForm(Invoice, {
  fields: {
    title: true,
    lines: collection({ allowRemove: true, fields: { product: true, quantity: true } }),
  },
  stale: 'merge',
});

describe.each(PLATFORMS)('merged edits on %s', (platform) => {
  const db = useShop(platform);
  const product = () => db.em.findOneByOrFail(Product, { id: 1 });

  describe.each(['before my form is loaded', 'between my check and my save'])(
    'when the other saves %s',
    (moment) => {
      /**
       * Both start from one page. Gives my outcome, and the body that its page would send again.
       */
      async function race(definition: any, theirs: Edits, mine: Edits) {
        const page = await show(definition, db.em, 1);
        const saveTheirs = async () =>
          expect((await post(definition, db.em, 1, page.body(theirs))).codes).toEqual({});
        if (moment.startsWith('before')) await saveTheirs();
        const form = (await open(definition, db.em, 1)).setData(page.body(mine));
        await form.isValid();
        if (moment.startsWith('between')) await saveTheirs();
        const { ok } = await form.save();
        const texts = Object.entries(form.messages).map(
          ([name, [first]]) => `${name}: ${first?.message}`,
        );
        return { ok, texts, entity: form.entity, again: pageOf(await form.render()).body() };
      }

      it('keeps both sets of fields, and merges links as sets', async () => {
        const theirs = { notes: 'Theirs', active: [], category: 2, tags: [2, 3], name: 'Same' };
        const { ok, entity } = await race(ProductForm, theirs, {
          price: 3,
          tags: [1, 4],
          name: 'Same ',
        });
        const merged = { name: 'Same', notes: 'Theirs', active: false, categoryId: 2 };
        expect([ok, await product(), entity]).toMatchObject([true, merged, merged]);
        expect([Number((await product()).price), await tagsOf(db.em, 1)]).toEqual([3, [3, 4]]);
      });

      it.each([
        [{ name: 'Theirs' }, { name: 'Mine' }, /^name: .*“Theirs”/],
        [{ category: 2 }, { category: 3 }, /^category: .*“Toys”/],
        [{ category: '' }, { category: 3 }, /^category: .*emptied/],
        [{ secret: 'theirs' }, { secret: 'mine' }, /^secret: (?!.*theirs)/],
      ])(
        'writes nothing where %j meets %j, until it is sent again',
        async (theirs, mine, message) => {
          const { texts, again } = await race(
            ProductForm,
            { ...theirs, notes: 'Theirs' },
            { ...mine, 'size[width]': 2 },
          );
          expect(texts).toEqual([expect.stringMatching(message)]);
          expect((await product()).size.width).toBe(null);
          const [[name, value] = []] = Object.entries(mine);
          expect([again.get(String(name)), again.get('notes')]).toEqual([String(value), 'Theirs']);
          expect((await post(ProductForm, db.em, 1, again)).codes).toEqual({});
          expect(await product()).toMatchObject({ notes: 'Theirs', size: { width: 2 } });
        },
      );

      it('shows validators the merged row', async () => {
        const { texts } = await race(ProductForm, { 'size[width]': 20 }, { 'size[height]': 20 });
        expect([texts, (await product()).size]).toEqual([
          ['_form: Too large.'],
          { width: 20, height: null },
        ]);
      });

      it('creates a related row only once', async () => {
        const { texts } = await race(
          ProductForm,
          { 'manual[title]': 'Theirs' },
          { 'manual[title]': 'Mine' },
        );
        expect([texts, await db.em.count(Manual)]).toEqual([
          [expect.stringContaining('“Theirs”')],
          1,
        ]);
      });

      const added = { 'lines[2][_key]': '', 'lines[2][product]': 3, 'lines[2][quantity]': 7 };
      const [removed, edited] = [{ 'lines[0][_remove]': 1 }, { 'lines[0][quantity]': 9 }];

      it.each([
        [
          added,
          edited,
          [
            [1, 9],
            [2, 2],
            [3, 7],
          ],
        ],
        [
          { 'lines[0][product]': 3 },
          edited,
          [
            [3, 9],
            [2, 2],
          ],
        ],
        [
          removed,
          added,
          [
            [2, 2],
            [3, 7],
          ],
        ],
        [removed, removed, [[2, 2]]],
      ])('merges the rows of %j and %j by key', async (theirs, mine, lines) => {
        expect((await race(InvoiceForm, theirs, mine)).texts).toEqual([]);
        expect(await linesOf(db.em, 1)).toEqual(lines);
      });

      it.each([
        [
          removed,
          edited,
          /removed this row/,
          [
            [2, 2],
            [1, 9],
          ],
        ],
        [edited, removed, /changed this row/, [[2, 2]]],
      ])('asks where %j meets %j', async (theirs, mine, message, lines) => {
        const { texts, again } = await race(InvoiceForm, theirs, mine);
        expect(texts).toEqual([expect.stringMatching(message)]);
        expect((await post(InvoiceForm, db.em, 1, again)).codes).toEqual({});
        expect(await linesOf(db.em, 1)).toEqual(lines);
      });
    },
  );

  it('keeps what the application set on the entity while another save came between', async () => {
    const Named = productForm({ fields: { name: true, price: true }, validators: [] });
    const form = (await open(Named, db.em, 1)).setData(
      (await show(Named, db.em, 1)).body({ name: 'Mine' }),
    );
    await form.isValid();
    form.entity.notes = 'Stamped';
    await edit(Named, db.em, 1, { price: 3 });
    expect([(await form.save()).ok, await product()]).toMatchObject([
      true,
      { name: 'Mine', notes: 'Stamped' },
    ]);
  });

  it('has a token that depends on nothing the user is not shown', async () => {
    const Named = productForm({ fields: { name: true, notes: true }, validators: [] });
    const token = async () =>
      (await show(Named, db.em, 1, { validationGroup: ['name'] })).body().get('_form');
    const before = await token();
    await db.em.update(Product, 1, { notes: 'Hidden', price: '1', secret: 'other' });
    expect(await token()).toBe(before);
  });

  it('prints a write-only value differently each time, yet knows it in another process', async () => {
    const [here, there] = [productForm({ secret: 'key' }), productForm({ secret: 'key' })];
    const bodies = [await show(here, db.em, 1), await show(here, db.em, 1)].map((page) =>
      page.body({ secret: 'mine' }),
    );
    const decoded = bodies.map((body) =>
      Buffer.from(String(body.get('_form')).slice(3), 'base64url').toString(),
    );
    expect(new Set(decoded.map((json) => /"hidden":"(.+?)"/.exec(json)?.[1])).size).toBe(2);
    expect((await post(there, db.em, 1, bodies[0])).codes).toEqual({});
    expect((await post(there, db.em, 1, bodies[1])).codes).toEqual({ secret: 'conflict' });
  });

  it("is stale with another row's token, or a damaged one", async () => {
    const token = String((await show(ProductForm, db.em, 2)).body().get('_form'));
    for (const _form of [token, token.slice(0, 40), 'm1.W10', 'new', ['a', 'b']])
      expect((await post(ProductForm, db.em, 1, { _form, name: 'x' })).codes).toEqual({
        _form: 'stale',
      });
  });
});

describe.each(PLATFORMS)('simultaneous edits on %s', (platform) => {
  const names = Array.from({ length: 50 }, (_, index) => `f${index}`);
  const each = <T>(value: T) => Object.fromEntries(names.map((name) => [name, value]));
  const Wide = new EntitySchema<Record<string, number>>({
    name: 'wide',
    columns: {
      id: { type: 'int', primary: true },
      version: { type: 'int', version: true },
      ...each({ type: 'int', default: 0 } as const),
    },
  });
  const WideForm = defineForm(Wide, { fields: each(true as const), stale: 'merge' });
  const db = useDatabase(platform, [Wide], (em) => em.insert(Wide, { id: 1 }));

  it.each([false, true])(
    'stores all 50 to different fields (in transactions: %s)',
    async (ambient) => {
      const page = await show(WideForm, db.em, 1);
      const submit = async (name: string) =>
        (await post(WideForm, db.em, 1, page.body({ [name]: 1 }))).codes;
      const codes = await Promise.all(
        names.map((name) => (ambient ? db.em.transaction(() => submit(name)) : submit(name))),
      );
      expect(codes).toEqual(names.map(() => ({})));
      expect(await db.em.find(Wide)).toEqual([{ id: 1, version: 51, ...each(1) }]);
    },
  );
});
