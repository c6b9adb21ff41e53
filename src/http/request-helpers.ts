import type { AppContext } from './context.js';
import { scopeOf } from './request-scope.js';
import { absoluteUrl, withQuery } from './routing/build-url.js';

/**
 * Sets `url`, `serverUrl`, `render` and `c.req.param`. They belong to this one request, and follow
 * it into mounted applications.
 */
export function addRequestHelpers(c: AppContext): void {
  c.set('url', (name, params, query, fragment) => {
    const { routes, base } = scopeOf(c);
    return withQuery(base, routes.pathOf(name, params, c.get('route')), query, fragment);
  });

  // Hono's own dispatch knows nothing of our routing step.
  c.req.param = ((name?: string) => {
    const params = c.get('route')?.params ?? {};
    return name === undefined ? { ...params } : params[name];
  }) as AppContext['req']['param'];

  c.set('serverUrl', (path) => absoluteUrl(path, c.req.url, scopeOf(c).serverUrl));

  c.set('render', async (template, params, status) => {
    const renderer = await scopeOf(c).renderer();
    const helpers = {
      url: c.get('url'),
      serverUrl: c.get('serverUrl'),
      csrfToken: c.get('csrfToken'),
      route: c.get('route'),
    };
    return c.html(await renderer.render(template, { ...helpers, ...params }), status);
  });
}
