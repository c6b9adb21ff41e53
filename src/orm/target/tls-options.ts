import * as z from 'zod';
import type { TlsSettings } from '../settings/sections.js';
import { each, type OptionTable, type OptionValue } from './option-value.js';
import { AMAZON_RDS } from './tls.js';
import type { UrlParts } from './url-parts.js';

type Verify = NonNullable<TlsSettings['verify']>;
type Mode = Verify | 'off' | 'preferred';

const WEAKEST_FIRST: (Verify | undefined)[] = [undefined, 'none', 'ca', 'identity'];
const ENCRYPTED_ONLY: TlsSettings = { verify: 'none' };

const SSL_MODES: Record<string, Mode> = {
  disable: 'off',
  disabled: 'off',
  prefer: 'preferred',
  preferred: 'preferred',
  require: 'identity',
  required: 'identity',
  'verify-ca': 'ca',
  'verify-full': 'identity',
  'verify-identity': 'identity',
  'no-verify': 'none',
  trust: 'none',
};
const PRISMA_MODES: Record<string, Mode> = { strict: 'identity', 'accept-invalid-certs': 'none' };
const GO_MODES: Record<string, Mode> = {
  true: 'identity',
  false: 'off',
  'skip-verify': 'none',
  preferred: 'preferred',
};

/** Of two options that disagree, the stricter one holds. */
function requireTls(parts: UrlParts, more: TlsSettings): void {
  const earlier = typeof parts.ssl === 'object' ? parts.ssl : {};
  const verify = WEAKEST_FIRST.findLast((level) => [earlier.verify, more.verify].includes(level));
  parts.ssl = { ...earlier, ...more, ...(verify && { verify }) };
}

function applyMode(parts: UrlParts, mode: Mode): void {
  if (mode === 'off') parts.ssl ??= false;
  else if (mode === 'preferred') parts.sslUnlessStated ??= 'preferred';
  else requireTls(parts, { verify: mode });
}

function applyMysql2Json(parts: UrlParts, value: OptionValue): void {
  const text = z.string().optional();
  const flag = z.boolean().optional();
  const shape = z.strictObject({
    rejectUnauthorized: flag,
    verifyIdentity: flag,
    ca: text,
    cert: text,
    key: text,
    passphrase: text,
    // Node speaks nothing older.
    minVersion: z.literal('TLSv1.2').optional(),
  });
  const { data } = shape.safeParse(value.json(), { jitless: true });
  if (!data) value.refuse(`may hold only ${Object.keys(shape.shape).join(', ')}`);
  const { rejectUnauthorized, verifyIdentity, minVersion, ...certificates } = data;
  requireTls(parts, certificates);
  if (rejectUnauthorized === false) applyMode(parts, 'none');
  else if (verifyIdentity === false) applyMode(parts, 'ca');
}

function applySsl(parts: UrlParts, value: OptionValue): void {
  if (value.text.startsWith('{')) applyMysql2Json(parts, value);
  else if (/^"?Amazon[ +]RDS"?$/.test(value.text)) requireTls(parts, { ca: AMAZON_RDS });
  else if (value.flag()) requireTls(parts, {});
  else applyMode(parts, 'off');
}

export const TLS_OPTIONS: OptionTable = {
  ssl: applySsl,
  sslmode: (parts, value) => {
    const expected = 'disable, prefer, require, verify-ca, verify-full or no-verify';
    applyMode(parts, value.oneOf(SSL_MODES, expected));
  },
  sslaccept: (parts, value) =>
    applyMode(parts, value.oneOf(PRISMA_MODES, 'strict or accept_invalid_certs')),
  tls: (parts, value) =>
    applyMode(parts, value.oneOf(GO_MODES, 'true, false, skip-verify or preferred')),
  ...each(['sslca', 'sslrootcert', 'serversslcert'], (parts, { text }) =>
    requireTls(parts, { ca: text }),
  ),
  sslcert: (parts, { text }) => requireTls(parts, { cert: text }),
  sslkey: (parts, { text }) => requireTls(parts, { key: text }),
  sslpassword: (parts, { text }) => requireTls(parts, { passphrase: text }),
  ...each(['sslverify', 'sslverifyservercert', 'sslverifyidentity'], (parts, value) => {
    if (value.flag()) applyMode(parts, 'identity');
  }),

  // JDBC's older flags ask for encryption and for a check separately.
  usessl: (parts, value) => {
    if (value.flag()) parts.sslUnlessStated = ENCRYPTED_ONLY;
    else parts.sslUnlessStated ??= false;
  },
  requiressl: (parts, value) => {
    if (value.flag()) parts.sslUnlessStated = ENCRYPTED_ONLY;
  },
  verifyservercertificate: (parts, value) => {
    if (value.flag()) applyMode(parts, 'ca');
  },
  ...each(['enabledtlsprotocols', 'tlsversions'], (_parts, value) => {
    if (!value.text.includes('TLSv1.2')) value.refuse('must allow TLSv1.2');
  }),
  ...each(['sslidentity', 'trustcertificatekeystoreurl', 'sslcapath'], (_parts, value) =>
    value.refuse('names a key store. Give PEM files instead, as sslca, sslcert and sslkey'),
  ),

  allowpublickeyretrieval: (parts, value) => (parts.allow_public_key_retrieval = value.flag()),
  ...each(
    ['serverpublickey', 'serverpublickeypath', 'serverrsapublickeyfile'],
    (parts, { text }) => (parts.server_public_key = text),
  ),
};
