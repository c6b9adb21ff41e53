import { resolvePath } from '../../config/find-files.js';
import { suggest } from '../../support/suggest.js';
import { configError } from '../settings/config-error.js';
import type { ConnectionSettings } from '../settings/sections.js';
import { overlay } from './overlay.js';
import { serversOf, type Family, type Server } from './server.js';
import type { UrlParts } from './url-parts.js';

export type { Family, Server };

/** One `doctrine.connection` section with its URLs taken apart and its defaults filled in. */
export interface Target {
  section: string;
  family: Family;
  /** SQLite's file, or `:memory:`. */
  file?: string;
  /** Those that may take writes, in order of preference. */
  primaries: Server[];
  replicas: Server[];
  /** A character set, or a collation. */
  charset: string;
  timezone: string;
  poolSize: number;
  acquireTimeout: number;
  connectTimeout: number;
  connectRetries: number;
  statementTimeout?: number;
  maxReplicaLag?: number;
  session: Record<string, string | number>;
  nativeUuid?: boolean;
  /** mysql2's own options, from the URL. */
  client: Record<string, unknown>;
}

const FAMILIES = new Map<string, Family>([
  ['mysql', 'mysql'],
  ['mysql2', 'mysql'],
  ['mysqli', 'mysql'],
  ['mariadb', 'mysql'],
  ['trilogy', 'mysql'],
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['pgsql', 'postgres'],
  ['sqlite', 'sqlite'],
  ['better-sqlite3', 'sqlite'],
]);

export function resolveTarget(key: string, settings: ConnectionSettings, root: string): Target {
  const section = `doctrine.connection.${key}`;
  const path = `${section}.params`;
  const { primary, hosts, replica = [], ...own } = settings.params;
  if (primary && hosts) {
    const remedy = 'Use hosts for servers of which any may become the primary.';
    throw configError(path, `has both primary and hosts. ${remedy}`);
  }

  const shared = overlay({}, own, path);
  const listed = hosts?.map((entry, index) => overlay(shared, entry, `${path}.hosts.${index}`));
  const [main = overlay(shared, primary ?? {}, `${path}.primary`), ...others] = listed ?? [];
  // A replica has the primary's credentials unless it says otherwise.
  const readers = replica.map((entry, index) => overlay(main, entry, `${path}.replica.${index}`));
  const family = familyOf(main, path);
  const servers = (parts: UrlParts): Server[] => serversOf(parts, family, root, path);

  const target: Target = {
    section,
    family,
    file: family === 'sqlite' ? fileOf(main, root, path) : undefined,
    primaries: [main, ...others].flatMap(servers),
    replicas: readers.flatMap(servers),
    charset: charsetOf(main.collation ?? main.charset, path),
    timezone: timezoneOf(main.timezone, path),
    poolSize: main.pool_size ?? settings.pool_size ?? poolSizeAmong(settings.options) ?? 10,
    acquireTimeout: main.acquire_timeout_ms ?? settings.acquire_timeout_ms ?? 10_000,
    connectTimeout: main.connect_timeout_ms ?? settings.connect_timeout_ms ?? 5000,
    connectRetries: settings.connect_retries ?? 4,
    statementTimeout: main.statement_timeout_ms ?? settings.statement_timeout_ms,
    maxReplicaLag: settings.max_replica_lag_ms,
    session: settings.session ?? {},
    nativeUuid: settings.native_uuid,
    client: main.client ?? {},
  };
  refuseUnsupported(target, {
    several: readers.length > 0 || target.primaries.length > 1,
    ssl: Boolean(main.ssl),
  });
  return target;
}

/** For a target that is not SQLite. */
export function firstServerOf({ section, primaries: [first] }: Target): Server {
  if (!first) throw configError(section, 'names no server.');
  return first;
}

function familyOf(parts: UrlParts, path: string): Family {
  if (!(parts.driver || parts.path || parts.host || parts.unix_socket || parts.dbname)) {
    throw configError(
      path,
      'names no database. Give a url, or host, user, password and dbname. ' +
        'If the URL comes from the environment, set that variable.',
    );
  }
  const { driver = parts.path ? 'sqlite' : 'mysql' } = parts;
  // PHP writes pdo_mysql, and SQLAlchemy mysql+pymysql.
  const family = FAMILIES.get(driver.replace(/^pdo[-_]|\+\w+$/g, ''));
  if (family) return family;
  const hint = suggest(driver, ['mysql', 'mariadb', 'postgres', 'sqlite']);
  const name = /^[\w+-]+$/.test(driver) ? `"${driver}"` : 'a driver';
  throw configError(path, `asks for ${name}, which is not supported.${hint}`);
}

function fileOf({ path: file }: UrlParts, root: string, path: string): string {
  if (file) return file === ':memory:' ? file : resolvePath(file, root);
  throw configError(path, 'names no SQLite file. Write sqlite:data/app.sqlite or sqlite::memory:.');
}

function charsetOf(given = 'utf8mb4', path: string): string {
  if (!/^\w+$/.test(given)) {
    const problem = 'must be the name of a character set or collation, such as utf8mb4.';
    throw configError(`${path}.charset`, problem);
  }
  // MySQL's "utf8" has no emoji, and would turn them into "?" on their way.
  return given.toLowerCase().replace(/^utf8(?:mb3)?(?=_|$)/, 'utf8mb4');
}

function timezoneOf(given: string | undefined, path: string): string {
  if (given === undefined || /^(?:Z|(?:Etc\/)?(?:UTC|GMT))$/i.test(given)) return '+00:00';
  if (/^local$/i.test(given)) return 'local';
  const offset = /^(?:UTC|GMT)?([+-]\d\d:\d\d)$/.exec(given)?.[1];
  if (offset) return offset;
  throw configError(`${path}.timezone`, 'must be UTC, local or an offset such as +09:00.');
}

function poolSizeAmong(options: object = {}): number | undefined {
  const { poolSize, extra } = options as {
    poolSize?: number;
    extra?: { connectionLimit?: number; max?: number };
  };
  return extra?.connectionLimit ?? extra?.max ?? poolSize;
}

function refuseUnsupported(target: Target, uses: { several: boolean; ssl: boolean }): void {
  if (target.family === 'mysql') return;
  const sqlite = target.family === 'sqlite';
  const isUsed = {
    'replicas or several hosts': uses.several,
    charset: target.charset !== 'utf8mb4',
    timezone: target.timezone !== '+00:00' && target.timezone !== 'local',
    native_uuid: target.nativeUuid !== undefined,
    'an option of mysql2': Object.keys(target.client).length > 0,
    ssl: sqlite && uses.ssl,
    session: sqlite && Object.keys(target.session).length > 0,
    statement_timeout_ms: sqlite && target.statementTimeout !== undefined,
  };
  const [unsupported] = Object.entries(isUsed).find(([, used]) => used) ?? [];
  if (!unsupported) return;
  const platform = sqlite ? 'SQLite' : 'PostgreSQL';
  throw configError(
    target.section,
    `sets ${unsupported}, which the bundle does not support on ${platform}.`,
  );
}
