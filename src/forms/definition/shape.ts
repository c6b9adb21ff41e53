import type { ChoiceSource } from '../choices/choice-source.js';
import type { Codec } from '../codecs/codec.js';
import type { Column } from '../mapping/column.js';
import type { RelationMetadata } from '../mapping/metadata.js';
import type { Table } from '../mapping/table.js';
import type {
  ChoiceOptions,
  CollectionOptions,
  FieldOptions,
  FieldsetOptions,
} from '../options/elements.js';
import type { FileStore } from '../options/files.js';

/** A definition, checked against one connection's mapping: the fields of one entity. */
export interface Shape {
  readonly table: Table;
  readonly options: FieldsetOptions;
  readonly fields: readonly Field[];
  /** The fields with embeddables opened up. */
  readonly leaves: readonly Leaf[];
  readonly relations: readonly RelationField[];
  readonly embeddeds: readonly EmbeddedField[];
  /** The columns whose change makes a rendered form stale. */
  readonly guarded: readonly Column[];
  /** Whether a field, here or in a nested row, takes a file. */
  readonly hasUploads: boolean;
  /** Whether a save could change a tree, here or in a nested row. */
  readonly hasTrees: boolean;
}

export interface FieldBase {
  /** Property names from the entity, through embeddables. */
  readonly path: readonly string[];
  /** From the form's own entity, as in `lines.track`. */
  readonly id: string;
  /** The label where none is given. */
  readonly words: string;
}

export interface ValueField extends FieldBase {
  readonly kind: 'value';
  readonly options: FieldOptions;
  /** None where the field is unmapped. */
  readonly column?: Column;
  readonly codec: Codec;
  readonly nullable: boolean;
  /** Set where the control does not follow from the codec. */
  readonly element?: string;
  readonly trim: boolean;
  readonly writeOnly: boolean;
  /** Set for a file input. */
  readonly upload?: Upload;
}

export interface Upload {
  readonly accept: readonly string[];
  readonly maxBytes: number;
  readonly store: FileStore | undefined;
}

export interface ChoiceField extends FieldBase {
  readonly kind: 'choice';
  readonly options: ChoiceOptions;
  readonly element: 'select' | 'radio' | 'checkboxes';
  readonly relation: RelationMetadata;
  readonly target: Table;
  readonly many: boolean;
  readonly source: ChoiceSource;
  /** Where the relation forms a tree: its to-one side. */
  readonly tree?: RelationMetadata;
}

export interface NestedField extends FieldBase {
  readonly kind: 'nested';
  readonly options: CollectionOptions;
  readonly relation: RelationMetadata;
  readonly target: Table;
  readonly many: boolean;
  readonly shape: Shape;
}

export interface EmbeddedField extends FieldBase {
  readonly kind: 'embedded';
  readonly options: FieldsetOptions;
  readonly fields: readonly Field[];
}

export type RelationField = ChoiceField | NestedField;
export type InputField = ValueField | ChoiceField;
export type Leaf = ValueField | RelationField;
export type Field = Leaf | EmbeddedField;

/** The name of an input within `prefix`, as in `lines[0][quantity]`. */
export function inputName(prefix: string, path: readonly (string | number)[]): string {
  let name = prefix;
  for (const part of path) name = name ? `${name}[${part}]` : String(part);
  return name;
}
