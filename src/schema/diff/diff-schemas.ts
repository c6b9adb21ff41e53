import type { Change } from '../model/changes.js';
import type { Comparison } from '../model/comparison.js';
import type { StepKind } from '../model/plan.js';
import { foreignKeyChanges } from './foreign-key-changes.js';
import type { Pairing } from './pair-tables.js';
import { tableChanges } from './table-changes.js';
import { nameClash, viewChanges } from './view-changes.js';

/** Whatever depends on something else goes first and comes back last. */
const ORDER: (StepKind | 'drop-computed' | 'add-computed')[] = [
  'drop-view',
  'rename-table',
  'drop-foreign-key',
  'drop-check',
  'drop-index',
  'drop-table',
  'drop-computed',
  'drop-column',
  'rename-column',
  'rename-index',
  'change-index',
  'change-table',
  'create-table',
  'change-column',
  'add-column',
  'add-computed',
  'change-primary-key',
  'add-index',
  'add-check',
  'add-foreign-key',
  'create-view',
];

/** Every change from the current schema to the wanted one, in running order. */
export function diffSchemas(
  comparison: Comparison,
  { current, wanted, dropping, dialect }: Pairing,
): Change[] {
  const within = new Map<string, Change[]>();
  for (const [name, pair] of comparison.pairs)
    if (pair.managed) within.set(name, tableChanges(pair, dialect));
  const changes: Change[] = [
    ...[...within.values()].flat(),
    ...comparison.dropped.map((definition): Change => ({
      kind: 'drop-table',
      table: definition.name,
      definition,
    })),
    ...comparison.created.map((definition): Change => {
      const obstacle = nameClash(definition.name, current.views, dropping, 'view');
      return { kind: 'create-table', table: definition.name, definition, obstacle };
    }),
    ...foreignKeyChanges(comparison, within, dialect),
  ];
  return [...changes, ...viewChanges(current, wanted, dropping, changes)].sort(
    (a, b) => rank(a) - rank(b),
  );
}

function rank(change: Change): number {
  if ('column' in change && change.column.generated)
    return ORDER.indexOf(change.kind === 'add-column' ? 'add-computed' : 'drop-computed');
  return ORDER.indexOf(change.kind);
}
