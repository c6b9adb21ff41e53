import type { EntityMetadata } from 'typeorm';
import { ChoiceSource } from '../choices/choice-source.js';
import { definitionError, notMapped } from '../errors.js';
import {
  assertOwned,
  isInverse,
  isManaged,
  isToMany,
  membersOf,
  relationBehind,
  type ColumnMetadata,
  type EmbeddedMetadata,
  type Member,
  type RelationMetadata,
} from '../mapping/metadata.js';
import { tableOf } from '../mapping/table.js';
import { parentRelationOf } from '../mapping/trees.js';
import type {
  ChoiceElement,
  CollectionElement,
  FieldElement,
  FieldsetElement,
  FieldsetOptions,
  FileElement,
} from '../options/elements.js';
import { assertKnownOptions } from '../options/known-options.js';
import { columnsOf } from './field-rules.js';
import type { EmbeddedField, Field, FieldBase, Leaf, Shape } from './shape.js';
import { uploadField } from './upload-field.js';
import { valueField } from './value-field.js';

type Element = FieldElement | FileElement | ChoiceElement | FieldsetElement | CollectionElement;

/** Where in a definition a list of fields stands. */
interface Place {
  readonly formName: string;
  readonly metadata: EntityMetadata;
  readonly embedded?: EmbeddedMetadata;
  /** The names that lead here from the form's own entity. */
  readonly trail: readonly string[];
  /** The child's side of the relation that leads here. */
  readonly toParent?: RelationMetadata;
  readonly guardsWholeRow: boolean;
}

export function compileForm(
  metadata: EntityMetadata,
  options: FieldsetOptions,
  guardsWholeRow: boolean,
): Shape {
  return compileShape({ formName: metadata.name, metadata, trail: [], guardsWholeRow }, options);
}

function compileShape(place: Place, options: FieldsetOptions): Shape {
  const table = tableOf(place.metadata);
  if (table.key.columns.length === 0)
    throw definitionError(
      subjectOf(place),
      `${place.metadata.name} has no primary key, so its rows cannot be edited.`,
    );
  const fields = compileFields(place, options);
  const all = flatten(fields);
  const leaves = all.filter((field): field is Leaf => field.kind !== 'embedded');
  const relations = leaves.filter((field) => field.kind !== 'value');
  const twice = relations.find(
    (field, index) => relations.findIndex((other) => other.relation === field.relation) !== index,
  );
  if (twice)
    throw definitionError(
      `${place.formName}.${twice.id}`,
      'the relation and its foreign key column are one field. List only one of them.',
    );

  const shown = new Set(leaves.flatMap((field) => columnsOf(field, table)));
  const guarded = table.columns.filter((column) => {
    const { isPrimary, isVersion, isSelect, isVirtualProperty } = column.metadata;
    return (
      isPrimary ||
      isVersion ||
      (!isVirtualProperty && (shown.has(column) || (place.guardsWholeRow && isSelect)))
    );
  });
  return {
    table,
    options,
    fields,
    leaves,
    relations,
    embeddeds: all.filter((field) => field.kind === 'embedded'),
    guarded,
    hasUploads: leaves.some(takesFiles),
    hasTrees: table.metadata.treeParentRelation !== undefined || leaves.some(changesTree),
  };
}

function takesFiles(field: Leaf): boolean {
  if (field.kind === 'nested') return field.shape.hasUploads;
  return field.kind === 'value' && field.upload !== undefined;
}

function changesTree(field: Leaf): boolean {
  if (field.kind === 'nested') return field.shape.hasTrees;
  return field.kind === 'choice' && field.tree !== undefined;
}

function flatten(fields: readonly Field[]): Field[] {
  return fields.flatMap((field) =>
    field.kind === 'embedded' ? [field, ...flatten(field.fields)] : [field],
  );
}

function compileFields(place: Place, { fields, unmapped = {} }: FieldsetOptions): Field[] {
  if (typeof fields !== 'object' || fields === null || Array.isArray(fields)) {
    throw definitionError(
      subjectOf(place),
      'list the fields to edit, as in `fields: { name: true }`.',
    );
  }
  const members = membersOf(place.metadata, place.embedded);
  const listed = Object.entries(fields as Record<string, true | Element | undefined>);
  const mapped = listed.flatMap(([name, element]) => {
    const subject = subjectOf(place, name);
    const member = members.get(name);
    if (!member) throw notMapped(subject, name, members.keys());
    if (!element) return [];
    if (element === true) return compileField(place, name, member, undefined);
    assertKnownOptions(subject, element.kind, element.options);
    return compileField(place, name, member, element);
  });
  const others = Object.entries(unmapped).map(([name, element]) => {
    if (element.kind !== 'field' || Object.hasOwn(fields, name))
      throw definitionError(
        subjectOf(place, name),
        'an unmapped input is a field() with a name of its own.',
      );
    assertKnownOptions(subjectOf(place, name), element.kind, element.options);
    return valueField(baseOf(place, name), element.options);
  });
  return [...mapped, ...others];
}

