import { Cursor, type TableMention } from './cursor.js';
import { splitAt, tokenize, type Syntax, type Token } from './tokens.js';

export type Verb =
  | 'create-table'
  | 'alter-table'
  | 'rename-table'
  | 'truncate-table'
  | 'drop-table'
  | 'create-index'
  | 'drop-index'
  | 'create-view'
  | 'drop-view';

/** A statement that defines tables or views, with every place where it names one to act on. */
export interface Definition {
  verb: Verb;
  tokens: Token[];
  /** The first of `subjects`. */
  table: TableMention;
  /** What it creates, changes or drops. */
  subjects: TableMention[];
  /** What the subjects are called afterwards, if it renames them. */
  newNames: TableMention[];
  /** The parents of its foreign keys, the model of a LIKE, and partners in an exchange. */
  others: TableMention[];
  /** The position of what follows the head: the clauses of an ALTER, or the columns. */
  body: number;
}

type Head = Pick<Definition, 'verb' | 'subjects' | 'newNames'>;

/** For a text that holds one statement. */
export function readDefinition(sql: string, syntax?: Syntax): Definition | undefined {
  if (/^\s*(select|insert|update|delete)\b/i.test(sql)) return undefined;
  const [only, ...more] = splitAt(tokenize(sql, syntax), ';');
  return only && more.length === 0 ? definitionOf(only) : undefined;
}

/** Nothing for any other kind of statement, or when a table's name is not where it belongs. */
export function definitionOf(tokens: Token[]): Definition | undefined {
  const cursor = new Cursor(tokens);
  const head = readHead(cursor);
  const table = head?.subjects[0];
  if (!head || !table) return undefined;
  const definition = { ...head, tokens, table, others: [], body: cursor.position };
  const hasMoreTables = head.verb === 'create-table' || head.verb === 'alter-table';
  return !hasMoreTables || readBody(cursor, definition) ? definition : undefined;
}

function readHead(cursor: Cursor): Head | undefined {
  if (cursor.take('CREATE OR REPLACE', 'CREATE')) return readCreate(cursor);
  if (cursor.take('DROP TABLE', 'DROP TABLES')) return readSubjects(cursor, 'drop-table');
  if (cursor.take('DROP VIEW')) return readSubjects(cursor, 'drop-view');
  if (cursor.take('DROP INDEX')) return readIndex(cursor, 'drop-index');
  if (cursor.take('TRUNCATE TABLE', 'TRUNCATE')) return readSubjects(cursor, 'truncate-table');
  if (cursor.take('RENAME TABLE', 'RENAME TABLES')) return readRenames(cursor);
  if (!cursor.take('ALTER')) return undefined;
  cursor.take('ONLINE');
  cursor.take('IGNORE');
  return cursor.take('TABLE') ? readSubjects(cursor, 'alter-table') : readView(cursor);
}

function readCreate(cursor: Cursor): Head | undefined {
  if (cursor.take('TABLE')) return readSubjects(cursor, 'create-table');
  cursor.take('UNIQUE', 'FULLTEXT', 'SPATIAL');
  return cursor.take('INDEX') ? readIndex(cursor, 'create-index') : readView(cursor);
}

function readIndex(cursor: Cursor, verb: Verb): Head | undefined {
  return cursor.takeThrough('ON') ? readSubjects(cursor, verb) : undefined;
}

/** A definer and other attributes may come before the kind of object. */
function readView(cursor: Cursor): Head | undefined {
  if (!['VIEW', 'ALGORITHM', 'DEFINER', 'SQL'].includes(cursor.key ?? '')) return undefined;
  const object = cursor.rest.find(({ key }) =>
    /^(VIEW|TRIGGER|PROCEDURE|FUNCTION|EVENT)$/.test(key),
  );
  if (object?.key !== 'VIEW') return undefined;
  cursor.takeThrough('VIEW');
  return readSubjects(cursor, 'create-view');
}

function readSubjects(cursor: Cursor, verb: Verb): Head | undefined {
  cursor.take('IF EXISTS', 'IF NOT EXISTS');
  const subjects: TableMention[] = [];
  do {
    const table = cursor.takeTable();
    if (!table) return undefined;
    subjects.push(table);
  } while (verb.startsWith('drop') && cursor.take(','));
  skipWait(cursor);
  return { verb, subjects, newNames: [] };
}

function readRenames(cursor: Cursor): Head | undefined {
  const head: Head = { verb: 'rename-table', subjects: [], newNames: [] };
  cursor.take('IF EXISTS');
  do {
    const from = cursor.takeTable();
    skipWait(cursor);
    const to = cursor.take('TO') ? cursor.takeTable() : undefined;
    if (!from || !to) return undefined;
    head.subjects.push(from);
    head.newNames.push(to);
  } while (cursor.take(','));
  return head;
}

/** MariaDB's own limit on the wait for a lock. */
function skipWait(cursor: Cursor): void {
  if (cursor.take('WAIT')) cursor.position++;
  else cursor.take('NOWAIT');
}

/** The words before these tables are reserved, so they cannot be the names of columns. */
function readBody(cursor: Cursor, { verb, others, newNames }: Definition): boolean {
  const isLike = verb === 'create-table' && cursor.take('LIKE', '( LIKE');
  const takeInto = (list: TableMention[]): boolean => {
    const table = cursor.takeTable();
    if (table) list.push(table);
    return table !== undefined;
  };
  if (isLike && !takeInto(others)) return false;
  while (cursor.key !== undefined) {
    if (cursor.take('RENAME COLUMN', 'RENAME INDEX', 'RENAME KEY')) continue;
    if (cursor.take('REFERENCES', 'TABLE')) {
      if (!takeInto(others)) return false;
    } else if (cursor.take('RENAME TO', 'RENAME AS', 'RENAME =', 'RENAME')) {
      if (!takeInto(newNames)) return false;
    } else {
      cursor.position++;
    }
  }
  return true;
}
