import { finished } from 'node:stream/promises';
import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import type { DataSource } from 'typeorm';
import { causesOf, messageOf } from '../../support/bundle-error.js';
import {
  PostgresDriver,
  PostgresQueryRunner,
  releasePostgresConnection,
} from '../../typeorm-internals/drivers.js';
import { QueryFailedError } from '../../typeorm-internals/typeorm.cjs';
import { hasCode } from '../sql/database-errors.js';
import { guarded } from '../transactions/guarded-runner.js';
import type { PlatformRunner } from '../transactions/platform-runner.js';
import type { RowStream } from '../transactions/row-stream.js';
import { connectFailure } from './connect-failure.js';
import { poolClosed, poolExhausted, statementTimedOut } from './errors.js';
import { withConnectRetries } from './retry.js';
import { firstServerOf, type Server, type Target } from '../target/target.js';

interface PostgresClient {
  types: { getTypeParser(oid: number, format?: string): (text: string) => unknown };
}

const DATE = 1082;
const TIMESTAMP = 1114;
const TIMESTAMP_WITH_ZONE = 1184;
const CANCELLED = '57014';

/** TypeORM's options for the one server of a PostgreSQL target. */
export function postgresOptions(target: Target, client: unknown, extra: object = {}): object {
  const server = firstServerOf(target);
  const { types } = client as PostgresClient;
  const isLocal = target.timezone === 'local';
  const settings = {
    ...(!isLocal && { TimeZone: 'UTC' }),
    ...(target.statementTimeout ? { statement_timeout: target.statementTimeout } : {}),
    ...target.session,
  };
  const options = Object.entries(settings).map(
    ([name, value]) => `-c ${name}=${String(value).replace(/[\\ ]/g, '\\$&')}`,
  );

  // pg reads both in the process's time zone.
  const getTypeParser = (oid: number, format?: string): unknown => {
    if (oid === DATE) return (text: string) => text;
    if (oid !== TIMESTAMP || isLocal) return types.getTypeParser(oid, format);
    return (text: string) =>
      types.getTypeParser(TIMESTAMP_WITH_ZONE)(text.replace(/^[\d-]+ [\d:.]+/, '$&+00'));
  };
  return {
    host: server.socket ?? server.host,
    port: server.port,
    username: server.user,
    // As a function, so that printing the options shows no password.
    password: server.password === undefined ? undefined : () => server.password,
    ssl: tlsOptions(server),
    poolSize: target.poolSize,
    connectTimeoutMS: target.acquireTimeout,
    extra: { options: options.join(' '), types: { getTypeParser }, keepAlive: true, ...extra },
  };
}

function tlsOptions({ tls, host }: Server): object | false {
  if (!tls) return false;
  const { verify, ...certificates } = tls;
  const checkName = (_name: string, certificate: PeerCertificate): Error | undefined =>
    verify === 'identity' ? checkServerIdentity(host, certificate) : undefined;
  return { ...certificates, rejectUnauthorized: verify !== 'none', checkServerIdentity: checkName };
}

class PostgresRunner extends PostgresQueryRunner implements PlatformRunner {
  declare driver: ManagedPostgresDriver;
  held = false;
  #broken = false;
  #releasedByOwner = false;

  override query(sql: string, parameters?: unknown[], structured = false): Promise<never> {
    return this.#run(
      () => super.query(sql, this.#inZone(parameters), structured) as Promise<never>,
    );
  }

  pump(sql: string, parameters: unknown, rows: RowStream): Promise<void> {
    return this.#run(async () => {
      const source = await super.stream(sql, this.#inZone(parameters) as unknown[]);
      rows.attach({
        pause: () => source.pause(),
        resume: () => source.resume(),
        abandon: () => source.destroy(),
      });
      source.on('data', (row) => rows.put(row));
      try {
        await finished(source);
      } catch (error) {
        if (!rows.destroyed) throw new QueryFailedError(sql, undefined, error as Error);
      } finally {
        rows.detach();
      }
    });
  }

  override release(): Promise<void> {
    this.#releasedByOwner = true;
    return releasePostgresConnection(this, this.#broken ? new Error('Discarded') : undefined);
  }

  discardConnection(): void {
    this.#broken = true;
  }

  /**
   * PostgreSQL refuses every statement after a failed one, and answers COMMIT with a silent
   * rollback.
   */
  damageFrom(error: unknown): 'none' | 'level' {
    return causesOf(error).some(({ severity }) => severity !== undefined) ? 'level' : 'none';
  }

  #inZone<T>(parameters: T): T | unknown[] {
    const isUtc = this.driver.target.timezone !== 'local';
    return isUtc && Array.isArray(parameters) ? parameters.map(inUtc) : parameters;
  }

  async #run<T>(statement: () => Promise<T>): Promise<T> {
    const { target } = this.driver;
    // TypeORM releases a runner whose connection breaks, and would report that instead of the
    // cause.
    if (this.isReleased && !this.#releasedByOwner)
      throw connectFailure(new Error('the connection was lost'), target, firstServerOf(target));
    try {
      return await statement();
    } catch (error) {
      const timedOut = target.statementTimeout && hasCode(error, CANCELLED);
      throw timedOut ? statementTimedOut(target, error) : error;
    }
  }
}

function inUtc(value: unknown): unknown {
  return value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString() : value;
}

const Runner = guarded(PostgresRunner);

export class ManagedPostgresDriver extends PostgresDriver {
  readonly target: Target;

  constructor(dataSource: DataSource, target: Target) {
    super(dataSource);
    this.target = target;
  }

  override connect(): Promise<void> {
    return this.#retrying(() => super.connect());
  }

  override async obtainMasterConnection(): ReturnType<PostgresDriver['obtainMasterConnection']> {
    if (!this.master) throw poolClosed(this.target);
    return this.#retrying(() => super.obtainMasterConnection());
  }

  override createQueryRunner(mode: 'master' | 'slave'): PostgresQueryRunner {
    return new Runner(this, mode);
  }

  #retrying<T>(connect: () => Promise<T>): Promise<T> {
    const { target } = this;
    return withConnectRetries(target.connectRetries, () =>
      connect().catch((error: unknown) => {
        if (messageOf(error) === 'timeout exceeded when trying to connect')
          throw poolExhausted(target);
        throw connectFailure(error, target, firstServerOf(target));
      }),
    );
  }
}
