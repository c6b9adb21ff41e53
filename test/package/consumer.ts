import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inject } from 'vitest';
import { afterThisTest, type Defer } from '../support/cleanup.js';
import { createFolder } from '../support/database.js';
import { CHECKOUT } from '../support/project.js';
import { succeed } from './commands.js';

/** What setup.ts made: the packed package, and the repository that it came from. */
export const TARBALL = inject('tarball');
export const REPOSITORY = inject('repository');

export const NPM_FLAGS = ['--prefer-offline', '--no-audit', '--no-fund'];

export function writeFiles(root: string, files: Record<string, string | object>): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(
      join(root, path),
      typeof content === 'string' ? content : JSON.stringify(content, null, 2),
    );
  }
}

function installedVersion(name: string): string {
  return JSON.parse(readFileSync(join(CHECKOUT, 'node_modules', name, 'package.json'), 'utf8'))
    .version;
}

/** The packages at the versions that the other suites run on. */
export function pinned(...names: string[]): string[] {
  return names.map((name) => `${name}@${installedVersion(name)}`);
}

/** Runs `npm install` in an empty folder outside the checkout, and gives the folder. */
export async function install(
  packages: string[],
  options: { defer?: Defer; env?: Record<string, string> } = {},
): Promise<string> {
  const cwd = createFolder(options.defer ?? afterThisTest);
  writeFiles(cwd, {
    'package.json': { name: 'consumer', private: true, allowScripts: { node: true } },
  });
  await succeed({ cwd, env: options.env }, 'npm', 'install', ...NPM_FLAGS, ...packages);
  return cwd;
}

/** Installs a tool on its own, and gives the path of its program. */
export async function installTool(spec: string, program: string, defer: Defer): Promise<string> {
  return join(await install([spec], { defer }), 'node_modules', program);
}
