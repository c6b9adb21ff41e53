import type { EntityManager } from 'typeorm';
import type { ServiceLocator } from '../../container/container.js';
import { observeQueries } from '../../orm/ambient/query-observer.js';
import type { AppContext, MiddlewareFunction } from '../context.js';
import { scopeOf } from '../request-scope.js';
import { repeatedQueries, type RecordedQuery } from './repeated-queries.js';
import { toolbarMarkup, type RequestProfile } from './toolbar-markup.js';

/**
 * Records the request's SQL. Pages get the toolbar; every response gets a `Server-Timing` header.
 */
export function toolbar(container: ServiceLocator): MiddlewareFunction {
  return async (c, next) => {
    if (scopeOf(c).parent) return next();
    const managers = await managersOf(container);
    const queries: RecordedQuery[] = [];
    const observed = managers.reduce(
      (inner, em) => () => observeQueries(em, (query) => void queries.push(query), inner),
      next,
    );
    const start = performance.now();
    await observed();

    const profile: RequestProfile = {
      method: c.req.method,
      status: c.res.status,
      route: c.get('route')?.name,
      milliseconds: performance.now() - start,
      queries,
      queryMilliseconds: queries.reduce((sum, query) => sum + query.milliseconds, 0),
      repeated: repeatedQueries(queries),
    };
    c.header('Server-Timing', serverTiming(profile), { append: true });
    await addToPage(c, profile);
  };
}

function serverTiming({ queries, queryMilliseconds, milliseconds }: RequestProfile): string {
  const sql = `sql;dur=${queryMilliseconds.toFixed(1)};desc="${queries.length} queries"`;
  return `${sql}, app;dur=${milliseconds.toFixed(1)}`;
}

/** One that cannot connect is left out: the page that needs it reports that. */
async function managersOf(container: ServiceLocator): Promise<EntityManager[]> {
  const { doctrine } = (await container.get('config')) as { doctrine?: Record<string, object> };
  const keys = Object.keys({ ...doctrine?.connection, ...doctrine?.entity_manager });
  const names = keys.map((key) => `doctrine.entity_manager.${key}`);
  const registered = names.filter((name) => container.has(name));
  const results = await Promise.allSettled(registered.map((name) => container.get(name)));
  return results.flatMap((result) =>
    result.status === 'fulfilled' ? [result.value as EntityManager] : [],
  );
}

async function addToPage(c: AppContext, profile: RequestProfile): Promise<void> {
  const { headers, status, body } = c.res;
  const isHtml = /^text\/html\s*(;\s*charset=utf-8)?$/i.test(headers.get('Content-Type') ?? '');
  if (!body || !isHtml || headers.has('Content-Encoding')) return;
  const page = await c.res.text();
  const end = page.lastIndexOf('</body>');
  const content =
    end < 0 ? page : page.slice(0, end) + (await toolbarMarkup(profile)) + page.slice(end);
  const kept = [...headers].filter(([name]) => name !== 'content-length' && name !== 'etag');
  c.res = undefined;
  c.res = new Response(content, { status, headers: kept });
}
