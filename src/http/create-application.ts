import type { Router } from 'hono/router';
import { TrieRouter } from 'hono/router/trie-router';
import type { Container } from '../container/container.js';
import { Application } from './application.js';
import { consoleLogger, type ErrorLogger } from './errors/error-log.js';
import type { Step } from './pipeline/compose.js';
import {
  checkSettings,
  type ApplicationConfig,
  type HttpConfig,
  type TemplatesConfig,
} from './settings.js';
import { createEtaRenderer } from './templates/eta-renderer.js';
import type { TemplateRenderer } from './templates/template-renderer.js';

declare module '../container/container.js' {
  interface Services {
    application: Application;
    template_renderer: TemplateRenderer;
  }
}

declare module '../orm/settings/define-config.js' {
  interface BundleConfig {
    debug?: boolean;
    http?: Mergeable<HttpConfig>;
    middleware_pipeline?: Mergeable<ApplicationConfig['middleware_pipeline']>;
    routes?: Mergeable<ApplicationConfig['routes']>;
    templates?: Mergeable<TemplatesConfig>;
  }
}

const FACTORIES = { application: buildApplication, template_renderer: buildRenderer };

/**
 * Registers the services `application` and `template_renderer`, for code that asks for them without
 * `createApplication`.
 */
export function HttpConfigProvider(): {
  dependencies: { factories: Record<string, (container: Container) => unknown> };
} {
  return { dependencies: { factories: { ...FACTORIES } } };
}

/**
 * The service `application`, with the config's pipeline and routes and whatever its delegators add.
 */
export async function createApplication(container: Container): Promise<Application> {
  for (const [name, factory] of Object.entries(FACTORIES)) container.provide(name, factory);
  const application = await container.get('application');
  application.compile();
  return application;
}

async function buildApplication(container: Container): Promise<Application> {
  const config = await configOf(container);
  const {
    router = new TrieRouter(),
    logger = consoleLogger,
    toolbar = true,
    programmatic_pipeline,
  } = config.http ?? {};
  const serviceOr = async <T>(value: T | string): Promise<T> =>
    typeof value === 'string' ? ((await container.get(value)) as T) : value;
  const withToolbar = config.debug === true && toolbar;

  const application = new Application({
    container,
    config,
    router: await serviceOr<Router<unknown>>(router),
    logger: await serviceOr<ErrorLogger>(logger),
    serviceNames: serviceNamesOf(config),
    outermost: withToolbar ? [await toolbarStep(container)] : [],
    renderer: () => container.get('template_renderer'),
  });
  return programmatic_pipeline
    ? application
    : application.injectPipelineFromConfig().injectRoutesFromConfig();
}

async function toolbarStep(container: Container): Promise<Step> {
  const { toolbar } = await import('./debug/toolbar.js');
  return { label: 'of the toolbar', run: toolbar(container) };
}

async function buildRenderer(container: Container): Promise<TemplateRenderer> {
  const config = await configOf(container);
  return createEtaRenderer(config.templates ?? {}, {
    root: container.root,
    debug: config.debug === true,
  });
}

async function configOf(container: Container): Promise<ApplicationConfig> {
  const config = (await container.get('config')) as ApplicationConfig;
  checkSettings(config);
  return config;
}

function serviceNamesOf(config: ApplicationConfig): string[] {
  const { services, factories, invokables, aliases } =
    (config as { dependencies?: Record<string, object> }).dependencies ?? {};
  return Object.keys({ ...services, ...factories, ...invokables, ...aliases });
}
