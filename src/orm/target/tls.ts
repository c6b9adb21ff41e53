import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { resolvePath } from '../../config/find-files.js';
import { configError } from '../settings/config-error.js';
import type { TlsSettings } from '../settings/sections.js';

/** In place of a CA: the authorities that mysql2 ships under this name. */
export const AMAZON_RDS = 'Amazon RDS';

/** Certificates and key as PEM text. */
export interface Tls extends TlsSettings {
  verify: NonNullable<TlsSettings['verify']>;
}

/** Stated TLS checks the server's certificate and name, unless `verify` says otherwise. */
export function readTls(settings: true | TlsSettings, root: string, path: string): Tls {
  const given = settings === true ? {} : withPrismasCa(settings, root);
  return {
    ca: given.ca === AMAZON_RDS ? given.ca : readPem(given.ca, root, `${path}.ca`),
    cert: readPem(given.cert, root, `${path}.cert`),
    key: readPem(given.key, root, `${path}.key`),
    passphrase: given.passphrase,
    verify: given.verify ?? 'identity',
  };
}

/** `value` is PEM text, or the path of a file that holds it. */
export function readPem(value: string | undefined, root: string, path: string): string | undefined {
  if (value === undefined || value.includes('-----BEGIN')) return value;
  try {
    return readFileSync(resolvePath(value, root), 'utf8');
  } catch (error) {
    // Not the value or the cause: a key that lost its header would be printed.
    const { code } = error as NodeJS.ErrnoException;
    throw configError(path, `is neither PEM text nor a file that can be read (${code}).`);
  }
}

/**
 * A certificate without a key cannot be the client's. Prisma names the CA so, from its own folder.
 */
function withPrismasCa(settings: TlsSettings, root: string): TlsSettings {
  const { cert, ...rest } = settings;
  if (cert === undefined || settings.key !== undefined || settings.ca !== undefined)
    return settings;
  const besideSchema = join(root, 'prisma', cert);
  const isThere = !existsSync(resolvePath(cert, root)) && existsSync(besideSchema);
  return { ...rest, ca: isThere ? besideSchema : cert };
}
