import { isBlank } from '../codecs/codec.js';
import { emptyValue } from '../codecs/read-value.js';
import { isRequired } from '../definition/field-rules.js';
import type { Upload, ValueField } from '../definition/shape.js';
import { acceptedType } from '../files/content-type.js';
import { IncomingFile } from '../files/incoming-file.js';
import { Problem } from '../messages.js';
import type { UploadedFile } from '../options/files.js';
import { report, type Attempt } from './attempt.js';
import { allDrafts, isChoice, type Draft, type ValueEntry } from './draft.js';
import { shownValue, type Shown } from './inputs.js';
import { filesOverPacket } from './packet-size.js';

export function hasFile(field: ValueField, row: Shown): boolean {
  const value = shownValue(field, row);
  return value instanceof Uint8Array ? value.length > 0 : !isBlank(value);
}

/** Takes a new file, or the removal of the old one. An empty input keeps what there is. */
export function readUpload(draft: Draft, entry: ValueEntry, input: unknown): Problem | undefined {
  const { field } = entry;
  const isNewWithoutValue =
    !draft.stored && entry.value === undefined && field.column?.metadata.default === undefined;
  if (input === '' && !isNewWithoutValue) return undefined;
  if (!(input instanceof IncomingFile) && isRequired(field, draft.stored !== undefined))
    return new Problem('required');
  const none = field.nullable ? null : emptyValue(field.codec);
  entry.value = input instanceof IncomingFile ? input : none;
  entry.changed = true;
  return undefined;
}

/** Reads each new file, unless it is too large, and checks its content. */
export async function checkUploads(attempt: Attempt, root: Draft): Promise<void> {
  const drafts = allDrafts(root).filter(({ entries }) =>
    entries.some(({ value }) => value instanceof IncomingFile),
  );
  for (const draft of drafts) await checkFilesOf(attempt, draft);
}

async function checkFilesOf(attempt: Attempt, draft: Draft): Promise<void> {
  for (const entry of draft.entries) {
    if (isChoice(entry) || !entry.field.upload || !(entry.value instanceof IncomingFile)) continue;
    const file = await checked(entry.value, entry.field.upload);
    if (file instanceof Problem) report(attempt, entry.name, file, entry.field);
    else entry.value = entry.file = file;
  }
  for (const [{ name, field }, most] of await filesOverPacket(attempt.em, draft))
    report(attempt, name, fileTooLarge(most), field);
}

async function checked(
  file: IncomingFile,
  { accept, maxBytes }: Upload,
): Promise<UploadedFile | Problem> {
  if (file.size === 0) return new Problem('empty_file');
  if (file.size > maxBytes) return fileTooLarge(maxBytes);
  const bytes = await file.read();
  const content = acceptedType(bytes, file.name, accept);
  if (!content) return new Problem('file_type', { accept: accept.join(', ') });
  const { type, extension } = content;
  return { name: file.name || `file.${extension}`, type, extension, size: bytes.length, bytes };
}

export function fileTooLarge(max: number): Problem {
  const [unit, bytes] = UNITS.find(([, size]) => max >= size) ?? ['bytes', 1];
  return new Problem('file_too_large', {
    max,
    size: `${Math.floor((10 * max) / bytes) / 10} ${unit}`,
  });
}

const UNITS = [
  ['MB', 1024 * 1024],
  ['kB', 1024],
] as const;
