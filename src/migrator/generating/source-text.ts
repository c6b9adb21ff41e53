import type { Language } from './write-file.js';

/** A JavaScript literal with exactly this value, in whichever quotes need the fewest escapes. */
export function quote(text: string): string {
  const count = (mark: string): number => text.split(mark).length;
  const mark = ["'", '"', '`'].reduce((best, next) => (count(next) < count(best) ? next : best));
  const escaped = text
    .replaceAll('\\', '\\\\')
    .replaceAll(mark, `\\${mark}`)
    .replaceAll('\n', '\\n')
    .replace(
      /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu,
      (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`,
    );
  return mark + (mark === '`' ? escaped.replaceAll('${', () => '\\${') : escaped) + mark;
}

export function comment(text: string): string {
  return `// ${text.replace(/[\s\p{Cc}]+/gu, ' ')}`;
}

export function indent(lines: string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

export function method(language: Language, name: 'up' | 'down', body: string[]): string[] {
  const signature =
    language === 'typescript' ? '(queryRunner: QueryRunner): Promise<void>' : '(queryRunner)';
  return [`async ${name}${signature} {`, ...indent(body), '}'];
}

export function migrationSource(
  name: string,
  language: Language,
  members: string[],
  notes: string[] = [],
): string {
  const opening = {
    typescript: `export class ${name} implements MigrationInterface {`,
    module: `export class ${name} {`,
    commonjs: `module.exports = class ${name} {`,
  };
  return [
    ...(language === 'typescript'
      ? ["import type { MigrationInterface, QueryRunner } from 'typeorm';", '']
      : []),
    ...notes.map(comment),
    opening[language],
    ...indent([`name = '${name}';`, ...members]),
    language === 'commonjs' ? '};' : '}',
    '',
  ].join('\n');
}
