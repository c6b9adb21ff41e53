import { html } from 'hono/html';
import { causesOf } from '../../support/bundle-error.js';
import type { AppContext } from '../context.js';
import { scopeOf } from '../request-scope.js';
import { logError, type ErrorLogger } from './error-log.js';
import { errorFormatOf } from './negotiate.js';
import { isHttpException, problemOf, type Problem } from './problem.js';

export interface ErrorPageOptions {
  debug: boolean;
  logger: ErrorLogger;
}

/**
 * The default error handler: answers `error` in the format that the client prefers. It never
 * throws.
 */
export async function errorResponse(
  c: AppContext,
  error: Error,
  options: ErrorPageOptions,
): Promise<Response> {
  if (isHttpException(error) && error.res) {
    const own = error.getResponse();
    return c.newResponse(own.body, own);
  }
  const problem = problemOf(error, options.debug);
  const { status, stack } = problem;
  c.header('Vary', 'Accept', { append: true });
  if (status === 503) c.header('Retry-After', '1');

  const format = errorFormatOf(c);
  if (format === 'json')
    return c.body(JSON.stringify(problem), status, { 'Content-Type': 'application/problem+json' });
  if (format === 'text') return c.text(plainText(problem), status);
  try {
    const page = stack ? await debugPage(c, error, problem) : await templatedPage(c, problem);
    if (page) return page;
  } catch (failure) {
    logError(options.logger, c, failure);
  }
  return c.html(plainPage(problem), status);
}

async function templatedPage(
  c: AppContext,
  { status, title, detail }: Problem,
): Promise<Response | undefined> {
  const renderer = await scopeOf(c).renderer();
  const template = [`error::${status}`, 'error::error'].find((name) => renderer.has(name));
  return template ? c.get('render')(template, { status, title, detail }, status) : undefined;
}

async function debugPage(
  c: AppContext,
  error: Error,
  { status, title }: Problem,
): Promise<Response | undefined> {
  const youch = await import('youch').catch((failure: unknown) => {
    // Without this optional package, the plain page shows the stack.
    if (causesOf(failure)[0]?.code !== 'ERR_MODULE_NOT_FOUND') throw failure;
  });
  if (!youch) return undefined;
  const request = { method: c.req.method, url: c.req.url };
  const page = await new youch.Youch().toHTML(error, { title, request });
  return c.html(page, status);
}

function plainText({ status, title, detail, stack }: Problem): string {
  const heading = `${status} ${title}\n`;
  const explanation = stack ?? detail;
  return explanation === undefined ? heading : `${heading}${explanation}\n`;
}

function plainPage({ status, title, detail, stack }: Problem): ReturnType<typeof html> {
  const explanation = stack ? html`<pre>${stack}</pre>` : detail && html`<p>${detail}</p>`;
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${status} ${title}</title>
</head>
<body><h1>${status} ${title}</h1>${explanation}</body>
</html>
`;
}
