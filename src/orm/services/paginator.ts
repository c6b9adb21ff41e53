import type { FindManyOptions, ObjectLiteral, Repository, SelectQueryBuilder } from 'typeorm';
import { BundleError } from '../../support/bundle-error.js';
import { copyOf, inStableOrder } from '../../typeorm-internals/paging.js';

/** Anything else that can be counted and sliced. */
export interface PageSource<Item> {
  count(): number | Promise<number>;
  getItems(offset: number, limit: number): Item[] | Promise<Item[]>;
}

export interface PageOptions {
  /**
   * Counted from 1, and safe to take from a query string: nonsense gives the first page, too high a
   * number the last.
   */
  page?: number | string | null;
  /** By default 20. */
  perPage?: number;
}

export interface Page<Item> {
  items: Item[];
  /** The number of items on all pages. */
  total: number;
  page: number;
  perPage: number;
  /** At least 1. */
  pageCount: number;
  previous: number | null;
  next: number | null;
  /** The positions of this page's first and last item, counted from 1; 0 when there are none. */
  from: number;
  to: number;
}

/**
 * One page of entities or other items. The primary key breaks ties in the order, so no entity shows
 * on two pages.
 */
export function paginate<Entity extends ObjectLiteral>(
  source: Repository<Entity>,
  options?: PageOptions & Omit<FindManyOptions<Entity>, 'skip' | 'take'>,
): Promise<Page<Entity>>;
export function paginate<Entity extends ObjectLiteral>(
  source: SelectQueryBuilder<Entity>,
  options?: PageOptions,
): Promise<Page<Entity>>;
export function paginate<Item>(
  source: readonly Item[] | PageSource<Item>,
  options?: PageOptions,
): Promise<Page<Item>>;
export async function paginate(
  source: Pageable,
  { page: wanted, perPage = 20, ...find }: PageOptions = {},
): Promise<Page<unknown>> {
  if (!Number.isSafeInteger(perPage) || perPage < 1) {
    throw new BundleError(
      'PAGE_SIZE_INVALID',
      `perPage must be a whole number from 1 up, not ${JSON.stringify(perPage)}.`,
    );
  }
  const rows = pageSourceOf(source, find);
  const total = await rows.count();
  const pageCount = Math.max(1, Math.ceil(total / perPage));
  const page = /^\d+$/.test(String(wanted)) ? Math.min(Math.max(Number(wanted), 1), pageCount) : 1;
  const offset = (page - 1) * perPage;
  const items = total > 0 ? await rows.getItems(offset, perPage) : [];
  const [from, to] = items.length > 0 ? [offset + 1, offset + items.length] : [0, 0];
  return {
    items,
    total,
    page,
    perPage,
    pageCount,
    previous: page > 1 ? page - 1 : null,
    next: page < pageCount ? page + 1 : null,
    from,
    to,
  };
}

type Pageable =
  | Repository<ObjectLiteral>
  | SelectQueryBuilder<ObjectLiteral>
  | readonly unknown[]
  | PageSource<unknown>;

function pageSourceOf(source: Pageable, find: FindManyOptions): PageSource<unknown> {
  if ('getItems' in source) return source;
  if ('expressionMap' in source) return querySource(source);
  if ('metadata' in source)
    return querySource(source.createQueryBuilder(source.metadata.name).setFindOptions(find));
  return {
    count: () => source.length,
    getItems: (offset, limit) => source.slice(offset, offset + limit),
  };
}

function querySource(query: SelectQueryBuilder<ObjectLiteral>): PageSource<unknown> {
  const unlimited = (): SelectQueryBuilder<ObjectLiteral> =>
    copyOf(query).limit(undefined).offset(undefined);
  return {
    count: () => unlimited().getCount(),
    // Unlike limit and offset, skip and take count entities, however many rows a join gives each.
    getItems: (offset, limit) => inStableOrder(unlimited()).skip(offset).take(limit).getMany(),
  };
}
