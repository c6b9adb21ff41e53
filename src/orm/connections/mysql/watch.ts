import type { Target } from '../../target/target.js';
import { isConnectionLimit } from '../connect-failure.js';
import { isTransient } from '../errors.js';
import type { Host } from './host.js';
import { Probe, type Standing } from './probe.js';

const INTERVAL = 500;
const DOUBT = 1500;
/** Repeating a refused login quickly could get the account locked. */
const INTERVAL_AFTER_REFUSAL = 5000;

/** Keeps up with how one server of several stands. It begins at the first `check`. */
export class Watch {
  readonly host: Host;
  /** Undefined until the server has first answered, or failed to. */
  standing?: Standing;
  readonly #probe: Probe;
  readonly #onNews: () => void;
  #checking?: Promise<void>;
  #timer?: NodeJS.Timeout;
  #refusedWriteAt = -Infinity;
  #closed = false;

  constructor(host: Host, target: Target, onNews: () => void) {
    this.host = host;
    this.#probe = new Probe(host.dialer, target);
    this.#onNews = onNews;
  }

  get isWritable(): boolean {
    return this.standing?.state === 'writable';
  }

  get error(): Error | undefined {
    return this.standing?.state === 'down' ? this.standing.error : undefined;
  }

  get isStuck(): boolean {
    return this.standing?.state === 'down' && this.standing.isStuck;
  }

  /** Asks now, unless a question is already open. Never throws. */
  check(): Promise<void> {
    if (this.#closed) return Promise.resolve();
    return (this.#checking ??= this.#checkOnce());
  }

  /** What a statement found out holds until the next check. */
  report(standing: Standing): void {
    this.standing = standing;
    this.#onNews();
  }

  /**
   * A primary that is handing over refuses writes some time before it says that it is read-only.
   */
  reportRefusedWrite(isInGroup: boolean): void {
    this.#refusedWriteAt = performance.now();
    if (this.isWritable) this.report({ state: 'read-only', isInGroup });
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#probe.close();
    // A server that does not answer would not say goodbye either.
    if (this.isStuck) void this.host.close();
    else await this.host.close();
  }

  async #checkOnce(): Promise<void> {
    clearTimeout(this.#timer);
    const standing = await this.#probe.ask();
    this.#checking = undefined;
    if (this.#closed) return;
    const error = standing.state === 'down' ? standing.error : undefined;
    const interval = error && !isTransient(error) ? INTERVAL_AFTER_REFUSAL : INTERVAL;
    this.#timer = setTimeout(() => void this.check(), interval).unref();
    // A server that has no room for the probe may well be serving the pool.
    const saysNothing = this.standing !== undefined && !this.error && isConnectionLimit(error);
    const isDoubted =
      standing.state === 'writable' && performance.now() - this.#refusedWriteAt < DOUBT;
    if (!saysNothing && !isDoubted) this.report(standing);
  }
}
