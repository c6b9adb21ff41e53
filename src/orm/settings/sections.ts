import type {
  DataSourceOptions,
  EntitySubscriberInterface,
  Logger,
  NamingStrategyInterface,
} from 'typeorm';
import * as z from 'zod';
import type { Class } from '../../support/value-kind.js';
import type { CacheStore } from './parts/cache-store.js';
import type { StructuredLogger } from './parts/structured-logger.js';
import type { MappingDriver, MappedEntity } from './parts/mapping-driver.js';
import { migrationsSection } from './migrations-section.js';
import { flag, whole } from './scalars.js';
import { schemaSection } from './schema-section.js';

/** An object, a class to construct, the name of a service, or `'./file.js#export'`. */
export type Part<T> = T | Class<T> | string;

const isCode = (value: unknown): boolean =>
  typeof value === 'function' || (typeof value === 'object' && value !== null);
const part = <T>() =>
  z.custom<Part<T>>(
    (value) => typeof value === 'string' || isCode(value),
    'must be a service name, a class or an object',
  );
const paths = z.union(
  [z.string().min(1), z.array(z.string().min(1))],
  'must be a path or a list of paths',
);

const tls = z.strictObject({
  ca: z.string().optional(),
  cert: z.string().optional(),
  key: z.string().optional(),
  passphrase: z.string().optional(),
  verify: z.enum(['identity', 'ca', 'none']).optional(),
});

const address = {
  url: z.string().optional(),
  host: z.string().optional(),
  port: whole(1, 65_535).optional(),
  unix_socket: z.string().optional(),
  user: z.string().optional(),
  password: z.string().optional(),
  dbname: z.string().optional(),
  server_public_key: z.string().optional(),
  allow_public_key_retrieval: flag.optional(),
  ssl: z
    .union([flag, tls], 'must be true, false or a map with ca, cert, key, passphrase and verify')
    .optional(),
};
const server = z.union(
  [z.string(), z.strictObject(address)],
  'must be a URL, "host:port" or a map',
);

const params = z.strictObject({
  ...address,
  driver: z.string().optional(),
  path: z.string().optional(),
  charset: z.string().optional(),
  timezone: z.string().optional(),
  primary: server.optional(),
  replica: z.array(server).optional(),
  hosts: z.array(server).min(1).optional(),
});

type OptionsOf<Type> = Partial<Omit<Extract<DataSourceOptions, { type: Type }>, 'type'>>;
type TypeormOptions =
  | Partial<Omit<DataSourceOptions, 'type'>>
  | OptionsOf<'postgres'>
  | OptionsOf<'better-sqlite3'>
  | Record<string, unknown>;

const connection = z.strictObject({
  params,
  pool_size: whole(1).optional(),
  acquire_timeout_ms: whole(1).optional(),
  connect_timeout_ms: whole(1).optional(),
  connect_retries: whole(0, 1000).optional(),
  statement_timeout_ms: whole(1).optional(),
  max_replica_lag_ms: whole(0).optional(),
  session: z.record(z.string().regex(/^\w+$/), z.union([z.string(), z.number()])).optional(),
  native_uuid: flag.optional(),
  options: z.custom<TypeormOptions>(isCode, 'must be a map').optional(),
});

const configuration = z.strictObject({
  driver: z.string().optional(),
  naming_strategy: part<NamingStrategyInterface>().nullish(),
  logger: part<Logger | StructuredLogger>().nullish(),
  log_queries: flag.optional(),
  log_parameters: flag.optional(),
  slow_query_ms: whole(1).optional(),
  result_cache: z.string().nullish(),
  schema: schemaSection.optional(),
});

const driver = z.strictObject({
  class: part<MappingDriver>(),
  paths: paths.optional(),
  entities: z
    .array(z.custom<MappedEntity>(isCode, 'must be an entity class or an EntitySchema'))
    .optional(),
  drivers: z.record(z.string(), z.string().nullable()).optional(),
  default_driver: z.string().nullish(),
  options: z.record(z.string(), z.unknown()).optional(),
});

const cache = z.strictObject({
  class: part<CacheStore>(),
  url: z.string().optional(),
  namespace: z.string().optional(),
  max_bytes: whole(1024, Number.MAX_SAFE_INTEGER).optional(),
  timeout_ms: whole(1).optional(),
});

const listener = z.strictObject({
  events: z.union([z.string(), z.array(z.string())]),
  listener: part<object>(),
});
const eventManager = z.strictObject({
  paths: paths.optional(),
  subscribers: z.array(part<EntitySubscriberInterface<unknown>>()).optional(),
  listeners: z.array(listener).optional(),
});

const entityManager = z.strictObject({
  connection: z.string().optional(),
  configuration: z.string().optional(),
  event_manager: z.string().optional(),
});

const byKey = <Section extends z.ZodType>(section: Section) =>
  z.record(z.string(), section).optional();

export const doctrineSection = z.strictObject({
  entity_manager: byKey(entityManager),
  connection: byKey(connection),
  configuration: byKey(configuration),
  driver: byKey(driver),
  cache: byKey(cache),
  event_manager: byKey(eventManager),
  migrations: byKey(migrationsSection),
  seeds: byKey(z.strictObject({ paths, factories: paths.optional() })),
});

export type DoctrineInput = z.input<typeof doctrineSection>;
export type Settings = z.output<typeof doctrineSection>;
export type ConnectionSettings = z.output<typeof connection>;
export type ConnectionParams = z.output<typeof params>;
export type TlsSettings = z.output<typeof tls>;
export type ConfigurationSettings = z.output<typeof configuration>;
export type EventManagerSettings = z.output<typeof eventManager>;
export type MigrationsSettings = z.output<typeof migrationsSection>;
