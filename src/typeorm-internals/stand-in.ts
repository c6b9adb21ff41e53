import type { DataSource } from 'typeorm';

/**
 * Makes a data source that was never opened pass everything on to one that is open, and gives the
 * function that ends this. Repositories that were taken from it earlier follow, since they ask
 * their data source at every call.
 */
export function standInFor(idle: DataSource, open: DataSource): () => void {
  const prototype: object = Object.getPrototypeOf(idle);
  const properties = Object.getOwnPropertyDescriptors(idle);
  const forwarding = new Proxy(prototype, {
    get(_prototype, name) {
      const value: unknown = Reflect.get(open, name);
      return typeof value === 'function' ? value.bind(open) : value;
    },
  });
  for (const name of Object.keys(properties)) Reflect.deleteProperty(idle, name);
  Object.setPrototypeOf(idle, forwarding);
  return () => {
    Object.setPrototypeOf(idle, prototype);
    Object.defineProperties(idle, properties);
  };
}
