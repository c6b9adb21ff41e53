import {
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type EntityManager,
  type Relation,
} from 'typeorm';
import { collection, defineForm } from 'typeorm-bundle/forms';
import { beforeAll, describe, expect, it } from 'vitest';
import { captured, formToken, found } from '../support/found.js';
import { afterThisSuite } from '../support/cleanup.js';
import { openManager } from '../support/manager.js';
import { FRAMEWORKS } from './frameworks.js';

@Entity()
class Label {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
class Basket {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20 }) name!: string;
  @Column() urgent!: boolean;
  @ManyToMany(() => Label) @JoinTable() labels!: Label[];
  @OneToMany(() => Item, (item) => item.basket) items!: Item[];
}

@Entity()
class Item {
  @PrimaryGeneratedColumn() id!: number;
  @Column() quantity!: number;
  @ManyToOne(() => Basket, (basket) => basket.items, { nullable: false }) basket!: Relation<Basket>;
}

const BasketForm = defineForm(Basket, {
  fields: {
    name: true,
    urgent: true,
    labels: true,
    items: collection({ fields: { quantity: true } }),
  },
});

const upTo = (last: number) => Array.from({ length: last }, (_, index) => index + 1);
const defer = afterThisSuite();
let em: EntityManager;

beforeAll(async () => {
  ({ em } = await openManager({ entities: [Basket, Label, Item], defer }));
  await em.insert(
    Label,
    upTo(120).map((id) => ({ id, name: `Label ${id}` })),
  );
});

describe.each(Object.entries(FRAMEWORKS))('a form posted through %s', (_name, start) => {
  /**
   * Posts to the form of a basket that is urgent and has the label 1, and gives what is stored
   * afterwards.
   */
  async function post(labels: number[], quantities: unknown[]) {
    const { id } = await em.save(Basket, { name: 'Before', urgent: true, labels: [{ id: 1 }] });
    const load = async () => found(await BasketForm.load(em, id), 'basket');
    const server = await start({
      em,
      async action(body) {
        const result = await (await load()).submit(body);
        return { status: result.ok ? 200 : 422 };
      },
    });
    const html = await (await load()).render();
    const body = new URLSearchParams({
      _form: formToken(html),
      name: 'Zoë & co',
    });
    for (const label of labels) body.append(captured(/name="(labels[^"]*)"/, html), String(label));
    quantities.forEach((quantity, row) => body.append(`items[${row}][quantity]`, String(quantity)));
    const { status } = await fetch(server, { method: 'POST', body });

    const relations = { labels: true, items: true };
    const basket = await em.findOneOrFail(Basket, {
      where: { id },
      relations,
      relationLoadStrategy: 'query',
    });
    const byId = (a: { id: number }, b: { id: number }) => a.id - b.id;
    return {
      status,
      name: basket.name,
      urgent: basket.urgent,
      labels: basket.labels.sort(byId).map((label) => label.id),
      quantities: basket.items.sort(byId).map((item) => item.quantity),
    };
  }

  // Express's parser turns long lists into maps.
  it.each([0, 1, 120])('saves %i labels and as many rows', async (count) => {
    const values = upTo(count);
    expect(await post(values, values)).toEqual({
      status: 200,
      name: 'Zoë & co',
      urgent: false,
      labels: values,
      quantities: values,
    });
  });

  it('saves nothing when one row is invalid', async () => {
    expect(await post([2], [1, 'many'])).toEqual({
      status: 422,
      name: 'Before',
      urgent: true,
      labels: [1],
      quantities: [],
    });
  });
});
