import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';

type Sender = 'writeHead' | 'flushHeaders' | 'write' | 'end';
type Send = (...args: unknown[]) => unknown;

const SENDERS: Sender[] = ['writeHead', 'flushHeaders', 'write', 'end'];

/**
 * Holds back what a handler sends through one Node response, until `release` or `replace`. Every
 * framework ends in these four methods, so this also covers streams, files and hijacked replies.
 */
export class HeldResponse {
  /** The status, once the handler starts sending; undefined if the client hangs up first. */
  readonly status: Promise<number | undefined>;
  readonly #response: ServerResponse;
  readonly #originals = {} as Record<Sender, Send>;
  #state: 'holding' | 'passing' | 'dropping' = 'holding';
  #calls: [Sender, unknown[]][] = [];
  #head: { status: number; headers: OutgoingHttpHeaders } | undefined;
  #started?: (status: number | undefined) => void;

  constructor(response: ServerResponse) {
    this.#response = response;
    this.status = new Promise((resolve) => (this.#started = resolve));
    response.once('close', () => this.#started?.(undefined));
    // The wrappers are never taken off, since later middleware may have wrapped them in turn.
    for (const name of SENDERS) {
      this.#originals[name] = response[name] as Send;
      Object.assign(response, { [name]: (...args: unknown[]) => this.#send(name, args) });
    }
  }

  /** Sends what was held, and passes on whatever follows. */
  release(): void {
    const calls = this.#stopHolding();
    // Node would have frozen the head at the first send.
    if (this.#head) this.#setHead(this.#head.status, this.#head.headers);
    let lastResult: unknown;
    for (const [name, args] of calls) lastResult = this.#send(name, args);
    if (calls.at(-1)?.[0] === 'write' && lastResult) this.#response.emit('drain');
  }

  /** Answers 500 instead of what was held, and drops whatever follows. */
  replace(headers: OutgoingHttpHeaders): void {
    this.#stopHolding();
    const body = 'Internal Server Error';
    if (!this.#response.headersSent) {
      this.#setHead(500, {
        ...headers,
        'content-type': 'text/plain; charset=utf-8',
        'content-length': body.length,
      });
      this.#response.statusMessage = body;
      this.#send('end', [body]);
    } else this.#response.destroy();
    this.#state = 'dropping';
  }

  #send(name: Sender, args: unknown[]): unknown {
    if (this.#state === 'passing') return this.#originals[name].apply(this.#response, args);
    if (this.#state === 'holding' && this.#calls.at(-1)?.[0] !== 'end') this.#hold(name, args);
    // False asks a piped stream to wait for "drain".
    return name === 'write' ? false : this.#response;
  }

  #hold(name: Sender, args: unknown[]): void {
    this.#calls.push([name, args]);
    if (name === 'end') this.#pretend('writableEnded');
    if (this.#head) return;
    const status = name === 'writeHead' ? Number(args[0]) : this.#response.statusCode;
    this.#head = { status, headers: this.#response.getHeaders() };
    this.#response.statusCode = status;
    this.#pretend('headersSent');
    this.#started?.(status);
  }

  /** Frameworks read these to learn whether a handler has answered. */
  #pretend(flag: 'headersSent' | 'writableEnded'): void {
    Object.defineProperty(this.#response, flag, { value: true, configurable: true });
  }

  #stopHolding(): [Sender, unknown[]][] {
    this.#state = 'passing';
    Reflect.deleteProperty(this.#response, 'headersSent');
    Reflect.deleteProperty(this.#response, 'writableEnded');
    return this.#calls.splice(0);
  }

  #setHead(status: number, headers: OutgoingHttpHeaders): void {
    const response = this.#response;
    response.statusCode = status;
    for (const name of response.getHeaderNames())
      if (!(name in headers)) response.removeHeader(name);
    for (const [name, value] of Object.entries(headers)) {
      if (value !== undefined && value !== response.getHeader(name))
        response.setHeader(name, value);
    }
  }
}
