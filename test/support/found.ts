import assert from 'node:assert/strict';

/** For what a test or benchmark has just put there: fails at once, by name, if it is missing. */
export function found<T>(value: T | null | undefined, what: string): T {
  assert.ok(value != null, `Found no ${what}.`);
  return value;
}

/** What the first group of `pattern` matches in `text`. */
export function captured(pattern: RegExp, text: string): string {
  return found(pattern.exec(text)?.[1], `match for ${pattern}`);
}

/** The hidden input in which a rendered form keeps the state that it showed. */
export function formToken(html: string): string {
  return captured(/name="_form" value="([^"]*)"/, html);
}

/** The first cookie of a response, as a browser would send it back. */
export function cookieOf(response: Response): string {
  return captured(/^([^;]+)/, found(response.headers.get('Set-Cookie'), 'cookie'));
}
