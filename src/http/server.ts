import { once } from 'node:events';
import { createServer, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { BundleError, messageOf } from '../support/bundle-error.js';
import { explainMissingPeer } from '../support/optional-peer.js';

export interface ListenOptions {
  /** By default the variable `PORT`, else 8080. With 0 the system picks one. */
  port?: number;
  /** By default 127.0.0.1. */
  hostname?: string;
  /**
   * The signals that close the server and then dispose of the container. By default SIGTERM and
   * SIGINT.
   */
  signals?: readonly NodeJS.Signals[];
  /** Milliseconds that running requests get to finish on closing. By default 10,000. */
  drainTimeout?: number;
  /**
   * Hono's Node server swaps the global `Request` and `Response` for faster subclasses, unless this
   * is false.
   */
  overrideGlobalObjects?: boolean;
}

export interface RunningServer {
  readonly url: string;
  readonly port: number;
  readonly server: Server;
  /** Stops accepting connections, and resolves when the running requests have finished. */
  close(): Promise<void>;
}

type Fetch = (request: Request, env: object) => Response | Promise<Response>;

const DRAIN_POLL = 20;
const EXIT_GRACE = 1000;

export async function startServer(
  fetch: Fetch,
  dispose: () => Promise<void>,
  options: ListenOptions,
): Promise<RunningServer> {
  const {
    port = portFromEnvironment(),
    hostname = '127.0.0.1',
    signals = ['SIGTERM', 'SIGINT'],
    drainTimeout = 10_000,
  } = options;
  const { getRequestListener } = await import('@hono/node-server').catch(
    explainMissingPeer('@hono/node-server', 'app.listen()'),
  );
  const listener = getRequestListener(fetch, {
    overrideGlobalObjects: options.overrideGlobalObjects,
  });

  // Counted apart from their sockets: a request runs on after its client has left.
  const running = new Set<ServerResponse>();
  const sockets = new Set<Socket>();
  const server = createServer((request, response) => {
    running.add(response);
    if (closing) response.shouldKeepAlive = false;
    const done = (): void => void running.delete(response);
    listener(request, response).then(done, done);
  });
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });

  let closing: Promise<void> | undefined;
  async function drain(): Promise<void> {
    for (const signal of signals) process.off(signal, shutDown);
    for (const response of running) response.shouldKeepAlive = false;
    server.close();
    const deadline = Date.now() + drainTimeout;
    while ((running.size > 0 || sockets.size > 0) && Date.now() < deadline) {
      await sleep(DRAIN_POLL);
      server.closeIdleConnections();
      // Browsers open spare connections, which Node does not count as idle.
      for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    }
    server.closeAllConnections();
  }
  const close = (): Promise<void> => (closing ??= drain());

  function shutDown(signal: NodeJS.Signals): void {
    void close()
      .then(dispose)
      .catch((error: unknown) => {
        console.error(`Shutting down failed: ${messageOf(error)}`);
        process.exitCode = 1;
      })
      .finally(() => {
        // Listening took away the signal's default action. Give it back if something else keeps the
        // process alive.
        if (process.listenerCount(signal) === 0)
          setTimeout(() => process.kill(process.pid, signal), EXIT_GRACE).unref();
      });
  }

  await listen(server, port, hostname);
  for (const signal of signals) process.on(signal, shutDown);
  const bound = (server.address() as AddressInfo).port;
  const host = hostname.includes(':') ? `[${hostname}]` : hostname;
  return { url: `http://${host}:${bound}`, port: bound, server, close };
}

async function listen(server: Server, port: number, hostname: string): Promise<void> {
  try {
    await once(server.listen(port, hostname), 'listening');
  } catch (cause) {
    const inUse = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const reason = inUse
      ? 'the port is in use. Choose another, for instance with the variable PORT.'
      : messageOf(cause);
    throw new BundleError('LISTEN_FAILED', `Cannot listen on ${hostname}:${port}: ${reason}`, {
      cause,
    });
  }
}

function portFromEnvironment(): number {
  const port = process.env.PORT?.trim() || '8080';
  if (/^\d+$/.test(port) && Number(port) <= 65_535) return Number(port);
  throw new BundleError(
    'LISTEN_FAILED',
    `PORT is "${port}", but must be a number from 0 to 65535.`,
  );
}
