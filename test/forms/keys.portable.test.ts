import {
  ChildEntity,
  Column,
  Entity,
  EntitySchema,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { TableInheritance, Tree, TreeChildren, TreeParent, type Relation } from 'typeorm';
import { collection, defineForm, EntityHydrator, objectSelect } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { edit, insertNumbered, open, post, show, useDatabase } from './support/harness.js';
import { pageOf } from './support/page.js';

@Entity()
class Seat {
  @PrimaryColumn({ length: 10 }) block!: string;
  @PrimaryColumn() place!: number;
  @Column() name!: string;
}

@Entity()
class Card {
  @PrimaryColumn({ type: 'bigint' }) id!: string;
  @Column() name!: string;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true, length: 20 }) name!: string;
}

@ChildEntity()
class Guide extends Person {
  @Column({ type: 'varchar', nullable: true }) language!: string | null;
}

@Entity()
class Booking {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @ManyToOne(() => Seat) seat!: Seat | null;
  @ManyToMany(() => Seat) @JoinTable() spares!: Seat[];
  @ManyToMany(() => Card) @JoinTable() cards!: Card[];
  @ManyToOne(() => Guide, { lazy: true }) guide!: Promise<Guide | null>;
  @ManyToOne(() => Person) @JoinColumn({ referencedColumnName: 'name' }) payer!: Person | null;
  @OneToMany(() => Night, (night) => night.booking, { cascade: true }) nights!: Relation<Night>[];
}

@Entity()
class Night {
  @PrimaryColumn({ type: 'uuid' }) bookingId!: string;
  @PrimaryColumn() position!: number;
  @Column() room!: string;
  @ManyToOne(() => Booking, (booking) => booking.nights) booking!: Relation<Booking>;
}

@Entity()
@Tree('closure-table')
class Folder {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @TreeParent() parent!: Relation<Folder> | null;
  @TreeChildren() children!: Relation<Folder>[];
}

const Country = new EntitySchema<{ code: string; name: string }>({
  name: 'Country',
  columns: { code: { type: String, length: 2, primary: true }, name: { type: String } },
});
const BookingForm = defineForm(Booking, {
  fields: {
    seat: true,
    spares: true,
    cards: true,
    guide: true,
    payer: objectSelect(),
    nights: collection({ allowRemove: true, fields: { position: true, room: true } }),
  },
});
const [BIG, NEXT] = ['9007199254740992', '9007199254740993'];

