// Lets `npm start` and `npm test` work on a fresh clone. It runs before anything is installed, so
// it is plain JavaScript.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = resolve(fileURLToPath(import.meta.url), '../..');
const modules = join(root, 'node_modules');

function missingPackages() {
  const { dependencies, devDependencies } = JSON.parse(
    readFileSync(join(root, 'package.json'), 'utf8'),
  );
  return Object.keys({ ...dependencies, ...devDependencies }).filter(
    (name) => !existsSync(join(modules, name, 'package.json')),
  );
}

function sqliteWorks() {
  return (
    spawnSync(process.execPath, ['-e', 'new (require("better-sqlite3"))(":memory:")'], {
      cwd: root,
    }).status === 0
  );
}

/**
 * npm also prepares the package to pack it, or to install it in another project from a folder or a
 * clone in its cache.
 */
function isOnlyPackaging() {
  const {
    npm_lifecycle_event: script,
    npm_command: command,
    npm_config_local_prefix: project,
    npm_config_cache: cache,
  } = process.env;
  return (
    script === 'prepare' &&
    (!['install', 'ci'].includes(command) || project !== root || root.startsWith(cache))
  );
}

function npm(args, { cwd = root, env = {} } = {}) {
  console.error(`Running in ${cwd}: npm ${args.join(' ')}`);
  // The flags override those that the calling npm command hands down.
  const command = [
    'npm',
    ...args,
    '--no-dry-run',
    '--no-global',
    '--no-json',
    '--loglevel=error',
  ].join(' ');
  const { status } = spawnSync(command, {
    cwd,
    shell: true,
    stdio: ['ignore', 2, 2],
    env: { ...env, ...process.env },
  });
  if (status !== 0) process.exit(status ?? 1);
}

// `npm ci` would empty a linked folder, which belongs to another checkout.
if (!lstatSync(modules, { throwIfNoEntry: false })?.isSymbolicLink()) {
  if (missingPackages().length > 0) npm(['ci', '--include=dev', '--ignore-scripts']);
  // `allowScripts` keeps npm from running this script, which would hold up everyone who installs
  // from a git URL.
  if (!isOnlyPackaging() && !sqliteWorks()) {
    // Where no prebuilt binary can be had, these settings shorten the compilation.
    npm(['run', 'install'], {
      cwd: join(modules, 'better-sqlite3'),
      env: { JOBS: 'max', CFLAGS: '-O1', CXXFLAGS: '-O1' },
    });
  }
}
