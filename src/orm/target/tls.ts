import { readFileSync } from 'node:fs';
import { resolvePath } from '../../config/find-files.js';
import { configError } from '../settings/config-error.js';
import type { TlsSettings } from '../settings/sections.js';

/** Certificates and key as PEM text. */
export interface Tls extends TlsSettings {
  verify: NonNullable<TlsSettings['verify']>;
}

/** TLS always checks the server's certificate and name, unless `verify` says otherwise. */
export function readTls(
  settings: boolean | TlsSettings | undefined,
  root: string,
  path: string,
): Tls | undefined {
  if (!settings) return undefined;
  const given = settings === true ? {} : settings;
  const pem = (name: 'ca' | 'cert' | 'key'): string | undefined => {
    const value = given[name];
    if (value === undefined || value.includes('-----BEGIN')) return value;
    try {
      return readFileSync(resolvePath(value, root), 'utf8');
    } catch (error) {
      // Not the value or the cause: a key that lost its header would be printed.
      throw configError(
        `${path}.${name}`,
        `is neither PEM text nor a file that can be read (${(error as NodeJS.ErrnoException).code}).`,
      );
    }
  };
  return {
    ca: pem('ca'),
    cert: pem('cert'),
    key: pem('key'),
    passphrase: given.passphrase,
    verify: given.verify ?? 'identity',
  };
}
