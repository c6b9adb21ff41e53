/**
 * Where cached text is kept. A method may reject when the store is down; the caller then goes to
 * the database.
 */
export interface CacheStore {
  /** One value for each key, undefined where there is none. */
  get(keys: string[]): Promise<(string | undefined)[]>;
  set(key: string, value: string, milliseconds: number): Promise<void>;
  delete(keys: string[]): Promise<void>;
  /** Deletes every key that starts with `prefix`. */
  clear(prefix: string): Promise<void>;
}
