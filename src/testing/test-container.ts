import { mergeConfig, replace } from '../config/merge.js';
import { createContainer, type Container } from '../container/container.js';
import { loadContainer } from '../container/load-container.js';
import type { BundleConfig } from '../orm/settings/define-config.js';
import { assertOptions, type OptionKinds } from '../support/assert-options.js';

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
  const configured = mergeConfig(project.config, config);
  const merged = mergeConfig(configured, { dependencies: { services: standIns } });
  return createContainer(merged, { root: project.root });
}
