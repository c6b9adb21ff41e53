import { each, type OptionTable, type OptionValue } from './option-value.js';
import { TLS_OPTIONS } from './tls-options.js';
import type { UrlParts } from './url-parts.js';

/**
 * These tune another client or repeat what holds here anyway, and change nothing that is stored.
 */
const HARMLESS = [
  'autoreconnect',
  'cacheprepstmts',
  'createdatabaseifnotexist',
  'interpolateparams',
  'maxconnectionlifetime',
  'maxidleconnectionlifetime',
  'maxreconnects',
  'parsetime',
  'permitmysqlscheme',
  'preparedstatements',
  'prepstmtcachesize',
  'prepstmtcachesqllimit',
  'queuelimit',
  'reapingfrequency',
  'reconnect',
  'rewritebatchedstatements',
  'serverversion',
  'statementcachesize',
  'tcpkeepalive',
  'usejdbccomplianttimezoneshift',
  'uselegacydatetimecode',
  'useserverprepstmts',
  'useunicode',
  'waitforconnections',
  'writetimeout',
  'zerodatetimebehavior',
];

const flag = (value: OptionValue): boolean => value.flag();
const whole = (value: OptionValue): number => value.whole();
const text = (value: OptionValue): string => value.text;

/** mysql2's own options that are passed on to it. */
const CLIENT_OPTIONS: Record<string, (value: OptionValue) => unknown> = {
  bigNumberStrings: flag,
  compress: flag,
  dateStrings: (value) => (value.text.startsWith('[') ? value.json() : value.flag()),
  decimalNumbers: flag,
  disableEval: flag,
  enableCleartextPlugin: flag,
  enableKeepAlive: flag,
  gracefulEnd: flag,
  idleTimeout: whole,
  jsonStrings: flag,
  keepAliveInitialDelay: whole,
  localAddress: text,
  maxIdle: whole,
  maxPreparedStatements: whole,
  multipleStatements: flag,
  namedPlaceholders: flag,
  supportBigNumbers: flag,
  trace: flag,
};

function passOn(parts: UrlParts, name: string, value: unknown): void {
  parts.client = { ...parts.client, [name]: value };
}

const PASSED_ON: OptionTable = Object.fromEntries(
  Object.entries(CLIENT_OPTIONS).map(([name, read]) => [
    name.toLowerCase(),
    (parts, value) => passOn(parts, name, read(value)),
  ]),
);

/** mysql2 and JDBC write camelCase and count milliseconds. The others count seconds. */
function unitOf({ name }: OptionValue): 'seconds' | 'milliseconds' {
  return /[-_]/.test(name) ? 'seconds' : 'milliseconds';
}

const JAVA_CHARSETS: Record<string, string> = {
  'utf-8': 'utf8mb4',
  'iso-8859-1': 'latin1',
  cp1252: 'latin1',
  // Rails' name for UTF-8 on PostgreSQL.
  unicode: 'utf8mb4',
};

export const URL_OPTIONS: OptionTable = {
  ...TLS_OPTIONS,
  ...PASSED_ON,
  ...each(HARMLESS, () => undefined),

  ...each(['user', 'username'], (parts, { text }) => (parts.user ??= text)),
  password: (parts, { text }) => (parts.password ??= text),
  ...each(
    ['socket', 'socketpath', 'unixsocket', 'unixsocketpath', 'localsocket'],
    (parts, { text }) => (parts.unix_socket = text),
  ),
  host: (parts, value) => {
    if (!value.text.startsWith('/')) value.refuse('must be the path of a socket');
    parts.unix_socket = value.text;
  },
  cloudsqlinstance: (parts, { text }) => (parts.unix_socket ??= `/cloudsql/${text}`),
  socketfactory: (_parts, value) => {
    if (!value.text.startsWith('com.google.cloud.sql.')) value.refuse('names Java code');
  },

  ...each(
    ['charset', 'encoding', 'characterencoding'],
    (parts, { text }) => (parts.charset = JAVA_CHARSETS[text.toLowerCase()] ?? text),
  ),
  ...each(['collation', 'connectioncollation'], (parts, { text }) => (parts.collation = text)),
  ...each(
    ['timezone', 'servertimezone', 'connectiontimezone', 'loc'],
    (parts, { text }) => (parts.timezone = text),
  ),
  schema: (parts, value) => {
    const isPostgres = /postgres|pgsql/.test(parts.driver ?? '');
    if (isPostgres && value.text !== 'public') value.refuse('is "schema" under "options" here');
  },

  ...each(['connectionlimit', 'pool'], (parts, value) => (parts.pool_size = value.whole(1))),
  ...each(
    ['pooltimeout', 'checkouttimeout', 'acquiretimeout'],
    (parts, value) => (parts.acquire_timeout_ms = value.timeout(unitOf(value))),
  ),
  connecttimeout: (parts, value) => (parts.connect_timeout_ms = value.timeout(unitOf(value))),
  ...each(
    ['sockettimeout', 'readtimeout'],
    (parts, value) => (parts.statement_timeout_ms = value.duration(unitOf(value))),
  ),

  allowmultiqueries: (parts, value) => passOn(parts, 'multipleStatements', value.flag()),
  usecompression: (parts, value) => passOn(parts, 'compress', value.flag()),
  sessionvariables: (_parts, value) => value.refuse('is the key "session" of the connection here'),
};
