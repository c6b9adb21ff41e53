import type { ServiceLocator } from '../../container/container.js';
import { importReference } from '../../container/lazy-import.js';
import { projectRoot } from '../../config/project-root.js';
import { suggest } from '../../support/suggest.js';
import { hasMethod, isClass, kindOf } from '../../support/value-kind.js';
import { configError } from './config-error.js';

export interface PartRules {
  /** Classes that JSON config can name. */
  builtIn?: Record<string, unknown>;
  /** What a class is constructed with. */
  args?: unknown[];
  /** The part must have one of these methods. */
  methods?: readonly string[];
}

/**
 * The object that a config value stands for, and whether it was constructed here rather than given.
 */
export async function resolvePart<T>(
  container: ServiceLocator,
  path: string,
  value: unknown,
  rules: PartRules = {},
): Promise<{ part: T; constructed: boolean }> {
  const found =
    typeof value === 'string' ? await lookUp(container, path, value, rules.builtIn ?? {}) : value;
  const constructed = isClass(found);
  const part = constructed ? new found(...(rules.args ?? [])) : found;
  const { methods } = rules;
  if (methods && !methods.some((method) => hasMethod(part, method))) {
    throw configError(
      path,
      `is ${kindOf(part)}, which has no method ${methods.slice(0, 3).join('() or ')}().`,
    );
  }
  return { part: part as T, constructed };
}

function lookUp(
  container: ServiceLocator,
  path: string,
  name: string,
  builtIn: Record<string, unknown>,
): unknown {
  if (container.has(name)) return container.get(name);
  if (Object.hasOwn(builtIn, name)) return builtIn[name];
  if (name.includes('#') || /^\.{0,2}[/\\]/.test(name))
    return importReference(name, projectRoot(container.root));
  const known = [...Object.keys(builtIn), ...(container.names?.() ?? [])];
  throw configError(
    path,
    `names "${name}", which is not a service. Register it under dependencies.` +
      suggest(name, known),
  );
}
