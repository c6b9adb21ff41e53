import type { Config } from '../config/aggregate-config.js';
import { noticeBuild } from '../config/builds.js';
import { mergeConfig } from '../config/merge.js';
import { projectRoot } from '../config/project-root.js';
import { BundleError, messageOf } from '../support/bundle-error.js';
import { isPlainObject } from '../support/plain-object.js';
import { suggest } from '../support/suggest.js';
import { hasMethod, kindOf } from '../support/value-kind.js';
import { Creations, type Creation } from './creations.js';
import { Definitions } from './definitions.js';
import { validateDependencies } from './dependencies.js';
import type { BuildOptions, Container, Factory, ServiceLocator, Services } from './types.js';

export type { Container, ServiceLocator, Services };

interface Pending {
  creation: Creation;
  result: Promise<unknown>;
}

class ServiceContainer implements Container {
  static {
    // Errors name a wrong argument by its class, and users know this one as Container.
    Object.defineProperty(this, 'name', { value: 'Container' });
  }

  readonly config: Config;
  readonly root: string;
  readonly #definitions: Definitions;
  readonly #creations = new Creations();
  readonly #shared = new Map<string, Pending>();
  /** Shared services, in the order they became ready. */
  readonly #created = new Set<unknown>();
  #disposal?: Promise<void>;

  constructor(config: Config, root: string) {
    this.config = config;
    this.root = root;
    this.#definitions = new Definitions(this, validateDependencies(config.dependencies));
  }

  has(name: string): boolean {
    const target = this.#definitions.resolve(name);
    return (
      this.#definitions.services.has(target) || this.#definitions.recipeFor(target) !== undefined
    );
  }

  get<Name extends keyof Services>(name: Name): Promise<Services[Name]>;
  get<T = unknown>(name: string): Promise<T>;
  async get(requested: string): Promise<unknown> {
    const name = this.#definitions.resolve(requested);
    if (this.#definitions.services.has(name)) return this.#definitions.services.get(name);
    if (!this.#definitions.isShared(requested, name)) return this.#create(requested, name).result;

    const existing = this.#shared.get(name);
    if (existing) {
      if (!existing.creation.finished) this.#creations.join(existing.creation);
      return existing.result;
    }
    const pending = this.#create(requested, name);
    this.#shared.set(name, pending);
    pending.result.then(
      (service) => this.#created.add(service),
      () => this.#shared.delete(name),
    );
    return pending.result;
  }

  build<Name extends keyof Services>(name: Name, options?: BuildOptions): Promise<Services[Name]>;
  build<T = unknown>(name: string, options?: BuildOptions): Promise<T>;
  async build(requested: string, options?: BuildOptions): Promise<unknown> {
    return this.#create(requested, this.#definitions.resolve(requested), options).result;
  }

  names(): string[] {
    return this.#definitions.names();
  }

  provide(name: string, factory: Factory): void {
    if (!this.has(name)) this.#definitions.addFactory(this.#definitions.resolve(name), factory);
  }

  dispose(): Promise<void> {
    return (this.#disposal ??= this.#disposeServices());
  }

  #create(requested: string, name: string, options?: BuildOptions): Pending {
    if (this.#disposal)
      throw new BundleError(
        'CONTAINER_DISPOSED',
        `Cannot create "${name}": the container has been disposed.`,
      );
    const recipe = this.#definitions.recipeFor(name);
    if (!recipe) throw this.#notFound(requested, name);
    return this.#creations.start(name, () =>
      recipe(options).catch((error: unknown) => {
        throw factoryFailure(name, error);
      }),
    );
  }

  #notFound(requested: string, name: string): BundleError {
    if (this.#definitions.services.has(name)) {
      return new BundleError(
        'SERVICE_NOT_FOUND',
        `"${name}" is a ready value under dependencies.services, so it cannot be built. Use get().`,
      );
    }
    const chain = this.#creations.chainTo(requested);
    if (requested !== name) chain.push(name);
    const neededBy = chain.length > 1 ? ` (${chain.join(' -> ')})` : '';
    const others = this.#definitions.names().filter((known) => known !== requested);
    const hint = suggest(name, others);
    return new BundleError(
      'SERVICE_NOT_FOUND',
      `No service "${name}"${neededBy}. Register it under dependencies.factories.${hint}`,
    );
  }

  async #disposeServices(): Promise<void> {
    await Promise.allSettled([...this.#shared.values()].map(({ result }) => result));
    const given = new Set([this, ...this.#definitions.services.values()]);
    const failures: unknown[] = [];
    for (const service of [...this.#created].reverse()) {
      if (!given.has(service))
        await disposeService(service).catch((error: unknown) => failures.push(error));
    }
    this.#shared.clear();
    if (failures.length === 0) return;
    const cause = failures.length === 1 ? failures[0] : new AggregateError(failures);
    throw new BundleError(
      'DISPOSE_FAILED',
      `Not every service closed cleanly: ${messageOf(cause)}`,
      { cause },
    );
  }
}

function factoryFailure(name: string, cause: unknown): BundleError {
  if (cause instanceof BundleError) return cause;
  const message = `The factory of "${name}" failed: ${messageOf(cause)}`;
  return new BundleError('SERVICE_NOT_CREATED', message, { cause });
}

export async function disposeService(service: unknown): Promise<void> {
  if (hasMethod(service, 'dispose')) return void (await service.dispose());
  const disposable = service as Partial<AsyncDisposable & Disposable> | null | undefined;
  const dispose = disposable?.[Symbol.asyncDispose] ?? disposable?.[Symbol.dispose];
  await dispose?.call(service);
}

/** A container for a config that is already merged. */
export function createContainer(config: object, options: { root?: string } = {}): Container {
  if (!isPlainObject(config)) {
    const remedy = config instanceof Promise ? ' Await aggregateConfig() first.' : '';
    throw new BundleError(
      'CONFIG_INVALID',
      `createContainer needs a config map, not ${kindOf(config)}.${remedy}`,
    );
  }
  const root = projectRoot(options.root);
  noticeBuild(root);
  return new ServiceContainer(mergeConfig({}, config), root);
}
