import type { Context, MiddlewareHandler } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import { HTTPException } from 'hono/http-exception';
import type { ServiceLocator } from '../../container/container.js';
import { withRequestContext } from '../../orm/ambient/request-context.js';
import { tryScopeOf } from '../request-scope.js';
import { bodyParser } from './body-parser.js';
import { createSecret, createToken, isTokenFor, parseSecret } from './csrf-token.js';

export interface CsrfOptions {
  /**
   * The name of the hidden input; by default `_csrf`. Scripts may send the header `X-CSRF-Token`
   * instead.
   */
  field?: string;
  /**
   * Other origins whose pages may post here, such as `https://admin.example.com`. They still need a
   * token.
   */
  trustedOrigins?: readonly string[];
  /** In a plain Hono application: the container whose forms should get the token. */
  container?: ServiceLocator;
}

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

/**
 * Refuses, with 403, a changing request that comes from another site or lacks this browser's token.
 * Forms rendered inside it carry the token by themselves. It needs no session and no shared secret.
 */
export function csrf({
  field = '_csrf',
  trustedOrigins = [],
  container,
}: CsrfOptions = {}): MiddlewareHandler {
  const parseBody = bodyParser();

  async function submittedToken(c: Context): Promise<unknown> {
    const header = c.req.header('X-CSRF-Token');
    if (header) return header;
    if (c.get('body') === undefined) await parseBody(c, async () => {});
    return (c.get('body') as Record<string, unknown>)[field];
  }

  return async (c, next) => {
    const scope = tryScopeOf(c);
    const publicUrl = new URL(scope?.serverUrl ?? c.req.url);
    const secure = publicUrl.protocol === 'https:';
    // Browsers let no other host, not even a subdomain, set a cookie with this prefix.
    const cookie = secure ? '__Host-csrf' : 'csrf';
    const known = parseSecret(getCookie(c, cookie));

    if (!SAFE_METHODS.has(c.req.method)) {
      if (isFromElsewhere(c, publicUrl, trustedOrigins))
        throw refusal('This request came from another site.');
      if (!known || !isTokenFor(known, await submittedToken(c))) {
        throw refusal(
          'The security token is missing or out of date. Reload the page and try again.',
        );
      }
    }

    let secret: Buffer | undefined;
    const token = (): string => createToken((secret ??= known ?? createSecret()));
    c.set('csrfToken', token);
    const owner = container ?? scope?.container;
    await (owner ? withRequestContext(owner, { csrf: { name: field, token } }, next) : next());

    if (!secret) return;
    if (!known)
      setCookie(c, cookie, secret.toString('base64url'), {
        path: '/',
        httpOnly: true,
        sameSite: 'Lax',
        secure,
      });
    if (!c.res.headers.has('Cache-Control')) c.header('Cache-Control', 'private, no-cache');
  };
}

function isFromElsewhere(c: Context, publicUrl: URL, trustedOrigins: readonly string[]): boolean {
  const origin = c.req.header('Origin');
  if (origin && trustedOrigins.includes(origin)) return false;
  const site = c.req.header('Sec-Fetch-Site');
  if (site) return site !== 'same-origin' && site !== 'none';
  // Under "Referrer-Policy: no-referrer" a page's own posts say "null"; the token alone decides
  // then.
  if (!origin || origin === 'null') return false;
  if (!URL.canParse(origin)) return true;
  // The scheme is left out because a proxy may have ended TLS.
  const ownHosts = [publicUrl.host, new URL(c.req.url).host];
  return !ownHosts.includes(new URL(origin).host);
}

function refusal(message: string): HTTPException {
  return new HTTPException(403, { message });
}
