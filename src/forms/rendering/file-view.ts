import { isRequired } from '../definition/field-rules.js';
import { inputName, type ValueField } from '../definition/shape.js';
import { removalPath } from '../definition/upload-field.js';
import { IncomingFile } from '../files/incoming-file.js';
import { Problem } from '../messages.js';
import { wordsFor, type Attempt } from '../validation/attempt.js';
import type { Shown } from '../validation/inputs.js';
import { fileTooLarge, hasFile } from '../validation/uploads.js';
import { addHelp, type View } from './description.js';

/**
 * A browser cannot be given a file, so the input is always empty and the help says what that means.
 */
export function showFile(
  attempt: Attempt,
  view: View,
  field: ValueField,
  row: Shown & { name: string },
  input: unknown,
): void {
  const { accept = [], maxBytes = Infinity } = field.upload ?? {};
  const present = hasFile(field, row);
  const isNeeded = isRequired(field, row.stored !== undefined);
  const remove = { name: inputName(row.name, removalPath(field)), checked: input === null };

  view.element = 'file';
  view.file = present && !isNeeded && !view.readOnly ? { present, remove } : { present };
  view.attributes = {
    accept: accept.join(',') || undefined,
    'data-max-bytes': maxBytes,
    'data-too-large': wordsFor(attempt, field, fileTooLarge(maxBytes)),
  };
  if (input instanceof IncomingFile && view.messages.length === 0)
    addHelp(view, wordsFor(attempt, field, new Problem('text_choose_again')));
  else if (present && !view.readOnly)
    addHelp(view, wordsFor(attempt, field, new Problem('text_keep_file')));
}
