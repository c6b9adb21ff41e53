import type { EntityManager, FindOptionsRelations, SelectQueryBuilder } from 'typeorm';
import { bracketConditions, isOrderedBy, windowOf } from '../../typeorm-internals/select-query.js';
import { definitionError } from '../errors.js';
import type { Column } from '../mapping/column.js';
import { inverseOf, isInverse, type Holder, type RelationMetadata } from '../mapping/metadata.js';
import { tableOf, type Table } from '../mapping/table.js';
import type { ChoiceOptions } from '../options/elements.js';
import { resolve, type FormContext } from '../options/validator.js';
import { whereFor } from './where.js';

export type Builder = SelectQueryBuilder<Holder>;

const ALIAS = 'choice';

/**
 * Builds the one query that both offers a field's choices and decides whether a submitted one is
 * allowed.
 */
export class ChoiceQuery {
  readonly #table: Table;
  readonly #onlyUnowned: boolean;

  constructor(
    private readonly subject: string,
    private readonly relation: RelationMetadata,
    private readonly options: ChoiceOptions,
  ) {
    this.#table = tableOf(relation.inverseEntityMetadata);
    this.#onlyUnowned = isInverse(relation) && !options.allowMove;
  }

  get isNarrowed(): boolean {
    return (
      this.#onlyUnowned || this.options.where !== undefined || this.options.scope !== undefined
    );
  }

  /**
   * Whether the query is the same for every request. An operator in `where` may call a function, so
   * only plain values count.
   */
  get isFixed(): boolean {
    const { scope, order, where = {} } = this.options;
    return (
      !scope &&
      typeof order !== 'function' &&
      typeof where === 'object' &&
      where !== null &&
      Object.values(where).every((value) => Object(value) !== value)
    );
  }

  /** Gives entities, with what their labels need. */
  entities(em: EntityManager, context: FormContext): Builder {
    return this.#build(
      em.createQueryBuilder<Holder>(this.#table.metadata.target, ALIAS),
      context,
      true,
    );
  }

  /** Gives the key's parts as `k0`, `k1` and so on, and `columns` under their names. */
  columns(
    em: EntityManager,
    context: FormContext,
    columns: Readonly<Record<string, Column | undefined>> = {},
  ): Builder {
    const query = this.#build(
      em.createQueryBuilder<Holder>(this.#table.metadata.target, ALIAS).select([]),
      context,
      false,
    );
    const alias = query.escape(ALIAS);
    for (const [index, column] of this.#table.key.columns.entries())
      query.addSelect(column.read(alias), `k${index}`);
    for (const [name, column] of Object.entries(columns))
      if (column) query.addSelect(column.read(alias), name);
    const { limit, offset } = windowOf(query);
    return query.take(undefined).skip(undefined).limit(limit).offset(offset);
  }

  pathOf(query: Builder, column: Column): string {
    return `${query.escape(ALIAS)}.${column.name}`;
  }

  #build(query: Builder, context: FormContext, asEntities: boolean): Builder {
    const { scope, order } = this.options;
    const scoped = scope?.(query, context);
    if (scoped instanceof Promise)
      throw definitionError(
        this.subject,
        '`scope` must change the query it is given, and not run it or wait.',
      );
    if (scoped !== query && typeof (scoped as Builder | undefined)?.getRawMany === 'function') {
      throw definitionError(
        this.subject,
        '`scope` gave another query builder. Change the one it is given.',
      );
    }
    bracketConditions(query);

    const where = whereFor(this.subject, this.options.where, context);
    const relations = asEntities ? this.#relations() : undefined;
    query
      .setFindOptions({
        where,
        order: resolve(order, context),
        relations,
        loadEagerRelations: asEntities,
        relationLoadStrategy: 'join',
      })
      .cache(false);
    bracketConditions(query);
    if (Array.isArray(where) && where.length === 0) query.andWhere('1 = 0');
    if (this.#onlyUnowned) {
      const foreignKey = this.#table.columnsOf(inverseOf(this.relation).joinColumns);
      const isFree = foreignKey.map((column) => `${this.pathOf(query, column)} IS NULL`);
      query.andWhere(`(${isFree.join(' OR ')})`);
    }
    // The key settles ties, so that pages neither repeat nor skip a row.
    for (const { metadata } of this.#table.key.columns) {
      const path = `${ALIAS}.${metadata.propertyPath}`;
      if (!isOrderedBy(query, path)) query.addOrderBy(path);
    }
    return query;
  }

  #relations(): FindOptionsRelations<Holder> {
    const { property, optgroupIdentifier, relations } = this.options;
    const named = [property, optgroupIdentifier].filter(
      (name) => typeof name === 'string' && this.#table.metadata.findRelationWithPropertyPath(name),
    );
    return {
      ...Object.fromEntries(named.map((name) => [name, true])),
      ...relations,
    } as FindOptionsRelations<Holder>;
  }
}
