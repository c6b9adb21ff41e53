import type { Next } from 'hono';
import type { AppContext } from '../context.js';
import type { Chain } from './compose.js';

/** Reads and writes one aspect of a request. */
export interface Aspect<T> {
  read(c: AppContext): T;
  write(c: AppContext, value: T): void;
}

/**
 * Runs `inner` with the aspect set to `value`. Middleware before and after it, and behind `next`,
 * sees the outer value.
 */
export async function enclose<T>(
  c: AppContext,
  aspect: Aspect<T>,
  value: T,
  inner: Chain,
  next: Next,
): Promise<void> {
  let outer = aspect.read(c);
  aspect.write(c, value);
  try {
    await inner(c, async () => {
      const enclosed = aspect.read(c);
      aspect.write(c, outer);
      try {
        await next();
      } finally {
        outer = aspect.read(c);
        aspect.write(c, enclosed);
      }
    });
  } finally {
    aspect.write(c, outer);
  }
}
