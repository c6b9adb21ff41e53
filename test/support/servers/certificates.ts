import { join } from 'node:path';
import { findProgram, LOOPBACK, notInstalled, run } from './host.js';

/** Paths of PEM files. */
export interface Certificates {
  ca: string;
  cert: string;
  key: string;
}

/**
 * Writes a new certificate authority into `folder`, and a certificate that it signed for `names`.
 */
export async function createCertificates(
  folder: string,
  names = [`IP:${LOOPBACK}`, 'DNS:localhost'],
): Promise<Certificates> {
  const openssl = findProgram(['openssl']) ?? notInstalled('OpenSSL', 'openssl');
  const [ca, caKey] = [join(folder, 'ca.pem'), join(folder, 'ca-key.pem')];
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const issue = (...args: string[]) =>
    run(openssl, ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '2', ...args]);
  await issue('-subj', '/CN=Test authority', '-keyout', caKey, '-out', ca);
  await issue(
    ...['-subj', '/CN=Test server', '-keyout', key, '-out', cert, '-CA', ca, '-CAkey', caKey],
    ...['-addext', `subjectAltName=${names.join(',')}`, '-addext', 'basicConstraints=CA:FALSE'],
  );
  return { ca, cert, key };
}
