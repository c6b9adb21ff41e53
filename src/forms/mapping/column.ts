import type { Driver, ValueTransformer } from 'typeorm';
import { isMysqlFamily, type Platform } from '../../orm/sql/platform.js';
import { columnValues, type ColumnValues } from '../../typeorm-internals/column-values.js';
import type { Codec, CodecKind } from '../codecs/codec.js';
import {
  chain,
  reversesDates,
  transformedCodec,
  withoutFloatNoise,
} from '../codecs/transformed-codec.js';
import { capacityOf, storageCodec, typeNameOf } from './column-codec.js';
import type { ColumnMetadata, Holder } from './metadata.js';
import { holderOf } from './properties.js';

/** One column: how it is read and written in SQL, and how its values convert. */
export class Column {
  /** Quoted for SQL. */
  readonly name: string;
  readonly isInteger: boolean;
  /** Whether the driver gives the very value that the entity holds. */
  readonly isPlain: boolean;
  /** Whether the column has a property of its own, rather than being part of a relation's. */
  readonly isOwn: boolean;
  readonly #driver: Driver;
  readonly #platform: Platform;
  readonly #type: string;
  readonly #hasJsonType: boolean;
  readonly #isPostgresJson: boolean;
  readonly #storage: Codec;
  readonly #transformer: ValueTransformer | undefined;
  readonly #values: ColumnValues;
  #codec: Codec | undefined;

  constructor(
    readonly metadata: ColumnMetadata,
    readonly index: number,
    driver: Driver,
    platform: Platform,
  ) {
    this.name = driver.escape(metadata.databaseName);
    this.#driver = driver;
    this.#platform = platform;
    this.#type = typeNameOf(metadata);
    this.#hasJsonType = /^(simple-json|jsonb?)$/.test(this.#type);
    this.#isPostgresJson =
      platform === 'postgres' && /^jsonb?$/.test(this.#type) && !metadata.isArray;
    this.#storage = storageCodec(metadata, platform);
    this.isInteger = this.#storage.kind === 'integer';
    this.#transformer = metadata.transformer && chain(metadata.transformer, this.#type);
    this.isPlain =
      !this.#transformer &&
      (this.isInteger || this.#storage.kind === 'text' || this.#storage.kind === 'uuid');
    this.isOwn =
      !metadata.isVirtual &&
      !metadata.isVirtualProperty &&
      metadata.relationMetadata?.propertyName !== metadata.propertyName;
    this.#values = columnValues(driver, metadata);
  }

  /** Worked out on demand, since that calls the user's transformer. */
  get codec(): Codec {
    return (this.#codec ??= this.#transformer
      ? transformedCodec(this.#storage, this.#transformer)
      : this.#storage);
  }

  /** Whether the driver gives the column as JSON text, with every digit of its numbers. */
  get holdsJsonText(): boolean {
    if (this.metadata.isArray) return false;
    if (this.#hasJsonType) return true;
    return this.#storage.kind === 'text' && this.codec.kind === 'json';
  }

  /** What the column stores, whatever a transformer makes of it. */
  get storageKind(): CodecKind {
    return this.#storage.kind;
  }

  /** How many bytes fit, in a binary column that has a limit. */
  get capacity(): number | undefined {
    return capacityOf(this.metadata, this.#platform);
  }

  get isSpatial(): boolean {
    return this.#driver.spatialTypes.includes(this.metadata.type);
  }

  /** False where the transformer does not give back the dates that it is given. */
  get isReversible(): boolean {
    return !this.#transformer || reversesDates(this.#storage, this.#transformer);
  }

  get(entity: Holder): unknown {
    const { embeddedMetadata, propertyName, relationMetadata } = this.metadata;
    if (relationMetadata?.propertyName === propertyName)
      return this.metadata.getEntityValue(entity);
    return holderOf(entity, embeddedMetadata)?.[propertyName];
  }

  toStorage(value: unknown): unknown {
    if (this.isPlain && this.isInteger && Number.isSafeInteger(value)) return value;
    const stored = this.#transformer ? withoutFloatNoise(this.#transformer.to(value)) : value;
    // As bytes, which MySQL and MariaDB both take for a vector.
    if (this.#type === 'vector' && isMysqlFamily(this.#platform) && Array.isArray(stored))
      return Buffer.from(Float32Array.from(stored).buffer);
    return this.#values.toDriver(stored);
  }

  fromStorage(raw: unknown): unknown {
    if (typeof raw === 'string' && this.#isPostgresJson)
      return this.#values.fromDriver(JSON.parse(raw));
    return this.isPlain && (typeof raw === 'number' || this.metadata.type !== Number)
      ? raw
      : this.#values.fromDriver(raw);
  }

  /** The expression that reads the column from the table called `alias`. */
  read(alias: string): string {
    const path = `${alias}.${this.name}`;
    if (this.metadata.isVirtualProperty && this.metadata.query)
      return `(${this.metadata.query(alias)})`;
    if (this.#isPostgresJson) return `${path}::text`;
    if (this.isSpatial)
      return this.#platform === 'postgres' ? `ST_AsGeoJSON(${path})::json` : `ST_AsText(${path})`;
    // As text it is parsed once. TypeORM parses what the driver has parsed, which turns "123" into
    // 123.
    if (this.#type === 'json' && isMysqlFamily(this.#platform)) return `CAST(${path} AS CHAR)`;
    if (this.#platform !== 'sqlite') return path;
    if (this.#type === 'jsonb') return `json(${path})`;
    const max = Number.MAX_SAFE_INTEGER;
    return /big|int8/.test(this.#type)
      ? `CASE WHEN ${path} BETWEEN -${max} AND ${max} THEN ${path} ELSE CAST(${path} AS TEXT) END`
      : path;
  }

  /** The expression that stores a bound parameter in the column. */
  write(placeholder: string): string {
    const { srid } = this.metadata;
    if (this.#platform === 'sqlite')
      return this.#type === 'jsonb' ? `jsonb(${placeholder})` : placeholder;
    if (!this.isSpatial) return placeholder;
    // MariaDB reads malformed text as NULL. Giving the column something else makes it refuse.
    if (this.#platform !== 'postgres')
      return `COALESCE(ST_GeomFromText(${placeholder}${srid ? `, ${srid}` : ''}), 'malformed')`;
    const shape = `ST_GeomFromGeoJSON(${placeholder})`;
    return `${srid ? `ST_SetSRID(${shape}, ${srid})` : shape}::${this.#type}`;
  }
}
