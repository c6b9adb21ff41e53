import type { EntityMetadata } from 'typeorm';
import { suggest } from '../../support/suggest.js';
import { kindOf } from '../../support/value-kind.js';
import { NEUTRAL } from '../codecs/codec.js';
import { definitionError } from '../errors.js';
import type { Column } from '../mapping/column.js';
import { membersOf, type Holder } from '../mapping/metadata.js';
import { methodFor } from '../mapping/properties.js';
import { tableOf, type Table } from '../mapping/table.js';
import type { ChoiceOptions } from '../options/elements.js';
import { assertAttribute, isPrintable } from '../options/option-kinds.js';
import type { Option } from './option-list.js';

const LABEL_COLUMNS = ['name', 'title', 'label'];

/** A text about an entity. Where it is simply a column, no entity need be built to get it. */
interface Text {
  readonly column?: Column;
  readonly of: (entity: Holder) => unknown;
}

/** Turns entities, or just the columns that matter, into options. */
export class Labels {
  readonly label: Text;
  readonly group: Text | undefined;
  /** Whether options can be made from `label.column` and `group.column` alone. */
  readonly needOnlyColumns: boolean;

  constructor(
    private readonly subject: string,
    table: Table,
    private readonly options: ChoiceOptions,
  ) {
    const {
      property,
      labelGenerator,
      optgroupIdentifier,
      optionAttributes = {},
      valueOptions,
    } = options;
    const plain =
      property === undefined ? defaultText(table.metadata) : propertyText(subject, table, property);
    if (!plain && !labelGenerator && !valueOptions) {
      throw definitionError(
        subject,
        `${hasNoText(table.metadata)} Give objectSelect() a property or a labelGenerator.`,
      );
    }
    this.label = {
      column: plain?.column,
      of: (entity) =>
        textFrom(subject, 'labelGenerator', labelGenerator?.(entity)) ?? plain?.of(entity),
    };
    this.group =
      typeof optgroupIdentifier === 'string'
        ? propertyText(subject, table, optgroupIdentifier)
        : optgroupIdentifier && {
            of: (entity) => textFrom(subject, 'optgroupIdentifier', optgroupIdentifier(entity)),
          };

    const usesFunctions =
      labelGenerator !== undefined ||
      Object.values(optionAttributes).some((value) => typeof value === 'function');
    const isColumn = (text: Text | undefined) => text?.column !== undefined;
    this.needOnlyColumns =
      !usesFunctions &&
      table.metadata.afterLoadListeners.length === 0 &&
      isColumn(plain) &&
      (!this.group || isColumn(this.group));
  }

  fromEntity(value: string, entity: Holder): Option {
    return this.#option(value, this.label.of(entity), this.group?.of(entity), entity);
  }

  fromColumns(value: string, label: unknown, group: unknown): Option {
    return this.#option(value, shown(this.label, label), shown(this.group, group), {});
  }

  #option(value: string, label: unknown, group: unknown, entity: Holder): Option {
    const { optionAttributes, optgroupDefault } = this.options;
    // An option with no text could not be told from the empty one.
    const option = { value, label: String(label ?? '') || value };
    if (!this.group && !optionAttributes) return option;
    const name = this.group && (String(group ?? '').trim() || optgroupDefault);
    const attributes = Object.entries(optionAttributes ?? {}).map(([key, each]) => {
      const text = typeof each === 'function' ? (each(entity) ?? undefined) : each;
      assertAttribute(this.subject, key, text);
      return [key, text];
    });
    return {
      ...option,
      ...(name && { group: name }),
      ...(optionAttributes && {
        attributes: Object.fromEntries(attributes) as Option['attributes'],
      }),
    };
  }
}

function textFrom(subject: string, option: string, result: unknown): unknown {
  if (isPrintable(result)) return result;
  const given =
    result instanceof Promise ? 'a promise. Load what it needs with `relations`' : kindOf(result);
  throw definitionError(subject, `"${option}" must give text, not ${given}.`);
}

function hasNoText({ name }: EntityMetadata): string {
  return `${name} has no toString() and no name, title or label column.`;
}

function shown(text: Text | undefined, raw: unknown): unknown {
  const column = text?.column;
  return !column || column.isPlain ? raw : asText(column, column.fromStorage(raw));
}

function asText(column: Column, value: unknown): unknown {
  return value instanceof Date ? column.codec.format(value, NEUTRAL) : value;
}

function prototypeOf({ target }: EntityMetadata): Holder {
  return (typeof target === 'function' ? target.prototype : {}) as Holder;
}

function defaultText(metadata: EntityMetadata): Text | undefined {
  if (prototypeOf(metadata).toString !== Object.prototype.toString) return { of: String };
  const columns = metadata.nonVirtualColumns.filter((column) => column.isSelect);
  const found = LABEL_COLUMNS.map((name) =>
    columns.find((column) => column.propertyPath.toLowerCase() === name),
  ).find(Boolean);
  return found && columnText(tableOf(metadata).column(found));
}

function columnText(column: Column): Text {
  return { column, of: (entity) => asText(column, column.get(entity)) };
}

function propertyText(subject: string, table: Table, property: string): Text {
  const { metadata } = table;
  const prototype = prototypeOf(metadata);
  const column = metadata.nonVirtualColumns.find(({ propertyPath }) => propertyPath === property);
  if (methodFor(prototype, 'get', property))
    return { column: undefined, of: (entity) => methodFor(entity, 'get', property)?.() };
  if (column) return columnText(table.column(column));

  const relation = metadata.findRelationWithPropertyPath(property);
  if (relation) {
    const text = defaultText(relation.inverseEntityMetadata);
    if (!text)
      throw definitionError(
        subject,
        `${hasNoText(relation.inverseEntityMetadata)} Give a function instead of "${property}".`,
      );
    return {
      of(entity) {
        const related = relation.getEntityValue(entity) as Holder | null;
        return related && text.of(related);
      },
    };
  }
  if (!(property in prototype) && metadata.afterLoadListeners.length === 0) {
    const hint = suggest(property, membersOf(metadata).keys());
    throw definitionError(subject, `${metadata.name} has no property "${property}".${hint}`);
  }
  return {
    of: (entity) =>
      typeof entity[property] === 'function'
        ? (entity[property] as () => unknown)()
        : entity[property],
  };
}
