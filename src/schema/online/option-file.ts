import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Connection, SslOptions } from 'mysql2';

/** The tool reads only this file, so it goes to the server that this connection is on. */
export async function writeOptionFile(
  folder: string,
  config: Connection['config'],
): Promise<string> {
  const { host, port, socketPath, user, ssl } = config;
  const options: Record<string, string | number | undefined> = socketPath
    ? { user, socket: socketPath }
    : { user, host, port, protocol: 'tcp' };
  // Perl's client goes without TLS on `ssl` alone. Of these, MariaDB's library knows the first and
  // MySQL's the second.
  if (ssl) Object.assign(options, { 'ssl-enforce': 1, 'ssl-mode': modeOf(ssl) });
  if (ssl && modeOf(ssl) === 'VERIFY_IDENTITY') options['ssl-verify-server-cert'] = 1;
  if (typeof ssl === 'object') {
    for (const part of ['ca', 'cert', 'key'] as const) {
      const pem = [ssl[part] ?? []].flat().join('\n');
      if (pem === '') continue;
      options[`ssl-${part}`] = join(folder, `${part}.pem`);
      await writeFile(join(folder, `${part}.pem`), pem, { mode: 0o600 });
    }
  }
  const lines = Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${JSON.stringify(value)}`,
  );
  const file = join(folder, 'client.cnf');
  await writeFile(file, ['[client]', ...lines, ''].join('\n'), { mode: 0o600 });
  return file;
}

function modeOf(ssl: string | SslOptions): 'REQUIRED' | 'VERIFY_CA' | 'VERIFY_IDENTITY' {
  if (typeof ssl === 'string') return 'VERIFY_IDENTITY';
  if (ssl.rejectUnauthorized === false) return 'REQUIRED';
  return ssl.ca && !ssl.verifyIdentity ? 'VERIFY_CA' : 'VERIFY_IDENTITY';
}
