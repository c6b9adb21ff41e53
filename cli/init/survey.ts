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

interface Source {
  file: string;
  text: string;
}

const NOT_SOURCES = [
  '**/{node_modules,__tests__,__mocks__}/**',
  '{dist,build,out,coverage,test,tests}/**',
  '**/*.{d,spec,test,e2e-spec}.*',
];
const DATA_SOURCE = /\bnew (\w+\.)?DataSource\(/;
const DATA_SOURCE_FLAG = /typeorm[^"\n]* (?:-d|--data-?source)[ =]([\w./-]+)/gi;
const USUAL_NAME = /^(?!.*\.(module|providers?|service)\.).*(data-?source|orm[.-]?config|typeorm)/i;
const ENTITY = /^\s*(export )?@(\w+\.)?(View|Child)?Entity\(|\bnew (\w+\.)?EntitySchema\b/m;
const ENVIRONMENT_LOADER = /dotenv|loadEnv|ConfigModule/;
const SPECIFIER = /\b(?:from|import|require)\s*\(?['"]([^'"\n]+)['"]/g;
const MIGRATION = /\bclass \w+\d{13}\b/;

/** How a file exports its data source: `default` or a name, if its text makes that plain. */
export function exportedDataSource(text: string): string | undefined {
  if (/^(export default|module\.exports =|export =) (await )?new (\w+\.)?DataSource\(/m.test(text))
    return 'default';
  const variable =
    /^(?:export )?(?:const|let|var) (\w+)[^=;\n]*=\s*(?:await )?new (?:\w+\.)?DataSource\(/m;
  const name = variable.exec(text)?.[1];
  if (name === undefined) return undefined;
  const named = [
    String.raw`^export (?:const|let|var) ${name}\b`,
    String.raw`^(?:export|module\.exports =) \{[^}]*\b${name}\s*[,}]`,
    String.raw`^(?:module\.)?exports\.${name} =`,
  ];
  if (new RegExp(named.join('|'), 'm').test(text)) return name;
  const asDefault = String.raw`^(export default|module\.exports =|export =) ${name}\b`;
  return new RegExp(asDefault, 'm').test(text) ? 'default' : undefined;
}

/** The likeliest first. A provider or an entry point may also make one, but exports none. */
function dataSourcesAmong(sources: Source[], manifest: string): string[] {
  const inScripts = [...manifest.matchAll(DATA_SOURCE_FLAG)].map(([, path = '']) => stemOf(path));
  const ranked = sources.map(({ file, text }) => {
    const isInScript = inScripts.includes(stemOf(file));
    const hasUsualName = USUAL_NAME.test(posix.basename(file)) && DATA_SOURCE.test(text);
    const isExported = exportedDataSource(text) !== undefined;
    return { file, rank: 4 * Number(isInScript) + 2 * Number(isExported) + Number(hasUsualName) };
  });
  const candidates = ranked.filter(({ rank }) => rank > 0);
  return candidates.sort((a, b) => b.rank - a.rank).map(({ file }) => file);
}

/** The same for a source and its compiled form. */
function stemOf(path: string): string {
  return path.replace(/^(\.\/)?((dist|build|out)\/)?(src\/)?|\.[cm]?[jt]s$/g, '');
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
  return {
    dataSources: dataSourcesAmong(texts, manifest),
    entities: where((text) => ENTITY.test(text) && text.includes('typeorm')),
    migrations: where((text) => MIGRATION.test(text)),
    typeScript: files.filter((file) => file.endsWith('ts')),
    tsconfig: textOf('tsconfig.json') || undefined,
    isNest: manifest.includes('"@nestjs/core"'),
  };
}
