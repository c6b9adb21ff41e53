import { Cursor, type TableName } from './cursor.js';
import type { Definition } from './definition.js';
import { splitAt, type Token } from './tokens.js';

/** What a clause of ALTER TABLE does to one column. */
export interface ColumnClause {
  action: 'add' | 'change' | 'rename' | 'drop';
  column: string;
  newName: string;
  /** The type and attributes, for `add` and `change`. */
  definition: Token[];
}

export interface KeyClause {
  name: string;
  columns: string[];
  parent: TableName;
  parentColumns: string[];
}

/** What ADD, DROP and RENAME may be followed by, other than the name of a column. */
const NOT_A_COLUMN = [
  ...['INDEX', 'KEY', 'UNIQUE', 'FULLTEXT', 'SPATIAL', 'PRIMARY', 'FOREIGN', 'CONSTRAINT'],
  ...['CHECK', 'PARTITION', 'SYSTEM VERSIONING', 'PERIOD FOR'],
];

export function clausesOf({ verb, tokens, body }: Definition): Token[][] {
  return verb === 'alter-table' ? splitAt(tokens.slice(body), ',') : [];
}

export function columnClausesOf(definition: Definition): ColumnClause[] {
  return clausesOf(definition).flatMap((clause) => readColumnClause(clause) ?? []);
}

export function readColumnClause(clause: Token[]): ColumnClause | undefined {
  const cursor = new Cursor(clause);
  const verb = cursor.key;
  if (!cursor.take('ADD', 'DROP', 'MODIFY', 'CHANGE', 'RENAME COLUMN')) return undefined;
  if (!cursor.take('COLUMN') && cursor.take(...NOT_A_COLUMN)) return undefined;
  cursor.take('IF EXISTS', 'IF NOT EXISTS');
  const column = cursor.takeName();
  if (column === undefined) return undefined;
  cursor.take('TO');
  const newName = verb === 'CHANGE' || verb === 'RENAME' ? cursor.takeName() : column;
  return { action: actionOf(verb), column, newName: newName ?? column, definition: cursor.rest };
}

function actionOf(verb: string | undefined): ColumnClause['action'] {
  if (verb === 'ADD') return 'add';
  if (verb === 'DROP') return 'drop';
  return verb === 'RENAME' ? 'rename' : 'change';
}

/** A clause that adds a named foreign key. */
export function readKeyClause(clause: Token[]): KeyClause | undefined {
  const cursor = new Cursor(clause);
  const name = cursor.take('ADD CONSTRAINT') ? cursor.takeName() : undefined;
  if (name === undefined || !cursor.take('FOREIGN KEY')) return undefined;
  cursor.takeName();
  const columns = cursor.takeNames();
  const parent = cursor.take('REFERENCES') ? cursor.takeTable() : undefined;
  return parent && { name, columns, parent, parentColumns: cursor.takeNames() };
}

/** The positions at which a statement names a foreign key or a check. */
export function constraintNamesIn({ tokens }: Definition): { at: number; isNew: boolean }[] {
  const found: { at: number; isNew: boolean }[] = [];
  const cursor = new Cursor(tokens);
  const existing = ['DROP FOREIGN KEY', 'DROP CHECK', 'DROP CONSTRAINT'];
  while (cursor.key !== undefined) {
    const isOld = cursor.take(...existing, 'ALTER CHECK', 'ALTER CONSTRAINT');
    if (!isOld && !cursor.take('CONSTRAINT')) {
      cursor.position++;
      continue;
    }
    cursor.take('IF EXISTS', 'IF NOT EXISTS');
    const at = cursor.position;
    if (cursor.take('FOREIGN', 'CHECK') || cursor.takeName() === undefined) continue;
    if (isOld || cursor.take('FOREIGN', 'CHECK')) found.push({ at, isNew: !isOld });
  }
  return found;
}
