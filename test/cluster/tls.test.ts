import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { failureOf, openNotes } from '../core/support.js';
import { afterThisTest } from '../support/cleanup.js';
import { createFolder } from '../support/database.js';
import { createCertificates, findMariadb, startMysql } from '../support/servers/index.js';

async function serverNamed(names?: string[]) {
  const tls = names && (await createCertificates(createFolder(), names));
  const server = await startMysql({ tls, options: tls ? [] : ['--skip-ssl'] });
  afterThisTest(() => server.dispose());
  return { url: await server.createDatabase('app'), ca: tls?.ca ?? '' };
}

async function cipherOf(url: string, ssl?: object): Promise<string> {
  const { em } = await openNotes({ url, connection: { params: { ssl } } });
  return (await em.query("SHOW STATUS LIKE 'Ssl_cipher'"))[0].Value;
}

const refusal = async (work: Promise<unknown>) => (await failureOf(work)).code;

describe('TLS', () => {
  it('accepts a server that the CA signed, and no other', async () => {
    const { url, ca } = await serverNamed(['IP:127.0.0.1']);
    expect(await cipherOf(`${url}?sslca=${encodeURIComponent(ca)}`)).not.toBe('');
    // Prisma's name for the CA.
    expect(await cipherOf(`${url}?sslcert=${ca}&sslaccept=strict`)).not.toBe('');
    expect(await cipherOf(`${url}?ssl=true`, { ca: readFileSync(ca, 'utf8') })).not.toBe('');
    expect(
      await refusal(
        cipherOf(url, { ca: (await createCertificates(createFolder(), ['IP:127.0.0.1'])).ca }),
      ),
    ).toBe('TLS_FAILED');
    expect(await refusal(cipherOf(`${url}?ssl=true`))).toBe('TLS_FAILED');
    expect(await cipherOf(`${url}?sslmode=no-verify`)).not.toBe('');
  });

  it('refuses a certificate for another name, unless told to check only the CA', async () => {
    const { url, ca } = await serverNamed(['DNS:localhost']);
    expect(await refusal(cipherOf(url, { ca }))).toBe('TLS_FAILED');
    expect(await cipherOf(url, { ca, verify: 'ca' })).not.toBe('');
  });

  it('refuses a server that offers none, unless the config says nothing of TLS', async () => {
    const { url } = await serverNamed();
    expect(await cipherOf(url)).toBe('');
    expect(await refusal(cipherOf(`${url}?ssl=true`))).toBe('TLS_FAILED');
  });

  it('does without where it is only preferred and the server has none that Node speaks', async () => {
    const tls = await createCertificates(createFolder());
    const options = ['--tls-version=TLSv1.1'];
    const server = await startMysql({ tls, options, program: findMariadb() });
    afterThisTest(() => server.dispose());
    const url = await server.createDatabase('app');
    expect(await cipherOf(url)).toBe('');
    await expect(cipherOf(`${url}?sslmode=no-verify`)).rejects.toThrow();
  });
});
