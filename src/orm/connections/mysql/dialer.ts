import { connect, isIP, type Socket } from 'node:net';
import type * as Mysql from 'mysql2';
import { hasCode } from '../../sql/database-errors.js';
import type { Server, Target } from '../../target/target.js';
import { clientOptions, KEEP_ALIVE } from './client-options.js';

export type MysqlClient = typeof Mysql;

/** What mysql2 hands to a `stream` factory: the settings of the connection that it is opening. */
interface Opening {
  config: { ssl: unknown };
}

const PACKET_HEADER = 4;
const PROTOCOL_VERSION = 10;
/** From the end of the server's version: its NUL, a connection id, 8 bytes of salt and a filler. */
const TO_CAPABILITIES = 14;
const CLIENT_SSL = 0x800;
const UNVERIFIED = { rejectUnauthorized: false };

/**
 * Opens every connection to one server. Where the config says nothing about TLS, it does as the
 * `mysql` client does: TLS if the server's greeting offers it, without checking the certificate.
 */
export class Dialer {
  readonly server: Server;
  readonly #client: MysqlClient;
  readonly #options: Mysql.PoolOptions;
  readonly #negotiates: boolean;
  /** Old servers offer versions of TLS that Node no longer speaks. */
  #tlsIsBroken = false;

  constructor(client: MysqlClient, base: Mysql.PoolOptions, target: Target, server: Server) {
    this.server = server;
    this.#client = client;
    this.#options = clientOptions(base, target, server);
    // A stream of the user's own, such as Cloud SQL's connector, sees to its own security.
    const overTcp = !server.socket && !base.stream;
    this.#negotiates = overTcp && server.prefersTls;
    const needsName = overTcp && server.tls && isIP(server.host);
    if (this.#negotiates || needsName)
      this.#options.stream = (opening: Opening) => this.#openSocket(opening);
  }

  createPool(): Mysql.Pool {
    return this.#client.createPool(this.#options);
  }

  /** A connection outside the pool, with no session set up. */
  connect(overrides: Mysql.ConnectionOptions = {}): Promise<Mysql.Connection> {
    const open = async (): Promise<Mysql.Connection> => {
      const connection = this.#client.createConnection({ ...this.#options, ...overrides });
      // The statement that is running gets the error. Without a listener it would end the process.
      connection.on('error', () => undefined);
      await connection.promise().connect();
      return connection;
    };
    return open().catch((error: unknown) => this.retryWithoutTls(error, open));
  }

  /** Runs `open` once more if it failed over TLS that was only preferred. Otherwise throws. */
  retryWithoutTls<T>(error: unknown, open: () => Promise<T>): Promise<T> {
    this.#tlsIsBroken = this.#negotiates && hasCode(error, 'HANDSHAKE_SSL_ERROR');
    if (!this.#tlsIsBroken) throw error;
    return open();
  }

  #openSocket({ config }: Opening): Socket {
    const { host, port } = this.server;
    const socket = connect({
      host,
      port,
      noDelay: true,
      keepAlive: this.#options.enableKeepAlive ?? true,
      keepAliveInitialDelay: this.#options.keepAliveInitialDelay ?? KEEP_ALIVE,
    });
    if (this.#negotiates) {
      onGreeting(socket, (greeting) => {
        config.ssl = offersTls(greeting) && !this.#tlsIsBroken && UNVERIFIED;
      });
    }
    // mysql2 gives TLS no name for an IP address, and Node would check against "localhost".
    return Object.assign(socket, { _host: host });
  }
}

/** This listener is added before mysql2's, so it has run by the time that mysql2 answers. */
function onGreeting(socket: Socket, listener: (greeting: Buffer) => void): void {
  let received = Buffer.alloc(0);
  socket.on('data', function collect(bytes: Buffer) {
    received = Buffer.concat([received, bytes]);
    if (received.length < PACKET_HEADER) return;
    if (received.length < PACKET_HEADER + received.readUIntLE(0, 3)) return;
    socket.off('data', collect);
    listener(received.subarray(PACKET_HEADER));
  });
}

function offersTls(greeting: Buffer): boolean {
  const at = greeting.indexOf(0) + TO_CAPABILITIES;
  if (greeting[0] !== PROTOCOL_VERSION || at + 2 > greeting.length) return false;
  return (greeting.readUInt16LE(at) & CLIENT_SSL) !== 0;
}
