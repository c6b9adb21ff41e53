import { createHash } from 'node:crypto';
import { readText } from '../../config/read-text.js';
import type { Migration } from './load-migrations.js';

export interface Checksums {
  /** Of the text. When it matches, nothing needs parsing. */
  text: string;
  /** Of the code, which stays the same when the file is reformatted or compiled. */
  code: string;
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

function sourceOf({ file, instance }: Migration): string {
  const source = file
    ? readText(file)
    : String(instance.constructor).replace(/^class\s*(?=\{|extends\b)/, 'class _ ');
  return source.replace(/\r\n?/g, '\n');
}

export async function checksumsOf(migration: Migration): Promise<Checksums> {
  const source = sourceOf(migration);
  const { codeSignature } = await import('./code-signature.js');
  return {
    text: digest(source),
    code: digest(codeSignature(source, migration.instance.constructor.name)),
  };
}

export async function isEdited(migration: Migration, recorded: Checksums): Promise<boolean> {
  return (
    digest(sourceOf(migration)) !== recorded.text &&
    (await checksumsOf(migration)).code !== recorded.code
  );
}
