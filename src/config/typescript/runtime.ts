// Imported by the user's compiled TypeScript.
import 'reflect-metadata';

export { createRequire } from 'node:module';

type Exports = Record<string, unknown> & { default?: Record<string, unknown> };

/** What tsc would record as a property's `design:type`, worked out from the value behind the type's name. */
export function designType(read: () => unknown): unknown {
  let value: unknown;
  try {
    value = read();
  } catch {
    // An interface, or a class whose file imports this one and has not run yet.
    return Object;
  }
  if (typeof value === 'function') return value;
  const members: unknown[] =
    typeof value === 'object' && value !== null ? Object.values(value) : [];
  if (members.some((member) => typeof member === 'number')) return Number;
  return members.length > 0 && members.every((member) => typeof member === 'string')
    ? String
    : Object;
}

/** An export as `require` would have given it. Node cannot see every export of a CommonJS package by name. */
export function exportOf(namespace: Exports, name: string): unknown {
  const inner = namespace.default;
  if (name === 'default') return inner?.__esModule ? inner.default : inner;
  if (name === '*') return typeof inner === 'function' ? inner : { ...inner, ...namespace };
  return name in namespace ? namespace[name] : inner?.[name];
}
