import { randomUUID } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import { hasReplicas } from '../../orm/ambient/routing.js';
import type { TableCacheEntry } from '../../orm/ambient/types.js';
import { cachedByTables } from '../../orm/cache/table-cache.js';
import { BundleError } from '../../support/bundle-error.js';
import { joinsToMany, windowOf } from '../../typeorm-internals/select-query.js';
import { definitionError } from '../errors.js';
import type { RowKey } from '../mapping/key.js';
import type { Holder, RelationMetadata } from '../mapping/metadata.js';
import { tableOf, type Table } from '../mapping/table.js';
import type { ChoiceOptions } from '../options/elements.js';
import type { FormContext } from '../options/validator.js';
import type { Lookup } from '../storage/lookup.js';
import type { Found } from '../storage/projection.js';
import { chunks, type Query, type Row } from '../storage/sql.js';
import { cacheEntryFor } from './cache-entry.js';
import { ChoiceQuery, type Builder } from './choice-query.js';
import { ColumnOptions } from './column-options.js';
import { callFindMethod } from './find-method.js';
import { FixedSql } from './fixed-sql.js';
import { Labels } from './labels.js';
import { fromValueOptions, tidy, type Option } from './option-list.js';
import { withinPins, type Pin } from './pin.js';

const MAX_OPTIONS = 10_000;

export interface ChoiceRequest {
  readonly em: EntityManager;
  readonly context: FormContext;
  readonly pins?: readonly Pin[];
}

/** The choices of one field. */
export class ChoiceSource {
  readonly table: Table;
  readonly labels: Labels;
  readonly query: ChoiceQuery;
  /**
   * Keeps apart the cache entries of fields whose functions make different options from the same
   * rows.
   */
  readonly #identity = randomUUID();
  readonly #columnOptions: ColumnOptions;
  readonly #listSql: FixedSql;
  readonly #scopeSql: FixedSql;
  #fixedEntry: TableCacheEntry | undefined;

  constructor(
    readonly subject: string,
    relation: RelationMetadata,
    readonly options: ChoiceOptions,
  ) {
    const clash =
      options.findMethod &&
      (['where', 'order', 'scope', 'search', 'cache'] as const).find((name) => options[name]);
    if (clash)
      throw definitionError(
        subject,
        `findMethod runs a query of its own, so it cannot be combined with ${clash}.`,
      );
    if (options.valueOptions && options.search)
      throw definitionError(subject, 'valueOptions cannot be combined with search.');
    this.table = tableOf(relation.inverseEntityMetadata);
    this.labels = new Labels(subject, this.table, options);
    this.query = new ChoiceQuery(subject, relation, options);
    this.#columnOptions = new ColumnOptions(this.table.key, this.labels);
    this.#listSql = new FixedSql(options);
    this.#scopeSql = new FixedSql(options);
  }

  /** Everything on offer. */
  async list(request: ChoiceRequest): Promise<readonly Option[]> {
    const { maxOptions = MAX_OPTIONS } = this.options;
    const given = this.#mayBeGiven ? await this.#given(request) : undefined;
    const options = given
      ? withinPins(given, this.table, request.pins)
      : await this.#queried(request, maxOptions);
    if (options.length <= maxOptions) return options;
    const remedy = 'Give it `search`, narrow it with `where`, or raise `maxOptions`.';
    throw new BundleError(
      'FORM_TOO_MANY_OPTIONS',
      `Form field ${this.subject} has more than ${maxOptions} options. ${remedy}`,
    );
  }