describe.each(PLATFORMS)('kinds of keys and mappings on %s', (platform) => {
  const db = useDatabase(
    platform,
    [Seat, Card, Person, Guide, Booking, Night, Folder, Country],
    async (em) => {
      await em.insert(Seat, [
        { block: 'a', place: 1, name: 'A1' },
        { block: 'a', place: 2, name: 'A2' },
        { block: '"b,', place: 1, name: 'B1' },
      ]);
      await em.insert(Card, [
        { id: BIG, name: 'big' },
        { id: NEXT, name: 'next' },
      ]);
      await insertNumbered(em, Person, [{ name: 'Pat' }]);
      await em.insert(Guide, { id: 2, name: 'Gus' });
    },
  );

  it('round-trips composite, bigint, UUID, lazy and non-primary references', async () => {
    const values = {
      seat: '["a","2"]',
      spares: ['["a","1"]', '["\\"b,","1"]'],
      cards: [NEXT],
      guide: 2,
      payer: 1,
      'nights[0][position]': 1,
      'nights[0][room]': 'Red',
    };
    const { entity, codes } = await edit(BookingForm, db.em, undefined, values);
    expect(codes).toEqual({});
    const { entity: loaded } = await open(BookingForm, db.em, entity.id);
    expect(loaded).toMatchObject({
      seat: { name: 'A2' },
      cards: [{ name: 'next' }],
      payer: { name: 'Pat' },
      nights: [{ bookingId: entity.id, room: 'Red' }],
    });
    expect([loaded.spares.length, (await loaded.guide).name]).toEqual([2, 'Gus']);
    expect(await edit(BookingForm, db.em, entity.id)).toMatchObject({ codes: {}, writes: [] });

    await edit(BookingForm, db.em, entity.id, {
      seat: '',
      spares: ['["a","2"]'],
      cards: [BIG, NEXT],
      guide: '',
      'nights[0][room]': 'Blue',
    });
    const after = await db.em.findOneOrFail(Booking, {
      where: { id: entity.id },
      relations: { seat: true, spares: true, nights: true },
    });
    expect([after, await after.guide]).toMatchObject([
      { seat: null, spares: [{ name: 'A2' }], nights: [{ room: 'Blue' }] },
      null,
    ]);
    expect(
      (await open(BookingForm, db.em, entity.id)).entity.cards.map(({ name }: Card) => name),
    ).toEqual(['big', 'next']);
  });

  it.each([{ block: 'a' }, '["a"]', 'a', ['a', '1x'], { block: 'a', place: 3 }])(
    'refuses the composite key %j',
    async (seat) => {
      expect((await post(BookingForm, db.em, undefined, { seat })).codes).toEqual({
        seat: 'invalid_choice',
      });
    },
  );

  it('refuses a bigint that a JavaScript number has already rounded', async () => {
    expect((await post(BookingForm, db.em, undefined, { cards: [Number(NEXT)] })).codes).toEqual({
      cards: 'invalid_choice',
    });
  });

  it('matches a child by the rest of its key, and refuses a second row with it', async () => {
    const { entity } = await post(BookingForm, db.em, undefined, {
      nights: [{ position: 1, room: 'Red' }],
    });
    await post(BookingForm, db.em, entity.id, {
      nights: [
        { position: 1, room: 'Blue' },
        { position: 2, room: 'Grey' },
      ],
    });
    expect(await db.em.find(Night, { order: { position: 'ASC' } })).toMatchObject([
      { room: 'Blue' },
      { room: 'Grey' },
    ]);
    const { codes } = await edit(BookingForm, db.em, entity.id, {
      'nights[5][_key]': '',
      'nights[5][position]': 1,
      'nights[5][room]': 'Pink',
    });
    expect(codes).toEqual({ 'nights[5][position]': 'unique' });
  });

  it('takes a natural key when creating, never overwrites with it, and keeps it', async () => {
    const CountryForm = defineForm(Country, { fields: { code: true, name: true } });
    await edit(CountryForm, db.em, undefined, { code: 'DE', name: 'Germany' });
    expect(
      (await edit(CountryForm, db.em, undefined, { code: 'DE', name: 'Denmark' })).codes,
    ).toEqual({ code: 'unique' });
    expect((await edit(CountryForm, db.em, 'DE', { code: 'FR' })).codes).toEqual({
      code: 'read_only',
    });
    await expect(
      new EntityHydrator(db.em, Country).hydrate({ code: 'DE', name: 'Denmark' }),
    ).rejects.toMatchObject({ messages: { code: [{ code: 'unique' }] } });
    expect(await db.em.find(Country)).toEqual([{ code: 'DE', name: 'Germany' }]);
  });

  it('inserts an entity bound with its own key, if it was rendered without a row', async () => {
    const NameForm = defineForm(Country, { fields: { name: true } });
    const bound = () => NameForm.bind(db.em, { code: 'FR', name: '' });
    const body = pageOf(await bound().render()).body({ name: 'France' });
    expect((await bound().submit(body)).ok).toBe(true);
    expect(await db.em.find(Country)).toEqual([{ code: 'FR', name: 'France' }]);
    const edited = pageOf(await bound().render()).body({ name: 'Gaul' });
    expect(await bound().submit(body)).toMatchObject({ messages: { _form: [{ code: 'stale' }] } });
    await db.em.delete(Country, 'FR');
    expect(await bound().submit(edited)).toMatchObject({
      messages: { _form: [{ code: 'stale' }] },
    });
  });

  it('respects single-table inheritance', async () => {
    const GuideForm = defineForm(Guide, { fields: { name: true, language: true } });
    expect([
      await GuideForm.load(db.em, 1),
      (await show(BookingForm, db.em)).options('guide'),
    ]).toEqual([
      null,
      [
        ['', ''],
        ['2', 'Gus'],
      ],
    ]);
    expect((await post(BookingForm, db.em, undefined, { guide: 1 })).codes).toEqual({
      guide: 'invalid_choice',
    });
    expect((await post(GuideForm, db.em, undefined, { name: 'Pat' })).codes).toEqual({
      name: 'unique',
    });
    const { entity } = await post(GuideForm, db.em, undefined, { name: 'Gia', language: 'it' });
    const { entity: asPerson } = await post(
      defineForm(Person, { fields: { name: true } }),
      db.em,
      entity.id,
      { name: 'Gianna' },
    );
    expect(asPerson).toBeInstanceOf(Guide);
    expect(await db.em.findOneBy(Guide, { id: entity.id })).toMatchObject({
      name: 'Gianna',
      language: 'it',
    });
  });

  it("keeps a tree's closure table right", async () => {
    const FolderForm = defineForm(Folder, { fields: { name: true, parent: true } });
    const add = async (name: string, parent = '') =>
      (await edit(FolderForm, db.em, undefined, { name, parent })).entity;
    const [home, work] = [await add('home'), await add('work')];
    const inner = await add('inner', home.id);
    const leaf = await add('leaf', inner.id);
    await edit(FolderForm, db.em, inner.id, { name: 'moved', parent: work.id });
    expect(
      (await db.em.getTreeRepository(Folder).findAncestors(leaf)).map(({ name }) => name).sort(),
    ).toEqual(['leaf', 'moved', 'work']);
  });

  it('hydrates the same keys', async () => {
    const data = {
      seat: { block: 'a', place: '2' },
      spares: [['a', 1]],
      cards: [NEXT],
      guide: '2',
      nights: [{ position: '1', room: 'Red' }],
    };
    const booking = await new EntityHydrator(db.em, Booking).hydrate(data);
    expect([booking, await booking.guide]).toMatchObject([
      {
        seat: { name: 'A2' },
        spares: [{ name: 'A1' }],
        cards: [{ name: 'next' }],
        nights: [{ position: 1 }],
      },
      { name: 'Gus' },
    ]);
  });
});
