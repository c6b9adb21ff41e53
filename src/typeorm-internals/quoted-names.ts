import type { Driver } from 'typeorm';
import { IS_TYPEORM_0_3 } from './version.js';

/** TypeORM 0.3 quotes a name without doubling the quotes in it, so that the rest becomes SQL. */
export function doubleQuotesInNames(driver: Driver): void {
  if (!IS_TYPEORM_0_3) return;
  const quote = driver.escape('').charAt(0);
  driver.escape = (name) => quote + name.replaceAll(quote, quote + quote) + quote;
}