  /** What to ask the database in order to learn which of the keys are on offer. */
  async lookup(request: ChoiceRequest, keys: readonly RowKey[]): Promise<Lookup> {
    const { findMethod } = this.options;
    const given = this.#mayBeGiven ? await this.#given(request) : undefined;
    const offered = given && new Set(given.map(({ value }) => value));
    const lookup = {
      table: this.table,
      keys: offered ? keys.filter((key) => offered.has(key.text)) : keys,
      found: new Map<string, Found>(),
    };
    if (!this.query.isNarrowed && !(findMethod && this.table.metadata.deleteDateColumn))
      return lookup;

    const build = () => this.#scope(request);
    return { ...lookup, scope: this.query.isFixed ? this.#scopeSql.get(build) : build() };
  }

  /** Options for rows that are already at hand, whether or not they are on offer. */
  async describe(request: ChoiceRequest, rows: readonly Found[]): Promise<Option[]> {
    const loaded = new Map<string, Option>();
    if (!this.labels.needOnlyColumns) {
      for (const some of chunks(rows, 500)) {
        const query = this.open(request)
          .withDeleted()
          .limit(undefined)
          .offset(undefined)
          .take(undefined)
          .skip(undefined);
        query.whereInIds(some.map(({ entity }) => this.table.metadata.getEntityIdMap(entity)));
        for (const option of await this.read(query)) loaded.set(option.value, option);
      }
    }
    return rows.map(
      ({ key, entity }) => loaded.get(key.text) ?? this.#describeBare(key.text, entity),
    );
  }

  open({ em, context, pins = [] }: ChoiceRequest): Builder {
    const { needOnlyColumns, label, group } = this.labels;
    const query = needOnlyColumns
      ? this.query.columns(em, context, { text: label.column, heading: group?.column })
      : this.query.entities(em, context);
    for (const { column, stored } of pins) {
      const name = `pinned_${column.index}`;
      query.andWhere(`${this.query.pathOf(query, column)} = :${name}`, { [name]: stored });
    }
    return query;
  }

  async read(query: Builder, count?: number, start?: number): Promise<Option[]> {
    const { labels } = this;
    if (!labels.needOnlyColumns) {
      if (count !== undefined) query.take(count).skip(start);
      return this.#fromEntities(await query.getMany());
    }

    if (count !== undefined && joinsToMany(query)) {
      const options = await this.#columnOptions.firstDistinct(query, (start ?? 0) + count);
      return tidy(options.slice(start), labels.group !== undefined && start === undefined);
    }
    if (count !== undefined) query.limit(count).offset(start);
    const rows = await query.getRawMany<Row>();
    return start === undefined
      ? this.#columnOptions.whole(rows)
      : tidy(this.#columnOptions.of(rows), false);
  }

  #queried(request: ChoiceRequest, maxOptions: number): Promise<Option[]> {
    const { cache, optionAttributes, optgroupDefault } = this.options;
    const load = (query = this.open(request)) => {
      const isLimited = windowOf(query).limit !== undefined;
      return this.read(query, isLimited ? undefined : maxOptions + 1);
    };
    const isFixed = this.query.isFixed && !request.pins?.length;
    // Only a query builder knows the way to a replica.
    const isPlain = isFixed && this.#joinsNothing && !mayUseReplicas(request.em);
    if (!cache) return isPlain ? this.#readFixed(request, maxOptions + 1) : load();
    if (isFixed && this.#fixedEntry) return cachedByTables(request.em, this.#fixedEntry, load);

    const query = this.open(request);
    const variant = this.labels.needOnlyColumns
      ? [this.table.metadata.name, maxOptions, optionAttributes, optgroupDefault]
      : this.#identity;
    const entry = cacheEntryFor(query, variant, cache === true ? undefined : cache.ttl);
    if (isFixed) this.#fixedEntry = entry;
    return cachedByTables(request.em, entry, () => load(query));
  }

  get #joinsNothing(): boolean {
    const isColumn = (name: string) => !this.table.metadata.findRelationWithPropertyPath(name);
    const { where, order } = this.options;
    const ordersByColumns = Object.values(order ?? {}).every((value) => typeof value === 'string');
    return (
      this.labels.needOnlyColumns && ordersByColumns && Object.keys(where ?? {}).every(isColumn)
    );
  }

  async #readFixed(request: ChoiceRequest, count: number): Promise<Option[]> {
    const build = () => this.open(request).limit(count).getQueryAndParameters();
    const [sql, parameters] = this.#listSql.get(build);
    return this.#columnOptions.whole(await request.em.query<Row[]>(sql, [...parameters]));
  }

  #scope({ em, context }: ChoiceRequest): Query {
    const query = this.query.columns(em, context);
    if (this.options.findMethod) query.withDeleted();
    const { limit, offset } = windowOf(query);
    if (limit === undefined && offset === undefined) query.orderBy();
    return query.getQueryAndParameters();
  }

  get #mayBeGiven(): boolean {
    return Boolean(this.options.valueOptions || this.options.findMethod);
  }

  async #given({ em, context }: ChoiceRequest): Promise<Option[] | undefined> {
    const { valueOptions, findMethod } = this.options;
    const given =
      typeof valueOptions === 'function' ? await valueOptions(context, em) : valueOptions;
    // An empty list stands for "ask the database" only where it is written so: from a function it
    // may mean "none for you".
    if (given && (given.length > 0 || typeof valueOptions === 'function')) {
      const textOf = (value: unknown) => this.table.key.parse(value)?.text ?? String(value);
      return tidy(fromValueOptions(given, textOf), false);
    }
    if (!findMethod) return undefined;
    const repository = em.getRepository<Holder>(this.table.metadata.target);
    return this.#fromEntities(await callFindMethod(this.subject, findMethod, repository, context));
  }

  #fromEntities(entities: readonly Holder[]): Option[] {
    const options = entities.map((entity) => {
      const key = this.table.key.of(entity);
      if (!key)
        throw definitionError(
          this.subject,
          'a choice was loaded without its primary key. Select the key too.',
        );
      return this.labels.fromEntity(key.text, entity);
    });
    return tidy(options, this.labels.group !== undefined);
  }

  /**
   * The row has left the scope, so it may lack relations that its label needs. It must be kept all
   * the same.
   */
  #describeBare(value: string, entity: Holder): Option {
    try {
      return this.labels.fromEntity(value, entity);
    } catch {
      return { value, label: value };
    }
  }
}

function mayUseReplicas(em: EntityManager): boolean {
  return hasReplicas(em) || em.dataSource.driver.isReplicated === true;
}
