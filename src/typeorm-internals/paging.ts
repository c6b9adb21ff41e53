import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';

type Query = SelectQueryBuilder<ObjectLiteral>;

/** TypeORM's `clone()` forgets the relations that `relationLoadStrategy: 'query'` is to load. */
export function copyOf(query: Query): Query {
  const findOptions: unknown = Reflect.get(query, 'findOptions');
  const relationMetadatas: unknown = Reflect.get(query, 'relationMetadatas');
  return Object.assign(query.clone(), { findOptions, relationMetadatas });
}

/** Adds the primary key to whatever order the query or its entity states. */
export function inStableOrder(query: Query): Query {
  const { allOrderBys, mainAlias } = query.expressionMap;
  const order = { ...allOrderBys };
  for (const { propertyPath } of mainAlias?.metadata.primaryColumns ?? [])
    order[`${query.alias}.${propertyPath}`] ??= 'ASC';
  return query.orderBy(order);
}
