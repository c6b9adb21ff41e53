import type { Codec } from '../codecs/codec.js';
import { floatCodec } from '../codecs/number-codecs.js';
import { dateCodec, dateTimeCodec, timeCodec } from '../codecs/temporal-codecs.js';
import { booleanCodec, textCodec } from '../codecs/text-codecs.js';
import type { Column } from '../mapping/column.js';
import { Problem } from '../messages.js';
import type { FieldOptions } from '../options/elements.js';
import type { FieldBase, ValueField } from './shape.js';

const UNMAPPED_CODECS: Readonly<Record<string, Codec>> = {
  checkbox: booleanCodec,
  number: floatCodec(),
  date: dateCodec,
  time: timeCodec({ precision: 0 }),
  'datetime-local': dateTimeCodec({ precision: 3 }),
};

/** A checkbox on an integer column, as `tinyint(1)` is often mapped. */
const flagCodec: Codec = {
  ...booleanCodec,
  parse(input, conventions) {
    const value = booleanCodec.parse(input, conventions);
    return value instanceof Problem ? value : Number(value);
  },
  empty: () => 0,
};

export function valueField(base: FieldBase, options: FieldOptions, column?: Column): ValueField {
  const isFlag = options.element === 'checkbox' && column?.codec.kind === 'integer';
  const codec = isFlag
    ? flagCodec
    : (column?.codec ?? UNMAPPED_CODECS[options.element ?? ''] ?? textCodec());
  const nullable = column ? column.metadata.isNullable : codec.kind !== 'boolean';
  const isPassword = options.element === 'password';
  const isTicked = codec.kind === 'boolean' || codec.kind === 'set';
  const isHidden = column?.metadata.isSelect === false && !isTicked;
  return {
    ...base,
    kind: 'value',
    options,
    column,
    codec,
    nullable,
    element: options.element ?? elementFor(codec, nullable, options),
    trim: options.trim ?? !isPassword,
    writeOnly: options.writeOnly ?? (isPassword || isHidden),
  };
}

function elementFor(codec: Codec, nullable: boolean, options: FieldOptions): string | undefined {
  if (codec.kind === 'set') return 'checkboxes';
  if (options.valueOptions || codec.members) return 'select';
  // A checkbox has no third state for NULL.
  if (codec.kind === 'boolean') return nullable ? 'select' : 'checkbox';
  return undefined;
}
