export type Class<T = unknown> = new (...args: never[]) => T;

export function isClass(value: unknown): value is new (...args: unknown[]) => unknown {
  return typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));
}

/** Whether `value` has a method `name`, its own or inherited. */
export function hasMethod<Name extends string>(
  value: unknown,
  name: Name,
): value is Record<Name, (...args: unknown[]) => unknown> {
  return typeof (value as Record<string, unknown> | null | undefined)?.[name] === 'function';
}

/**
 * What kind of value this is, for an error message. Never the value itself, which may be a secret.
 */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'a list';
  if (isClass(value)) return `the class ${value.name}`;
  if (typeof value !== 'object') return `a ${typeof value}`;
  const name = (value.constructor as Class | undefined)?.name ?? 'Object';
  return name === 'Object' ? 'a map' : `an instance of ${name}`;
}
