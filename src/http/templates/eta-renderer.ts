import { readFileSync } from 'node:fs';
import type { Eta } from 'eta';
import { explainMissingPeer } from '../../support/optional-peer.js';
import type { TemplatesConfig } from '../settings.js';
import { TemplateLocator } from './template-locator.js';
import type { TemplateRenderer } from './template-renderer.js';

/**
 * Starts every template. The first one of a render takes the layout, so partials and the layout
 * itself get none, and a later `layout()` call in that template still has the last word.
 */
const TAKE_LAYOUT = '<% layout(options.layouts.pop()) %>';

/** Eta hands this to each template as `options`, and fills in `filepath` itself. */
interface RenderMeta {
  layouts: unknown[];
  filepath?: string;
}

/** In debug, templates are read afresh for every render. Eta itself is loaded by the first one. */
export function createEtaRenderer(
  config: TemplatesConfig,
  options: { root: string; debug: boolean },
): TemplateRenderer {
  const locator = new TemplateLocator(config, options.root);
  let engine: Eta | undefined;

  return {
    has: (name) => locator.find(name) !== undefined,
    async render(name, { layout = config.layout, ...params } = {}) {
      engine ??= await createEngine(locator, options.debug);
      const meta: RenderMeta = { layouts: [layout] };
      return engine.render(
        name,
        { ...config.default_params, ...params },
        meta as Required<RenderMeta>,
      );
    },
  };
}

async function createEngine(locator: TemplateLocator, debug: boolean): Promise<Eta> {
  const { Eta } = await import('eta').catch(explainMissingPeer('eta', 'Rendering templates'));
  const engine = new Eta({
    cache: !debug,
    debug,
    autoFilter: true,
    filterFunction: (value) => String(value ?? ''),
    plugins: [{ processTemplate: (source: string) => TAKE_LAYOUT + source }],
  });
  const files = new Map<string, string>();
  engine.resolvePath = (name) => {
    const file = files.get(name) ?? locator.require(name);
    if (!debug) files.set(name, file);
    return file;
  };
  engine.readFile = (file) => readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  return engine;
}
