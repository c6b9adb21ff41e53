import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';

type Query = Pick<SelectQueryBuilder<ObjectLiteral>, 'expressionMap'>;

/** The part of the result that a query asks for, by `limit` and `offset` or `take` and `skip`. */
export function windowOf({ expressionMap }: Query): { limit?: number; offset?: number } {
  const { limit, take, offset, skip } = expressionMap;
  return { limit: limit ?? take, offset: offset ?? skip };
}

/** Whether a join may give several rows for one entity. */
export function joinsToMany({ expressionMap }: Query): boolean {
  return expressionMap.joinAttributes.some((join) => join.isMany);
}

export function isOrderedBy({ expressionMap }: Query, path: string): boolean {
  return path in expressionMap.orderBys;
}

/** Brackets the conditions so far, so that one added later also binds those joined by OR. */
export function bracketConditions({ expressionMap }: Query): void {
  const { wheres } = expressionMap;
  if (wheres.length === 0) return;
  const condition = { operator: 'brackets', condition: wheres } as const;
  expressionMap.wheres = [{ type: 'simple', condition }];
}
