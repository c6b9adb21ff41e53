import type { ErrorArea } from './area.js';

export const connections = {
  title: 'Connections and caches',
  codes: {
    ACCESS_DENIED: {
      cause: 'The server refused the account.',
      remedy: 'Check the user, the password and the privileges.',
    },
    CACHE_NOT_CONFIGURED: {
      cause: 'Caching was asked for, and the manager has no cache.',
      remedy: 'Configure one under `doctrine.cache`.',
    },
    CACHE_UNAVAILABLE: {
      cause: 'The cache could not be cleared, so it may still hold old results.',
      remedy: 'Check that the cache server is running, and clear it again.',
    },
    CONNECTION_CLOSED: {
      cause: 'A statement was sent after the pool had been closed.',
      remedy: 'Await all work before disposing the container.',
    },
    DATABASE_NOT_CHANGED: {
      cause: 'The database could not be created or dropped.',
      remedy: "Read the server's reason in the message. The account may lack the privilege.",
    },
    DATABASE_NOT_FOUND: {
      cause: 'The server has no database of that name.',
      remedy: 'Run `typeorm-bundle database:create`, or correct the name.',
    },
    DATABASE_UNAVAILABLE: {
      cause: 'The server could not be reached, or the SQLite file could not be opened.',
      remedy: 'Check that the server is running and that the address or path is right.',
    },
    POOL_EXHAUSTED: {
      cause: 'No connection came free within `acquire_timeout_ms`.',
      remedy: 'Release every query runner, keep transactions short, or raise `pool_size`.',
    },
    PRIMARY_CHANGING: {
      cause: 'A Group Replication primary refused a write during a planned switchover.',
      remedy: 'Run the transaction again, as `transactional()` does. The write was not stored.',
    },
    STATEMENT_TIMEOUT: {
      cause: 'A statement ran longer than `statement_timeout_ms` and was stopped.',
      remedy: 'Make the statement cheaper, or raise the limit.',
    },
    STATEMENT_TOO_LARGE: {
      cause: "A statement with its values was longer than the server's `max_allowed_packet`.",
      remedy: 'Send less at once, or raise that limit. The statement was not run.',
    },
    TLS_FAILED: {
      cause: 'No secure connection could be made.',
      remedy: "Turn TLS on at both ends, and give the server's CA in `params.ssl.ca`.",
    },
  },
} satisfies ErrorArea;
