import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { succeed } from './commands.js';

declare module 'vitest' {
  interface ProvidedContext {
    tarball: string;
    repository: string;
  }
}

const CHECKOUT = join(import.meta.dirname, '../..');
const AUTHOR = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];

/** Commits the working tree to a repository of its own and packs it, as a release would. */
export default async function setup(project: TestProject) {
  const folder = mkdtempSync(join(tmpdir(), 'typeorm-bundle-release-'));
  const dispose = () => rmSync(folder, { recursive: true, force: true });
  const cwd = join(folder, 'repository');
  try {
    await commitWorkingTree(cwd);
    symlinkSync(join(CHECKOUT, 'node_modules'), join(cwd, 'node_modules'), 'junction');
    const printed = await succeed({ cwd }, 'npm', 'pack', '--silent', '--pack-destination', folder);
    project.provide('tarball', join(folder, printed.trim().replace(/^[^]*\n/, '')));
    project.provide('repository', cwd);
  } catch (error) {
    dispose();
    throw error;
  }
  return dispose;
}

async function commitWorkingTree(cwd: string): Promise<void> {
  const unignored = ['--cached', '--others', '--exclude-standard'];
  const listed = await succeed({ cwd: CHECKOUT }, 'git', 'ls-files', '-z', ...unignored);
  const files = listed.split('\0').filter((path) => path && existsSync(join(CHECKOUT, path)));
  for (const file of files) cpSync(join(CHECKOUT, file), join(cwd, file));
  await succeed({ cwd }, 'git', 'init');
  await succeed({ cwd }, 'git', 'add', '.');
  await succeed({ cwd }, 'git', ...AUTHOR, 'commit', '--no-gpg-sign', '-m', 'Release');
}
