import { Readable } from 'node:stream';

/** How a stream steers the statement that fills it. */
export interface RowSource {
  pause(): void;
  resume(): void;
  /** The reader wants no more rows. */
  abandon(): void;
}

/** The rows of one statement. It ends or fails only after the session has noted the outcome. */
export class RowStream extends Readable {
  /** Resolves once the statement has a connection. */
  readonly started: Promise<void>;
  #start = (): void => undefined;
  #source?: RowSource;
  #holdsBack = true;
  #hasReader = false;
  #failure?: Error;
  #rowCount = 0;

  constructor() {
    super({ objectMode: true });
    this.started = new Promise((resolve) => (this.#start = resolve));
    this.on('newListener', (event) => {
      if (event === 'error') this.#noteReader();
    });
  }

  /** Until then, the statement could be run again without the reader noticing. */
  get hasGivenRows(): boolean {
    return this.#rowCount > 0;
  }

  attach(source: RowSource): void {
    this.#source = source;
    this.#start();
  }

  /** The connection is somebody else's from here on. */
  detach(): void {
    this.#source = undefined;
  }

  put(row: unknown): void {
    if (this.destroyed) return;
    this.#rowCount++;
    if (!this.push(row) && this.#holdsBack) this.#source?.pause();
  }

  /**
   * Other work needs the connection and may be what the reader waits for, so the rest is buffered.
   */
  makeWay(): void {
    this.#holdsBack = false;
    this.#source?.resume();
  }

  finish(): void {
    if (!this.destroyed) this.push(null);
  }

  /** An error before the caller has the stream in hand would end the process, so it waits. */
  fail(error: Error): void {
    this.#failure = error;
    if (this.#hasReader) this.destroy(error);
  }

  override _read(): void {
    this.#noteReader();
    this.#source?.resume();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#source?.abandon();
    done(error);
  }

  #noteReader(): void {
    this.#hasReader = true;
    if (this.#failure) this.destroy(this.#failure);
  }
}
