import { Cursor, type TableName } from '../statements/cursor.js';
import { sourcesIn } from '../statements/sources.js';
import { hasWords, splitAt, tokenize, type Token } from '../statements/tokens.js';
import type { Tables } from './tables.js';
import type { Trace } from './tracked-table.js';

/** An INSERT, REPLACE, UPDATE or DELETE, as far as it bears on the statements after it. */
export interface RowChange {
  verb: 'insert' | 'update' | 'delete';
  tokens: Token[];
  /** The tables that it may write to. */
  targets: TableName[];
  /** Those that it may read, which for an UPDATE includes the targets. */
  sources: TableName[];
  assignments: { column: string; value: Token[] }[];
  /** What it stores, without the conditions that choose the rows. */
  stored: Token[];
  condition: Token[];
}

const MODIFIERS = ['LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED', 'QUICK', 'IGNORE', 'INTO'];
const QUERY_START = tokenize('SELECT 1 FROM');

/** Nothing if it is another kind of statement, or its tables cannot be made out. */
export function readRowChange(tokens: Token[]): RowChange | undefined {
  const cursor = new Cursor(tokens);
  const verb = cursor.key;
  if (!cursor.take('INSERT', 'REPLACE', 'UPDATE', 'DELETE')) return undefined;
  while (cursor.take(...MODIFIERS));
  const [head, condition] = cutAt(cursor.rest, 'WHERE');
  const plain = { tokens, condition, sources: sourcesIn(tokens), assignments: [], stored: [] };
  let change: RowChange;
  if (verb === 'UPDATE') {
    const [references, list] = cutAt(head, 'SET');
    const targets = sourcesIn([...QUERY_START, ...references]);
    const assignments = splitAt(list, ',').map(readAssignment);
    const stored = assignments.flatMap(({ value }) => value);
    const sources = [...targets, ...plain.sources];
    change = { ...plain, verb: 'update', targets, sources, assignments, stored };
  } else if (verb === 'DELETE') {
    const targets = sourcesIn([...QUERY_START, ...cutAt(head, 'FROM')[1]]);
    change = { ...plain, verb: 'delete', targets };
  } else {
    const target = cursor.takeTable();
    const stored = cutAt(head, 'SELECT')[1];
    change = { ...plain, verb: 'insert', targets: target ? [target] : [], stored };
  }
  return change.targets.length > 0 ? change : undefined;
}

function readAssignment(tokens: Token[]): RowChange['assignments'][number] {
  const [target, value] = cutAt(tokens, '=');
  return { column: target.at(-1)?.name ?? '', value };
}

/** What comes before and after the first such keyword outside brackets. */
function cutAt(tokens: Token[], keyword: string): [Token[], Token[]] {
  let depth = 0;
  for (const [index, { key }] of tokens.entries()) {
    if (key === '(') depth++;
    if (key === ')') depth--;
    if (depth === 0 && key === keyword) return [tokens.slice(0, index), tokens.slice(index + 1)];
  }
  return [tokens, []];
}

/** Marks the rows and columns about which the real database can no longer tell the truth. */
export async function noteRowChange(tables: Tables, change: RowChange): Promise<void> {
  const { verb, tokens, assignments } = change;
  const replacesRows = tokens[0]?.key === 'REPLACE' || hasWords(tokens, 'DUPLICATE', 'KEY');
  for (const name of change.targets) {
    const table = await tables.get(name);
    table.hasInserts ||= verb === 'insert';
    table.hasDeletes ||= verb === 'delete' || replacesRows;
    for (const { column } of assignments) noteWrite(table.traceOf(column));
  }
  tables.hasDeletes ||= verb === 'delete';
  // A column that is only written back to itself has not been kept anywhere.
  const elsewhere = assignments.flatMap(({ column, value }) =>
    value.filter(({ name }) => name?.toLowerCase() !== column.toLowerCase()),
  );
  await noteReads(tables, change.sources, verb === 'update' ? elsewhere : change.stored);
}

function noteWrite(trace: Trace): void {
  trace.isWritten = true;
  if (trace.invention?.verdict !== 'loses-data') return;
  trace.invention.verdict = 'unjudged';
  trace.invention.message += '. But a later statement writes to it';
}

export async function noteReads(
  tables: Tables,
  sources: TableName[],
  stored: Token[],
): Promise<void> {
  const readsAll = stored.some(
    ({ key }, index) =>
      key === '*' && /^(SELECT|DISTINCT|[,.])$/.test(stored[index - 1]?.key ?? ','),
  );
  for (const source of sources) {
    const table = await tables.get(source);
    table.isCopied ||= readsAll;
    for (const { name } of stored) if (name !== undefined) table.traceOf(name).isCopied = true;
  }
}
