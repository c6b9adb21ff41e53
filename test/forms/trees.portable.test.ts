import { EntitySchema, type EntityManager } from 'typeorm';
import { defineForm, EntityHydrator, objectSelect } from 'typeorm-bundle/forms';
import { describe, expect, it } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { edit, open, post, useDatabase } from './support/harness.js';

const KINDS = [
  'adjacency-list',
  'materialized-path',
  'closure-table',
  'nested-set',
  'plain',
] as const;
/** Each node's parent. */
const START = { a: 'root', b: 'root', a1: 'a', a2: 'a1', b1: 'b' };

function treeOf(kind: (typeof KINDS)[number]) {
  const name = kind.replace('-', '_');
  const isTree = kind !== 'plain';
  return new EntitySchema<Record<string, any>>({
    name,
    columns: { id: { type: Number, primary: true, generated: true }, name: { type: String } },
    relations: {
      parent: { type: 'many-to-one', target: name, inverseSide: 'children', treeParent: isTree },
      children: { type: 'one-to-many', target: name, inverseSide: 'parent', treeChildren: isTree },
    },
    trees: isTree ? [{ type: kind }] : [],
  });
}

const TREES = KINDS.map((kind) => ({ kind, Node: treeOf(kind) }));

describe.each(PLATFORMS)('trees on %s', (platform) => {
  const db = useDatabase(
    platform,
    TREES.map(({ Node }) => Node),
  );

  describe.each(TREES)('of the kind $kind', ({ kind, Node }) => {
    const Parent = defineForm(Node, { fields: { name: true, parent: true } });
    const Children = defineForm(Node, { fields: { children: objectSelect({ allowMove: true }) } });

    async function plant(em: EntityManager): Promise<Record<string, number>> {
      const ids: Record<string, number> = {};
      for (const [name, parent] of [['root', ''], ...Object.entries(START)] as const)
        ids[name] = (await post(Parent, em, undefined, { name, parent: ids[parent] })).entity.id;
      return ids;
    }

    /** Each node's parent, having checked that TypeORM's own records tell the same. */
    async function parents(): Promise<Record<string, string>> {
      const nodes = await db.em.find(Node, { relations: { parent: true } });
      const above = Object.fromEntries(
        nodes.filter(({ parent }) => parent).map(({ name, parent }) => [name, parent.name]),
      );
      for (const node of kind === 'plain' || kind === 'adjacency-list' ? [] : nodes) {
        const line: string[] = [];
        for (let name = node.name; name && line.length < 10; name = above[name]) line.push(name);
        const ancestors = await db.em.getTreeRepository(Node).findAncestors(node);
        expect(ancestors.map(({ name }) => name).sort()).toEqual(line.sort());
      }
      return above;
    }

    it('refuses a node or its descendant as the parent, and an ancestor as a child', async () => {
      const { root, a, a1, a2 } = await plant(db.em);
      for (const parent of [a, a1, a2]) {
        expect(await post(Parent, db.em, a, { parent })).toMatchObject({
          codes: { parent: 'tree_circle' },
          writes: [],
        });
      }
      expect((await post(Children, db.em, a1, { children: [a2, root] })).codes).toEqual({
        children: 'tree_circle',
      });
      expect(await parents()).toEqual(START);
    });

    it('refuses a new node between a descendant and its ancestor', async () => {
      const { a, a2 } = await plant(db.em);
      const children = objectSelect({ allowMove: true });
      const Both = defineForm(Node, { fields: { name: true, parent: true, children } });
      const { codes } = await post(Both, db.em, undefined, {
        name: 'x',
        parent: a2,
        children: [a],
      });
      expect([codes, await parents()]).toEqual([{ children: 'tree_circle' }, START]);
    });

    it.skipIf(kind === 'plain' || kind === 'adjacency-list')(
      'is safe from the hydrator',
      async () => {
        const { root, a, a2, b } = await plant(db.em);
        const node = await db.em.findOneByOrFail(Node, { id: a });
        const hydrate = (data: object) => new EntityHydrator(db.em, Node).hydrate(data, node);
        for (const [name, value] of Object.entries({ parent: a2, children: [root] })) {
          await expect(hydrate({ [name]: value })).rejects.toMatchObject({
            messages: { [name]: [{ code: 'tree_circle' }] },
          });
        }
        expect((await hydrate({ parent: b })).parent.id).toBe(b);
      },
    );

    it('moves a branch from either side of the relation', async () => {
      const { a, a1, b, b1 } = await plant(db.em);
      expect((await edit(Parent, db.em, a1, { parent: Number(b1) })).codes).toEqual({});
      expect(await parents()).toEqual({ ...START, a1: 'b1' });
      expect((await edit(Children, db.em, a, { children: [Number(b)] })).codes).toEqual({});
      expect(await parents()).toEqual({ ...START, a1: 'b1', b: 'a' });
    });

    it.each([false, true])(
      'lets one of two opposite moves win (in transactions: %s)',
      async (ambient) => {
        const { a, a2, b, b1 } = await plant(db.em);
        const forms = [
          (await open(Parent, db.em, a)).setData({ parent: b1 }),
          (await open(Parent, db.em, b)).setData({ parent: a2 }),
        ];
        for (const form of forms) expect(await form.isValid()).toBe(true);
        const inTransaction = (form: (typeof forms)[number]) =>
          db.em.transaction(async () => {
            await db.em.count(Node);
            return form.save();
          });
        const results = await Promise.all(
          forms.map((form) => (ambient ? inTransaction(form) : form.save())),
        );
        expect(results.filter(({ ok }) => !ok)).toMatchObject([
          { messages: { parent: [{ code: 'tree_circle' }] } },
        ]);
        expect(await parents()).toEqual({
          ...START,
          ...(results[0]?.ok ? { a: 'b1' } : { b: 'a2' }),
        });
      },
    );

    it.runIf(kind === 'nested-set')('refuses a second root', async () => {
      const { a } = await plant(db.em);
      expect((await post(Parent, db.em, a, { parent: null })).codes).toEqual({
        parent: 'tree_root',
      });
      expect((await post(Parent, db.em, undefined, { name: 'x' })).codes).toEqual({
        parent: 'tree_root',
      });
    });

    it.runIf(kind === 'plain')(
      'allows a circle where the relation is said to be no tree',
      async () => {
        const { a, a1 } = await plant(db.em);
        const Free = defineForm(Node, { fields: { parent: objectSelect({ tree: false }) } });
        expect((await post(Free, db.em, a, { parent: a1 })).codes).toEqual({});
      },
    );
  });
});
