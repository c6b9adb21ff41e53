import { execFile, execFileSync, type ExecFileOptions } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

export const LOOPBACK = '127.0.0.1';
export const IS_ROOT = process.getuid?.() === 0;

export interface Account {
  uid: number;
  gid: number;
}

/** An installed program, and the variables it needs when it was unpacked instead of installed. */
export interface Program {
  path: string;
  env?: Record<string, string>;
}

/** Looks on the PATH, then in the folders for daemons, which an ordinary user's PATH leaves out. */
export function findProgram(names: string[], moreFolders: string[] = []): Program | undefined {
  const folders = [
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
    '/usr/local/sbin',
    '/usr/libexec',
    ...moreFolders,
  ];
  const path = folders
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find(existsSync);
  return path ? { path } : undefined;
}

export function notInstalled(what: string, debianPackages: string): never {
  throw new Error(
    `${what} is not installed. On Debian and Ubuntu: apt-get install ${debianPackages}`,
  );
}

/** Runs a program to its end and gives its output. A failure carries both output streams. */
export async function run(
  program: string | Program,
  args: string[],
  options: ExecFileOptions = {},
): Promise<string> {
  const { path, env } = typeof program === 'string' ? { path: program, env: {} } : program;
  const settings = {
    maxBuffer: 64 << 20,
    ...options,
    env: { ...process.env, ...env, ...options.env },
    encoding: 'utf8' as const,
  };
  try {
    return (await promisify(execFile)(path, args, settings)).stdout;
  } catch (error: any) {
    throw new Error(`${error.message}\n${error.stdout ?? ''}`, { cause: error });
  }
}

/** For servers that do not work as root. Other users run them as themselves. */
export function unprivilegedAccount(preferred: string): Account | undefined {
  if (!IS_ROOT) return undefined;
  const id = (flag: string, name: string) =>
    Number(execFileSync('id', [flag, name], { encoding: 'utf8', stdio: 'pipe' }));
  try {
    return { uid: id('-u', preferred), gid: id('-g', preferred) };
  } catch {
    return { uid: id('-u', 'nobody'), gid: id('-g', 'nobody') };
  }
}

const portsGiven = new Set<number>();

/**
 * Stays below the range of outgoing connections, one of which could otherwise take the port of a
 * stopped server.
 */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(15_000, 32_000);
    if (portsGiven.has(port)) continue;
    portsGiven.add(port);
    if (await canListen(port)) return port;
  }
  throw new Error(`Found no free port on ${LOOPBACK}.`);
}

function canListen(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer().on('error', () => resolve(false));
    probe.listen(port, LOOPBACK, () => probe.close(() => resolve(true)));
  });
}

/**
 * Polls until `check` gives something truthy. An error counts as "not yet", and the last one is
 * reported on a timeout.
 */
export async function waitUntil(what: string, check: () => unknown, seconds = 120): Promise<void> {
  const deadline = Date.now() + seconds * 1000;
  let cause: unknown;
  while (Date.now() < deadline) {
    try {
      if (await check()) return;
    } catch (error) {
      cause = error;
    }
    await sleep(50);
  }
  throw new Error(`Waited ${seconds} s until ${what}.`, { cause });
}
