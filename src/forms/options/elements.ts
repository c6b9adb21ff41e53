import type {
  EntityManager,
  FindOptionsOrder,
  FindOptionsRelations,
  FindOptionsWhere,
  Repository,
  SelectQueryBuilder,
} from 'typeorm';
import type { Attributes } from '../codecs/codec.js';
import type { MessageTexts } from '../messages.js';
import type { FileStore, UploadedFile } from './files.js';
import type { FormValidator, FromContext, Validator } from './validator.js';

type Property<T> = keyof T & string;
type OrFromContext<T> = T | FromContext<T>;

/**
 * The entity at the other end of a relation, whether the property holds one, a list or a promise.
 */
export type Related<Value> =
  NonNullable<Awaited<Value>> extends readonly (infer Item)[] ? Item : NonNullable<Awaited<Value>>;

export interface CommonOptions {
  /** By default the property's name in words. */
  label?: OrFromContext<string>;
  help?: OrFromContext<string>;
  messages?: MessageTexts;
}

export interface InputOptions<Value> extends CommonOptions {
  /** By default, whether the column is NOT NULL. */
  required?: boolean;
  /** Shown, and never written. */
  readOnly?: boolean;
  attributes?: Attributes;
  /** They run on values that converted and are not empty. */
  validators?: readonly Validator<Value>[];
  /** The text of the option that means "none". */
  emptyOption?: OrFromContext<string>;
  /** Options to offer, instead of those from the mapping or the database. */
  valueOptions?:
    | readonly ValueOption[]
    | FromContext<readonly ValueOption[] | Promise<readonly ValueOption[]>, [em: EntityManager]>;
}

export type ValueOption =
  | { value: string | number | bigint | boolean | object; label: string; attributes?: Attributes }
  | { label: string; options: readonly ValueOption[] };

export interface FieldOptions<Value = unknown> extends InputOptions<Value> {
  /** `textarea`, `select`, `radio` or the type of an `<input>`. */
  element?:
    | 'text'
    | 'textarea'
    | 'select'
    | 'radio'
    | 'checkbox'
    | 'email'
    | 'url'
    | 'tel'
    | 'password'
    | 'hidden'
    | 'number'
    | 'date'
    | 'time'
    | 'datetime-local'
    | 'search';
  /** Whether spaces around text are dropped. They are, except in passwords. */
  trim?: boolean;
  /**
   * The stored value is never shown, and an empty input keeps it. The default for passwords and
   * `select: false` columns.
   */
  writeOnly?: boolean;
}

export interface FileOptions extends Omit<
  InputOptions<UploadedFile>,
  'emptyOption' | 'valueOptions'
> {
  /**
   * Media types such as `image/png` or `image/*`, or endings such as `.pdf`. The content decides.
   */
  accept?: string | readonly string[];
  /** 10 MiB by default, and never more than a binary column holds. */
  maxBytes?: number;
  /** Where the file goes, the column holding its key. Without one, the column holds the bytes. */
  store?: FileStore;
}

export interface SearchOptions<T> {
  /** Where the application serves the definition's `search`. */
  url?: OrFromContext<string>;
  /** The columns to search; by default the label's. */
  properties?: readonly Property<T>[];
  /** `prefix` can use an index. The default is `contains`. */
  match?: 'contains' | 'prefix';
  pageSize?: number;
}

export interface ChoiceOptions<
  T = Record<string, unknown>,
  Value = T | T[],
> extends InputOptions<Value> {
  /** The property or method that gives an option's label. */
  property?: Property<T>;
  labelGenerator?(entity: T): string | null | undefined;
  where?: OrFromContext<FindOptionsWhere<T> | FindOptionsWhere<T>[]>;
  order?: OrFromContext<FindOptionsOrder<T>>;
  /** What to load for `labelGenerator` and the other functions. */
  relations?: FindOptionsRelations<T>;
  /** Narrows the query, whose alias is `choice`. */
  scope?(query: SelectQueryBuilder<T & object>, ...context: Parameters<FromContext<void>>): unknown;
  /** Gives all the choices, also each time a submitted one is checked. */
  findMethod?:
    | { name: string; params?: unknown }
    | {
        find(
          repository: Repository<T & object>,
          ...context: Parameters<FromContext<void>>
        ): Promise<Iterable<T>> | Iterable<T>;
      }['find'];
  optionAttributes?: Readonly<
    Record<string, Attributes[string] | { of(entity: T): Attributes[string] | null }['of']>
  >;
  optgroupIdentifier?: Property<T> | { of(entity: T): string | null | undefined }['of'];
  /** The group of options that have none. */
  optgroupDefault?: string;
  /** Renders only the chosen options, and finds others as the user types. */
  search?: true | SearchOptions<T>;
  /** The most options to render; 10,000 by default. */
  maxOptions?: number;
  /**
   * Keeps the options in the configured cache until one of their tables is written. `ttl` is in
   * milliseconds.
   */
  cache?: boolean | { ttl?: number };
  /** On the inverse side of a relation, also offers rows that belong to another parent. */
  allowMove?: boolean;
  /**
   * Whether a relation of an entity to itself forms a tree, which no choice may put in a circle. By
   * default it does if TypeORM maps it as one, or if its to-one side is called `parent`.
   */
  tree?: boolean;
}

