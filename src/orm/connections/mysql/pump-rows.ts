import type { Connection } from 'mysql2';
import { QueryFailedError } from '../../../typeorm-internals/typeorm.cjs';
import type { RowStream } from '../../transactions/row-stream.js';

/** Moves one statement's rows into a stream, as fast as its reader takes them. */
export class RowPump {
  readonly #rows: RowStream;
  readonly #dropConnection: () => boolean;
  #pausedAt?: number;
  #pausedBefore = 0;

  /** `dropConnection` says whether it did. Otherwise the rows that nobody wants are read out. */
  constructor(rows: RowStream, dropConnection: () => boolean) {
    this.#rows = rows;
    this.#dropConnection = dropConnection;
  }

  /** How long the statement has waited for its reader, in milliseconds. */
  get waited(): number {
    const now = performance.now();
    return this.#pausedBefore + now - (this.#pausedAt ?? now);
  }

  run(connection: Connection, sql: string, parameters: unknown[] | undefined): Promise<void> {
    const rows = this.#rows;
    return new Promise((resolve, reject) => {
      const settle = (error?: Error): void => {
        // mysql2 tells only the connection, not a streamed statement, that the socket has closed.
        connection.off('error', settle);
        rows.detach();
        if (error) reject(new QueryFailedError(sql, parameters, error));
        else resolve();
      };
      connection.on('error', settle);
      rows.attach({
        pause: () => this.#pause(connection),
        resume: () => this.#resume(connection),
        abandon: () => (this.#dropConnection() ? settle() : this.#resume(connection)),
      });
      connection
        .query(sql, parameters)
        .on('fields', (fields) => rows.emit('fields', fields))
        .on('result', (row, index) => {
          rows.put(row);
          rows.emit('result', row, index);
        })
        .on('error', settle)
        .on('end', () => settle());
    });
  }

  #pause(connection: Connection): void {
    this.#pausedAt ??= performance.now();
    connection.pause();
  }

  #resume(connection: Connection): void {
    if (this.#pausedAt === undefined) return;
    this.#pausedBefore = this.waited;
    this.#pausedAt = undefined;
    connection.resume();
  }
}
