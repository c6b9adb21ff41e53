import type { Change, ColumnChange } from '../model/changes.js';
import { withNewColumnNames, type Comparison, type TablePair } from '../model/comparison.js';
import {
  columnOf,
  keyPartsOf,
  sameList,
  type Check,
  type ForeignKey,
  type Key,
  type KeyPart,
} from '../model/schema.js';
import { sameWording } from '../model/sql-text.js';
import { keyOf } from './describe.js';

/** A step that removes a rule loses no stored value, so it is safe. It still deserves a look. */
export function warnAboutLostRules(changes: Change[], { pairs }: Comparison): string[] {
  return changes.flatMap((change) => {
    const pair = pairs.get(change.table);
    if (!pair || change.temporary) return [];
    return rulesLostBy(change, pair).map((rule) => `This plan removes a rule: ${rule}.`);
  });
}

function rulesLostBy(change: Change, pair: TablePair): string[] {
  switch (change.kind) {
    case 'drop-check':
      return lostCheck(change.check, pair);
    case 'drop-index':
      if (!change.index.unique) return [];
      return lostUniqueness(change.index, `the unique index ${change.index.name}`, pair);
    case 'change-primary-key':
      return lostUniqueness(change.from, 'the primary key', pair);
    case 'drop-foreign-key':
      return lostReference(change.key, pair);
    case 'change-column':
      return lostOfColumn(change, change.table);
    case 'drop-column': {
      const { name, generated } = change.column;
      const staysAsPlain = generated && columnOf(pair.to, name);
      return staysAsPlain ? [notComputed(`${change.table}.${name}`, generated.expression)] : [];
    }
    default:
      return [];
  }
}

function lostCheck(old: Check, { to }: TablePair): string[] {
  const lives = ({ name, expression, enforced }: Check): boolean =>
    enforced !== false && (name === old.name || sameWording(expression, old.expression));
  if (old.enforced === false || to.checks.some(lives)) return [];
  return [`the check ${old.name} on ${to.name} will no longer require ${old.expression}`];
}

function lostUniqueness(key: Key & { parts?: string }, label: string, pair: TablePair): string[] {
  const { to } = pair;
  const parts = keyPartsOf(withNewColumnNames(pair, key));
  // A key on some of the same values is at least as strict.
  const implies = (other: Key): boolean => {
    const others = keyPartsOf(other);
    const isAmong = ({ column, expression, length = Infinity }: KeyPart): boolean =>
      parts.some(
        (part) =>
          part.column === column &&
          sameWording(part.expression ?? '', expression ?? '') &&
          length <= (part.length ?? Infinity),
      );
    return others.length > 0 && others.every(isAmong);
  };
  const remaining = [to.primaryKey, ...to.indexes.filter(({ unique }) => unique)];
  const wasNoKey = parts.length === 0 && !key.parts;
  if (wasNoKey || remaining.some(implies)) return [];
  return [`${label} will no longer keep ${to.name} ${keyOf(key)} free of duplicates`];
}

function lostReference(old: ForeignKey, pair: TablePair): string[] {
  const { columns } = withNewColumnNames(pair, old);
  const lives = (key: ForeignKey): boolean =>
    key.parent === old.parent && sameList(key.columns.toSorted(), columns.toSorted());
  if (pair.to.foreignKeys.some(lives)) return [];
  const subject = `${pair.to.name} ${keyOf(old)}`;
  return [`the foreign key ${old.name} will no longer tie ${subject} to ${old.parent}`];
}

function lostOfColumn({ from, to }: ColumnChange, table: string): string[] {
  const label = `${table}.${to.name}`;
  const rules = [
    from.onUpdate && !to.onUpdate && `${label} will no longer have ON UPDATE ${from.onUpdate}`,
    from.generated && !to.generated && notComputed(label, from.generated.expression),
    from.check && !to.check && `the check on ${label} will no longer require ${from.check}`,
  ];
  return rules.flatMap((rule) => rule || []);
}

function notComputed(label: string, expression: string): string {
  return `${label} will no longer be generated from ${expression}`;
}