export interface FieldsetOptions<T = Record<string, unknown>> extends CommonOptions {
  /** An allow-list. `true` takes everything from the mapping. */
  fields: Fields<T>;
  /** Inputs with no column, such as a repeated password. Validators and `getData` see them. */
  unmapped?: Readonly<Record<string, FieldElement>>;
  /** They run once every field is valid. */
  validators?: readonly FormValidator<T>[];
}

export interface CollectionOptions<T = Record<string, unknown>> extends FieldsetOptions<T> {
  /** True by default. */
  allowAdd?: boolean;
  /** Lets the user delete rows. False by default. */
  allowRemove?: boolean;
  /** How many blank rows to render. */
  extra?: number;
  min?: number;
  max?: number;
}

export interface FieldElement<Value = unknown> {
  readonly kind: 'field';
  // Or `field()` would also infer `Value` from the other elements that its property allows.
  readonly options: FieldOptions<NoInfer<Value>>;
}

export interface FileElement {
  readonly kind: 'file';
  readonly options: FileOptions;
}

export interface ChoiceElement<T = Record<string, unknown>, Value = T | T[]> {
  readonly kind: 'select' | 'radio' | 'checkboxes';
  readonly options: ChoiceOptions<T, Value>;
}

export interface FieldsetElement<T = Record<string, unknown>> {
  readonly kind: 'fieldset';
  readonly options: FieldsetOptions<T>;
}

export interface CollectionElement<T = Record<string, unknown>> {
  readonly kind: 'collection';
  readonly options: CollectionOptions<T>;
}

/** What a foreign key column says about its entity: nothing. */
type Target<Value> = Related<Value> extends object ? Related<Value> : Record<string, unknown>;

type ElementFor<Value> =
  | FieldElement<NonNullable<Value>>
  | FileElement
  | ChoiceElement<
      Target<Value>,
      NonNullable<Awaited<Value>> extends readonly unknown[] ? Target<Value>[] : Target<Value>
    >
  | FieldsetElement<Related<Value>>
  | CollectionElement<Related<Value>>;

export type Fields<T> = {
  readonly [
    Name in Property<T> as T[Name] extends (...values: never[]) => unknown ? never : Name
  ]?: true | ElementFor<T[Name]>;
};

/** A column, with more than the mapping says. */
export function field<Value = unknown>(
  options: FieldOptions<NoInfer<Value>> = {},
): FieldElement<Value> {
  return { kind: 'field', options };
}

/** A file input, for a binary column or for one that holds the key of a file in a `store`. */
export function fileUpload(options: FileOptions = {}): FileElement {
  return { kind: 'file', options };
}

/** A relation as a `<select>`, which is a multiple one for a to-many relation. */
export function objectSelect<T = Record<string, unknown>, Value = T | T[]>(
  options: NoInfer<ChoiceOptions<T, Value>> = {},
): ChoiceElement<T, Value> {
  return { kind: 'select', options };
}

/** A to-one relation as radio buttons. */
export function objectRadio<T = Record<string, unknown>, Value = T>(
  options: NoInfer<ChoiceOptions<T, Value>> = {},
): ChoiceElement<T, Value> {
  return { kind: 'radio', options };
}

/** A to-many relation as checkboxes. */
export function objectMultiCheckbox<T = Record<string, unknown>, Value = T[]>(
  options: NoInfer<ChoiceOptions<T, Value>> = {},
): ChoiceElement<T, Value> {
  return { kind: 'checkboxes', options };
}

/** The fields of an embeddable, or of the entity at the end of a to-one relation. */
export function fieldset<T = Record<string, unknown>>(
  options: NoInfer<FieldsetOptions<T>>,
): FieldsetElement<T> {
  return { kind: 'fieldset', options };
}

/** The rows of a one-to-many relation. */
export function collection<T = Record<string, unknown>>(
  options: NoInfer<CollectionOptions<T>>,
): CollectionElement<T> {
  return { kind: 'collection', options };
}
