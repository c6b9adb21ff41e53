import {
  Check,
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  Index,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
  Tree,
  TreeChildren,
  TreeParent,
  Unique,
  VersionColumn,
  VirtualColumn,
} from 'typeorm';
import { RenamedFrom } from 'typeorm-bundle';
import { planSchema, updateSchema } from 'typeorm-bundle/schema';
import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { table, varchar } from './support/entities.js';
import { rowsOf } from './support/inspect.js';
import { prepare, summaries } from './support/scenario.js';

class Address {
  @Index() @RenamedFrom('town') @Column({ length: 40 }) city!: string;
}

abstract class Named {
  @PrimaryGeneratedColumn() id!: number;
  @RenamedFrom('title') @Column({ length: 40 }) name!: string;
}

@Entity('shop')
class Shop extends Named {
  @Column(() => Address) address!: Address;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Content {
  @PrimaryGeneratedColumn('uuid') id!: string;
  @VersionColumn() version!: number;
  @DeleteDateColumn() deleted?: Date;
  @ManyToMany(() => Content) @JoinTable() related!: Content[];
  @VirtualColumn({ type: 'int', query: () => 'SELECT 1' }) one!: number;
}

@ChildEntity()
class Photo extends Content {
  @Index() @Column() width!: number;
  @OneToOne(() => Shop) @JoinColumn() shop!: Shop;
}

@Entity()
@Tree('closure-table')
class Category {
  @PrimaryGeneratedColumn() id!: number;
  @TreeParent() parent!: Category;
  @TreeChildren() children!: Category[];
}

@Entity()
@Unique(['code', 'amount'])
@Check('amount >= 0')
class Stock {
  @PrimaryColumn({ length: 10 }) code!: string;
  @PrimaryColumn() shopId!: number;
  @ManyToOne(() => Shop) shop!: Shop;
  @Column() amount!: number;
}

@Entity()
class Movement {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Stock, { nullable: false, onDelete: 'CASCADE' }) stock!: Stock;
}

class Contact {
  @Column({ name: 'tel', length: 40 }) phone!: string;
  @RenamedFrom('address') @Column(() => Address) postal!: Address;
}

@Entity('depot')
class Depot {
  @PrimaryGeneratedColumn() id!: number;
  @RenamedFrom('owner') @Column(() => Contact) keeper!: Contact;
}

const ENTITIES = [Shop, Content, Photo, Category, Stock, Movement];

describe.each(PLATFORMS)('inheritance, trees, embedded and composite keys on %s', (platform) => {
  test('are created and settle', async () => {
    const { em } = await prepare({ platform, before: ENTITIES });
    expect(summaries(await planSchema(em))).toEqual([]);
    await em.save(em.create(Photo, { width: 5 }));
    await em.save(em.create(Category, { parent: await em.save(new Category()) }));
    expect(await em.getTreeRepository(Category).findTrees()).toMatchObject([
      { id: 1, children: [{ id: 2 }] },
    ]);
  });

  test("need no change in TypeORM's own schema, but for checks", async () => {
    const { em } = await openManager({ platform, entities: ENTITIES });
    const unexpected = summaries(await updateSchema(em)).filter(
      (summary) => platform !== 'mysql' || !/add check/.test(summary),
    );
    expect(unexpected).toEqual([]);
  });

  test('rename the columns of a renamed embeddable, at any depth', async () => {
    const before = [
      table('depot', {
        id: { type: 'int', primary: true, generated: true },
        ownerTel: varchar(40),
        ownerAddressTown: varchar(40),
      }),
    ];
    const { em } = await prepare({
      platform,
      before,
      sql: "INSERT INTO depot VALUES (1, '555', 'Oslo')",
      after: [Depot],
    });
    await updateSchema(em);
    expect(await rowsOf(em)).toEqual({
      depot: [{ id: '1', keeperTel: '555', keeperPostalCity: 'Oslo' }],
    });
    expect(summaries(await planSchema(em))).toEqual([]);
  });

  test('take @RenamedFrom from a base class and from an embedded class', async () => {
    const before = [
      table('shop', {
        id: { type: 'int', primary: true, generated: true },
        title: varchar(40),
        addressTown: varchar(40),
      }),
    ];
    const { em } = await prepare({
      platform,
      before,
      sql: "INSERT INTO shop VALUES (1, 'Corner', 'Oslo')",
      after: [Shop],
    });
    await updateSchema(em);
    expect(await rowsOf(em)).toEqual({ shop: [{ id: '1', name: 'Corner', addressCity: 'Oslo' }] });
  });
});
