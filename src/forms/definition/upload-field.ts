import { definitionError } from '../errors.js';
import type { RequestLimits } from '../files/request-body.js';
import type { Column } from '../mapping/column.js';
import type { FieldOptions, FileOptions } from '../options/elements.js';
import { allFields } from './groups.js';
import type { FieldBase, Shape, ValueField } from './shape.js';
import { valueField } from './value-field.js';

const MEBIBYTE = 1024 * 1024;
const DEFAULT_MAX_BYTES = 10 * MEBIBYTE;
const PATTERN = /^(\.[\w.]+|[\w.+-]+\/([\w.+-]+|\*)|\*\/\*)$/;

export function uploadField(
  subject: string,
  base: FieldBase,
  options: FileOptions,
  column: Column,
): ValueField {
  const { store, maxBytes = DEFAULT_MAX_BYTES } = options;
  if (store ? column.storageKind !== 'text' : column.storageKind !== 'binary') {
    throw definitionError(
      subject,
      'fileUpload() needs a binary column, or a text column and a `store` whose key it holds.',
    );
  }
  const listed = [options.accept ?? []].flat().flatMap((patterns) => patterns.split(','));
  const accept = listed.map((pattern) => pattern.trim().toLowerCase());
  const odd = accept.find((pattern) => !PATTERN.test(pattern));
  if (odd !== undefined)
    throw definitionError(subject, `"accept" takes such as image/png or .png, not "${odd}".`);

  const capacity = store ? undefined : column.capacity;
  return {
    ...valueField(base, options as FieldOptions, column),
    element: 'file',
    writeOnly: true,
    upload: { accept, store, maxBytes: Math.min(maxBytes, capacity ?? Infinity) },
  };
}

export function requestLimitsOf(shape: Shape, bytes: number | undefined): RequestLimits {
  const sizes = new Map<string, number>();
  for (const field of allFields(shape))
    if (field.kind === 'value' && field.upload) sizes.set(field.id, field.upload.maxBytes);
  const allFiles = [...sizes.values()].reduce((sum, size) => sum + size, 0);
  const idOf = (name: string) => name.replace(/\[\d+\]|\]/g, '').replaceAll('[', '.');
  // With room for a file that is somewhat too large, which then gets a message on its field.
  return { bytes: bytes ?? MEBIBYTE + 2 * allFiles, fileBytes: (name) => sizes.get(idOf(name)) };
}

/** The path of the checkbox that removes the field's file. */
export function removalPath({ path }: ValueField): string[] {
  return [...path.slice(0, -1), `_remove_${path.at(-1)}`];
}