function compileField(
  place: Place,
  name: string,
  member: Member,
  element: Element | undefined,
): Field {
  if (member.kind === 'embedded') return compileEmbedded(place, name, member.metadata, element);
  const relation = member.kind === 'relation' ? member.metadata : relationBehind(member.metadata);
  if (relation) return compileRelation(place, name, relation, element);
  const column = tableOf(place.metadata).column(member.metadata as ColumnMetadata);
  if (element?.kind === 'file')
    return uploadField(subjectOf(place, name), baseOf(place, name), element.options, column);
  if (element && element.kind !== 'field') {
    throw definitionError(
      subjectOf(place, name),
      'this is a column, not a relation. Use `true` or field(), which also takes valueOptions.',
    );
  }
  const options = element?.options ?? {};
  if (!options.readOnly && !isManaged(column.metadata) && !column.isReversible) {
    throw definitionError(
      subjectOf(place, name),
      "its transformer's `to` does not undo its `from`, so an edit would store another time. " +
        'Correct the transformer, or make the field readOnly.',
    );
  }
  return valueField(baseOf(place, name), options, column);
}

function compileEmbedded(
  place: Place,
  name: string,
  embedded: EmbeddedMetadata,
  element: Element | undefined,
): EmbeddedField {
  if (element && element.kind !== 'fieldset')
    throw definitionError(
      subjectOf(place, name),
      'this is an embeddable. Use `true` or fieldset().',
    );
  const editable = [...membersOf(place.metadata, embedded)].filter(
    ([, { kind, metadata }]) =>
      kind !== 'column' || !(isManaged(metadata) || relationBehind(metadata)),
  );
  const options = element?.options ?? {
    fields: Object.fromEntries(editable.map(([property]) => [property, true as const])),
  };
  const fields = compileFields({ ...place, embedded, trail: [...place.trail, name] }, options);
  return { ...baseOf(place, name), kind: 'embedded', options, fields };
}

function compileRelation(
  place: Place,
  name: string,
  relation: RelationMetadata,
  element: Element | undefined,
): Field {
  const subject = subjectOf(place, name);
  assertOwned(relation);
  if (element?.kind === 'file') throw definitionError(subject, 'fileUpload() is for a column.');
  const many = isToMany(relation);
  const base = {
    ...baseOf(place, name),
    words: inWords(relation.propertyName),
    relation,
    many,
    target: tableOf(relation.inverseEntityMetadata),
  };
  if (relation.propertyPath === place.toParent?.propertyPath)
    throw definitionError(subject, 'the form sets the parent itself. Leave this field out.');

  if (element?.kind === 'fieldset' || element?.kind === 'collection') {
    if (element.kind === 'collection' ? !relation.isOneToMany : many) {
      throw definitionError(
        subject,
        'collection() is for a one-to-many relation, ' +
          'and fieldset() for a to-one relation or an embeddable.',
      );
    }
    const toParent = isInverse(relation) ? relation.inverseRelation : undefined;
    const inner = {
      ...place,
      metadata: relation.inverseEntityMetadata,
      embedded: undefined,
      trail: [...place.trail, name],
      toParent,
    };
    return {
      ...base,
      kind: 'nested',
      options: element.options,
      shape: compileShape(inner, element.options),
    };
  }
  const kind = !element || element.kind === 'field' ? 'select' : element.kind;
  if (kind === (many ? 'radio' : 'checkboxes'))
    throw definitionError(
      subject,
      'objectRadio() is for a to-one relation, and objectMultiCheckbox() for a to-many one.',
    );
  if (element?.kind === 'field') assertKnownOptions(subject, 'select', element.options);
  const options = (element as ChoiceElement | undefined)?.options ?? {};
  if (options.search && kind !== 'select')
    throw definitionError(subject, 'only objectSelect() has a search mode.');
  return {
    ...base,
    kind: 'choice',
    element: kind,
    options,
    source: new ChoiceSource(subject, relation, options),
    tree: parentRelationOf(relation, options.tree),
  };
}

function baseOf(place: Place, name: string): FieldBase {
  return {
    path: [...(place.embedded?.parentPropertyNames ?? []), name],
    id: [...place.trail, name].join('.'),
    words: inWords(name),
  };
}

function subjectOf(place: Place, ...name: string[]): string {
  return [place.formName, ...place.trail, ...name].join('.');
}

function inWords(property: string): string {
  const words = property
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/_+/g, ' ')
    .trim()
    .toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}
