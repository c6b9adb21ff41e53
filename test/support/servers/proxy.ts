import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { LOOPBACK } from './host.js';

export interface Link {
  client: Socket;
  upstream: Socket;
  /** Everything that the client has sent, up to a limit, as Latin-1 text. */
  sent: string;
  /** Nothing passes, and neither end is told. */
  isCut: boolean;
}

export interface Proxy {
  port: number;
  /** Where new connections go. */
  target: { host?: string; port: number };
  links: Set<Link>;
  /** Sees each link after its client has sent something, and before that is passed on. */
  inspect?: (link: Link) => void;
  dispose(): void;
}

const LONGEST_RECORD = 65_536;

/** A TCP proxy on loopback, to move an address or to cut connections. */
export async function startProxy(target: Proxy['target'], port = 0): Promise<Proxy> {
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: LOOPBACK, noDelay: true, ...proxy.target });
    const link: Link = { client, upstream, sent: '', isCut: false };
    proxy.links.add(link);
    client.on('data', (bytes) => {
      if (link.sent.length < LONGEST_RECORD) link.sent += bytes.toString('latin1');
      proxy.inspect?.(link);
      if (!link.isCut) upstream.write(bytes);
    });
    upstream.on('data', (bytes) => link.isCut || client.write(bytes));
    passOnClose(link, client, upstream);
    passOnClose(link, upstream, client);
  });

  function passOnClose(link: Link, from: Socket, to: Socket): void {
    from.on('error', () => undefined);
    from.on('close', () => {
      if (!link.isCut) to.end();
      if (to.destroyed) proxy.links.delete(link);
    });
  }

  await once(server.listen(port, LOOPBACK), 'listening');
  const proxy: Proxy = {
    port: (server.address() as AddressInfo).port,
    target,
    links: new Set(),
    dispose() {
      server.close();
      proxy.links.forEach(breakLink);
    },
  };
  return proxy;
}

export function breakLink({ client, upstream }: Link): void {
  client.destroy();
  upstream.destroy();
}
