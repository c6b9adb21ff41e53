import { BundleError } from '../support/bundle-error.js';
import { isPlainObject } from '../support/plain-object.js';
import { suggest } from '../support/suggest.js';
import { kindOf, type Class } from '../support/value-kind.js';
import type {
  AbstractFactory,
  BuildOptions,
  Container,
  Delegator,
  Factory,
  LazyImport,
} from './types.js';

export type { AbstractFactory, BuildOptions, Delegator, Factory };

/** The `dependencies` section of the config. */
export interface Dependencies {
  services?: Record<string, unknown>;
  factories?: Record<string, Factory>;
  invokables?: Record<string, Class | LazyImport>;
  aliases?: Record<string, string>;
  delegators?: Record<string, Delegator[]>;
  abstract_factories?: (AbstractFactory | Class<AbstractFactory>)[];
  /** Called with every service the container creates, after its delegators. */
  initializers?: ((container: Container, service: unknown) => unknown)[];
  shared?: Record<string, boolean>;
  shared_by_default?: boolean;
}

const isCode = (value: unknown): boolean =>
  typeof value === 'string' ||
  typeof value === 'function' ||
  (typeof value === 'object' && value !== null);

interface Shape {
  holder: 'map' | 'list' | 'value';
  expected: string;
  accepts(entry: unknown): boolean;
}

const FLAG = { expected: 'true or false', accepts: (entry: unknown) => typeof entry === 'boolean' };

const SHAPES: Record<keyof Dependencies, Shape> = {
  services: { holder: 'map', expected: 'a value', accepts: () => true },
  factories: {
    holder: 'map',
    expected: "a function, a class or object with create(), or './file.js#export'",
    accepts: isCode,
  },
  invokables: {
    holder: 'map',
    expected: "a class or './file.js#export'",
    accepts: (entry) => isCode(entry) && typeof entry !== 'object',
  },
  aliases: {
    holder: 'map',
    expected: 'a service name',
    accepts: (entry) => typeof entry === 'string',
  },
  delegators: {
    holder: 'map',
    expected: 'a list of delegators',
    accepts: (entry) => Array.isArray(entry) && entry.every(isCode),
  },
  abstract_factories: {
    holder: 'list',
    expected: 'a class or object with canCreate() and create()',
    accepts: (entry) => isCode(entry) && typeof entry !== 'string',
  },
  initializers: {
    holder: 'list',
    expected: 'a function',
    accepts: (entry) => typeof entry === 'function',
  },
  shared: { holder: 'map', ...FLAG },
  shared_by_default: { holder: 'value', ...FLAG },
};

export function validateDependencies(section: unknown = {}): Dependencies {
  if (!isPlainObject(section)) throw invalid('dependencies', 'a map', section);
  for (const [key, value] of Object.entries(section)) {
    const path = `dependencies.${key}`;
    if (!isKnownKey(key)) {
      const hint = suggest(key, Object.keys(SHAPES));
      throw new BundleError('CONFIG_INVALID', `${path} is not a known key.${hint}`);
    }
    if (value === undefined) continue;
    const { holder, expected, accepts } = SHAPES[key];
    for (const [entryPath, entry] of entriesOf(path, value, holder))
      if (!accepts(entry)) throw invalid(entryPath, expected, entry);
  }
  return section;
}

function isKnownKey(key: string): key is keyof Dependencies {
  return Object.hasOwn(SHAPES, key);
}

/** What the map or list at `path` holds, each with its own path. */
function entriesOf(path: string, value: unknown, holder: Shape['holder']): [string, unknown][] {
  if (holder === 'value') return [[path, value]];
  const fits = holder === 'map' ? isPlainObject(value) : Array.isArray(value);
  if (!fits) throw invalid(path, `a ${holder}`, value);
  return Object.entries(value as object).map(([name, entry]) => [`${path}.${name}`, entry]);
}

function invalid(path: string, expected: string, actual: unknown): BundleError {
  return new BundleError('CONFIG_INVALID', `${path} must be ${expected}, not ${kindOf(actual)}.`);
}
