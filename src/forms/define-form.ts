import type { EntityManager, EntityMetadata, EntitySchema, ObjectType } from 'typeorm';
import { onPrimary } from '../orm/ambient/routing.js';
import { searchChoices, type SearchResult } from './choices/search.js';
import { conventionsOf } from './codecs/codec.js';
import { compileForm } from './definition/compile.js';
import type { CreateOptions, FormOptions, OpenOptions } from './definition/form-options.js';
import { allFields } from './definition/groups.js';
import { assertKnownOptions } from './definition/known-options.js';
import type { Shape } from './definition/shape.js';
import { assertEntity } from './errors.js';
import { Form } from './form.js';
import { assertNotOtherEntity, metadataOf, type Holder } from './mapping/metadata.js';
import { readStored } from './storage/stored-row.js';
import { Subject } from './subject.js';

/** A search request: a parsed query string, or `URLSearchParams`. */
export type SearchQuery =
  { readonly field?: unknown; readonly q?: unknown; readonly page?: unknown } | URLSearchParams;

/** Describes a form once, for all requests and entity managers. */
export function defineForm<Entity extends object>(
  entity: EntitySchema<Entity> | ObjectType<Entity>,
  options: NoInfer<FormOptions<Entity>>,
): FormDefinition<Entity> {
  return new FormDefinition(entity, options as FormOptions);
}

export class FormDefinition<Entity extends object> {
  readonly #target: EntitySchema<Entity> | ObjectType<Entity>;
  readonly #options: FormOptions;
  readonly #shapes = new WeakMap<EntityMetadata, Shape>();

  /** @internal */
  constructor(target: EntitySchema<Entity> | ObjectType<Entity>, options: FormOptions) {
    assertKnownOptions(
      'options' in Object(target)
        ? (target as EntitySchema).options.name
        : String((target as ObjectType<Entity> | undefined)?.name),
      'form',
      options ?? {},
    );
    conventionsOf(options?.locale, options?.timeZone);
    this.#target = target;
    this.#options = { ...options };
  }

  /** The form for the row with this key; null if there is none, or if `id` is not a well-formed key. */
  async load(
    em: EntityManager,
    id: unknown,
    options: OpenOptions = {},
  ): Promise<Form<Entity> | null> {
    const shape = this.#shapeFor(em);
    const key = shape.table.key.parse(id);
    // What is read here is what a submission is compared with, so a replica's older row will not do.
    const stored = key && (await onPrimary(em, () => readStored(em, shape, key)));
    return stored
      ? new Form(new Subject(em, shape, stored.entity, stored.key, stored), this.#options, options)
      : null;
  }

  /** The form for an entity you already have. One with its whole key is edited; any other is inserted. */
  bind(em: EntityManager, entity: Entity, options: OpenOptions = {}): Form<Entity> {
    assertEntity('bind', entity);
    const shape = this.#shapeFor(em);
    assertNotOtherEntity('bind', shape.table.metadata, entity);
    const key = shape.table.key.of(entity as Holder);
    return new Form(new Subject(em, shape, entity as Holder, key), this.#options, options);
  }

  /** The form for a new row. */
  create(em: EntityManager, options: CreateOptions<Entity> = {}): Form<Entity> {
    const shape = this.#shapeFor(em);
    return new Form(
      new Subject(em, shape, Object.assign(shape.table.create(), options.values)),
      this.#options,
      options,
    );
  }

  /** A page of the choices that match `q`. Null unless `field` names a field in search mode. */
  async search(
    em: EntityManager,
    query: SearchQuery,
    { context = {} }: Pick<OpenOptions, 'context'> = {},
  ): Promise<SearchResult | null> {
    const {
      field: id,
      q,
      page,
    } = query instanceof URLSearchParams ? Object.fromEntries(query) : query;
    const field = allFields(this.#shapeFor(em)).find((each) => each.id === id);
    return field?.kind === 'choice' && field.options.search
      ? searchChoices(field.source, { em, context }, q, page)
      : null;
  }

  #shapeFor(em: EntityManager): Shape {
    const metadata = metadataOf(em, this.#target);
    if (!this.#shapes.has(metadata))
      this.#shapes.set(
        metadata,
        compileForm(metadata, this.#options, this.#options.stale !== 'fields'),
      );
    return this.#shapes.get(metadata)!;
  }
}
