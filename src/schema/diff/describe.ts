import type { Change } from '../model/changes.js';
import {
  keyPartsOf,
  type Key,
  sameList,
  sameText,
  type Column,
  type Index,
  type Table,
} from '../model/schema.js';
import { words } from '../model/sql-text.js';

/** A change in plain words. */
export function describeChange(change: Change): string {
  const text = describe(change);
  if (!change.temporary) return text;
  return change.kind.startsWith('drop') ? `${text}, to put it back below` : `${text} again`;
}

function describe(change: Change): string {
  switch (change.kind) {
    case 'create-table':
      return 'create the table';
    case 'drop-table':
      return 'drop the table';
    case 'rename-table':
      return `rename the table from ${change.from}`;
    case 'change-table':
      return `change the table: ${tableDifferences(change.from, change.to)}`;
    case 'add-column':
      return words(
        'add',
        change.column.generated && 'computed',
        `column ${change.column.name} (${typeOf(change.column)})`,
      );
    case 'drop-column':
      return words('drop', change.column.generated && 'computed', `column ${change.column.name}`);
    case 'rename-column':
      return `rename column ${change.from.name} to ${change.to.name}`;
    case 'change-column':
      return `change column ${change.to.name}: ${differences(change.from, change.to)}`;
    case 'change-primary-key':
      return `change the primary key: ${keyOf(change.from)} → ${keyOf(change.to)}`;
    case 'add-index':
      return `add ${indexKind(change.index)} on ${keyOf(change.index)}`;
    case 'drop-index':
      return `drop ${indexKind(change.index)} ${change.index.name} on ${keyOf(change.index)}`;
    case 'change-index':
      return `make index ${change.to.name} ${change.to.invisible ? 'invisible' : 'visible'}`;
    case 'rename-index':
      return `rename index ${change.from.name} to ${change.to.name}`;
    case 'add-foreign-key':
    case 'drop-foreign-key': {
      const { columns, parent, onDelete } = change.key;
      const action = ['NO ACTION', 'RESTRICT'].includes(onDelete)
        ? ''
        : `on delete ${onDelete.toLowerCase()}`;
      return words(
        change.kind === 'add-foreign-key' ? 'add' : 'drop',
        `foreign key (${columns.join(', ')}) → ${parent}`,
        action,
      );
    }
    case 'add-check':
      return words(
        `add check ${change.check.expression}`,
        change.check.enforced === false && '(not enforced)',
      );
    case 'drop-check':
      return `drop check ${change.check.name}`;
    case 'create-view':
      return 'create the view';
    case 'drop-view':
      return 'drop the view';
    case 'bookkeeping':
      return change.summary;
  }
}

function tableDifferences(from: Table, to: Table): string {
  const options = Object.entries(to.options ?? {}).filter(
    ([name, value]) => from.options?.[name] !== value,
  );
  const isNewEngine = from.engine?.toLowerCase() !== to.engine?.toLowerCase();
  return list(
    isNewEngine && `engine ${from.engine} → ${to.engine}`,
    !sameText(from.comment, to.comment) && 'comment',
    from.suffix !== to.suffix && (to.suffix ?? 'with rowid'),
    from.collation !== to.collation && `default collation ${from.collation} → ${to.collation}`,
    ...options.map(([name, value]) => `${name}=${value}`),
  );
}

export function keyOf(key: Key & Pick<Index, 'parts'>): string {
  const parts = keyPartsOf(key).map(({ column, expression, length, descending }) => {
    const value = column ?? `(${expression})`;
    return words(length ? `${value}(${length})` : value, descending && 'descending');
  });
  return `(${parts.join(', ') || (key.parts ?? '')})`;
}

function differences(from: Column, to: Column): string {
  const isRetyped = from.type !== to.type || !sameList(from.members, to.members);
  const collations =
    from.collation !== to.collation && (!isRetyped || (from.collation && to.collation));
  return list(
    isRetyped && `${typeOf(from)} → ${typeOf(to)}`,
    collations && `collation ${from.collation ?? 'default'} → ${to.collation ?? 'default'}`,
    from.nullable !== to.nullable && (to.nullable ? 'allow NULL' : 'forbid NULL'),
    from.default !== to.default &&
      (to.default === undefined ? 'no default' : `default ${to.default}`),
    from.onUpdate !== to.onUpdate &&
      (to.onUpdate ? `on update ${to.onUpdate}` : 'no automatic update'),
    (from.autoIncrement !== to.autoIncrement || from.identity !== to.identity) &&
      (to.autoIncrement ? 'auto-increment' : 'no auto-increment'),
    from.generated && !to.generated && 'no longer computed',
    !isRetyped &&
      from.displayWidth !== to.displayWidth &&
      `display width ${to.displayWidth ?? 'as usual'}`,
    toggled(from.zerofill, to.zerofill, 'zerofill'),
    toggled(from.compressed, to.compressed, 'compressed'),
    toggled(from.invisible, to.invisible, 'invisible'),
    from.srid !== to.srid && `SRID ${to.srid ?? 'none'}`,
    !sameText(from.check, to.check) && `check ${to.check || 'none'}`,
    !sameText(from.comment, to.comment) && 'comment',
  );
}

function toggled(from: boolean | undefined, to: boolean | undefined, what: string): string | false {
  return Boolean(from) !== Boolean(to) && words(!to && 'no longer', what);
}

export function typeOf({ type, members }: Column): string {
  return members ? `${type === 'set' ? type : 'enum'}(${members.join(', ')})` : type;
}

function indexKind({ invisible, unique, parser, method }: Index): string {
  return words(invisible && 'invisible', unique && 'unique', parser, method, 'index');
}

function list(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(', ');
}
