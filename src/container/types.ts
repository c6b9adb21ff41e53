import type { DataSource, EntityManager } from 'typeorm';
import type { Config } from '../config/aggregate-config.js';
import type { Class } from '../support/value-kind.js';

/**
 * Service names and their types. Add yours with
 * `declare module 'typeorm-bundle' { interface Services { … } }`.
 */
export interface Services {
  config: Config;
  configuration: Config;
  [name: `doctrine.entity_manager.${string}`]: EntityManager;
  [name: `doctrine.connection.${string}`]: DataSource;
}

/** All that the package's factories need of a container. */
export interface ServiceLocator {
  get(name: string): unknown;
  has(name: string): boolean;
  /** Where relative paths start; the working directory by default. */
  readonly root?: string;
  /** @internal */
  names?(): string[];
}

export interface Container extends ServiceLocator {
  readonly config: Config;
  readonly root: string;
  /** The service, created on first use and then shared. A failure is not remembered. */
  get<Name extends keyof Services>(name: Name): Promise<Services[Name]>;
  get<T = unknown>(name: string): Promise<T>;
  /** A new instance, which is neither shared nor disposed by the container. */
  build<Name extends keyof Services>(name: Name, options?: BuildOptions): Promise<Services[Name]>;
  build<T = unknown>(name: string, options?: BuildOptions): Promise<T>;
  /** Disposes the shared services that the container created, last first. */
  dispose(): Promise<void>;
  /** @internal */
  names(): string[];
  /**
   * Registers a default for a service that the config does not define.
   * @internal
   */
  provide(name: string, factory: Factory): void;
}

export type BuildOptions = Record<string, unknown>;

/**
 * `'./actions.js#export'` or `'package#export'`, imported when first needed. Without `#`, it means
 * the default export.
 */
export type LazyImport = string;

export interface FactoryObject<T = unknown> {
  create(container: Container, name: string, options?: BuildOptions): T | Promise<T>;
}

export type Factory<T = unknown> =
  FactoryObject<T>['create'] | FactoryObject<T> | Class<FactoryObject<T>> | LazyImport;

export interface DelegatorObject<T = unknown> {
  create(
    container: Container,
    name: string,
    build: () => Promise<T>,
    options?: BuildOptions,
  ): T | Promise<T>;
}

export type Delegator<T = unknown> =
  DelegatorObject<T>['create'] | DelegatorObject<T> | Class<DelegatorObject<T>> | LazyImport;

export interface AbstractFactory extends FactoryObject {
  canCreate(container: Container, name: string): boolean;
}
