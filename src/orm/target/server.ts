import { resolvePath } from '../../config/find-files.js';
import { configError } from '../settings/config-error.js';
import { readPem, readTls, type Tls } from './tls.js';
import type { UrlParts } from './url-parts.js';

export type Family = 'mysql' | 'postgres' | 'sqlite';

export interface Server {
  host: string;
  port: number;
  socket?: string;
  user?: string;
  password?: string;
  database?: string;
  /** The TLS that the config demands. */
  tls?: Tls;
  /** The config says nothing about TLS, so MySQL connections use it where the server offers it. */
  prefersTls: boolean;
  /** Without TLS, MySQL 8 needs the password encrypted with its RSA key: given, or asked for. */
  publicKey?: string;
  asksForPublicKey?: boolean;
  /** Host and port, or the socket: safe to print. */
  label: string;
}

export function serversOf(parts: UrlParts, family: Family, root: string, path: string): Server[] {
  if (family === 'sqlite') return [];
  const ssl = parts.ssl ?? parts.sslUnlessStated;
  if (ssl === 'preferred' && family === 'postgres') {
    const remedy = 'Write require or disable.';
    throw configError(path, `has the option "sslmode", which cannot be prefer here. ${remedy}`);
  }
  const prefersTls = ssl === undefined || ssl === 'preferred';
  const tls = ssl && ssl !== 'preferred' ? readTls(ssl, root, `${path}.ssl`) : undefined;
  const socket = parts.unix_socket && resolvePath(parts.unix_socket, root);
  if (parts.client?.enableCleartextPlugin && !tls && !socket) {
    const remedy = 'Add ssl=true, or sslmode=no-verify.';
    throw configError(path, `has enableCleartextPlugin, which exposes the password. ${remedy}`);
  }
  const access = {
    socket,
    user: parts.user,
    password: parts.password,
    database: parts.dbname,
    tls,
    prefersTls,
    publicKey: readPem(parts.server_public_key, root, `${path}.server_public_key`),
    asksForPublicKey: parts.allow_public_key_retrieval,
  };

  return (parts.addresses ?? [{}]).map((address) => {
    const host = (address.host ?? parts.host ?? 'localhost').replace(/^\[(.*)\]$/, '$1');
    const port = address.port ?? parts.port ?? (family === 'mysql' ? 3306 : 5432);
    const printedHost = host.includes(':') ? `[${host}]` : host;
    return { ...access, host, port, label: socket ?? `${printedHost}:${port}` };
  });
}
