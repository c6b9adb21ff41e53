import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { afterThisSuite } from '../support/cleanup.js';
import { ENTRY_POINTS, MANIFEST } from '../support/entry-points.js';
import { succeed } from './commands.js';
import { install, pinned, TARBALL, writeFiles } from './consumer.js';

const CORE = ['index.js', 'support', 'config', 'container', 'orm', 'typeorm-internals'];
const PEERS = [
  'hono',
  '@hono/node-server',
  'eta',
  'youch',
  'express',
  'fastify',
  '@nestjs/common',
  '@nestjs/core',
  'rxjs',
  'mysql2',
  'pg',
  'ioredis',
];

/** Packages that only some jobs need. An entry point loads none of them but those listed for it. */
const ON_DEMAND = [
  ...Object.keys(MANIFEST.peerDependenciesMeta),
  'commander',
  'oxc-transform',
  'sucrase',
  '@babel/parser',
  'typeorm-extension',
];

const MAY_LOAD: Record<string, string[]> = {
  root: [],
  schema: ['schema'],
  migrations: ['schema', 'migrator'],
  forms: ['forms'],
  http: ['http', 'hono', '@hono/node-server'],
  express: ['adapters'],
  fastify: ['adapters'],
  nest: ['adapters', '@nestjs/common', '@nestjs/core', 'rxjs'],
  testing: ['testing'],
};

const PROBES = {
  'hooks.mjs': `
    import { appendFileSync } from 'node:fs';
    export function load(url, context, next) {
      appendFileSync(process.env.LOADED, url + '\\n');
      return next(url, context);
    }`,
  'import.mjs': `
    import { appendFileSync } from 'node:fs';
    import { createRequire, register } from 'node:module';
    register('./hooks.mjs', import.meta.url);
    console.log(Object.keys(await import(process.argv[2])).join());
    const { cache } = createRequire(import.meta.url);
    appendFileSync(process.env.LOADED, Object.keys(cache).join('\\n'));`,
  'require.cjs': `
    const required = require(process.argv[2]);
    import(process.argv[2]).then((imported) => {
      console.log(Object.keys(required).filter((name) => required[name] === imported[name]).join());
    });`,
};

const defer = afterThisSuite();
let cwd: string;

beforeAll(async () => {
  cwd = await install([TARBALL, ...pinned('typeorm', ...PEERS)], { defer });
  writeFiles(cwd, PROBES);
});

describe.each(ENTRY_POINTS)('$specifier', ({ specifier, name }) => {
  let exported: string;
  let loaded: string;

  beforeAll(async () => {
    const LOADED = join(cwd, `${name}.log`);
    exported = await succeed({ cwd, env: { LOADED } }, 'node', 'import.mjs', specifier);
    loaded = readFileSync(LOADED, 'utf8');
  });

  it('loads nothing that only another entry point needs', () => {
    const found = (pattern: RegExp) => [
      ...new Set([...loaded.matchAll(pattern)].map(([, name = '']) => name)),
    ];
    const folders = found(/typeorm-bundle\/dist\/(?:src\/)?([^/\n]+)/g);
    const packages = found(/node_modules\/((?:@[^/]+\/)?[^/]+)/g).filter((name) =>
      ON_DEMAND.includes(name),
    );
    expect(folders).not.toEqual([]);
    expect(
      [...folders, ...packages].filter(
        (part) => ![...CORE, ...(MAY_LOAD[name] ?? [])].includes(part),
      ),
    ).toEqual([]);
  });

  it('gives require() the very exports that import gets', async () => {
    expect(exported.trim()).not.toBe('');
    expect(await succeed({ cwd }, 'node', 'require.cjs', specifier)).toBe(exported);
  });
});
