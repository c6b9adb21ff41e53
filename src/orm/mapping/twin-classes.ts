// A test runner or a bundler may load an entity's file in its own way. The class that the
// application has is then not the one found under `paths`, but its twin.
import { relative } from 'node:path';
import type { DataSource, EntityMetadata } from 'typeorm';
import { groupBy } from '../../support/group-by.js';
import { warnOnce } from '../../support/warn-once.js';
import { getMetadataArgsStorage } from '../../typeorm-internals/typeorm.cjs';
import type { Exported } from './load-exports.js';

type Table = ReturnType<typeof getMetadataArgsStorage>['tables'][number];

/** Two containers in one process may each have an entity of the same name. */
const loadedFromPaths = new WeakSet<object>();

/** The mapped class with the same name, table, columns and relations as `target`. */
export function findTwin(dataSource: DataSource, target: unknown): EntityMetadata | undefined {
  if (typeof target !== 'function') return undefined;
  const twin = dataSource.entityMetadatas.find((metadata) => areTwins(metadata.target, target));
  if (twin) warnOfTwin(target.name);
  return twin;
}

/** Names the classes that exist twice, and the files that map the same table. */
export function warnOfDoubles(found: Exported[], root: string): void {
  const fileOf = new Map(found.map(({ value, file }) => [value, relative(root, file)]));
  const { tables } = getMetadataArgsStorage();
  const own = tables.filter(({ target }) => fileOf.has(target));
  for (const { target } of own) loadedFromPaths.add(Object(target));

  const others = tables.filter(({ target }) => !loadedFromPaths.has(Object(target)));
  for (const { target } of own) {
    if (others.some((other) => areTwins(other.target, target))) warnOfTwin(nameOf(target));
  }
  for (const rivals of groupBy(own.filter(ownsTable), tableNameOf).values()) {
    if (rivals.length === 1) continue;
    const places = rivals.map(({ target }) => `${nameOf(target)} in ${fileOf.get(target)}`);
    warnOnce(
      `${places.join(' and ')} map the same table. ` +
        'Delete the copy, or give all but one of them synchronize: false.',
    );
  }
}

function warnOfTwin(name: string): void {
  warnOnce(
    `The entity ${name} is loaded twice: by your application or test runner, and from the ` +
      "config's paths. instanceof fails on what the manager loads, and a subscriber's listenTo() " +
      'may never match. List the classes under `entities` instead of giving paths.',
  );
}

function ownsTable({ type, synchronize }: Table): boolean {
  return type !== 'entity-child' && synchronize !== false;
}

function tableNameOf({ database, schema, name, target }: Table): string {
  const implied = nameOf(target).replace(/(?<=[a-z\d])(?=[A-Z])/g, '_');
  return JSON.stringify([database, schema, name ?? implied.toLowerCase()]);
}

function nameOf(target: Table['target']): string {
  return typeof target === 'function' ? target.name : target;
}

function areTwins(one: unknown, other: unknown): boolean {
  if (typeof one !== 'function' || typeof other !== 'function') return false;
  return one.name === other.name && declarationOf(one) === declarationOf(other);
}

function declarationOf(target: unknown): string {
  const { tables, columns, relations } = getMetadataArgsStorage();
  const own = <T extends { target: unknown }>(declared: T[]): T[] =>
    declared.filter((entry) => entry.target === target);
  return JSON.stringify([
    own(tables).map(({ type, database, schema, name }) => [type, database, schema, name]),
    own(columns).map(({ propertyName, options }) => [propertyName, options.name]),
    own(relations).map(({ propertyName, relationType }) => [propertyName, relationType]),
  ]);
}
