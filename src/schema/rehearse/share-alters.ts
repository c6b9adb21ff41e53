import { groupBy } from '../../support/group-by.js';
import { parseType } from '../dialects/mysql/column-type.js';
import type { Change, ScriptedChange } from '../model/changes.js';
import { bareName, sameList } from '../model/schema.js';
import { mentions } from '../model/sql-text.js';
import type { Trial } from './rehearse-steps.js';

const ALTER_TABLE = /^ALTER TABLE (?:`[^`]*`\.?)+ /;

/** The kinds that can share a statement. Foreign keys stay apart, since they come last. */
const FAMILIES: Partial<Record<Change['kind'], string>> = {
  'change-table': 'table',
  'change-column': 'table',
  'add-column': 'table',
  'change-primary-key': 'table',
  'add-index': 'table',
  'add-check': 'table',
  'add-foreign-key': 'keys',
};

/**
 * Gives the changes that each copy a table one ALTER, on the last of their steps. Other changes
 * stay alone unless they lie between those, since together they can cost more than apart.
 */
export function shareAlters(
  steps: ScriptedChange[],
  isCostly: (change: Change) => boolean,
  isExisting: (table: string) => boolean,
): ScriptedChange[] {
  const candidates = steps.filter(
    ({ change, up }) => FAMILIES[change.kind] && up.length > 0 && isExisting(change.table),
  );
  const groups = groupBy(candidates, ({ change }) => `${FAMILIES[change.kind]} ${change.table}`);
  const replacements = new Map<ScriptedChange, ScriptedChange>();
  for (const group of groups.values()) {
    const costly = group.map(({ change }) => isCostly(change));
    const members = group.slice(costly.indexOf(true), costly.lastIndexOf(true) + 1);
    if (members.length < 2 || !canShare(members, steps)) continue;
    for (const [step, shared] of share(members)) replacements.set(step, shared);
  }
  return steps.map((step) => replacements.get(step) ?? step);
}

/** Columns that fail one by one may change together, as those of a fulltext index must. */
export function copiesOrFailed(change: Change, { costs }: Trial): boolean {
  const cost = costs.get(change);
  return cost ? cost.algorithm === 'copy' : change.kind === 'change-column';
}

/** A guess that needs no server: a column that gets another type is nearly always copied. */
export function probablyCopies(change: Change): boolean {
  if (change.kind !== 'change-column') return false;
  return parseType(change.from.type).name !== parseType(change.to.type).name;
}

export function sameStatements(a: ScriptedChange[], b: ScriptedChange[]): boolean {
  return a.every(({ up }, position) => sameList(up, b[position]?.up ?? []));
}

/** Nothing that is passed over on the way to the last step may depend on the table. */
function canShare(members: ScriptedChange[], steps: ScriptedChange[]): boolean {
  const positions = members.map((member) => steps.indexOf(member));
  const between = steps.slice(positions[0], positions.at(-1));
  const passed = between.filter((step) => !members.includes(step));
  const dependsOn = ({ up }: ScriptedChange, { change }: ScriptedChange): boolean =>
    change.kind !== 'add-foreign-key' && up.some((sql) => mentions(sql, bareName(change.table)));
  return members.every(
    (member) =>
      !member.change.obstacle &&
      member.up.every((sql) => ALTER_TABLE.test(sql)) &&
      !passed.some((step) => dependsOn(step, member)),
  );
}

function share(members: ScriptedChange[]): [ScriptedChange, ScriptedChange][] {
  const columns = members.filter(({ change }) => change.kind === 'change-column');
  const up = join(members.map((member) => member.up));
  const down = join(columns.toReversed().map((member) => member.down));
  return members.map((member) => {
    const shared = { ...member, up: member === members.at(-1) ? up : [] };
    if (columns.includes(member)) shared.down = member === columns.at(-1) ? down : [];
    return [member, shared];
  });
}

/** A conversion by way of text has two statements, so the result may have two as well. */
function join(scripts: string[][]): string[] {
  const first = scripts.flatMap((statements) => statements.slice(0, -1));
  const last = scripts.flatMap((statements) => statements.slice(-1));
  return [first, last].filter((part) => part.length > 0).map(joinClauses);
}

function joinClauses([first = '', ...others]: string[]): string {
  const head = ALTER_TABLE.exec(first)?.[0] ?? '';
  return [first, ...others.map((sql) => sql.slice(head.length))].join(', ');
}
