import { configError } from '../settings/config-error.js';
import type { TlsSettings } from '../settings/sections.js';

type Pem = string | Buffer | (string | Buffer)[];

interface ClientTls {
  ca?: Pem;
  cert?: Pem;
  key?: Pem;
  passphrase?: string;
  rejectUnauthorized?: boolean;
  verifyIdentity?: boolean;
  minVersion?: string;
  require?: boolean;
}

/** A client's `ssl` option as our `params.ssl`. mysql2 checks no name by default, and pg does. */
export function tlsOf(ssl: unknown, usualCheck: 'ca' | 'identity'): TlsSettings | undefined {
  if (!ssl) return undefined;
  if (typeof ssl === 'string') return { ca: ssl, verify: usualCheck };
  const given: ClientTls = typeof ssl === 'object' ? ssl : {};
  const { ca, cert, key, passphrase, rejectUnauthorized, verifyIdentity, ...others } = given;
  refuseOthers(others);
  const check = verifyIdentity ? 'identity' : usualCheck;
  const verify = rejectUnauthorized === false ? 'none' : check;
  return { ca: textOf(ca), cert: textOf(cert), key: textOf(key), passphrase, verify };
}

/** Leaving one out would weaken the connection. TLS 1.2 is the least that Node speaks anyway. */
function refuseOthers({ require: _always, ...others }: ClientTls): void {
  const [name] =
    Object.entries(others).find(([, value]) => value !== undefined && value !== 'TLSv1.2') ?? [];
  if (name === undefined) return;
  throw configError(
    `The data source's ssl.${name}`,
    'cannot be carried over. Use ca, cert, key, passphrase, rejectUnauthorized and verifyIdentity.',
  );
}

function textOf(pem: Pem | undefined): string | undefined {
  return pem ? [pem].flat().join('\n') : undefined;
}
