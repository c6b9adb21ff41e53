import { mergeConfig, remove, replace } from '../config/merge.js';
import { createContainer, type Container } from '../container/container.js';
import { loadContainer } from '../container/load-container.js';
import type { BundleConfig } from '../orm/settings/define-config.js';
import { assertOptions, type OptionKinds } from '../support/assert-options.js';
import { isPlainObject, type PlainObject } from '../support/plain-object.js';

export interface TestContainerOptions {
  /** The project's folder; the working directory by default. */
  root?: string;
  /** Merged over the project's config, for example to name the test database. */
  config?: BundleConfig;
  /** Stand-ins by service name. They win over factories, aliases and delegators. */
  services?: Record<string, unknown>;
}

const OPTIONS: OptionKinds<TestContainerOptions> = {
  root: 'value',
  config: 'value',
  services: 'value',
};

/** The project's container with some config and services replaced. Dispose it after the tests. */
export async function createTestContainer(options: TestContainerOptions = {}): Promise<Container> {
  assertOptions('createTestContainer', options, OPTIONS);
  const { root, config = {}, services = {} } = options;
  const project = await loadContainer({ root });
  await project.dispose();
  const standIns = Object.fromEntries(
    Object.entries(services).map(([name, service]) => [name, replace(service)]),
  );
  const configured = mergeConfig(mergeConfig(project.config, otherServersOf(config)), config);
  const merged = mergeConfig(configured, { dependencies: { services: standIns } });
  return createContainer(merged, { root: project.root });
}

/** The project's primary and replicas would win over the test database's URL, so they go. */
function otherServersOf(config: BundleConfig): PlainObject {
  const connections = Object.entries(mapAt(mapAt(config, 'doctrine'), 'connection'));
  const redirected = connections.filter(([, section]) => mapAt(section, 'params').url);
  if (redirected.length === 0) return {};
  const params = { primary: remove(), hosts: remove(), replica: remove() };
  const removals = redirected.map(([key]) => [key, { params }]);
  return { doctrine: { connection: Object.fromEntries(removals) } };
}

function mapAt(holder: unknown, key: string): PlainObject {
  const value = isPlainObject(holder) ? holder[key] : undefined;
  return isPlainObject(value) ? value : {};
}
