import type { Platform } from '../../orm/sql/platform.js';
import { NEUTRAL } from '../codecs/codec.js';
import { isScalar } from '../codecs/text-codecs.js';
import { Problem } from '../messages.js';
import type { Column } from './column.js';
import {
  inverseOf,
  isInverse,
  referencedValue,
  type Holder,
  type RelationMetadata,
} from './metadata.js';

/** A primary key, as forms spell it and as the database holds it. */
export interface RowKey {
  readonly text: string;
  readonly stored: readonly unknown[];
}

/** Spells and reads an entity's primary key. A composite one is the JSON list of its parts. */
export class KeyCodec {
  constructor(
    readonly columns: readonly Column[],
    private readonly platform: Platform,
  ) {}

  /** Whether the key is one column, whose values are the same in the driver and on the entity. */
  get isPlain(): boolean {
    return this.columns.length === 1 && this.columns[0]?.isPlain === true;
  }

  get isGenerated(): boolean {
    return this.columns.some(({ metadata }) => metadata.isGenerated);
  }

  /** Whether the database numbers the rows, so that no new one has a key yet. */
  get isCounted(): boolean {
    return this.columns.some(({ metadata }) => metadata.generationStrategy === 'increment');
  }

  /** Nothing until every part is set. */
  of(entity: Holder): RowKey | undefined {
    const values = this.columns.map((column) => column.get(entity));
    return values.some((value) => value === null || value === undefined)
      ? undefined
      : this.#fromValues(values);
  }

  /** The text for values as the driver gives them. */
  textOf(raw: readonly unknown[]): string {
    if (this.isPlain) return String(raw[0]);
    return this.#spell(this.columns.map((column, index) => column.fromStorage(raw[index])));
  }

  /**
   * Takes the text, a value, or an object with the key's properties. Strict, because MySQL finds
   * row 1 for "1abc".
   */
  parse(input: unknown): RowKey | undefined {
    return this.fromParts(this.#partsOf(input));
  }

  /** The key's parts in a child's data, those that point at the parent being the parent's own. */
  partsWithin(data: Holder, relation: RelationMetadata, parent: Holder | undefined): unknown[] {
    const toParent = isInverse(relation) ? inverseOf(relation).joinColumns : [];
    return this.columns.map((column) =>
      toParent.includes(column.metadata)
        ? parent && referencedValue(column.metadata, parent)
        : column.get(data),
    );
  }

  fromParts(parts: readonly unknown[] | undefined): RowKey | undefined {
    if (parts?.length !== this.columns.length) return undefined;
    const values = this.columns.map((column, index) => this.#parsePart(column, parts[index]));
    return values.some((value) => value instanceof Problem) ? undefined : this.#fromValues(values);
  }

  #partsOf(input: unknown): readonly unknown[] | undefined {
    const isValue =
      typeof input !== 'object' ||
      input === null ||
      input instanceof Date ||
      input instanceof Uint8Array;
    if (!isValue && !Array.isArray(input))
      return this.columns.map((column) => column.get(input as Holder));
    if (this.columns.length === 1) return [input];
    try {
      const parts: unknown = typeof input === 'string' ? JSON.parse(input) : input;
      return Array.isArray(parts) ? parts : undefined;
    } catch {
      return undefined;
    }
  }

  #parsePart({ codec }: Column, part: unknown): unknown {
    if (part === null || part === undefined || Array.isArray(part)) return new Problem('invalid');
    // Outside PostgreSQL such a column is text, and rows may hold capitals or anything else.
    if (codec.kind === 'uuid' && this.platform !== 'postgres' && isScalar(part))
      return String(part).trim();
    return codec.parse(part, NEUTRAL);
  }

  #fromValues(values: readonly unknown[]): RowKey {
    return {
      text: this.#spell(values),
      stored: this.columns.map((column, index) => column.toStorage(values[index])),
    };
  }

  #spell(values: readonly unknown[]): string {
    const texts = this.columns.map((column, index) => column.codec.format(values[index], NEUTRAL));
    return texts.length === 1 ? String(texts[0]) : JSON.stringify(texts);
  }
}
