import { spawn, type ChildProcess } from 'node:child_process';
import {
  chownSync,
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statfsSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { waitUntil, type Account, type Program } from './host.js';
import { whenThisProcessEnds } from './watchdog.js';

export interface ServerPlan {
  program: Program;
  port: number;
  url: string;
  account?: Account;
  /** Keeps the server's files on a RAM disk, if there is one with room. */
  inMemory?: boolean;
  stopSignal?: NodeJS.Signals;
  /** Runs once, before the first start. */
  initialize?(folder: string): Promise<unknown>;
  /** Asked again at every start. */
  args(folder: string): string[] | Promise<string[]>;
  isReady(): Promise<unknown>;
}

/**
 * A server process and its folder. Both go when `dispose` is called, or else when this process
 * ends.
 */
export class Server {
  readonly port: number;
  readonly url: string;
  readonly folder: string;
  readonly #plan: ServerPlan;
  readonly #logFile: string;
  readonly #dismissFolderWatchdog: () => void;
  #running?: { child: ChildProcess; exited: Promise<void> };

  constructor(plan: ServerPlan) {
    this.#plan = plan;
    this.port = plan.port;
    this.url = plan.url;
    this.folder = mkdtempSync(
      join((plan.inMemory && ramDisk()) || tmpdir(), 'typeorm-bundle-server-'),
    );
    this.#logFile = join(this.folder, 'server.log');
    this.#dismissFolderWatchdog = whenThisProcessEnds('sleep 1; rm -rf "$1"', this.folder);
    if (plan.account) chownSync(this.folder, plan.account.uid, plan.account.gid);
  }

  /** The first start. A server that fails it leaves nothing behind. */
  async launch(): Promise<this> {
    try {
      await this.#plan.initialize?.(this.folder);
      await this.start();
      return this;
    } catch (error) {
      await this.dispose();
      throw error;
    }
  }

  get pid(): number | undefined {
    return this.#running?.child.pid;
  }

  log(): string {
    return readFileSync(this.#logFile, 'utf8');
  }

  /** Starts a stopped or killed server on the same port and data, and waits until it answers. */
  async start(): Promise<void> {
    if (!this.#running) this.#spawn(await this.#plan.args(this.folder));
    const name = `${basename(this.#plan.program.path)} on port ${this.port}`;
    try {
      await waitUntil(`${name} answers`, () => !this.#running || this.#plan.isReady());
      if (!this.#running) throw new Error(`${name} exited while starting.`);
    } catch (error: any) {
      throw new Error(`${error.message} Its log ends:\n${this.log().slice(-3000)}`, {
        cause: error,
      });
    }
  }

  /** A clean shutdown. */
  stop(): Promise<void> {
    return this.#end(this.#plan.stopSignal ?? 'SIGTERM');
  }

  /** `kill -9`. */
  kill(): Promise<void> {
    return this.#end('SIGKILL');
  }

  /** Keeps connections open but answers nothing, like a hung host, until `thaw`. */
  async freeze(): Promise<void> {
    const child = this.#running?.child;
    if (!child) return;
    child.kill('SIGSTOP');
    // On a busy machine, some threads go on answering for a moment after the signal.
    const threads = `/proc/${child.pid}/task`;
    const isStopped = (id: string) =>
      readFileSync(`${threads}/${id}/stat`, 'utf8').includes(') T ');
    if (existsSync(threads))
      await waitUntil('the server has stopped', () => readdirSync(threads).every(isStopped));
  }

  thaw(): void {
    this.#running?.child.kill('SIGCONT');
  }

  async dispose(): Promise<void> {
    await this.kill();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
    this.#dismissFolderWatchdog();
  }

  #spawn(args: string[]): void {
    const { program, account } = this.#plan;
    const log = openSync(this.#logFile, 'a');
    const env = { ...process.env, ...program.env };
    const child = spawn(program.path, args, {
      ...account,
      cwd: this.folder,
      env,
      detached: true,
      stdio: ['ignore', log, log],
    });
    closeSync(log);
    child.unref();
    const dismissWatchdog = child.pid
      ? whenThisProcessEnds('kill -9 "-$1"', String(child.pid))
      : undefined;
    const exited = new Promise((resolve) => child.on('exit', resolve).on('error', resolve)).then(
      () => {
        dismissWatchdog?.();
        this.#running = undefined;
      },
    );
    this.#running = { child, exited };
  }

  async #end(signal: NodeJS.Signals): Promise<void> {
    if (!this.#running) return;
    const { child, exited } = this.#running;
    child.ref();
    child.kill(signal);
    child.kill('SIGCONT');
    await exited;
  }
}

export async function disposeAll(servers: Server[]): Promise<void> {
  await Promise.all(servers.map((server) => server.dispose()));
}

function ramDisk(): string | undefined {
  try {
    const { bavail, bsize } = statfsSync('/dev/shm');
    return bavail * bsize > 2 ** 31 ? '/dev/shm' : undefined;
  } catch {
    return undefined;
  }
}
