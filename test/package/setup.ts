import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { succeed } from './commands.js';

/** Commits the working tree to a repository of its own and packs it, as a release would. */
export default async function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'typeorm-bundle-release-'));
  const dispose = () => rmSync(folder, { recursive: true, force: true });
  const checkout = join(import.meta.dirname, '../..');
  const repository = { cwd: join(folder, 'repository') };
  try {
    const listed = await succeed(
      { cwd: checkout },
      'git',
      'ls-files',
      '-z',
      '--cached',
      '--others',
      '--exclude-standard',
    );
    for (const file of listed
      .split('\0')
      .filter((path) => path && existsSync(join(checkout, path)))) {
      cpSync(join(checkout, file), join(repository.cwd, file));
    }
    await succeed(repository, 'git', 'init');
    await succeed(repository, 'git', 'add', '.');
    await succeed(
      repository,
      'git',
      '-c',
      'user.name=Test',
      '-c',
      'user.email=test@example.com',
      'commit',
      '--no-gpg-sign',
      '-m',
      'Release',
    );
    symlinkSync(join(checkout, 'node_modules'), join(repository.cwd, 'node_modules'), 'junction');
    const packed = await succeed(
      repository,
      'npm',
      'pack',
      '--silent',
      '--pack-destination',
      folder,
    );
    process.env.TEST_TARBALL = join(folder, packed.trim().split('\n').at(-1)!);
    process.env.TEST_REPOSITORY = repository.cwd;
  } catch (error) {
    dispose();
    throw error;
  }
  return dispose;
}
