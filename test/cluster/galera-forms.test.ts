import type { EntityManager } from 'typeorm';
import { collection, defineForm } from 'typeorm-bundle/forms';
import { beforeAll, describe, expect, it } from 'vitest';
import { linesOf, open, seedShop, show, tagsOf } from '../forms/support/harness.js';
import { Invoice, Line, Product, SHOP, Tag } from '../forms/support/shop.js';
import { afterThisSuite } from '../support/cleanup.js';
import { openManager } from '../support/manager.js';
import { startGalera } from '../support/servers/index.js';
import { onDatabase } from '../support/servers/query.js';

const ProductForm = defineForm(Product, { fields: { name: true, tags: true } });
const InvoiceForm = defineForm(Invoice, {
  fields: { title: true, lines: collection({ fields: { quantity: true } }) },
});
const ROUNDS = 15;

describe('forms on a Galera cluster', () => {
  const defer = afterThisSuite();
  const nodes: EntityManager[] = [];

  beforeAll(async () => {
    const cluster = await startGalera(3);
    defer(() => cluster.dispose());
    await cluster.nodes[0]!.createDatabase('shop');
    for (const node of cluster.nodes) {
      const { em } = await openManager({
        url: onDatabase(node.url, 'shop'),
        entities: SHOP,
        createTables: nodes.length === 0,
        defer,
      });
      nodes.push(em);
    }
    await seedShop(nodes[0]!);
  });

  /**
   * Submits the edits of one rendering at the same moment, spread over the nodes, and gives the
   * winners' positions.
   */
  async function race(
    definition: Parameters<typeof open>[0],
    edits: Record<string, string | number | number[]>[],
  ) {
    const page = await show(definition, nodes[0]!, 1);
    const forms = await Promise.all(
      edits.map(async (edit, index) =>
        (await open(definition, nodes[index % 3]!, 1)).setData(page.body(edit)),
      ),
    );
    await Promise.all(forms.map((form) => form.isValid()));
    const results = await Promise.all(forms.map((form) => form.save()));
    expect(
      results
        .flatMap((result) => (result.ok ? [] : result.messages._form?.[0]?.code))
        .filter((code) => code !== 'stale'),
    ).toEqual([]);
    return results.flatMap((result, index) => (result.ok ? index : []));
  }

  it('changes no column on any node when the first save on a connection is of links only', async () => {
    const before = await nodes[0]!.findOneByOrFail(Product, { id: 2 });
    expect((await (await open(ProductForm, nodes[1]!, 2)).submit({ tags: [3] })).ok).toBe(true);
    for (const em of nodes)
      expect([await em.findOneByOrFail(Product, { id: 2 }), await tagsOf(em, 2)]).toEqual([
        before,
        [3],
      ]);
  });

  it('lets one of 50 edits of a column win', async () => {
    const winners = await race(
      ProductForm,
      Array.from({ length: 50 }, (_, index) => ({ name: `Edit ${index}` })),
    );
    expect(winners).toHaveLength(1);
    for (const em of nodes)
      expect((await em.findOneByOrFail(Product, { id: 1 })).name).toBe(`Edit ${winners[0]}`);
  });

  it('lets one win where the edits write no row in common', async () => {
    const [em] = nodes as [EntityManager];
    for (let round = 0; round < ROUNDS; round++) {
      const held = await tagsOf(em, 1);
      const { name } = await em.findOneByOrFail(Product, { id: 1 });
      const [a, b] = await em.save(Tag, [{ name: `a${round}` }, { name: `b${round}` }]);
      const edits: Record<string, string | number[]>[] = [
        { tags: [...held, a!.id] },
        { tags: held.slice(1) },
        round % 2 ? { name: `Round ${round}` } : { tags: [...held, b!.id] },
      ];
      const winners = await race(ProductForm, edits);
      expect(winners).toHaveLength(1);
      const expected = { name, tags: held, ...edits[winners[0]!] };
      for (const node of nodes)
        expect({
          name: (await node.findOneByOrFail(Product, { id: 1 })).name,
          tags: await tagsOf(node, 1),
        }).toEqual(expected);
      if (expected.tags.length < 2)
        await em.createQueryBuilder().relation(Product, 'tags').of(1).add(b!.id);
    }
  });

  it('lets one win among edits of different children, and leaves the parent as it was', async () => {
    for (let round = 10; round < 10 + ROUNDS; round++) {
      expect(
        await race(InvoiceForm, [{ 'lines[0][quantity]': round }, { 'lines[1][quantity]': round }]),
      ).toHaveLength(1);
      expect(
        (await linesOf(nodes[2]!, 1)).filter(([, quantity]) => quantity === round),
      ).toHaveLength(1);
    }
    for (const em of nodes)
      expect([(await em.findOneByOrFail(Invoice, { id: 1 })).title, await em.count(Line)]).toEqual([
        'First',
        3,
      ]);
  });
});
