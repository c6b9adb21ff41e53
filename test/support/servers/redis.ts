import { once } from 'node:events';
import { connect } from 'node:net';
import { findProgram, freePort, LOOPBACK, notInstalled } from './host.js';
import { Server } from './server.js';

/** Keeps nothing on disk, so it comes back empty, unless `options` say `--appendonly yes`. */
export async function startRedis({ options = [] }: { options?: string[] } = {}): Promise<Server> {
  const port = await freePort();
  return new Server({
    program:
      findProgram(['redis-server', 'valkey-server']) ?? notInstalled('Redis', 'redis-server'),
    port,
    url: `redis://${LOOPBACK}:${port}`,
    args: (folder) => [
      '--bind',
      LOOPBACK,
      '--port',
      String(port),
      '--dir',
      folder,
      '--save',
      '',
      ...options,
    ],
    isReady: () => answersPing(port),
  }).launch();
}

async function answersPing(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  socket.write('PING\r\n');
  const [reply] = await once(socket, 'data').finally(() => socket.destroy());
  return /^(\+PONG|-NOAUTH)/.test(String(reply));
}
