import type { ConnectionParams } from '../settings/sections.js';

export interface Address {
  host?: string;
  port?: number;
}

/** What a URL says, in the words of the config. */
export interface UrlParts extends Omit<ConnectionParams, 'url' | 'primary' | 'replica' | 'hosts'> {
  addresses?: Address[];
  /** A request for TLS, or for none, that gives way to any `ssl` setting. */
  sslUnlessStated?: ConnectionParams['ssl'] | 'preferred';
  collation?: string;
  pool_size?: number;
  acquire_timeout_ms?: number;
  connect_timeout_ms?: number;
  statement_timeout_ms?: number;
  /** mysql2's own options. */
  client?: Record<string, unknown>;
}

export const ENCODE =
  'Percent-encode the user name and password: / is %2F, ? is %3F, # is %23, % is %25.';
