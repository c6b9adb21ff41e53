import type { MigratorSettings } from '../settings.js';
import type { GenerateOptions, WrittenMigration } from '../types.js';
import { comment, method, migrationSource } from './source-text.js';
import { writeMigration, type Language } from './write-file.js';

export function writeBlank(
  settings: MigratorSettings,
  options: GenerateOptions,
): Promise<WrittenMigration> {
  return writeMigration(settings, options, blankSource);
}

export function blankSource(name: string, language: Language): string {
  return migrationSource(name, language, [
    '',
    ...method(language, 'up', [comment("await queryRunner.query('...');")]),
    '',
    ...method(language, 'down', [comment('Undo what up() does.')]),
  ]);
}
