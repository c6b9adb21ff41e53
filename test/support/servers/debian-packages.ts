import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { findProgram, run, type Program } from './host.js';

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'typeorm-bundle');

export function hasApt(): boolean {
  return Boolean(findProgram(['apt-get']) && findProgram(['dpkg-deb']));
}

/**
 * MariaDB from the system's package sources, unpacked once into a cache folder. Installs nothing
 * and needs no root.
 */
export async function unpackMariadb(): Promise<Program> {
  const root = join(CACHE, 'mariadb');
  if (!existsSync(root)) await unpack(['mariadb-server-core', 'mariadb-client-core'], root);
  const libraries = globSync(['usr/lib/*-linux-*', 'lib/*-linux-*'], {
    cwd: root,
    absolute: true,
    onlyDirectories: true,
    deep: 3,
  });
  return {
    path: join(root, 'usr/sbin/mariadbd'),
    env: { LD_LIBRARY_PATH: libraries.join(delimiter) },
  };
}

/**
 * Unpacks the packages, and those of their dependencies that the system lacks. `root` appears whole
 * or not at all.
 */
async function unpack(packages: string[], root: string): Promise<void> {
  process.stderr.write(`Unpacking ${packages.join(' and ')} into ${root}\n`);
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'download-'));
  try {
    for (const folder of ['lists/partial', 'archives/partial', 'root'])
      mkdirSync(join(work, folder), { recursive: true });
    const settings = [
      `Dir::State::Lists=${work}/lists`,
      `Dir::Cache=${work}`,
      'Debug::NoLocking=true',
    ].flatMap((setting) => ['-o', setting]);
    await run('apt-get', [...settings, 'update']);
    await run('apt-get', [
      ...settings,
      'install',
      '--download-only',
      '--reinstall',
      '--no-install-recommends',
      '--yes',
      ...packages,
    ]);
    // The C library works only with the system's own loader.
    for (const file of globSync('archives/*.deb', {
      cwd: work,
      absolute: true,
      ignore: ['archives/libc6*'],
    })) {
      await run('dpkg-deb', ['--extract', file, join(work, 'root')]);
    }
    if (!existsSync(root)) renameSync(join(work, 'root'), root);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
