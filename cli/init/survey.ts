// What a project has already. Files are only read, since running them might connect to a database.
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { globSync } from 'tinyglobby';
import { readText } from '../../src/config/read-text.js';
import { locate } from '../../src/config/typescript/locate.js';

/** Paths start at the project's folder, with forward slashes. */
export interface Survey {
  /** The likeliest first. */
  dataSources: string[];
  entities: string[];
  migrations: string[];
  typeScript: string[];
  /** The text of tsconfig.json. */
  tsconfig?: string;
  isNest: boolean;
}

const NOT_SOURCES = [
  '**/{node_modules,__tests__,__mocks__}/**',
  '{dist,build,out,coverage,test,tests}/**',
  '**/*.{d,spec,test,e2e-spec}.*',
];
const DATA_SOURCE = /\bnew (\w+\.)?DataSource\(/;
const ENTITY = /^\s*(export )?@(\w+\.)?(View|Child)?Entity\(|\bnew (\w+\.)?EntitySchema\b/m;
const ENVIRONMENT_LOADER = /dotenv|loadEnv|ConfigModule/;
const SPECIFIER = /\b(?:from|import|require)\s*\(?['"]([^'"\n]+)['"]/g;
const MIGRATION = /\bclass \w+\d{13}\b/;

/** How a file exports its data source: `default`, a name, or not at all. */
export function exportedDataSource(text: string): string | undefined {
  if (!DATA_SOURCE.test(text)) return undefined;
  const variable = /\b(?:const|let|var) (\w+)[^=;\n]*=\s*(?:await )?new (?:\w+\.)?DataSource\(/;
  const name = variable.exec(text)?.[1];
  const named = [
    String.raw`^export (?:const|let|var) ${name}\b`,
    String.raw`^(?:export|module\.exports =) \{[^}]*\b${name}\s*[,}]`,
    String.raw`^(?:module\.)?exports\.${name} =`,
  ];
  if (name && new RegExp(named.join('|'), 'm').test(text)) return name;
  const direct = /^(?:export const |(?:module\.)?exports\.)(\w+)[^=;\n]*=[^;]*?DataSource\(/m;
  if (/^(export default|module\.exports =|export =) (?!class|\{)/m.test(text)) return 'default';
  return direct.exec(text)?.[1];
}

/** Whether a file, or any of the project's files that it imports, reads variables from a file. */
export function loadsOwnEnvironment(file: string): boolean {
  const reached = new Set([file]);
  for (const current of reached) {
    const text = readText(current);
    if (ENVIRONMENT_LOADER.test(text)) return true;
    for (const [, specifier = ''] of text.matchAll(SPECIFIER)) {
      const imported = locate(specifier, current);
      if (imported) reached.add(imported);
    }
  }
  return false;
}

export function survey(root: string): Survey {
  const files = globSync('**/*.{ts,mts,cts,js,mjs,cjs}', { cwd: root, ignore: NOT_SOURCES }).sort();
  const textOf = (file: string): string =>
    existsSync(join(root, file)) ? readText(join(root, file)) : '';
  const texts = files.map((file) => ({ file, text: textOf(file) }));
  const where = (test: (text: string) => unknown): string[] =>
    texts.filter(({ text }) => test(text)).map(({ file }) => file);

  const manifest = textOf('package.json');
  const rank = (file: string): number =>
    2 * Number(manifest.includes(file)) + Number(/data-?source|orm/i.test(posix.basename(file)));
  return {
    dataSources: where(exportedDataSource).sort((a, b) => rank(b) - rank(a)),
    entities: where((text) => ENTITY.test(text) && text.includes('typeorm')),
    migrations: where((text) => MIGRATION.test(text)),
    typeScript: files.filter((file) => file.endsWith('ts')),
    tsconfig: textOf('tsconfig.json') || undefined,
    isNest: manifest.includes('"@nestjs/core"'),
  };
}
