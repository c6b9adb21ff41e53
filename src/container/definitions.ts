import { BundleError } from '../support/bundle-error.js';
import { hasMethod, isClass, kindOf } from '../support/value-kind.js';
import type { Container } from './types.js';
import type { AbstractFactory, BuildOptions, Dependencies } from './dependencies.js';
import { importReference } from './lazy-import.js';

type Recipe = (options?: BuildOptions) => Promise<unknown>;

const mapOf = <T>(entries: Record<string, T> = {}): Map<string, T> =>
  new Map(Object.entries(entries));

/** What `dependencies` says of a name: where it leads, how it is made, whether it is shared. */
export class Definitions {
  readonly services: Map<string, unknown>;
  readonly #container: Container;
  readonly #dependencies: Dependencies;
  readonly #aliases: Map<string, string>;
  readonly #factories: Map<string, unknown>;
  readonly #invokables: Map<string, unknown>;
  readonly #shared: Map<string, boolean>;
  readonly #abstractFactories: AbstractFactory[];

  constructor(container: Container, dependencies: Dependencies) {
    this.#container = container;
    this.#dependencies = dependencies;
    this.services = mapOf({ config: container.config, ...dependencies.services });
    this.#factories = mapOf(dependencies.factories);
    this.#invokables = mapOf(dependencies.invokables);
    this.#shared = mapOf(dependencies.shared);
    const ownsConfiguration =
      this.#factories.has('configuration') || this.#invokables.has('configuration');
    this.#aliases = mapOf({
      ...(ownsConfiguration ? {} : { configuration: 'config' }),
      ...dependencies.aliases,
    });
    this.#abstractFactories = (dependencies.abstract_factories ?? []).map(toAbstractFactory);
    for (const alias of this.#aliases.keys()) this.resolve(alias);
  }

  names(): string[] {
    return [
      ...this.services.keys(),
      ...this.#factories.keys(),
      ...this.#invokables.keys(),
      ...this.#aliases.keys(),
    ];
  }

  addFactory(name: string, factory: unknown): void {
    this.#factories.set(name, factory);
  }

  /** The name at the end of a chain of aliases. */
  resolve(name: string): string {
    return this.#follow(name, [name]);
  }

  #follow(name: string, chain: string[]): string {
    const target = this.#aliases.get(name);
    if (target === undefined || this.services.has(name)) return name;
    if (!chain.includes(target)) return this.#follow(target, [...chain, target]);
    const cycle = [...chain, target].join(' -> ');
    throw new BundleError(
      'SERVICE_CYCLE',
      `dependencies.aliases form a cycle: ${cycle}. Point one at a service.`,
    );
  }

  isShared(requested: string, name: string): boolean {
    return (
      this.#shared.get(name) ??
      this.#shared.get(requested) ??
      this.#dependencies.shared_by_default ??
      true
    );
  }

  recipeFor(name: string): Recipe | undefined {
    const make = this.#undecorated(name);
    if (!make) return undefined;
    return async (options) => {
      let build = (): Promise<unknown> => make(options);
      for (const delegator of mapOf(this.#dependencies.delegators).get(name) ?? []) {
        const inner = build;
        build = () =>
          this.#call(delegator, `dependencies.delegators.${name}`, [name, inner, options]);
      }
      const service = await build();
      for (const initialize of this.#dependencies.initializers ?? [])
        await initialize(this.#container, service);
      return service;
    };
  }

  #undecorated(name: string): Recipe | undefined {
    if (this.#invokables.has(name) && !this.#factories.has(name)) {
      return async (options) => {
        const Service = (await this.#load(this.#invokables.get(name))) as new (
          options?: BuildOptions,
        ) => unknown;
        return options ? new Service(options) : new Service();
      };
    }
    const factory =
      this.#factories.get(name) ??
      this.#abstractFactories.find((candidate) => this.#isWilling(candidate, name));
    return factory
      ? (options) => this.#call(factory, `dependencies.factories.${name}`, [name, options])
      : undefined;
  }

  #isWilling(factory: AbstractFactory, name: string): boolean {
    const answer: unknown = factory.canCreate(this.#container, name);
    if (!(answer instanceof Promise)) return Boolean(answer);
    throw new BundleError(
      'CONFIG_INVALID',
      'canCreate() of an abstract factory must answer at once. ' +
        'Read `container.config` instead of awaiting.',
    );
  }

  async #call(definition: unknown, path: string, args: unknown[]): Promise<unknown> {
    const loaded = await this.#load(definition);
    const factory = isClass(loaded) && !hasMethod(loaded, 'create') ? new loaded() : loaded;
    if (hasMethod(factory, 'create')) return factory.create(this.#container, ...args);
    if (typeof factory === 'function')
      return (factory as (...args: unknown[]) => unknown)(this.#container, ...args);
    const remedy = isClass(loaded)
      ? ' A class that needs no factory belongs under dependencies.invokables.'
      : '';
    throw new BundleError(
      'CONFIG_INVALID',
      `${path} is ${kindOf(loaded)}, which has no create(container, name).${remedy}`,
    );
  }

  #load(definition: unknown): unknown {
    return typeof definition === 'string'
      ? importReference(definition, this.#container.root)
      : definition;
  }
}

function toAbstractFactory(definition: unknown, index: number): AbstractFactory {
  const factory = isClass(definition) ? new definition() : definition;
  if (hasMethod(factory, 'canCreate') && hasMethod(factory, 'create'))
    return factory as AbstractFactory;
  throw new BundleError(
    'CONFIG_INVALID',
    `dependencies.abstract_factories.${index} needs ` +
      'canCreate(container, name) and create(container, name).',
  );
}
