import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import type { DataSource } from 'typeorm';
import { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import { PostgresQueryRunner } from 'typeorm/driver/postgres/PostgresQueryRunner.js';
import { causesOf, messageOf } from '../../support/bundle-error.js';
import { guarded, type PlatformRunner } from '../transactions/guarded-runner.js';
import { connectFailure, poolClosed, poolExhausted, statementTimedOut } from './errors.js';
import { withConnectRetries } from './retry.js';
import type { Server, Target } from '../target/target.js';

interface PostgresClient {
  types: { getTypeParser(oid: number, format?: string): (text: string) => unknown };
}

const DATE = 1082;
const TIMESTAMP = 1114;
const TIMESTAMP_WITH_ZONE = 1184;
const CANCELLED = '57014';

/** TypeORM's options for the one server of a PostgreSQL target. */
export function postgresOptions(target: Target, client: unknown, extra: object = {}): object {
  const server = target.primaries[0] as Server;
  const { types } = client as PostgresClient;
  const settings = {
    TimeZone: 'UTC',
    ...(target.statementTimeout ? { statement_timeout: target.statementTimeout } : {}),
    ...target.session,
  };
  const options = Object.entries(settings).map(
    ([name, value]) => `-c ${name}=${String(value).replace(/[\\ ]/g, '\\$&')}`,
  );

  // pg reads both in the process's time zone.
  const getTypeParser = (oid: number, format?: string): unknown => {
    if (oid === DATE) return (text: string) => text;
    if (oid !== TIMESTAMP) return types.getTypeParser(oid, format);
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

  override async query(sql: string, parameters?: unknown[], structured = false): Promise<never> {
    const { target } = this.driver;
    // TypeORM releases a runner whose connection breaks, and would report that instead of the cause.
    if (this.isReleased && !this.#releasedByOwner)
      throw connectFailure(
        new Error('the connection was lost'),
        target,
        target.primaries[0] as Server,
      );
    try {
      return (await super.query(
        sql,
        Array.isArray(parameters) ? parameters.map(inUtc) : parameters,
        structured,
      )) as never;
    } catch (error) {
      throw target.statementTimeout && (error as { code?: string }).code === CANCELLED
        ? statementTimedOut(target, error)
        : error;
    }
  }

  override release(): Promise<void> {
    this.#releasedByOwner = true;
    // Given an error, pg closes the connection instead of pooling it.
    const runner = this as unknown as { releasePostgresConnection(error?: Error): Promise<void> };
    return runner.releasePostgresConnection(this.#broken ? new Error('Discarded') : undefined);
  }

  discardConnection(): void {
    this.#broken = true;
  }

  /** PostgreSQL refuses every statement after a failed one, and answers COMMIT with a silent rollback. */
  damageFrom(error: unknown): 'none' | 'level' {
    return causesOf(error).some(({ severity }) => severity !== undefined) ? 'level' : 'none';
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
    return new Runner(this, mode) as unknown as PostgresQueryRunner;
  }

  #retrying<T>(connect: () => Promise<T>): Promise<T> {
    const { target } = this;
    return withConnectRetries(target.connectRetries, () =>
      connect().catch((error: unknown) => {
        if (messageOf(error) === 'timeout exceeded when trying to connect')
          throw poolExhausted(target);
        throw connectFailure(error, target, target.primaries[0] as Server);
      }),
    );
  }
}
