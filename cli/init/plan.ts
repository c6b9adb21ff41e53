import { join, posix } from 'node:path';
import { readText } from '../../src/config/read-text.js';
import { isCommonJs } from '../../src/config/typescript/module-kind.js';
import { dataSourceConfig, dataSourceFileConfig, ownConfig } from './configs.js';
import { configFile, starterFiles, type StarterFile } from './starter-files.js';
import { exportedDataSource, loadsOwnEnvironment, type Survey } from './survey.js';

export interface InitPlan {
  files: StarterFile[];
  warnings: string[];
  nextSteps: string[];
}

const SET_URL =
  'Put DATABASE_URL=mysql://user:password@127.0.0.1:3306/app in .env (npm install mysql2).';
const OR_SQLITE =
  'For SQLite, put DATABASE_URL=sqlite:data/app.sqlite (npm install better-sqlite3).';
const LOOK = [
  'npx typeorm-bundle migrations:status   (changes nothing)',
  'npx typeorm-bundle schema:log          (changes nothing)',
];

/** What to write into a project, by what it has. */
export function planInit(root: string, found: Survey): InitPlan {
  const [dataSource] = found.dataSources;
  if (dataSource) return wireDataSource(root, found, dataSource);
  if (found.entities.length > 0 || found.isNest) return wireEntities(root, found);
  return {
    files: starterFiles(compilesSrc(found) ? 'src/' : ''),
    warnings: [],
    nextSteps: [
      `${SET_URL}\n     ${OR_SQLITE}`,
      'npx typeorm-bundle database:create',
      'npx typeorm-bundle migrations:diff CreateFoo',
      'npx typeorm-bundle migrate',
    ],
  };
}

function wireDataSource(root: string, found: Survey, file: string): InitPlan {
  const text = readText(join(root, file));
  const exported = exportedDataSource(text);
  const path = configPath(found, [file]);
  const isImportable = exported !== undefined && !loadsOwnEnvironment(join(root, file));
  const config = isImportable
    ? dataSourceConfig(specifierOf(file, path, root), exported)
    : dataSourceFileConfig(file);
  return {
    files: [configFile(path, config)],
    warnings: warningsAbout(file, text, found.dataSources.slice(1)),
    nextSteps: LOOK,
  };
}

function specifierOf(file: string, importer: string, root: string): string {
  const relative = posix.relative(posix.dirname(importer), file);
  const compiledEnding = isCommonJs(join(root, file)) ? '' : '.js';
  return importer.endsWith('.ts') ? relative.replace(/\.ts$/, compiledEnding) : relative;
}

function warningsAbout(file: string, text: string, others: string[]): string[] {
  const warnings: string[] = [];
  if (others.length > 0)
    warnings.push(`Using ${file}. For ${others.join(' or ')}, name it with: init -d <file>`);
  if (/\.initialize\(/.test(text))
    warnings.push(
      `${file} calls initialize(). Commands keep that from changing the schema, but in your ` +
        'application it still fires synchronize, dropSchema and migrationsRun if they are on.',
    );
  return warnings;
}

function wireEntities(root: string, found: Survey): InitPlan {
  const { entities, migrations } = found;
  const path = configPath(found, entities);
  const usualFolder = path.startsWith('src/') ? 'src/migrations' : 'migrations';
  const isSchema = (file: string): boolean => readText(join(root, file)).includes('EntitySchema');
  const config = ownConfig({
    entityPaths: entityPathsOf(entities),
    migrationsPath: migrations[0] ? posix.dirname(migrations[0]) : usualFolder,
    keepsLocalTime: entities.length > 0,
    driver: entities.length > 0 && entities.every(isSchema) ? 'EntitySchemaDriver' : undefined,
  });
  const warning =
    'No file exports a data source. If yours sets a time zone, a naming strategy or ' +
    `subscribers, add them to ${path}.`;
  return {
    files: [configFile(path, config)],
    warnings: entities.length > 0 ? [warning] : [],
    nextSteps: [SET_URL, ...LOOK],
  };
}

/** Narrow enough to load no other code, and wide enough to find the next entity. */
function entityPathsOf(files: string[]): string[] {
  const paths = files.map((file) => {
    const folder = /^(.*\/)?(entit(y|ies)|models?)(?=\/)/i.exec(file)?.[0];
    const ending = /\.(entity|model)\.[cm]?[jt]s$/.exec(file)?.[0];
    const [top] = file.split('/');
    if (ending && top !== file) return `${top}/**/*${ending}`;
    return folder ?? file;
  });
  return files.length > 0 ? [...new Set(paths)] : ['src/**/*.entity.ts'];
}

/** A TypeScript file outside the folder that tsc compiles would move its output to dist/src. */
function configPath(found: Survey, wired: string[]): string {
  const isInSrc = wired.every((file) => file.startsWith('src/'));
  if (compilesSrc(found) && isInSrc) return 'src/config/autoload/doctrine.global.ts';
  const hasNoBuild = found.typeScript.length > 0 && !found.tsconfig?.includes('outDir');
  const compilesAll = /"rootDir"\s*:\s*"\.\/?"/.test(found.tsconfig ?? '');
  return `config/autoload/doctrine.global.${hasNoBuild || compilesAll ? 'ts' : 'mjs'}`;
}

function compilesSrc({ tsconfig, typeScript }: Survey): boolean {
  if (tsconfig === undefined) return false;
  const namesSrc = /"(rootDir|include)"\s*:\s*\[?\s*"(\.\/)?src\b/.test(tsconfig);
  return namesSrc || typeScript.some((file) => file.startsWith('src/'));
}
