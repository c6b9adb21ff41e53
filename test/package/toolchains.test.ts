import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { found } from '../support/found.js';
import { attempt, succeed } from './commands.js';
import { install, installTool, NPM_FLAGS, pinned, TARBALL, writeFiles } from './consumer.js';
import { doMainJob, expectAnswer, onNewDatabase, projectFiles, quietly } from './main-job.js';

// The oldest release that `engines` allows, and a current one.
const NODES = ['20.19.0', '24'];
const TYPESCRIPTS = ['5', '6', '7'];

const FORMATS = {
  ESM: { type: 'module', extension: '.js' },
  CommonJS: { type: 'commonjs', extension: '' },
} as const;
type Format = keyof typeof FORMATS;

const NODE_NEXT = { module: 'NodeNext' };
const BUILDS: { format: Format; typescript: string; resolution: object }[] = [
  ...TYPESCRIPTS.map((typescript) => ({
    format: 'ESM' as const,
    typescript,
    resolution: NODE_NEXT,
  })),
  // What `typeorm init` and Nest projects on TypeScript 5 have. It ignores the exports map.
  {
    format: 'CommonJS',
    typescript: '5',
    resolution: { module: 'CommonJS', moduleResolution: 'Node10' },
  },
  { format: 'CommonJS', typescript: '6', resolution: NODE_NEXT },
  { format: 'CommonJS', typescript: '7', resolution: NODE_NEXT },
];

const defer = afterThisSuite();
const node: Record<string, string> = {};
const tsc: Record<string, string> = {};
let installation: string;
let bin: string;

beforeAll(async () => {
  installation = await install([TARBALL, ...pinned('typeorm', 'mysql2', '@types/node')], { defer });
  bin = join(installation, 'node_modules/.bin/typeorm-bundle');
  for (const version of NODES) {
    node[version] = await installTool(`node@${version}`, 'node/bin/node', defer);
    expect(
      await succeed({ cwd: installation, node: node[version] }, 'node', '--version'),
    ).toContain(`v${version}`);
  }
  for (const version of TYPESCRIPTS)
    tsc[version] = await installTool(`typescript@${version}`, '.bin/tsc', defer);
});

/** A project below the installation, whose packages it finds as a workspace would. */
function writeProject(name: string, format: Format, resolution: object): string {
  const { type, extension } = FORMATS[format];
  const decorators = { experimentalDecorators: true, emitDecoratorMetadata: true };
  const compilerOptions = {
    target: 'ES2022',
    strict: true,
    types: ['node'],
    rootDir: '.',
    outDir: 'dist',
    ...decorators,
    ...resolution,
  };
  writeFiles(join(installation, name), {
    ...projectFiles(extension),
    'package.json': { type },
    'tsconfig.json': { compilerOptions },
  });
  return join(installation, name);
}

describe.each(['ESM', 'CommonJS'] as const)('the sources of a project in %s', (format) => {
  it.each(NODES)('do the main job on Node %s', async (version) => {
    const cwd = writeProject(`source-${format}-${version}`, format, NODE_NEXT);
    await doMainJob({ cwd, node: node[version] }, bin);
  });
});

describe.each(BUILDS)(
  'a project in $format, compiled by TypeScript $typescript',
  ({ format, typescript, resolution }) => {
    const name = `${format}-${typescript}`;
    let source: string;
    let deployed: string;
    let compilerOutput: string;

    beforeAll(async () => {
      source = writeProject(`build-${name}`, format, resolution);
      await succeed(
        await onNewDatabase({ cwd: source }, defer),
        bin,
        'migrations:diff',
        'CreateFoo',
      );
      const compiled = await attempt(
        { cwd: source },
        found(tsc[typescript], 'compiler'),
        '--pretty',
        'false',
      );
      compilerOutput = compiled.stdout;
      deployed = join(installation, `deployed-${name}`, 'dist');
      cpSync(join(source, 'dist'), deployed, { recursive: true });
      cpSync(join(source, 'package.json'), join(deployed, '../package.json'));
    });

    it('has no type error in its files, its generated migration or our declarations', () => {
      const inOtherPackage = /^\.\.\/node_modules\/(?!typeorm-bundle\/)/;
      expect(
        compilerOutput
          .split('\n')
          .filter((line) => /error TS/.test(line) && !inOtherPackage.test(line)),
      ).toEqual([]);
    });

    it.each(NODES)('does the main job without its sources on Node %s', async (version) => {
      const shell = await onNewDatabase({ cwd: deployed, node: node[version] });
      await quietly({ ...shell, cwd: join(deployed, '..') }, bin, 'migrate', '--root', 'dist');
      await expectAnswer(shell, 'node', 'src/main.js');
    });

    it('runs beside its sources, and accepts the history that they wrote', async () => {
      const shell = await onNewDatabase({ cwd: source });
      await quietly(shell, bin, 'migrate');
      await expectAnswer(shell, 'node', 'dist/src/main.js');
      await quietly({ ...shell, cwd: deployed }, bin, 'migrate');
    });
  },
);

// Unlike npm 11, it takes the typeorm-extension that is made for TypeORM 1.1.
it('seeds once when npm 10 has installed it beside TypeORM 0.3', async () => {
  const npm10 = await installTool('npm@10', '.bin/npm', defer);
  const shell = await onNewDatabase({ cwd: await install(['typeorm@0.3', ...pinned('mysql2')]) });
  await succeed(shell, npm10, 'install', ...NPM_FLAGS, TARBALL);
  writeFiles(shell.cwd, {
    ...projectFiles(''),
    'config/autoload/seeds.global.json': {
      doctrine: { seeds: { orm_default: { paths: 'seeds' } } },
    },
    'seeds/once.js': 'exports.Once = class Once { track = true; async run() {} };',
  });
  const seed = () => succeed(shell, 'npx', '--no', 'typeorm-bundle', 'seed');
  expect([await seed(), await seed()]).toEqual(['Ran Once.\n', 'Every seeder has run before.\n']);
});
