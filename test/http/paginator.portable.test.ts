import {
  Column,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  type EntityManager,
  type Relation,
} from 'typeorm';
import { paginate, type Page } from 'typeorm-bundle';
import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { PLATFORMS } from '../support/database.js';
import { openManager } from '../support/manager.js';
import { withCode } from './open-application.js';

@Entity()
class Shelf {
  @PrimaryColumn() id!: number;
  @Column() floor!: number;
  @OneToMany(() => Book, (book) => book.shelf) books!: Book[];
}

@Entity()
class Book {
  @PrimaryColumn() id!: number;
  @ManyToOne(() => Shelf, (shelf) => shelf.books, { eager: true }) shelf!: Relation<Shelf>;
}

const upTo = (last: number) => Array.from({ length: last }, (_, index) => index + 1);
const ids = (page: Page<{ id: number }>) => page.items.map(({ id }) => id);

describe('paginate()', () => {
  it('describes a page', async () => {
    expect(await paginate(upTo(7), { page: '2', perPage: 3 })).toEqual({
      items: [4, 5, 6],
      total: 7,
      page: 2,
      perPage: 3,
      pageCount: 3,
      previous: 1,
      next: 3,
      from: 4,
      to: 6,
    });
    expect(await paginate([])).toMatchObject({
      items: [],
      total: 0,
      page: 1,
      pageCount: 1,
      previous: null,
      next: null,
      from: 0,
      to: 0,
    });
  });

  it.each([
    [undefined, 1],
    ['', 1],
    ['0', 1],
    ['-2', 1],
    ['2x', 1],
    [1.5, 1],
    ['4', 3],
    ['9'.repeat(400), 3],
  ])('takes the page %j as %i', async (page, taken) => {
    expect((await paginate(upTo(7), { page, perPage: 3 })).page).toBe(taken);
  });

  it('pages any source that counts and slices', async () => {
    const source = {
      count: async () => 100,
      getItems: async (offset: number, limit: number) => [offset, limit],
    };
    expect((await paginate(source, { page: 3 })).items).toEqual([40, 20]);
  });

  it.each([0, 1.5, NaN])('refuses the page size %d', async (perPage) => {
    await expect(paginate([], { perPage })).rejects.toEqual(withCode('PAGE_SIZE_INVALID'));
  });
});

describe.each(PLATFORMS)('paginate() on %s', (platform) => {
  const defer = afterThisSuite();
  let em: EntityManager;

  beforeAll(async () => {
    ({ em } = await openManager({ entities: [Shelf, Book], platform, defer }));
    await em.insert(
      Shelf,
      upTo(7)
        .reverse()
        .map((id) => ({ id, floor: id % 2 })),
    );
    await em.insert(
      Book,
      upTo(21).map((id) => ({ id, shelf: { id: Math.ceil(id / 3) } })),
    );
  });

  it('counts entities rather than joined rows, and breaks ties by key', async () => {
    const options = { perPage: 3, relations: { books: true }, order: { floor: 'DESC' } } as const;
    const pages = await Promise.all(
      upTo(3).map((page) => paginate(em.getRepository(Shelf), { ...options, page })),
    );
    expect(pages.map(ids)).toEqual([[1, 3, 5], [7, 2, 4], [6]]);
    expect(pages.flatMap((page) => page.items.map((shelf) => shelf.books.length))).toEqual(
      Array(7).fill(3),
    );
  });

  it('takes the options of find(), and loads eager relations as find() does', async () => {
    const page = await paginate(em.getRepository(Book), {
      where: { shelf: { floor: 0 } },
      order: { shelf: { id: 'DESC' } },
      perPage: 4,
    });
    expect([page.total, ids(page), page.items[0]?.shelf.id]).toEqual([9, [16, 17, 18, 10], 6]);
  });

  it('loads relations by separate queries when asked to', async () => {
    const page = await paginate(em.getRepository(Shelf), {
      relations: { books: true },
      relationLoadStrategy: 'query',
      perPage: 2,
      page: 2,
    });
    expect(page.items.map(({ id, books }) => [id, books.length])).toEqual([
      [3, 3],
      [4, 3],
    ]);
  });

  it('pages a query builder, and leaves it unchanged', async () => {
    const query = em
      .createQueryBuilder(Shelf, 's')
      .leftJoinAndSelect('s.books', 'b')
      .where('s.id > :id', { id: 2 })
      .orderBy('s.floor');
    const sql = query.getSql();
    const page = await paginate(query, { page: 2, perPage: 2 });
    expect([page.total, ids(page), query.getSql()]).toEqual([5, [3, 5], sql]);
  });
});
