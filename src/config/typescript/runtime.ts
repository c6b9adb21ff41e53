// Imported by the user's compiled TypeScript.
import 'reflect-metadata';

export { createRequire } from 'node:module';

type Exports = Record<string, unknown> & { default?: Record<string, unknown> };

/** What tsc would record as a `design:type`, worked out from the value behind the type's name. */
export function designType(read: () => unknown): unknown {
  let value: unknown;
  try {
    value = read();
  } catch {
    // An interface, or a class whose file imports this one and has not run yet.
    return Object;
  }
  if (typeof value === 'function') return value;
  const isEnum = typeof value === 'object' && value !== null;
  const kinds = new Set(Object.values(isEnum ? (value as object) : {}).map((item) => typeof item));
  if (kinds.has('number')) return Number;
  return kinds.size === 1 && kinds.has('string') ? String : Object;
}

/** An export as `require` would have given it. */
export function exportOf(namespace: Exports, name: string): unknown {
  const inner = namespace.default;
  if (name === 'default') return inner?.__esModule ? inner.default : inner;
  if (name === '*') return typeof inner === 'function' ? inner : { ...inner, ...namespace };
  return name in namespace ? namespace[name] : inner?.[name];
}

/** What `import * as` gives in CommonJS. It suits code written with or without esModuleInterop. */
export function namespaceOf(exported: unknown): unknown {
  const isPrimitive = Object(exported) !== exported;
  if (isPrimitive) return { default: exported };
  const module = exported as Exports;
  if (module.__esModule) return module;
  return new Proxy(module, {
    get: (target, key) => (key === 'default' ? target : Reflect.get(target, key)),
  });
}
