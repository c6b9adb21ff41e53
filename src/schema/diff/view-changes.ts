import type { Change } from '../model/changes.js';
import { bareName, sameList, sameStorage, type Schema, type View } from '../model/schema.js';
import { mentions } from '../model/sql-text.js';

/**
 * Views that are new or different, and those that must be made again because a table or view under
 * them changes.
 */
export function viewChanges(
  current: Schema,
  wanted: Schema,
  dropping: ReadonlySet<string>,
  tableChanges: Change[],
): Change[] {
  const stale = new Set<string>();
  const existing = inDependencyOrder([...current.views.values()]);
  for (const old of existing) {
    const view = wanted.views.get(old.name);
    const isUndermined = (): boolean =>
      [...stale].some((name) => reads(old, name)) ||
      tableChanges.some((change) => reshapes(change, old));
    if (dropping.has(old.name) || (view && (!sameView(old, view) || isUndermined())))
      stale.add(old.name);
  }
  const isReturning = (name: string): boolean =>
    wanted.views.get(name)?.expression === current.views.get(name)?.expression;
  const drops = existing.filter(({ name }) => stale.has(name)).reverse();
  const creations = inDependencyOrder([...wanted.views.values()]).filter(
    ({ name }) => stale.has(name) || !current.views.has(name),
  );
  return [
    ...drops.map((view): Change => ({
      kind: 'drop-view',
      table: view.name,
      view,
      temporary: isReturning(view.name),
    })),
    ...creations.map((view): Change => ({
      kind: 'create-view',
      table: view.name,
      view,
      temporary: isReturning(view.name),
      obstacle: nameClash(view.name, current.tables, dropping, 'table'),
    })),
  ];
}

/** Views without an entity are left alone, even when the plan takes away something they read. */
export function warnAboutViews(current: Schema, wanted: Schema, changes: Change[]): string[] {
  const dropped = new Set(
    changes.filter(({ kind }) => kind === 'drop-view').map(({ table }) => table),
  );
  return [...current.views.values()]
    .filter(
      (view) =>
        !wanted.views.has(view.name) &&
        !dropped.has(view.name) &&
        changes.some((change) => breaks(change, view)),
    )
    .map(
      ({ name }) =>
        `The view ${name} has no entity and reads something that this plan renames or drops. ` +
        'It may stop working.',
    );
}

export function nameClash(
  name: string,
  others: Map<string, unknown>,
  dropping: ReadonlySet<string>,
  noun: string,
): string | undefined {
  return others.has(name) && !dropping.has(name)
    ? `A ${noun} named ${name} exists. Drop or rename it first.`
    : undefined;
}

function sameView(a: View, b: View): boolean {
  const indexes = (view: View): string[] =>
    view.indexes.map(({ name, columns, unique }) => [name, unique, ...columns].join()).sort();
  return (
    a.expression === b.expression &&
    a.materialized === b.materialized &&
    a.security === b.security &&
    a.algorithm === b.algorithm &&
    sameList(indexes(a), indexes(b))
  );
}

function reads(view: View, path: string): boolean {
  return mentions(view.expression, bareName(path));
}

function breaks(change: Change, view: View): boolean {
  if (change.kind === 'rename-table') return reads(view, change.from);
  if (change.kind === 'drop-table') return reads(view, change.table);
  const readsColumn = (name: string): boolean =>
    reads(view, change.table) && mentions(view.expression, name);
  if (change.kind === 'rename-column') return readsColumn(change.from.name);
  return change.kind === 'drop-column' && !change.temporary && readsColumn(change.column.name);
}

function reshapes(change: Change, view: View): boolean {
  if (!change.kind.endsWith('-column')) return breaks(change, view);
  if (!reads(view, change.table)) return false;
  // A view remembers what `*` stood for when it was made.
  const hasStar = /(select|distinct|[,.])\s*\*/i.test(view.expression);
  if (change.kind === 'change-column')
    return (
      !sameStorage(change.from, change.to) && (hasStar || mentions(view.expression, change.to.name))
    );
  return (
    hasStar ||
    breaks(change, view) ||
    (change.kind === 'drop-column' && mentions(view.expression, change.column.name))
  );
}

/** Each view after the views it reads. */
function inDependencyOrder(views: View[]): View[] {
  const ordered = new Set<View>();
  const visited = new Set<View>();
  const selectsFrom = (view: View, other: View): boolean =>
    reads(view, other.name) &&
    !(reads(other, view.name) && views.indexOf(other) > views.indexOf(view));
  function visit(view: View): void {
    if (visited.has(view)) return;
    visited.add(view);
    for (const other of views) if (other !== view && selectsFrom(view, other)) visit(other);
    ordered.add(view);
  }
  views.forEach(visit);
  return [...ordered];
}
