import { Check, Column, Entity, EntitySchema, PrimaryColumn } from 'typeorm';
import {
  defineForm,
  EntityHydrator,
  field,
  objectSelect,
  type SaveFault,
} from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { open, post, tagsOf, useDatabase, useShop } from './support/harness.js';
import { Product } from './support/shop.js';

@Entity()
@Check('kilos_positive', 'kilos > 0')
class Parcel {
  @PrimaryColumn() id!: number;
  @Column() code!: string;
  @Column() kilos!: number;

  setCode(code: string): void {
    if (code.includes('!')) throw new RangeError('No shouting.');
    this.code = code;
  }
}

const fields = { code: true, kilos: true } as const;
const Plain = defineForm(Parcel, { fields });
const explainError = ({ source, message, constraint }: SaveFault) =>
  source === 'trigger' ? { field: 'code', message } : (constraint ?? message);
const Explained = defineForm(Parcel, { fields, explainError });
const custom = (name: string, message: string) => ({
  ok: false,
  messages: { [name]: [{ code: 'custom', message }] },
});

const TRIGGERS = {
  mysql: [
    `CREATE TRIGGER no_x BEFORE UPDATE ON parcel FOR EACH ROW IF NEW.code = 'x' THEN
       SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'No x.'; END IF`,
  ],
  sqlite: [
    `CREATE TRIGGER no_x BEFORE UPDATE ON parcel WHEN NEW.code = 'x'
     BEGIN SELECT RAISE(ABORT, 'No x.'); END`,
  ],
  postgres: [
    "CREATE FUNCTION no_x() RETURNS trigger AS $$ BEGIN RAISE 'No x.'; END $$ LANGUAGE plpgsql",
    `CREATE TRIGGER no_x BEFORE UPDATE ON parcel FOR EACH ROW WHEN (NEW.code = 'x')
     EXECUTE FUNCTION no_x()`,
  ],
};

describe.each(PLATFORMS)('rules outside the form, on %s', (platform) => {
  const db = useDatabase(platform, [Parcel], (em) =>
    em.insert(Parcel, { id: 1, code: 'a', kilos: 1 }),
  );

  it("throws a setter's error, or shows it on its field", async () => {
    await expect(post(Plain, db.em, 1, { code: 'a!' })).rejects.toThrow(RangeError);
    expect(await post(Explained, db.em, 1, { kilos: 5, code: 'a!' })).toMatchObject({
      result: custom('code', 'No shouting.'),
      entity: { code: 'a', kilos: 1 },
    });
  });

  it("throws a trigger's error, or shows it on a field", async ({ skip }) => {
    for (const sql of TRIGGERS[platform]) {
      await db.em.query(sql).catch((error) => {
        skip(error.errno === 1419, 'This account may not create triggers.');
        throw error;
      });
    }
    await expect(post(Plain, db.em, 1, { code: 'x' })).rejects.toThrow('No x.');
    expect((await post(Explained, db.em, 1, { code: 'x' })).result).toEqual(
      custom('code', 'No x.'),
    );
  });

  it('shows a failed CHECK on the fields in its expression', async ({ skip }) => {
    if (platform === 'mysql') {
      const [{ version }] = await db.em.query('SELECT VERSION() AS version');
      skip(version.startsWith('5.'), 'MySQL 5.7 has no CHECK constraints.');
      // TypeORM creates none on MySQL.
      await db.em.query(`ALTER TABLE parcel ADD CONSTRAINT kilos_positive CHECK (kilos > 0),
        ADD CONSTRAINT unmapped CHECK (CHAR_LENGTH(code) < 9)`);
      expect((await post(Plain, db.em, 1, { code: 'far too long', kilos: 2 })).codes).toEqual({
        code: 'invalid',
      });
    }
    expect((await post(Plain, db.em, 1, { code: 'b', kilos: 0 })).codes).toEqual({
      kilos: 'invalid',
    });
    expect((await post(Explained, db.em, 1, { kilos: 0 })).result).toEqual(
      custom('kilos', 'kilos_positive'),
    );
  });
});

describe.each(PLATFORMS)('mistakes on %s', (platform) => {
  const db = useShop(platform);
  const invalid = (cause: RegExp) => ({
    code: 'FORM_DEFINITION_INVALID',
    message: expect.stringMatching(cause),
  });

  it.each(['\u200b', ' \u2060\u00ad ', '\u3164'])(
    'takes the invisible %j for nothing',
    async (name) => {
      const Named = defineForm(Product, { fields: { name: true } });
      expect((await post(Named, db.em, 1, { name })).codes).toEqual({ name: 'required' });
    },
  );

  it.each([
    [
      objectSelect({ labelGenerator: 'name' as never }),
      /category.*"labelGenerator" takes a function/,
    ],
    [objectSelect({ optionAttributes: { title: {} as never } }), /attribute "title"/],
    [objectSelect({ optionAttributes: { title: () => ({}) as never } }), /attribute "title"/],
    [objectSelect({ attributes: { title: {} as never } }), /attribute "title"/],
    [objectSelect({ attributes: { title: new Map() as never } }), /attribute "title"/],
    [objectSelect({ labelGenerator: (async () => 'x') as never }), /give text, not a promise/],
    [objectSelect({ labelGenerator: (row) => row as never }), /"labelGenerator" must give text/],
    [objectSelect({ optgroupIdentifier: () => ({}) as never }), /"optgroupIdentifier" must give/],
    [objectSelect({ emptyOption: {} as never }), /"emptyOption" takes text/],
    [objectSelect({ order: 'name' as never }), /"order" takes a map/],
    [objectSelect({ search: { pageSize: 0 } }), /"pageSize" takes a whole number/],
    [field({ validators: ['email' as never] }), /"validators" takes a list of functions/],
  ])('names a wrong kind of option (%#)', async (category, cause) => {
    const render = async () =>
      (await open(defineForm(Product, { fields: { category } as object }), db.em, 1)).render();
    await expect(render()).rejects.toMatchObject(invalid(cause));
  });

  it.each(['many-to-many', 'one-to-one'] as const)(
    'names a %s relation that no side owns',
    async (type) => {
      const columns = { id: { type: Number, primary: true }, name: { type: String } };
      const Lone = new EntitySchema<any>({
        name: 'lone',
        columns,
        relations: { others: { type, target: 'lone' } },
      });
      const { em } = await openManager({ platform: 'sqlite', entities: [Lone] });
      const render = async () =>
        defineForm(Lone, { fields: { others: true } })
          .create(em)
          .render();
      await expect(render()).rejects.toMatchObject(invalid(/lone\.others.*no owning side/));
      await expect(new EntityHydrator(em, Lone).hydrate({ others: 1 })).rejects.toMatchObject(
        invalid(/no owning side/),
      );
    },
  );

  it.each([{}, { tags: true }])("hydrates '' as an empty list (loaded: %j)", async (relations) => {
    const product = await db.em.findOneOrFail(Product, { where: { id: 1 }, relations });
    await db.em.save(await new EntityHydrator(db.em, Product).hydrate({ tags: '' }, product));
    expect([product.tags, await tagsOf(db.em, 1)]).toEqual([[], []]);
  });
});
